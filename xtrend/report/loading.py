"""Brings into memory what a summary or a plot needs of a result, in one computation."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from xtrend.arrays import Floats
from xtrend.report.view import View, parts_of

_CURVES = {"smooth_trend": "trend", "growth_rate": "growth_rate"}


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


def _digests(view: View) -> dict[str, xr.Variable]:
    """What a summary says of the curves, reduced as lazily as they are."""
    name, dim = _CURVES.get(view.analysis, ""), view.time_dim
    if name not in view or dim not in view[name].dims:
        return {}
    curve = view[name].variable
    digests = {"lowest": curve.fillna(np.inf).min(dim), "highest": curve.fillna(-np.inf).max(dim)}
    if "band_lower" in view:
        outside = (curve < view["band_lower"].variable) | (curve > view["band_upper"].variable)
        digests["leaves_band"] = outside.any(dim)
    if "direction" in view:
        digests["periods"] = xr.apply_ufunc(
            _periods_of_each,
            view.years.variable,
            view["direction"].variable,
            view.half_window.variable,
            input_core_dims=[[dim], [dim], []],
            dask="parallelized",
            output_dtypes=[object],
            dask_gufunc_kwargs={"allow_rechunk": True},
        )
    return digests


def _needed(view: View, curves: bool) -> xr.Dataset:
    bulky = ["replicate", *([] if curves else [view.time_dim, "probability"])]
    return view.data.assign(_digests(view)).drop_dims(bulky, errors="ignore")


def views_of(result: xr.Dataset | xr.DataTree) -> dict[str, View]:
    """The analyses within a result, by path, as lazy as it is."""
    views = {path: View(each) for path, each in parts_of(result).items()}
    for view in views.values():
        if not all(name in view for name in ("status", "n_obs", "first_year", "last_year")):
            raise ValueError(
                "This result has lost variables that describe its series, such as status; "
                "pass it whole, or select series with .sel()."
            )
        if not view.n_series or not all(view.data.sizes.values()):
            raise ValueError("This result is empty along a dimension; check the selection.")
    return views


def loaded(views: Mapping[str, View], curves: Callable[[View], bool]) -> dict[str, View]:
    """In memory, with the variables along time and probability only where ``curves`` says so."""
    from dask.base import compute

    # Together, because the analyses of a tree come out of the same tasks.
    computed = compute(*(_needed(view, curves(view)) for view in views.values()))
    return {path: View(each.compute()) for path, each in zip(views, computed, strict=True)}
