"""Values that wrap, such as wind directions or days of the year, as a trend can follow them.

Each is moved by whole turns to lie within half a turn of the series' mean direction. If many then
lie near the cut, each is moved to lie nearest to the one before instead. The rule is xtrend's own.
"""

import numpy as np

from xtrend.arrays import Bools, Floats, Ints

# As a share of a turn: 30 degrees, or a month. Values this near the cut may belong on its other
# side. A wider margin refuses more series whose values are merely spread. The value is a judgement.
_NEAR_THE_CUT = 1 / 12
# As a share of a turn, between values that are followed round. At a half, the way round is unknown;
# this keeps well short of that, and is a judgement.
_LARGEST_STEP = 1 / 4
# The share of the values that may lie near the cut. Each may be a whole turn wrong, but with none
# allowed one stray value would rule out the cut. The value is a judgement.
_MOST_NEAR_THE_CUT = 0.01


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
    order : (time,) array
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
