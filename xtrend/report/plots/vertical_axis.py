"""A y axis of pressure, height or depth, with the ground at the bottom."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from xtrend.arrays import Floats
from xtrend.report import as_text
from xtrend.report.plots.cell_edges import edges_from_centres
from xtrend.report.plots.styling import with_units
from xtrend.report.plots.ticks import coordinate_label
from xtrend.report.positions import Vertical
from xtrend.report.view import View


def _is_logarithmic(view: View, vertical: Vertical) -> bool:
    return vertical.is_air_pressure and bool((view.data[vertical.coordinate] > 0).all())


def level_edges(view: View, vertical: Vertical) -> Floats:
    """Return edges halfway between the levels, as the axis shows them.

    Parameters
    ----------
    view : View
    vertical : Vertical
        Names a coordinate of n levels.

    Returns
    -------
    (n + 1,) array
        In rising order.
    """
    levels = np.sort(view.data[vertical.coordinate].values.astype(float))
    if _is_logarithmic(view, vertical):
        return np.exp(edges_from_centres(np.log(levels)))
    return edges_from_centres(levels)


def _ticks_in_a_decade(n_decades: float) -> tuple[int, ...]:
    """So that the axis has at most about ten."""
    if n_decades > 3.5:
        return (1,)
    if n_decades > 2:
        return (1, 3)
    return (1, 2, 3, 5, 7)


def set_vertical_axis(ax: Axes, view: View, vertical: Vertical) -> None:
    """Set the scale, direction, limits and ticks of the y axis.

    Parameters
    ----------
    ax : Axes
    view : View
    vertical : Vertical
    """
    low, high = level_edges(view, vertical)[[0, -1]]
    if _is_logarithmic(view, vertical):
        ax.set_yscale("log")
        subs = _ticks_in_a_decade(math.log10(high / low))
        ax.yaxis.set_major_locator(LogLocator(subs=subs, numticks=12))
        ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        ax.yaxis.set_minor_formatter(NullFormatter())
    ax.set_ylim((high, low) if vertical.downward else (low, high))


def vertical_label(view: View, vertical: Vertical) -> str:
    """Return the label of the y axis.

    Parameters
    ----------
    view : View
    vertical : Vertical
    """
    if not vertical.is_air_pressure:
        return coordinate_label(view, vertical.coordinate)
    units = as_text.label(view.data[vertical.coordinate].attrs.get("units", ""))
    return with_units("pressure", units)
