"""One variable of many series, a row each, with its interval: a forest plot, or a profile."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from xtrend.report.plots.quantities import axis_label, unquotable_dates, usable_values
from xtrend.report.plots.significance import is_signed, significance
from xtrend.report.plots.styling import (
    BLUE,
    GREY,
    ORANGE,
    PALE_BLUE,
    PLAIN_TEXT,
    draw_message,
    label_axes,
)
from xtrend.report.plots.vertical_axis import set_vertical_axis, vertical_label
from xtrend.report.positions import Vertical, vertical_of
from xtrend.report.view import View, places

MAX_NAMED_ROWS = 40
"""As many names as fit down a page."""

_ROW_HEIGHT = 0.2  # inches: a line of small text


def estimates_height(view: View) -> float:
    """Return a panel's height in inches, with space for a name on each row.

    Parameters
    ----------
    view : View
    """
    if view.n_series > MAX_NAMED_ROWS:
        return 4.0
    return float(np.clip(_ROW_HEIGHT * view.n_series + 1, 2.7, 9))


def _vertical_of_profile(view: View, values: xr.DataArray) -> Vertical | None:
    """The coordinate of height, pressure or depth, if the values lie along one and no other."""
    dims = [dim for dim in values.dims if values.sizes[dim] > 1]
    vertical = vertical_of(view, dims[0]) if len(dims) == 1 else None
    if vertical and np.isfinite(view.data[vertical.coordinate].values).all():
        return vertical
    return None


def _row_names(view: View, values: xr.DataArray, has_row: xr.DataArray) -> list[str]:
    flags_edges = "at_edge" in view and view["at_edge"].dims == values.dims
    names = []
    for place in places(has_row):
        name = view.name(place)
        if flags_edges and view["at_edge"][place] == 1:
            name += " (at the edge)"
        elif not np.isfinite(values[place]):
            name += " (no result)"
        names.append(name)
    return names


def draw_estimates(ax: Axes, view: View, title: str, name: str) -> None:
    """Draw each series' estimate and interval: by name, by level, or for many in order of size.

    Parameters
    ----------
    ax : Axes
    view : View
    title : str
    name : str
        A variable of ``view``.
    """
    values = usable_values(view, name)
    if values.isnull().all():
        draw_message(ax, title, f"No series has a value of {name}.")
        return
    vertical = _vertical_of_profile(view, values)
    is_ranked = values.size > MAX_NAMED_ROWS and vertical is None
    # A padded break or segment is no missing result, so it gets no empty row.
    keeps_empty_rows = not is_ranked and values.dims == view.usable.dims
    has_row = values.notnull() | keeps_empty_rows
    order = np.flatnonzero(has_row.values)
    if is_ranked:
        order = order[np.argsort(values.values.ravel()[order])]

    def by_row(array: xr.DataArray) -> np.ndarray:
        return array.transpose(*values.dims).values.ravel()[order]

    x = by_row(values)
    y = view.data[vertical.coordinate].values[order] if vertical else np.arange(len(order))
    line_width, marker_size = (0.6, 2) if is_ranked else (2, 5)
    quotable = ~by_row(unquotable_dates(view, name))
    if f"{name}_lower" in view:
        lower = by_row(view[f"{name}_lower"])[quotable]
        upper = by_row(view[f"{name}_upper"])[quotable]
        label = f"{view.level} interval"
        ax.hlines(y[quotable], lower, upper, color=PALE_BLUE, lw=line_width, label=label)
    if significant := significance(view, name):
        filled = quotable & by_row(significant.mask)
        hollow = quotable & ~filled
        ax.plot(x[filled], y[filled], "o", ms=marker_size, color=ORANGE, label=significant.rule)
        ax.plot(x[hollow], y[hollow], "o", ms=marker_size, color=BLUE, mfc="white")
    else:
        ax.plot(x[quotable], y[quotable], "o", ms=marker_size, color=BLUE)
    if not quotable.all():
        ax.plot(
            x[~quotable], y[~quotable], "x", ms=marker_size, color="0.4", label="not to be quoted"
        )
    if is_signed(name):
        ax.axvline(0, color=GREY, lw=0.8, zorder=0)
    if name == "slope" and "common_slope" in view and not view["common_slope"].ndim:
        is_rejected = "p_value" in view and view.value("p_value") <= view.alpha
        label = "common slope (rejected)" if is_rejected else "common slope"
        ax.axvline(view.value("common_slope"), color=BLUE, ls="--", lw=1, label=label)

    if vertical:
        upward = np.argsort(y)
        ax.plot(x[upward], y[upward], color=BLUE, lw=0.8, zorder=1)
        set_vertical_axis(ax, view, vertical)
        ylabel = vertical_label(view, vertical)
    elif is_ranked:
        ylabel = f"{len(y)} values, in order"
    else:
        ax.set_yticks(y, _row_names(view, values, has_row), **PLAIN_TEXT)
        ax.set_ylim(len(y) - 0.5, -0.5)
        ylabel = ""
    label_axes(ax, title, axis_label(view, name), ylabel)
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.locator_params(axis="x", nbins=5)
