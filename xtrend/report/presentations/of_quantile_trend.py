from collections.abc import Iterator
from typing import ClassVar

import xarray as xr

from xtrend.analyses.quantile_trend import FEWEST_BEYOND, FEWEST_BEYOND_FOR_LIMITS
from xtrend.report.columns import FDR, INTERCEPT, P_VALUE, QUOTED, Layout, percentages, slopes
from xtrend.report.presentation import Cautions, TimeChart
from xtrend.report.presentations.of_linear_trend import LinearTrendPresentation
from xtrend.report.presentations.of_sen_trend import SPREAD, was_spread
from xtrend.report.view import View

_FEWEST_BEYOND_FOR_AWB = 10  # with 6 it has 12 to 15% false alarms on white noise
_MOST_TIED = 0.02  # of the values: a fifth of those nearest the fit


def _each_quantile(view: View) -> Iterator[View]:
    if "quantile" in view.data.dims:
        yield from (view.at({"quantile": place}) for place in range(view.data.sizes["quantile"]))
    elif "quantile" in view:
        yield view


class QuantileTrendPresentation(LinearTrendPresentation):
    layouts: ClassVar[tuple[Layout, ...]] = (
        Layout("Trends", (*slopes("slope"), P_VALUE, *FDR, INTERCEPT)),
        percentages("slope"),
        QUOTED,
    )
    sentence = (
        "Straight lines were fitted by quantile regression, with intervals and p-values from "
        "inverting the test of the residuals' signs."
    )
    weighting = "Observations were weighted by the inverse of their standard uncertainty."
    along = "quantile"

    def cautions(self, view: View) -> Cautions:
        yield SPREAD, was_spread(view)
        for one in _each_quantile(view):
            q = one.value("quantile")
            n_beyond = one["n_obs"] * min(q, 1 - q) + 1e-9
            is_untested = (n_beyond < FEWEST_BEYOND_FOR_LIMITS) & one["slope"].notnull()
            if "p_value" in one:  # files of earlier releases have one all the same
                is_untested &= one["p_value"].isnull()
            yield (
                f"Under {FEWEST_BEYOND_FOR_LIMITS} values lie beyond the quantile {q:g}, too few "
                "for an interval or a p-value; use a longer record or a less extreme quantile.",
                is_untested,
            )
            yield (
                f"Under {FEWEST_BEYOND} values lie beyond the quantile {q:g}, so its interval may "
                "be too narrow and its p-value too small; use a longer record or a less extreme "
                "quantile.",
                (n_beyond < FEWEST_BEYOND) & ~is_untested,
            )
            yield (
                f"Many values tie at the quantile {q:g}, as zeros or rounded values do. Its slope "
                "then sticks near zero, which is no evidence that the data are steady; use another "
                "quantile, or average to longer steps first.",
                one["tied"] > _MOST_TIED,
            )

    def too_few_for_awb(self, view: View) -> xr.DataArray:
        too_few = super().too_few_for_awb(view)
        if "quantile" not in view:
            return too_few
        beyond = view["n_obs"] * (0.5 - abs(view["quantile"] - 0.5))
        return too_few | (beyond < _FEWEST_BEYOND_FOR_AWB)

    def headline(self, series: View) -> str:
        return "" if self.along in series.data.dims else super().headline(series)

    def draw(self, chart: TimeChart) -> None:
        if self.along in chart.series.data.dims:
            chart.draw_quantile_lines()
        else:
            chart.draw_fit()
