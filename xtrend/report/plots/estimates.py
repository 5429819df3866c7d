"""One variable of many series, each with its interval."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from xtrend.analyses.variables import Quantity
from xtrend.report.plots.canvas import (
    BLUE,
    GREY,
    LITERAL,
    ORANGE,
    PALE_BLUE,
    label,
    message,
    with_units,
)
from xtrend.report.plots.rulers import cell_edges, stand_upright
from xtrend.report.plots.significance import is_signed, significance
from xtrend.report.positions import Vertical, vertical_of
from xtrend.report.view import View, places

MOST_NAMED = 40
_IN_DATA_UNITS = ("intercept", "value", "baseline", "coefficient", "fourier_cos", "fourier_sin")


def axis_label(view: View, name: str) -> str:
    """The variable's name with its units."""
    units = str(view[name].attrs.get("units", ""))
    quantity: Quantity | None = None
    if "percent" in name:
        quantity = "percent"
    elif "slope" in name:
        quantity = "slope"
    elif name in _IN_DATA_UNITS:
        quantity = "value"
    words = name.removesuffix("_percent").replace("_value", "-value").replace("_", " ")
    return with_units(words, view.units(quantity) if quantity else units * (units != "year"))


def values_of(view: View, name: str) -> xr.DataArray:
    """NaN for unusable series, whose counts and flags are stored as zero."""
    values = view[name].astype(float)
    return values.where(view.usable) if set(view.usable.dims) <= set(values.dims) else values


def _column(view: View, values: xr.DataArray) -> tuple[np.ndarray, Vertical | None]:
    """The levels of the values and their kind, if they make one profile."""
    dims = [dim for dim in values.dims if values.sizes[dim] > 1]
    vertical = vertical_of(view, dims[0]) if len(dims) == 1 else None
    if vertical and np.isfinite(heights := view.data[vertical.coordinate].values).all():
        return heights, vertical
    return np.empty(0), None


def draw_estimates(ax: Axes, view: View, title: str, name: str) -> None:
    values = values_of(view, name)
    if values.isnull().all():
        message(ax, title, f"No series has a value of {name}.")
        return
    heights, vertical = _column(view, values)
    named = values.size <= MOST_NAMED or vertical is not None
    # A padded break or segment is no missing result, so it gets no empty row.
    listed = values.notnull() | (named and values.dims == view.usable.dims)
    order = np.flatnonzero(listed.values)
    if not named:
        order = order[np.argsort(values.values.ravel()[order])]

    def column(array: xr.DataArray) -> np.ndarray:
        return array.transpose(*values.dims).values.ravel()[order]

    rows, estimates = heights[order] if vertical else np.arange(len(order)), column(values)
    if f"{name}_lower" in view:
        limits = column(view[f"{name}_lower"]), column(view[f"{name}_upper"])
        text = f"{view.level} interval"
        ax.hlines(rows, *limits, color=PALE_BLUE, lw=2 if named else 0.6, label=text)
    size = 5 if named else 2
    if verdict := significance(view, name):
        found = column(verdict[0])
        ax.plot(estimates[found], rows[found], "o", ms=size, color=ORANGE, label=verdict[1])
        ax.plot(estimates[~found], rows[~found], "o", ms=size, color=BLUE, mfc="white")
    else:
        ax.plot(estimates, rows, "o", ms=size, color=BLUE)
    if is_signed(name):
        ax.axvline(0, color=GREY, lw=0.8, zorder=0)
    if name == "slope" and "common_slope" in view and not view["common_slope"].ndim:
        ax.axvline(view.value("common_slope"), color=BLUE, ls="--", lw=1, label="common slope")

    y_label = "" if named else f"{len(rows)} values, in order"
    if vertical:
        upward = np.argsort(rows)
        ax.plot(estimates[upward], rows[upward], color=BLUE, lw=0.8, zorder=1)
        y_label = stand_upright(ax, view, vertical, *cell_edges(view, vertical)[[0, -1]])
    label(ax, title, axis_label(view, name), y_label)
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.locator_params(axis="x", nbins=5)
    if named and not vertical:
        remarks = np.where(np.isfinite(estimates), "", " (no result)")
        if "at_edge" in view and view["at_edge"].dims == values.dims:
            remarks = np.where(column(view["at_edge"]) == 1, " (at the edge)", remarks)
        names = [view.name(at) + more for at, more in zip(places(listed), remarks, strict=True)]
        ax.set_yticks(rows, names, **LITERAL)
        ax.set_ylim(len(rows) - 0.5, -0.5)
