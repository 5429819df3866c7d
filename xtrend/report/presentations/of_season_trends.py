from collections.abc import Iterator
from typing import ClassVar

import xarray as xr

from xtrend.report.columns import DISCOVERIES, P_VALUE, QUOTED, Column, Layout, percentages, slopes
from xtrend.report.presentation import FEWEST_FOR_AWB, Cautions, TimeChart
from xtrend.report.presentations.of_linear_trend import LinearTrendPresentation
from xtrend.report.view import View

_COUNT = Column("observations", "n_in_season")
_COMMON = Column("p-value of one common slope", "p_value_common")


class SeasonTrendsPresentation(LinearTrendPresentation):
    layouts: ClassVar[tuple[Layout, ...]] = (
        Layout("Trends", (*slopes("slope"), P_VALUE, _COUNT)),
        percentages("slope"),
        QUOTED,
        Layout("Test", (_COMMON,)),
        DISCOVERIES,
    )
    sentence = (
        "A straight line was fitted to each season by least squares, with December in the "
        "following winter, and the slopes were tested for equality."
    )
    along = "season"

    def name(self, view: View) -> str:
        return "Trends by season"

    def test_of(self, name: str) -> str:
        return name if name == "p_value_common" else super().test_of(name)

    def counts(self, view: View) -> Iterator[str]:
        yield from super().counts(view)
        yield from self.count(view, "p_value_common", "have slopes that differ by season")

    def notes(self, view: View) -> Iterator[str]:
        if "baseline" in view:
            yield "Each season has its own baseline."
        if "p_value_common" in view:
            yield "Seasons share noise, so slopes can differ though their intervals overlap."
        if (view.usable & view["slope"].isnull()).any():
            yield "A season with under 8 values, or under 1.5 years of them, has no slope."
        if view.adjusted:
            yield f"The q-values are those of {view.adjusted}."

    def cautions(self, view: View) -> Cautions:
        if "autocorrelation" in view:
            yield (
                'method="ar1" widens every contrast by the whole series\' autocorrelation, so it '
                'seldom finds that seasons differ; pass method="calibrated".',
                (view["autocorrelation"] > 0.3) & (view["p_value_common"] > view.alpha),
            )

    def too_few_for_awb(self, view: View) -> xr.DataArray:
        return (view["n_in_season"] < FEWEST_FOR_AWB) & view["slope"].notnull()

    def headline(self, series: View) -> str:
        return self.verdict(series, "p_value_common", "slopes differ", "no significant difference")

    def draw(self, chart: TimeChart) -> None:
        chart.draw_season_lines()
