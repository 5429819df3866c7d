"""Chooses the figure for one analysis, and lists its panels."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from xtrend.inputs.checks import refuse
from xtrend.report.plots.canvas import MOST_PANELS, MOST_SERIES, CannotDraw, Panel, Sheet, message
from xtrend.report.plots.diagnostics import draw_criterion, draw_distribution
from xtrend.report.plots.estimates import draw_estimates
from xtrend.report.plots.maps import draw_map, plane_of
from xtrend.report.plots.timeline import draw_series
from xtrend.report.presentation import presentation_of
from xtrend.report.sections import heading
from xtrend.report.view import View
from xtrend.status import EXPLANATIONS, Status

Drawing = Callable[[Axes, View, str], None]

PER_SERIES: dict[str, Drawing] = {
    "distribution": draw_distribution,
    "criterion": draw_criterion,
    "series": draw_series,
}
"""The kinds of plot with a panel for each series, in order of preference."""

_NEEDS = {
    "distribution": "a test with n_boot above 0",
    "criterion": "the result of select_bandwidth",
    "series": "a trend along time, which components=False leaves out",
    "map": "series along two dimensions of a grid",
}


def _offers(view: View, kind: str) -> bool:
    if kind == "series":
        curve = presentation_of(view).curve
        return curve in view and view.time_dim in view[curve].dims
    if kind == "distribution":
        return "null_distribution" in view and "probability" in view.data.dims
    if kind == "criterion":
        return "candidate" in view.data.dims
    return kind != "map" or plane_of(view) is not None


def chosen_kind(view: View, kind: str, variable: str | None, n_axes: int | None) -> str:
    """Checks ``kind`` or chooses one, from the result's shape alone."""
    kinds = [*PER_SERIES, "map", "estimates"]
    if kind == "auto":
        few = view.n_series <= MOST_SERIES if n_axes is None else view.n_series == n_axes
        on_grid = plane_of(view) is not None
        if variable or not few or presentation_of(view).joint or (on_grid and not n_axes):
            kinds = kinds[len(PER_SERIES) :]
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


def _variables(view: View, variable: str | None) -> tuple[str, ...]:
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


def variable_panels(view: View, kind: str, name: str, prefix: str) -> list[Panel]:
    plane = plane_of(view) if kind == "map" else None
    if plane:
        dims = [dim for dim in view[name].dims if dim not in plane]
        if np.prod([view.data.sizes[dim] for dim in dims]) > MOST_PANELS:
            raise CannotDraw(
                f"A map for each of {dims} would be more than {MOST_PANELS}; select some, as in "
                f"result.isel({dims[0]}=0).awb.plot()."
            )
        draw = partial(draw_map, name=name, plane=plane)
    else:
        # Numbers in different units, or compared separately, do not share an axis.
        apart = {"covariate", "test"}
        if view.mixes_units and view.units_coordinate is not None:
            apart |= set(map(str, view.units_coordinate.dims))
        if "common_slope" in view:
            apart |= set(map(str, view["common_slope"].dims))
        dims = [dim for dim in view[name].dims if dim in apart]
        draw = partial(draw_estimates, name=name)
    return [partial(draw, view=one, title=joined(prefix, at)) for one, at in facets(view, dims)]


def panels_of(
    view: View, kind: str, variable: str | None = None, *, main_only: bool = False, prefix: str = ""
) -> list[Panel]:
    if kind in PER_SERIES:
        dims = view["statistic" if presentation_of(view).joint else "status"].dims
        return [
            series_panel(PER_SERIES[kind], one, joined(prefix, name))
            for one, name in facets(view, dims)
        ]
    main, *further = _variables(view, variable)
    panels = variable_panels(view, kind, main, prefix)
    if main_only or len(panels) > 2:
        return panels
    if kind == "map":  # a map for every break and segment would be too many
        further = [name for name in further if view[name].ndim == view[main].ndim]
    return panels + [each for name in further for each in variable_panels(view, kind, name, prefix)]


def title_of(view: View, what: str) -> str:
    return f'{what}, method="{view.option("method")}"' if view.has_uncertainty else what


def estimates_height(view: View) -> float:
    """In inches: room for a name on each row."""
    return float(np.clip(0.2 * view.n_series + 1, 2.7, 9)) if view.n_series <= 40 else 4.0


def sheet_of(view: View, kind: str, variable: str | None, n_axes: int | None) -> Sheet:
    title = title_of(view, heading(view))
    plain = variable or kind != "estimates"
    if not plain and (own := presentation_of(view).sheet(view, title, n_axes)):
        return own
    panels = panels_of(view, kind, variable, main_only=n_axes == 1)
    if kind == "estimates":
        return Sheet(title, panels, 2, (5.0, estimates_height(view)))
    if kind == "series" or (kind == "map" and len(panels) <= 4):
        return Sheet(
            title, panels, 1 if len(panels) <= 3 else 2, (6.0 if len(panels) > 3 else 9, 2.7)
        )
    return Sheet(title, panels, 2 if len(panels) <= 4 else 3, (4.2, 2.6))
