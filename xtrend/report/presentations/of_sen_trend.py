from typing import ClassVar

import xarray as xr

from xtrend.report.columns import FDR, INTERCEPT, P_VALUE, Column, Layout, percentages, slopes
from xtrend.report.presentation import Cautions
from xtrend.report.presentations.of_linear_trend import LinearTrendPresentation
from xtrend.report.view import View

SPREAD = (
    "Many values tie because they are rounded, which would pull the slope to zero. Each was spread "
    "over its step (rounding_step), so the slope differs from that of other tools."
)
_MOST_TIED = 0.05  # of the pairs: a slope whose tau is smaller is then exactly zero
_TAU = Column("Kendall's tau", "tau")


class SenTrendPresentation(LinearTrendPresentation):
    layouts: ClassVar[tuple[Layout, ...]] = (
        Layout("Trend", (*slopes("slope"), _TAU, P_VALUE, *FDR, INTERCEPT)),
        percentages("slope"),
    )
    sentence = (
        "The slope is Sen's, the median over all pairs of deseasonalized values; it was tested by "
        "the Mann-Kendall statistic, allowing for autocorrelation."
    )
    weighting = "Each pair was weighted by the inverse of the product of its uncertainties."
    finding = "have a significant trend"
    tested = ("tau", *LinearTrendPresentation.tested)

    def name(self, view: View) -> str:
        return "Sen's slope"

    def cautions(self, view: View) -> Cautions:
        is_spread = was_spread(view)
        yield (
            "Many values tie, as zeros, detection limits or rounded values do. That can pull the "
            "slope and its limits to zero even where the p-value finds a trend; average to longer "
            "steps first, or use linear_trend.",
            (view["tied"] > _MOST_TIED) & ~is_spread,
        )
        yield SPREAD, is_spread


def was_spread(view: View) -> xr.DataArray:
    """Where rounded values were spread over their step; nowhere in a result of 0.2.0."""
    return view["rounding_step"].notnull() if "rounding_step" in view else view["tied"] < 0
