"""Values that wrap, such as wind directions or days of the year, as a trend can follow them."""

import numpy as np

from xtrend.arrays import Bools, Floats, Ints

# As shares of a turn.
_NEAR_THE_CUT = 1 / 12
_LARGEST_STEP = 1 / 4
_MOST_NEAR_THE_CUT = 0.01  # share of the values


def _unwrapped(angles: Floats, turn: float) -> Floats | None:
    """Finite ``angles``, in time order, without their jumps of a ``turn``.

    None if they point all round the circle, so that no cut is better than another.
    """
    if not len(angles) or np.ptp(angles) <= turn / 2 or np.ptp(angles) > turn * (1 + 1e-6):
        return angles
    lowest = -turn / 2 if angles.min() < 0 else 0.0
    centre = np.angle(np.exp(2j * np.pi * angles / turn).sum()) * turn / (2 * np.pi)
    centre = (centre - lowest) % turn + lowest
    around = angles - turn * np.rint((angles - centre) / turn)
    if np.mean(np.abs(around - centre) > turn * (0.5 - _NEAR_THE_CUT)) <= _MOST_NEAR_THE_CUT:
        return around
    followed = np.unwrap(angles, period=turn)
    return followed if np.abs(np.diff(followed)).max() < _LARGEST_STEP * turn else None


def unwrapped_rows(values: Floats, order: Ints, turn: float | None) -> tuple[Floats, Bools]:
    """``values`` without their jumps, and for each series whether that was impossible.

    Parameters
    ----------
    values : (series, time) array
        NaN in the gaps.
    order : array
        The positions along time, sorted by date.
    turn : float or None
        The value at which they wrap; None if they do not.
    """
    wraps = np.zeros(len(values), bool)
    if turn is None:
        return values, wraps
    values = values.copy()
    for row, angles in enumerate(values):
        places = order[np.isfinite(angles[order])]
        mended = _unwrapped(angles[places], turn)
        wraps[row] = mended is None
        angles[places] = angles[places] if mended is None else mended
    return values, wraps
