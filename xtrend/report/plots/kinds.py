"""Which kind of plot a result gets, and of which variables. Nothing lazy is computed."""

import math

from xtrend.inputs.checks import refuse
from xtrend.report.curve_digest import STAND_INS
from xtrend.report.plots.estimates import MAX_NAMED_ROWS
from xtrend.report.plots.subplots import MAX_PANELS, CannotDraw
from xtrend.report.positions import mapped_dims, n_located, plane_of
from xtrend.report.presentation import presentation_of
from xtrend.report.view import View

PER_SERIES_KINDS = ("distribution", "criterion", "profile", "windows", "series")
"""The kinds of plot with a panel for each series, in order of preference."""

_KINDS = (*PER_SERIES_KINDS, "map", "estimates")
_REQUIREMENTS = {
    "profile": "slopes along quantile or season",
    "windows": "the result of running_trend",
    "distribution": "a test with n_boot above 0",
    "criterion": "the result of select_bandwidth",
    "series": "a trend along time, which components=False leaves out",
    "map": "series on a grid, or with a latitude and a longitude as coordinates",
}
_MAX_SERIES_UNASKED = 12  # with a panel each: six rows of two fill a page


def _can_draw(view: View, kind: str) -> bool:
    if kind == "series":
        curve = presentation_of(view).curve
        return curve in view and view.time_dim in view[curve].dims
    if kind == "distribution":
        return "null_distribution" in view and "probability" in view.data.dims
    if kind == "profile":
        return presentation_of(view).along in view.data.dims
    if kind == "windows":
        return "centre_year" in view.data.dims
    if kind == "criterion":
        return "candidate" in view.data.dims
    if kind == "map":
        return mapped_dims(view) is not None
    return True


def _is_large_network(view: View) -> bool:
    """Whether the series all have positions, and are too many to list by name."""
    n_places = math.prod(view.data.sizes[dim] for dim in mapped_dims(view) or ())
    return (
        n_places > MAX_NAMED_ROWS
        and n_places == n_located(view)
        and view.n_series <= MAX_PANELS * n_places
        and not presentation_of(view).joint
    )


def _automatic_kind(view: View, variable: str | None, n_axes: int | None) -> str:
    on_grid = plane_of(view) is not None
    if n_axes is None:
        suits_a_panel_each = view.n_series <= _MAX_SERIES_UNASKED and not on_grid
        suits_a_map = on_grid or _is_large_network(view)
    else:
        suits_a_panel_each = view.n_series == n_axes
        suits_a_map = on_grid
    if suits_a_panel_each and not variable and not presentation_of(view).joint:
        for kind in PER_SERIES_KINDS:
            if _can_draw(view, kind):
                return kind
    return "map" if suits_a_map else "estimates"


def choose_kind(
    view: View, kind: str = "auto", variable: str | None = None, n_axes: int | None = None
) -> str:
    """Check the kind of plot that was asked for, or choose one from the result's shape.

    Parameters
    ----------
    view : View
    kind, variable
        As given to ``result.awb.plot``.
    n_axes : int, optional
        How many Axes there are to draw on, if that is fixed.
    """
    if kind == "auto":
        return _automatic_kind(view, variable, n_axes)
    if kind not in _KINDS:
        refuse("kind", kind, f"one of {['auto', *_KINDS]}")
    if not _can_draw(view, kind):
        offered = [other for other in _KINDS if _can_draw(view, other)]
        raise CannotDraw(
            f"kind={kind!r} needs {_REQUIREMENTS[kind]}; this result offers {offered}."
        )
    if kind in PER_SERIES_KINDS:
        if variable:
            refuse("variable", variable, f"it only with kind='map' or 'estimates', not {kind!r}")
        if view.n_series > max(n_axes or 0, MAX_PANELS):
            raise CannotDraw(
                f"{view.n_series} series are too many for a panel each; select up to {MAX_PANELS} "
                "with .sel() or .isel(), or pass kind='estimates'."
            )
    return kind


def needs_curves(view: View, kind: str | None = None) -> bool:
    """Tell whether a plot draws variables along time, or a bootstrap distribution.

    Parameters
    ----------
    view : View
    kind : str, optional
        By default the one that the result gets unasked.
    """
    kind = kind or choose_kind(view)
    return kind in PER_SERIES_KINDS or presentation_of(view).joint


def choose_variables(view: View, variable: str | None = None) -> tuple[str, ...]:
    """Check the variable that was asked for, or list those to show, the chief one first.

    Parameters
    ----------
    view : View
    variable : str, optional
        As given to ``result.awb.plot``.
    """
    if variable is None:
        estimates = tuple(name for name in presentation_of(view).estimates if name in view)
        if stand_ins := [name for name in STAND_INS.get(view.analysis, ()) if name in view]:
            was_chosen = view.option("bandwidth") == "mcv"  # a given one says nothing of the data
            return (stand_ins[0], *(estimates if was_chosen else ()))
        return estimates or ("statistic",)
    choices = [
        str(name)
        for name, array in view.data.data_vars.items()
        if array.dtype.kind in "fiub"
        and set(view["status"].dims) <= set(array.dims)
        and not str(name).endswith(("_lower", "_upper"))
    ]
    if variable not in choices:
        refuse("variable", variable, f"one of {choices}")
    return (variable,)
