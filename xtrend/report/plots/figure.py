"""From a result to its figure."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from xtrend.inputs.checks import refuse
from xtrend.report.loading import loaded, views_of
from xtrend.report.plots.color_options import ColorOptions
from xtrend.report.plots.kinds import choose_kind, needs_curves
from xtrend.report.plots.maps import MapPanel, is_geoaxes
from xtrend.report.plots.overview import overview_layout
from xtrend.report.plots.single_analysis import analysis_layout
from xtrend.report.plots.subplots import FigureLayout
from xtrend.report.view import View


def _list_of_axes(ax: Any) -> list[Axes]:
    if ax is None:
        return []
    axes = list(np.asarray(ax, dtype=object).flat)
    if not axes or not all(isinstance(item, Axes) for item in axes):
        raise TypeError(f"ax cannot be {ax!r}; pass a matplotlib Axes, or one for each panel.")
    return axes


def _layout_of_one(
    view: View, axes: Sequence[Axes], kind: str, variable: str | None, colors: ColorOptions
) -> FigureLayout:
    if any(is_geoaxes(ax) for ax in axes):
        if kind not in ("auto", "map"):
            refuse("kind", kind, "'map' for a GeoAxes, or plain Axes")
        kind = "map"
    n_axes = len(axes) or None
    kind = choose_kind(view, kind, variable, n_axes)
    (in_memory,) = loaded({".": view}, lambda view: needs_curves(view, kind)).values()
    layout = analysis_layout(in_memory, kind, variable, n_axes, colors)
    has_colors = kind == "windows" or any(isinstance(panel, MapPanel) for panel in layout.panels)
    if colors.given and not has_colors:
        raise ValueError(
            f"Only a map takes {', '.join(colors.given)}, and this plot is of kind={kind!r}; "
            "pass kind='map' if the series have positions, or leave that out."
        )
    return layout


def plot(
    result: xr.Dataset | xr.DataTree, ax: Any, kind: str, variable: str | None, colors: ColorOptions
) -> Figure:
    """Draw a result.

    Parameters
    ----------
    result : Dataset or DataTree
    ax, kind, variable
        As given to ``result.awb.plot``.
    colors : ColorOptions
    """
    views = views_of(result)
    first_path = next(iter(views))
    axes = _list_of_axes(ax)
    if len(views) == 1:
        layout = _layout_of_one(views[first_path], axes, kind, variable, colors)
    elif kind == "auto" and variable is None and not colors.given:
        layout = overview_layout(loaded(views, needs_curves))
    else:
        raise ValueError(
            "kind, variable and colours apply to one analysis; choose it first, as in "
            f"tree[{first_path!r}].awb.plot(...)."
        )
    if axes:
        return layout.draw_on(axes)
    from matplotlib import pyplot  # only now, since it chooses a backend

    return layout.draw(pyplot.figure)
