from typing import ClassVar

from xtrend.report.columns import FDR, INTERCEPT, P_VALUE, Column, Layout, percentages, slopes
from xtrend.report.presentation import Cautions
from xtrend.report.presentations import of_linear_trend
from xtrend.report.view import View

_MOST_TIED = 0.05
_TAU = Column("Kendall's tau", "tau")


class Shown(of_linear_trend.Shown):
    layouts: ClassVar[tuple[Layout, ...]] = (
        Layout("Trend", (*slopes("slope"), _TAU, P_VALUE, *FDR, INTERCEPT)),
        percentages("slope"),
    )
    sentence = (
        "The slope is Sen's, the median over all pairs of deseasonalized values; it was tested by "
        "the Mann-Kendall statistic, allowing for autocorrelation."
    )
    finding = "have a significant trend"
    tested = ("tau", *of_linear_trend.Shown.tested)

    def name(self, view: View) -> str:
        return "Sen's slope"

    def cautions(self, view: View) -> Cautions:
        yield (
            "Many values tie, which pulls the slope and its limits to exactly zero even where the "
            "p-value finds a trend; average to longer steps first, or use linear_trend.",
            view["tied"] > _MOST_TIED,
        )
