"""Chooses the figure for one analysis, and lists its panels."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from xtrend.inputs.checks import refuse
from xtrend.report import as_text
from xtrend.report.plots.canvas import MOST_PANELS, MOST_SERIES, CannotDraw, Panel, Sheet, message
from xtrend.report.plots.colouring import Scale
from xtrend.report.plots.diagnostics import draw_criterion, draw_distribution
from xtrend.report.plots.estimates import MOST_NAMED, draw_estimates, values_of
from xtrend.report.plots.maps import Map
from xtrend.report.plots.slope_profile import draw_profile
from xtrend.report.plots.timeline import draw_series
from xtrend.report.positions import Plane, mapped_dims, n_located, plane_of, vertical_of
from xtrend.report.presentation import presentation_of
from xtrend.report.sections import heading
from xtrend.report.view import View
from xtrend.status import EXPLANATIONS, Status

Drawing = Callable[[Axes, View, str], None]

PER_SERIES: dict[str, Drawing] = {
    "distribution": draw_distribution,
    "criterion": draw_criterion,
    "profile": draw_profile,
    "series": draw_series,
}
"""The kinds of plot with a panel for each series, in order of preference."""

_NEEDS = {
    "profile": "slopes along quantile or season",
    "distribution": "a test with n_boot above 0",
    "criterion": "the result of select_bandwidth",
    "series": "a trend along time, which components=False leaves out",
    "map": "series on a grid, or with a latitude and a longitude as coordinates",
}
_LIKE_SCALES = 5  # maps whose ranges differ by less than this factor share their colours


def _offers(view: View, kind: str) -> bool:
    if kind == "series":
        curve = presentation_of(view).curve
        return curve in view and view.time_dim in view[curve].dims
    if kind == "distribution":
        return "null_distribution" in view and "probability" in view.data.dims
    if kind == "profile":
        return presentation_of(view).along in view.data.dims
    if kind == "criterion":
        return "candidate" in view.data.dims
    return kind != "map" or mapped_dims(view) is not None


def _many_on_one_map(view: View) -> bool:
    """Whether the series have positions, and are too many to list by name."""
    places = math.prod(view.data.sizes[dim] for dim in mapped_dims(view) or ())
    few_maps = view.n_series <= MOST_PANELS * places
    return MOST_NAMED < places == n_located(view) and few_maps and not presentation_of(view).joint


def chosen_kind(view: View, kind: str, variable: str | None, n_axes: int | None) -> str:
    """Checks ``kind`` or chooses one, from the result's shape alone."""
    kinds = [*PER_SERIES, "map", "estimates"]
    if kind == "auto":
        few = view.n_series <= MOST_SERIES if n_axes is None else view.n_series == n_axes
        on_grid = plane_of(view) is not None
        if variable or not few or presentation_of(view).joint or (on_grid and not n_axes):
            kinds = kinds[len(PER_SERIES) :]
        if not on_grid and (n_axes or not _many_on_one_map(view)):
            kinds.remove("map")
        return next(each for each in kinds if _offers(view, each))
    if kind not in kinds:
        refuse("kind", kind, f"one of {['auto', *kinds]}")
    if not _offers(view, kind):
        offered = [each for each in kinds if _offers(view, each)]
        raise CannotDraw(f"kind={kind!r} needs {_NEEDS[kind]}; this result offers {offered}.")
    if kind in PER_SERIES and variable:
        refuse("variable", variable, f"it only with kind='map' or 'estimates', not {kind!r}")
    if kind in PER_SERIES and view.n_series > (n_axes or 0) and view.n_series > MOST_PANELS:
        raise CannotDraw(
            f"{view.n_series} series are too many for a panel each; select up to {MOST_PANELS} "
            "with .sel() or .isel(), or pass kind='estimates'."
        )
    return kind


def needs_curves(view: View, kind: str | None = None) -> bool:
    """Whether the plot draws variables along time, or a bootstrap distribution."""
    kind = kind or chosen_kind(view, "auto", None, None)
    return kind in PER_SERIES or presentation_of(view).joint


def facets(view: View, dims: Sequence[Hashable]) -> Iterator[tuple[View, str]]:
    """The view at each combination of ``dims``, with its name."""
    for index in np.ndindex(*(view.data.sizes[dim] for dim in dims)):
        place = dict(zip(dims, index, strict=True))
        yield view.at(place), view.name(place)


def joined(*words: str) -> str:
    return ", ".join(filter(None, words))


def series_panel(drawing: Drawing, series: View, name: str) -> Panel:
    """A series without a result gets the reason in place of the drawing."""
    codes = series["status"].values
    if (codes == 0).any():
        return lambda ax: drawing(ax, series, name)
    reason = "it was masked" if np.isnan(codes).all() else EXPLANATIONS[Status(np.nanmax(codes))]
    return lambda ax: message(ax, name, f"No result: {reason}.")


def variables_of(view: View, variable: str | None) -> tuple[str, ...]:
    if variable is None:
        return tuple(name for name in presentation_of(view).estimates if name in view) or (
            "statistic",
        )
    choices = [
        str(name)
        for name, each in view.data.data_vars.items()
        if each.dtype.kind in "fiub"
        and set(view["status"].dims) <= set(each.dims)
        and not str(name).endswith(("_lower", "_upper"))
    ]
    if variable not in choices:
        refuse("variable", variable, f"one of {choices}")
    return (variable,)


