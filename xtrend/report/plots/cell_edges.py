"""The edges of cells that are known by their centres, as ``pcolormesh`` needs them."""

import numpy as np

from xtrend.arrays import Floats

# A gap between longitudes is the outside of the grid if it is this many times the gap across the
# end of their range: halfway between an even grid (1) and one that lacks a column (2).
_OUTSIDE_GAP_RATIO = 1.5


def edges_from_centres(centres: Floats) -> Floats:
    """Return edges halfway between neighbours, and as far again at the ends.

    Parameters
    ----------
    centres : (n, ...) array

    Returns
    -------
    (n + 1, ...) array

    Examples
    --------
    >>> edges_from_centres(np.array([0.0, 2.0, 6.0]))
    array([-1.,  1.,  4.,  8.])
    """
    if len(centres) == 1:
        return np.concatenate([centres - 0.5, centres + 0.5])
    inner = (centres[1:] + centres[:-1]) / 2
    first = 2 * centres[:1] - inner[:1]
    last = 2 * centres[-1:] - inner[-1:]
    return np.concatenate([first, inner, last])


def move_off_poles(latitudes: Floats, edges: Floats) -> Floats:
    """Move a centre at a pole to the middle of its half cell, so that its dot is on the map.

    Parameters
    ----------
    latitudes : (n,) array
        In rising order.
    edges : (n + 1,) array
    """
    return latitudes.clip(edges[:2].mean(), edges[-2:].mean())


def wrap_longitudes(longitudes: Floats) -> Floats:
    """Return the same longitudes from -180 up to 180.

    Parameters
    ----------
    longitudes : array of any shape
        In degrees.
    """
    return (longitudes + 180) % 360 - 180


def unwrap_longitudes(longitudes: Floats) -> Floats:
    """Carry longitudes on past the end of their range, if they lie to both sides of it.

    Parameters
    ----------
    longitudes : array of any shape
        In degrees; NaN stays.

    Examples
    --------
    >>> unwrap_longitudes(np.array([0.0, 10.0, 350.0]))
    array([360., 370., 350.])
    """
    distinct = np.unique(longitudes[np.isfinite(longitudes)])
    if len(distinct) < 2:
        return longitudes
    gaps = np.diff(distinct)
    gap_across_end = distinct[0] + 360 - distinct[-1]
    if gap_across_end < 0:  # more than one turn
        return longitudes
    if gap_across_end == 0:  # the first column is repeated, so compare with the usual step
        gap_across_end = np.median([*gaps, 0])
    if gaps.max() <= _OUTSIDE_GAP_RATIO * gap_across_end:
        return longitudes
    last_before_gap = distinct[gaps.argmax()]
    return np.where(longitudes <= last_before_gap, longitudes + 360, longitudes)
