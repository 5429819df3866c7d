"""Axes of latitude, longitude, pressure, height and depth, and the cells along them."""

import math
from collections.abc import Hashable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from xtrend.arrays import Floats
from xtrend.report import as_text
from xtrend.report.plots.canvas import with_units
from xtrend.report.positions import Vertical
from xtrend.report.view import View

_STEPS = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 3, 5, 10, 15, 20, 30, 60, 90)
_GAP = 1.5  # times the usual step


def edges_of(centres: Floats) -> Floats:
    """Halfway between neighbours along the first axis, and as far again at the ends."""
    if len(centres) == 1:
        return np.concatenate([centres - 0.5, centres + 0.5])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([2 * centres[:1] - middles[:1], middles, 2 * centres[-1:] - middles[-1:]])


def off_the_rim(latitudes: Floats, edges: Floats) -> Floats:
    """A pole's dot goes in the middle of its half cell."""
    return latitudes.clip(edges[:2].mean(), edges[-2:].mean())


def in_one_piece(longitudes: Floats) -> Floats:
    """Carried on past the end of their range, if they lie to both sides of it."""
    distinct = np.unique(longitudes[np.isfinite(longitudes)])
    if len(distinct) < 2:
        return longitudes
    gaps, around = np.diff(distinct), distinct[0] + 360 - distinct[-1]
    if around < 0 or gaps.max() <= _GAP * max(around, np.median([*gaps, around]) * (around == 0)):
        return longitudes
    return np.where(longitudes <= distinct[gaps.argmax()], longitudes + 360, longitudes)


def degree_ticks(low: float, high: float, most: float) -> Floats:
    step = next((each for each in _STEPS if (high - low) / each <= most), 180)
    return step * np.arange(math.ceil(low / step), math.floor(high / step) + 1, dtype=float)


def north_label(value: float) -> str:
    return f"{abs(value):g}\N{DEGREE SIGN}" + ("N" if value > 0 else "S" if value else "")


def east_label(value: float) -> str:
    value = round((value + 180) % 360 - 180, 6)
    side = "" if value in (0, -180) else "E" if value > 0 else "W"
    return f"{abs(value):g}\N{DEGREE SIGN}{side}"


def coordinate_label(view: View, name: Hashable) -> str:
    units = as_text.label(view.data[name].attrs.get("units", ""))
    return with_units(as_text.label(name), units)


def _is_logarithmic(view: View, vertical: Vertical) -> bool:
    return vertical.is_air_pressure and bool((view.data[vertical.coordinate] > 0).all())


def cell_edges(view: View, vertical: Vertical) -> Floats:
    """Halfway between the levels as the axis shows them, in rising order."""
    levels = np.sort(view.data[vertical.coordinate].values.astype(float))
    return np.exp(edges_of(np.log(levels))) if _is_logarithmic(view, vertical) else edges_of(levels)


def stand_upright(ax: Axes, view: View, vertical: Vertical, low: float, high: float) -> str:
    """Put the ground at the bottom of the y axis, and return the axis' label."""
    if _is_logarithmic(view, vertical):
        ax.set_yscale("log")
        decades = math.log10(high / low)
        subs = (1,) if decades > 3.5 else (1, 3) if decades > 2 else (1, 2, 3, 5, 7)
        ax.yaxis.set_major_locator(LogLocator(subs=subs, numticks=12))
        ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        ax.yaxis.set_minor_formatter(NullFormatter())
    ax.set_ylim(*((high, low) if vertical.downward else (low, high)))
    if not vertical.is_air_pressure:
        return coordinate_label(view, vertical.coordinate)
    return with_units(
        "pressure", as_text.label(view.data[vertical.coordinate].attrs.get("units", ""))
    )
