"""Brings into memory what a summary or a plot needs of a result, in one computation."""

from collections.abc import Callable, Mapping

import xarray as xr

from xtrend.report.curve_digest import curve_digest
from xtrend.report.presentation import presentation_of
from xtrend.report.view import View, parts_of


def _needed(view: View, curves: bool) -> xr.Dataset:
    bulky = ["replicate", *([] if curves else [view.time_dim, "probability"])]
    shown = presentation_of(view)
    along_time = shown.curve in view and view.time_dim in view[shown.curve].dims
    digests = shown.digests(view) | curve_digest(view) if along_time else {}
    return view.data.assign(digests).drop_dims(bulky, errors="ignore")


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
