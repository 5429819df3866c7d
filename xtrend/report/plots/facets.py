"""Splits one analysis' result into panels: by series, by variable, or by level."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from xtrend.report import as_text
from xtrend.report.plots.colormaps import ColorScale, color_scale
from xtrend.report.plots.diagnostics import draw_criterion, draw_distribution
from xtrend.report.plots.estimates import draw_estimates
from xtrend.report.plots.kinds import PER_SERIES_KINDS, choose_variables
from xtrend.report.plots.maps import MapPanel
from xtrend.report.plots.quantities import is_uniform, usable_values
from xtrend.report.plots.slope_profile import draw_profile
from xtrend.report.plots.styling import draw_message, join_words
from xtrend.report.plots.subplots import MAX_PANELS, CannotDraw, Panel
from xtrend.report.plots.timeline import draw_series
from xtrend.report.positions import mapped_dims, vertical_of
from xtrend.report.presentation import presentation_of
from xtrend.report.view import View
from xtrend.status import EXPLANATIONS, Status

DrawSeries = Callable[[Axes, View, str], None]
"""Takes the Axes, one series and its name."""

_DRAW_BY_KIND: dict[str, DrawSeries] = {
    "distribution": draw_distribution,
    "criterion": draw_criterion,
    "profile": draw_profile,
    "series": draw_series,
}
# Maps share their colours if each uses at least a fifth of the bar; by eye, less looks blank.
_MAX_SHARED_RANGE_RATIO = 5


def facets(view: View, dims: Sequence[Hashable]) -> Iterator[tuple[View, str]]:
    """Yield the result at each combination of some dimensions, and the name of that part.

    Parameters
    ----------
    view : View
    dims : sequence of hashable
        With none, the whole is yielded once.
    """
    for index in np.ndindex(*(view.data.sizes[dim] for dim in dims)):
        place = dict(zip(dims, index, strict=True))
        yield view.at(place), view.name(place)


def series_panel(draw: DrawSeries, series: View, title: str) -> Panel:
    """Return the panel of one series: its drawing, or the reason why it has no result.

    Parameters
    ----------
    draw : callable
        Such as ``draw_series``.
    series : View
    title : str
    """
    codes = series["status"].values
    if (codes == 0).any():
        return lambda ax: draw(ax, series, title)
    reason = "it was masked" if np.isnan(codes).all() else EXPLANATIONS[Status(np.nanmax(codes))]
    return lambda ax: draw_message(ax, title, f"No result: {reason}.")


def _shared_scale(view: View, name: str, dims: Sequence[Hashable]) -> ColorScale | None:
    """For maps in the same units and of like size, so that their colours can be compared."""
    if view.mixes_units or "covariate" in dims:
        return None
    maps = [usable_values(facet, name).values for facet, _ in facets(view, dims)]
    scales = [color_scale(values, name) for values in maps if np.isfinite(values).any()]
    if not scales:
        return None
    vmin = min(scale.vmin for scale in scales)
    vmax = max(scale.vmax for scale in scales)
    narrowest = min(scale.vmax - scale.vmin for scale in scales)
    if vmax - vmin > _MAX_SHARED_RANGE_RATIO * narrowest:
        return None
    return ColorScale(scales[0].cmap, vmin, vmax)


def _map_panels(view: View, name: str, prefix: str) -> list[Panel]:
    plane = mapped_dims(view)
    assert plane is not None
    dims = [dim for dim in view[name].dims if dim not in plane]
    if math.prod(view.data.sizes[dim] for dim in dims) > MAX_PANELS:
        raise CannotDraw(
            f"A map for each of {dims} would be more than {MAX_PANELS}; select some, as in "
            f"result.isel({dims[0]}=0).awb.plot()."
        )
    scale = _shared_scale(view, name, dims)
    level_units = ""
    if dims and dims[-1] in view.data.coords and vertical_of(view, dims[-1]):
        level_units = as_text.label(view.data[dims[-1]].attrs.get("units", ""))
    panels: list[Panel] = []
    for facet, facet_name in facets(view, dims):
        title = join_words(prefix, f"{facet_name} {level_units}".strip())
        panels.append(MapPanel(facet, title, name, plane, scale))
    return panels


def estimate_panels(view: View, name: str, prefix: str) -> list[Panel]:
    """Return the panels of ``kind="estimates"`` for one variable.

    Numbers in different units, or compared separately, do not share an axis.

    Parameters
    ----------
    view : View
    name : str
        A variable of ``view``.
    prefix : str
        Starts each title.
    """
    separate: set[Hashable] = {"covariate", "test", presentation_of(view).along}
    if view.mixes_units and view.units_coordinate is not None:
        separate.update(view.units_coordinate.dims)
    if "common_slope" in view:
        separate.update(view["common_slope"].dims)
    dims = [dim for dim in view[name].dims if dim in separate]
    return [
        partial(draw_estimates, view=facet, title=join_words(prefix, facet_name), name=name)
        for facet, facet_name in facets(view, dims)
    ]


def list_panels(
    view: View,
    kind: str,
    variable: str | None = None,
    *,
    n_axes: int | None = None,
    prefix: str = "",
) -> list[Panel]:
    """Return the panels of one analysis.

    Parameters
    ----------
    view : View
    kind : str
        From ``choose_kind``.
    variable : str, optional
        By default the analysis' chief estimate, and the others if there is space.
    n_axes : int, optional
        How many Axes there are to draw on, if that is fixed.
    prefix : str
        Starts each title.
    """
    if kind in PER_SERIES_KINDS:
        dims = view["statistic" if presentation_of(view).joint else "status"].dims
        return [
            series_panel(_DRAW_BY_KIND[kind], series, join_words(prefix, series_name))
            for series, series_name in facets(view, dims)
        ]

    def panels_of(name: str) -> list[Panel]:
        if kind == "map":
            return _map_panels(view, name, prefix)
        return estimate_panels(view, name, prefix)

    chief, *others = choose_variables(view, variable)
    panels = panels_of(chief)
    if n_axes == 1 or len(panels) > 2:
        return panels
    if kind == "map":  # a map for every break and segment would be too many
        others = [name for name in others if view[name].ndim == view[chief].ndim]
    other_panels = {name: panels_of(name) for name in others}
    has_axes_for_all = n_axes == len(panels) + sum(map(len, other_panels.values()))
    for name in others:
        if has_axes_for_all or not is_uniform(view, name):
            panels += other_panels[name]
    return panels
