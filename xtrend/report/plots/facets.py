"""Splits one analysis' result into panels: by series, by variable, or by level."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from xtrend.report import as_text
from xtrend.report.plots.color_options import DEFAULT_COLORS, ColorOptions
from xtrend.report.plots.colormaps import ColorScale, color_scale, data_limits
from xtrend.report.plots.diagnostics import draw_criterion, draw_distribution
from xtrend.report.plots.estimates import draw_estimates
from xtrend.report.plots.kinds import PER_SERIES_KINDS, choose_variables
from xtrend.report.plots.maps import MapPanel
from xtrend.report.plots.quantities import is_uniform, quotable_values, units_of
from xtrend.report.plots.running_slopes import draw_windows
from xtrend.report.plots.significance import is_signed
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


def _shared_scale(
    view: View, name: str, dims: Sequence[Hashable], colors: ColorOptions
) -> ColorScale | None:
    """For maps in the same units and of like size, so that their colours can be compared."""
    if view.mixes_units or "covariate" in dims:
        return None
    maps = [quotable_values(facet, name).values for facet, _ in facets(view, dims)]
    maps = [values for values in maps if np.isfinite(values).any()]
    if not maps:
        return None
    lows, highs = np.transpose([data_limits(values, name, colors.robust) for values in maps])
    are_alike = highs.max() - lows.min() <= _MAX_SHARED_RANGE_RATIO * (highs - lows).min()
    if not are_alike and colors.vmin is None and colors.vmax is None:
        return None
    return color_scale(np.array(maps), name, colors, (lows.min(), highs.max()))


def _colors_of(view: View, name: str, chief: str, colors: ColorOptions) -> ColorOptions:
    """The user's colours are meant for the chief variable: a slope's limits suit no date."""
    if is_signed(name) != is_signed(chief):
        return ColorOptions(robust=colors.robust)
    if name == chief or (is_signed(name) and units_of(view, name) == units_of(view, chief)):
        return colors
    return ColorOptions(cmap=colors.cmap, robust=colors.robust)


def _map_panels(view: View, name: str, prefix: str, colors: ColorOptions) -> list[Panel]:
    plane = mapped_dims(view)
    assert plane is not None
    dims = [dim for dim in view[name].dims if dim not in plane]
    if math.prod(view.data.sizes[dim] for dim in dims) > MAX_PANELS:
        raise CannotDraw(
            f"A map for each of {dims} would be more than {MAX_PANELS}; select some, as in "
            f"result.isel({dims[0]}=0).awb.plot()."
        )
    scale = _shared_scale(view, name, dims, colors)
    level_units = ""
    if dims and dims[-1] in view.data.coords and vertical_of(view, dims[-1]):
        level_units = as_text.label(view.data[dims[-1]].attrs.get("units", ""))
    panels: list[Panel] = []
    for facet, facet_name in facets(view, dims):
        title = join_words(prefix, f"{facet_name} {level_units}".strip())
        panels.append(MapPanel(facet, title, name, plane, colors, scale))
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
    colors: ColorOptions = DEFAULT_COLORS,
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
    colors : ColorOptions
        For maps.
    """
    if kind in PER_SERIES_KINDS:
        dims = view["statistic" if presentation_of(view).joint else "status"].dims
        draw = partial(draw_windows, colors=colors) if kind == "windows" else _DRAW_BY_KIND[kind]
        return [
            series_panel(draw, series, join_words(prefix, series_name))
            for series, series_name in facets(view, dims)
        ]

    chief, *others = choose_variables(view, variable)

    def panels_of(name: str) -> list[Panel]:
        if kind == "map":
            return _map_panels(view, name, prefix, _colors_of(view, name, chief, colors))
        return estimate_panels(view, name, prefix)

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
