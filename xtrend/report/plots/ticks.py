"""Ticks and labels for latitude, longitude and other coordinates."""

import math
from collections.abc import Hashable

import numpy as np

from xtrend.arrays import Floats
from xtrend.report import as_text
from xtrend.report.plots.styling import with_units
from xtrend.report.view import View

# Degrees between ticks: decimal below one, and above it divisors of 180, as in an atlas.
_STEPS = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 3, 5, 10, 15, 20, 30, 60, 90)


def degree_ticks(low: float, high: float, max_intervals: float) -> Floats:
    """Return round latitudes or longitudes.

    Parameters
    ----------
    low, high : float
        The limits of the axis, in degrees.
    max_intervals : float
        How many steps may fit between them.

    Examples
    --------
    >>> degree_ticks(-50, 70, 5)
    array([-30.,   0.,  30.,  60.])
    """
    step = next((step for step in _STEPS if (high - low) / step <= max_intervals), 180)
    return step * np.arange(math.ceil(low / step), math.floor(high / step) + 1, dtype=float)


def format_latitude(latitude: float) -> str:
    """Return a tick label such as 30°S.

    Parameters
    ----------
    latitude : float
        In degrees north.
    """
    if latitude == 0:
        return "0\N{DEGREE SIGN}"
    return f"{abs(latitude):g}\N{DEGREE SIGN}{'N' if latitude > 0 else 'S'}"


def format_longitude(longitude: float) -> str:
    """Return a tick label such as 60°W.

    Parameters
    ----------
    longitude : float
        In degrees east, in any turn.
    """
    longitude = round((longitude + 180) % 360 - 180, 6)
    if longitude in (0, -180):
        return f"{abs(longitude):g}\N{DEGREE SIGN}"
    return f"{abs(longitude):g}\N{DEGREE SIGN}{'E' if longitude > 0 else 'W'}"


def coordinate_label(view: View, name: Hashable) -> str:
    """Return a coordinate's name with its units.

    Parameters
    ----------
    view : View
    name : hashable
        A coordinate or dimension of ``view``.
    """
    units = as_text.label(view.data[name].attrs.get("units", ""))
    return with_units(as_text.label(name), units)
