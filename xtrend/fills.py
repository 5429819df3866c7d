"""Recognise fill values that a file uses without declaring them.

A value is suspect when it is a well-known sentinel *and* implausible beside the other
values of its series. Either condition alone would flag real data: 999 hPa is an ordinary
pressure, and a cloudburst lies far from every other day's rain.
"""

from itertools import product

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Two units in the last place of a float32, in which most archives store their fills.
_RELATIVE_TOLERANCE = 2.4e-7
# These lie within that tolerance of 99.99999 and the like, but are far likelier to be readings.
_ROUND_READINGS = (100.0, 1000.0, 10000.0)
# In a nearly constant series any step is many ranges wide, so the step must also be a
# fair share of the sentinel itself: 999 among values of 1000.0 to 1000.1 is data.
_MIN_RELATIVE_GAP = 0.1
# A value on no list is far if the gap to the others is this many times their range. Real extremes,
# such as a record flood, seldom reach six times the next.
_RANGES_TO_BE_FAR = 5
# A file uses a few codes at most, and the range of fewer values than this says too little.
_MOST_FAR_VALUES, _LEAST_NEAR_VALUES = 3, 6
# Among values that are never negative, codes in the nineties or below stand out at any range.
_HIGHEST_NEGATIVE_CODE = -90


def _sentinel_table() -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Sorted sentinels, and how many ranges from the other values each must lie.

    The likelier a number is as a real reading, the further out it has to be.
    """
    nines = [float("9" * whole + "." + "9" * part) for whole in range(2, 11) for part in range(6)]
    integer_limits = [32766, 32767, 32768, 65535, 2147483647, 2147483648, 4294967295]
    huge = [1e20, 1e30, 1e32, 9e33, 1e34, 1e35, 1e36, 9.96921e36, 1e37, 1e38, 3.4028235e38]
    ranges = dict.fromkeys([*nines, *integer_limits, *huge], 1.5)
    ranges |= {-value: 1.0 for value in ranges}
    ranges |= dict.fromkeys([-7777.0, -8888.0, -90000.0, -900000.0], 1.0)  # ICARTT and GEOMS
    ranges |= {99.0: 10.0, 99.9: 10.0, 99.99: 3.0, 999.0: 3.0, -9.99: 3.0, -9.999: 3.0}
    values = sorted(ranges)
    return np.array(values), np.array([ranges[value] for value in values])


_SENTINELS, _RANGES_AWAY = _sentinel_table()
_MIDPOINTS = (_SENTINELS[1:] + _SENTINELS[:-1]) / 2


def _match_sentinels(values: NDArray) -> tuple[NDArray[np.bool_], NDArray[np.intp]]:
    """Which values are sentinels, and the table row nearest to each."""
    nearest = np.searchsorted(_MIDPOINTS, values)
    sentinel = _SENTINELS[nearest]
    is_close = np.abs(values - sentinel) <= _RELATIVE_TOLERANCE * np.abs(sentinel)
    return is_close & ~np.isin(values, _ROUND_READINGS), nearest


def _extremes(values: NDArray) -> tuple[NDArray, NDArray]:
    """Least and greatest value of each row; NaN, without a warning, where there is none."""
    return (
        np.fmin.reduce(values, axis=-1, initial=np.nan),
        np.fmax.reduce(values, axis=-1, initial=np.nan),
    )


def _judge_rows(rows: NDArray) -> NDArray[np.bool_]:
    """The full test, on a (series, time) array."""
    rows = np.where(np.isfinite(rows), rows, np.nan).astype(np.float64)
    is_sentinel, nearest = _match_sentinels(rows)
    low, high = (end[:, None] for end in _extremes(np.where(is_sentinel, np.nan, rows)))
    gap = np.maximum(low - rows, rows - high)
    far = (gap > _RANGES_AWAY[nearest] * (high - low)) & (gap > _MIN_RELATIVE_GAP * np.abs(rows))
    wrong_sign = (rows < 0) & (low >= 0)
    constant = np.equal(*_extremes(rows))[:, None]
    nothing_but_fill = constant & ((rows <= -99) | (rows >= 9999))
    return is_sentinel & (far | wrong_sign | nothing_but_fill)


def _worth_judging(values: NDArray) -> NDArray[np.bool_]:
    """Rows that end in a sentinel, or in an infinity that could hide one."""
    ends = np.stack(_extremes(values))
    return np.asarray((_match_sentinels(ends)[0] | np.isinf(ends)).any(axis=0))


def suspect_fills(values: ArrayLike) -> NDArray[np.bool_]:
    """Mark what looks like an undeclared fill, in series along the last axis.

    >>> suspect_fills([1801.2, -999.99, 1803.5]).tolist()
    [False, True, False]
    >>> suspect_fills([1003.0, 999.0, 1011.0]).tolist()
    [False, False, False]
    """
    array = np.atleast_1d(values)
    array = array if array.dtype.kind == "f" else array.astype(np.float64)
    mask = np.zeros(array.shape, dtype=bool)
    candidates = _worth_judging(array)
    if candidates.any():
        mask[candidates] = _judge_rows(array[candidates])
    return mask


def holds_suspect_fill(values: ArrayLike) -> NDArray[np.bool_]:
    """Which series hold a suspect value, at about the cost of a minimum and a maximum."""
    return np.asarray(suspect_fills(values).any(axis=-1))


def far_values(values: ArrayLike) -> NDArray[np.float64]:
    """The distinct values that lie absurdly far from the rest of one series, sentinels or not.

    They may be real, so they call for a caution and no more.

    >>> far_values([4.1, 5.0, 3.2, -998.0, 6.3, 4.4, 5.9, 2.8, 7.1, 5.5]).tolist()
    [-998.0]
    """
    array = np.asarray(values)
    ordered = np.sort(array[np.isfinite(array)]).astype(np.float64)
    distinct = ordered[np.diff(ordered, prepend=-np.inf) > 0]  # quicker than np.unique
    n_values = distinct.size
    # From the most that could be far to the fewest, so that two codes do not hide each other.
    for n_low, n_high in product(range(_MOST_FAR_VALUES, -1, -1), repeat=2):
        if n_values - n_low - n_high < _LEAST_NEAR_VALUES or n_low == n_high == 0:
            continue
        low, high = distinct[n_low], distinct[-1 - n_high]
        least_gap = _RANGES_TO_BE_FAR * (high - low)
        is_code = low >= 0 and distinct[n_low - 1] <= _HIGHEST_NEGATIVE_CODE
        far_below = n_low == 0 or is_code or low - distinct[n_low - 1] > least_gap
        far_above = n_high == 0 or distinct[-n_high] - high > least_gap
        if far_below and far_above:
            return np.concatenate([distinct[:n_low], distinct[n_values - n_high :]])
    return distinct[:0]
