"""From a result to its figure."""

from typing import Any

import xarray as xr
from matplotlib.figure import Figure

from xtrend.inputs.checks import refuse
from xtrend.report.loading import loaded, views_of
from xtrend.report.plots.canvas import as_axes
from xtrend.report.plots.maps import is_projected
from xtrend.report.plots.overview import overview
from xtrend.report.plots.sheets import chosen_kind, needs_curves, sheet_of


def plot(result: xr.Dataset | xr.DataTree, ax: Any, kind: str, variable: str | None) -> Figure:
    views = views_of(result)
    axes = None if ax is None else as_axes(ax)
    n_axes = len(axes) if axes else None
    if len(views) == 1:
        ((path, view),) = views.items()
        if axes and any(map(is_projected, axes)):
            if kind not in ("auto", "map"):
                refuse("kind", kind, "'map' for a GeoAxes, or plain Axes")
            kind = "map"
        kind = chosen_kind(view, kind, variable, n_axes)
        curves = needs_curves(view, kind)
        sheet = sheet_of(loaded(views, lambda _: curves)[path], kind, variable, n_axes)
    elif kind == "auto" and variable is None:
        sheet = overview(loaded(views, needs_curves))
    else:
        raise ValueError(
            "kind and variable apply to one analysis; choose it first, as in "
            f"tree[{next(iter(views))!r}].awb.plot(...)."
        )
    if axes:
        return sheet.draw_on(axes)
    from matplotlib import pyplot

    return sheet.draw(pyplot.figure)