def _shared_scale(view: View, name: str, dims: Sequence[Hashable]) -> Scale | None:
    """For maps in the same units and of like size, so that their colours can be compared."""
    if view.mixes_units or "covariate" in dims:
        return None
    each = [values_of(one, name).values for one, _ in facets(view, dims)]
    scales = [Scale.of(values, name) for values in each if np.isfinite(values).any()]
    if not scales:
        return None
    low, high = min(scale.low for scale in scales), max(scale.high for scale in scales)
    alike = all(high - low <= _LIKE_SCALES * (scale.high - scale.low) for scale in scales)
    return Scale(scales[0].colours, low, high) if alike else None


def _maps(view: View, name: str, plane: Plane, prefix: str) -> list[Panel]:
    dims = [dim for dim in view[name].dims if dim not in plane]
    if math.prod(view.data.sizes[dim] for dim in dims) > MOST_PANELS:
        raise CannotDraw(
            f"A map for each of {dims} would be more than {MOST_PANELS}; select some, as in "
            f"result.isel({dims[0]}=0).awb.plot()."
        )
    scale = _shared_scale(view, name, dims)
    is_level = dims and dims[-1] in view.data.coords and vertical_of(view, dims[-1])
    units = as_text.label(view.data[dims[-1]].attrs.get("units", "")) if is_level else ""
    return [
        Map(one, joined(prefix, f"{at} {units}".strip()), name, plane, scale)
        for one, at in facets(view, dims)
    ]


def variable_panels(view: View, kind: str, name: str, prefix: str) -> list[Panel]:
    if kind == "map" and (plane := mapped_dims(view)) is not None:
        return _maps(view, name, plane, prefix)
    # Numbers in different units, or compared separately, do not share an axis.
    apart = {"covariate", "test", presentation_of(view).along}
    if view.mixes_units and view.units_coordinate is not None:
        apart |= set(map(str, view.units_coordinate.dims))
    if "common_slope" in view:
        apart |= set(map(str, view["common_slope"].dims))
    dims = [dim for dim in view[name].dims if dim in apart]
    draw = partial(draw_estimates, name=name)
    return [partial(draw, view=one, title=joined(prefix, at)) for one, at in facets(view, dims)]


def is_uniform(view: View, name: str) -> bool:
    """Whether many series have one value without uncertainty, such as a date that was given."""
    known = [values_of(view, each).values for each in (name, f"{name}_lower") if each in view]
    values = np.hstack([each[np.isfinite(each)] for each in known])
    return view.n_series > 1 and values.size > 1 and values.min() == values.max()


def panels_of(
    view: View, kind: str, variable: str | None = None, *, room: int | None = None, prefix: str = ""
) -> list[Panel]:
    """``room`` is the number of panels, where that is given."""
    if kind in PER_SERIES:
        dims = view["statistic" if presentation_of(view).joint else "status"].dims
        return [
            series_panel(PER_SERIES[kind], one, joined(prefix, name))
            for one, name in facets(view, dims)
        ]
    main, *further = variables_of(view, variable)
    panels = variable_panels(view, kind, main, prefix)
    if room == 1 or len(panels) > 2:
        return panels
    if kind == "map":  # a map for every break and segment would be too many
        further = [name for name in further if view[name].ndim == view[main].ndim]
    more = {name: variable_panels(view, kind, name, prefix) for name in further}
    if room != len(panels) + sum(map(len, more.values())):
        more = {name: each for name, each in more.items() if not is_uniform(view, name)}
    return panels + [panel for each in more.values() for panel in each]


def title_of(view: View, what: str) -> str:
    return f'{what}, method="{view.option("method")}"' if view.has_uncertainty else what


def estimates_height(view: View) -> float:
    """In inches: room for a name on each row."""
    return float(np.clip(0.2 * view.n_series + 1, 2.7, 9)) if view.n_series <= 40 else 4.0


def sheet_of_maps(title: str, maps: Sequence[Panel]) -> Sheet:
    """Sized to the maps' shape, so that they fill it."""
    shape = getattr(maps[0], "shape", 0.5)
    columns = 1 if len(maps) == 1 else 2 if len(maps) <= 8 else 3
    if shape < 0.3:
        columns = 1 if len(maps) <= 8 else 2
    width = (9.0, 5.6, 4.2)[columns - 1]
    height = min(shape * (width - 1.4), 4.4) + 0.45
    return Sheet(title, maps, columns, (min(width, height / shape + 1.2), height), 0, "compressed")


def sheet_of(view: View, kind: str, variable: str | None, n_axes: int | None) -> Sheet:
    title = title_of(view, heading(view))
    plain = variable or kind != "estimates"
    if not plain and (own := presentation_of(view).sheet(view, title, n_axes)):
        return own
    panels = panels_of(view, kind, variable, room=n_axes)
    if kind == "estimates":
        return Sheet(title, panels, 2, (5.0, estimates_height(view)))
    if kind == "map":
        return sheet_of_maps(title, panels)
    if kind == "series":
        return Sheet(
            title, panels, 1 if len(panels) <= 3 else 2, (6.0 if len(panels) > 3 else 9, 2.7)
        )
    return Sheet(title, panels, 2 if len(panels) <= 4 else 3, (4.2, 2.6))
