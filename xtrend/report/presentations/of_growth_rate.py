from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import xarray as xr

from xtrend.arrays import Floats
from xtrend.report.columns import Column, Layout
from xtrend.report.presentation import TimeChart
from xtrend.report.presentations.of_smooth_trend import BAND, SmoothTrendPresentation
from xtrend.report.view import View

_MOST_PERIODS = 10


class Period(NamedTuple):
    """A stretch of significant rise (``sign`` 1) or fall (-1), in decimal years."""

    sign: float
    start: float
    end: float


def significant_periods(years: Floats, direction: Floats, longest_gap: float) -> list[Period]:
    """The runs of one ``direction``. Nothing is claimed across a gap."""
    order = np.argsort(years)[: np.isfinite(years).sum()]
    years, signs = years[order], np.nan_to_num(direction[order])
    if not signs.any():
        return []
    starts = np.flatnonzero((np.diff(signs) != 0) | (np.diff(years) > longest_gap)) + 1
    return [
        Period(signs[first], years[first], years[stop - 1])
        for first, stop in zip([0, *starts], [*starts, len(years)], strict=True)
        if signs[first]
    ]


def _periods_of_each(years: Floats, direction: Floats, longest_gaps: Floats) -> np.ndarray:
    years = np.broadcast_to(years, direction.shape)
    periods = np.empty(direction.shape[:-1], object)
    for index in np.ndindex(periods.shape):
        longest_gap = float(longest_gaps[index])
        periods[index] = significant_periods(years[index], direction[index], longest_gap)
    return periods


def _periods(sign: int, row: View) -> str:
    periods = [each for each in row["periods"].item() if each.sign == sign]
    longest = sorted(periods, key=lambda each: each.start - each.end)[:_MOST_PERIODS]
    lines = [f"{row.date(each.start)} to {row.date(each.end)}" for each in sorted(longest)]
    if len(periods) > len(longest):
        lines.append(f"and {len(periods) - len(longest)} shorter")
    return "\n".join(lines) or "none"


_GROWTH = (
    *(Column(f"{end} rate", end, "slope") for end in ("lowest", "highest")),
    Column("significant rise", "periods", cell=partial(_periods, 1)),
    Column("significant fall", "periods", cell=partial(_periods, -1)),
)


class GrowthRatePresentation(SmoothTrendPresentation):
    layouts = (Layout("Growth", _GROWTH), BAND)
    sentence = (
        "The growth rate, an extension of the paper, is the slope of a kernel-weighted local line."
    )
    curve = "growth_rate"

    def digests(self, view: View) -> dict[str, xr.Variable]:
        found = super().digests(view)
        if "direction" in view:
            found["periods"] = xr.apply_ufunc(
                _periods_of_each,
                view.years.variable,
                view["direction"].variable,
                view.half_window.variable,
                input_core_dims=[[view.time_dim], [view.time_dim], []],
                dask="parallelized",
                output_dtypes=[object],
                dask_gufunc_kwargs={"allow_rechunk": True},
            )
        return found

    def notes(self, view: View) -> Iterator[str]:
        if "periods" in view:
            yield "Rise and fall are significant where the simultaneous band excludes zero."

    def curve_label(self, series: View) -> tuple[str, str]:
        return "growth rate", series.units("slope")

    def draw(self, chart: TimeChart) -> None:
        chart.draw_rate(self.curve)
        if "periods" in chart.series:
            for period in chart.series["periods"].item():
                chart.mark_period(period.start, period.end, rising=period.sign > 0)
