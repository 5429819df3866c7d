from collections.abc import Iterator
from typing import ClassVar

import xarray as xr

from xtrend.report.columns import (
    FDR,
    INTERCEPT,
    P_VALUE,
    QUOTED,
    Column,
    Layout,
    percentages,
    slopes,
)
from xtrend.report.presentation import Cautions
from xtrend.report.presentations.of_linear_trend import LinearTrendPresentation
from xtrend.report.view import View

SPREAD = (
    "Many values tie because they are rounded, which would pull the slope to zero or to a simple "
    "number of steps a year. Each was spread over its step (rounding_step), so the slope differs "
    "from that of other tools."
)
_MOST_TIED = 0.05  # of the pairs: a slope whose tau is smaller is then exactly zero
_LIMITS = (
    "Where a detection limit left the order of two values unknown, they counted as a tie, as in "
    "the Akritas-Theil-Sen line."
)
_CENSORED = Column("below a limit", "n_censored", cell=lambda row: f"{row.value('n_censored'):.0f}")
_TAU = Column("Kendall's tau", "tau")


class SenTrendPresentation(LinearTrendPresentation):
    layouts: ClassVar[tuple[Layout, ...]] = (
        Layout("Trend", (*slopes("slope"), _TAU, P_VALUE, *FDR, INTERCEPT, _CENSORED)),
        percentages("slope"),
        QUOTED,
    )
    sentence = (
        "The slope is Sen's, the median over all pairs of deseasonalized values; it was tested by "
        "the Mann-Kendall statistic, allowing for autocorrelation."
    )
    weighting = "Each pair was weighted by the inverse of the product of its uncertainties."
    finding = "have a significant trend"
    tested = ("tau", *LinearTrendPresentation.tested)

    def name(self, view: View) -> str:
        return "Seasonal Kendall slope" if view.option("within") else "Sen's slope"

    def described(self, view: View) -> str:
        sentence = self.sentence
        if within := view.option("within"):
            sentence = (
                f"The slope is the median over all pairs of values of the same {within} in "
                "different years; it was tested by the seasonal Kendall statistic (Hirsch et al. "
                "1982), allowing for autocorrelation."
            )
        return f"{sentence} {_LIMITS}" if "n_censored" in view else sentence

    def notes(self, view: View) -> Iterator[str]:
        if "n_censored" in view:
            yield _LIMITS

    def cautions(self, view: View) -> Cautions:
        is_spread = was_spread(view)
        yield (
            "Many values tie, as zeros, detection limits or rounded values do. That can pull the "
            "slope and its limits to zero even where the p-value finds a trend; average to longer "
            "steps first, or use linear_trend.",
            (view["tied"] > _MOST_TIED) & ~is_spread,
        )
        yield SPREAD, is_spread
        if "n_censored" in view:
            yield (
                "Over half of the values are below a limit. The slope then describes those above "
                "it, and the line's level, the baseline of percentages, may be an upper bound.",
                view["n_censored"] > view["n_obs"] / 2,
            )
            ends = view["intercept"], view["intercept"] + view["change"]
            yield (
                "The line crosses zero, which a concentration cannot, so its level and its change "
                "mean little; for a steady percentage a year, pass log=True.",
                (view["n_censored"] > 0) & (ends[0] * ends[1] < 0) & (not view.option("log")),
            )


def was_spread(view: View) -> xr.DataArray:
    """Where rounded values were spread over their step; nowhere in a result of 0.2.0."""
    return view["rounding_step"].notnull() if "rounding_step" in view else view["tied"] < 0
