"""Values absurdly far from the rest of their series, such as a code for "missing" on no list.

Rain, river flow and pollution have real values far above all others. So the gap to the rest is
measured against the rest's own reach on that side, and must be wider the more that side is skewed.

The rule is xtrend's own. With a the distance from the rest's mean to its near end, and b to its far
end, the gap must exceed max(10 a s, (a + b) / 2), where the skew s is a / b kept from 1 to 10.
"""

import numpy as np

from xtrend.arrays import Bools, Floats, Ints

# The gap, in distances from the mean of the rest to its end. Normal noise would need a value about
# 25 standard deviations out.
_REACHES_AWAY = 10
# The cap on s. Uncapped, no value at all would be far from daily rain; a lower cap would take more
# real storms for codes. The value is a judgement.
_MOST_SKEW = 10
_LEAST_GAP = 0.5  # of the rest's range, so that a slightly negative rainfall passes
# More are taken for a regime of the series, not for codes. A file may use several codes, so it is
# above one. The value is a judgement.
_MOST_DISTINCT_OUTLIERS = 3
# Of the values, the most that may be outliers. A code may fill long gaps, but the more values lie
# apart, the likelier they are a regime. The value is a judgement.
_MOST_SHARE = 0.25
# Among the rest: a few showers in a desert say nothing of what is possible. Asking for more would
# miss codes in short or coarse records. The value is a judgement.
_FEWEST_DISTINCT_OTHERS = 7
_SAMPLE_SIZE = 48  # clears nearly all rows of normal noise; only speed depends on it


def _none_between(values: Floats, start: Floats, end: Floats, shares: tuple[float, float]) -> Bools:
    """Whether each row has no value between these two shares of the way from start to end."""
    near, far = (start + share * (end - start) for share in shares)
    low, high = np.minimum(near, far)[:, None], np.maximum(near, far)[:, None]
    return (low < high)[:, 0] & ~((values > low) & (values < high)).any(axis=1)


def _rows_with_a_gap(values: Floats, extreme: Floats, opposite: Floats) -> Ints:
    """Two quick tests that rows with an outlier at ``extreme`` pass, and few others do."""
    # The gap takes a third of the whole range. A sample of the times shows most rows to have none.
    sample = np.ascontiguousarray(values[:, :: -(-values.shape[1] // _SAMPLE_SIZE)])
    rows = np.flatnonzero(_none_between(sample, extreme, opposite, (0.1, 1 / 3)))
    if not rows.size:
        return rows
    # It also takes most of the way from the mean.
    values = values[rows]
    return rows[_none_between(values, np.nanmean(values, axis=1), extreme[rows], (0.15, 0.5))]


def _highest_are_far(values: Floats) -> bool:
    """Whether the highest few of one series' finite ``values`` are far from the rest."""
    distinct, counts = np.unique(values, return_counts=True)
    for n_outliers in range(1, _MOST_DISTINCT_OUTLIERS + 1):
        rest, weights = distinct[:-n_outliers], counts[:-n_outliers]
        if len(rest) < _FEWEST_DISTINCT_OTHERS or weights.sum() < (1 - _MOST_SHARE) * len(values):
            break
        mean = rest @ weights / weights.sum()
        above, below = rest[-1] - mean, mean - rest[0]
        skew = min(max(above / below, 1), _MOST_SKEW)
        least_gap = max(_REACHES_AWAY * skew * above, _LEAST_GAP * (above + below))
        if distinct[-n_outliers] - rest[-1] > least_gap:
            return True
    return False


def far_outliers(values: Floats) -> Floats:
    """For each series, a value that lies absurdly far from the rest; NaN if none does.

    Parameters
    ----------
    values : (series, time) array
        Finite, or NaN in the gaps.

    Examples
    --------
    >>> far_outliers(np.array([[*range(20), -998.0], [*range(20), 40.0]])).tolist()
    [-998.0, nan]
    """
    found = np.full(len(values), np.nan)
    low, high = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
    with np.errstate(all="ignore"):  # of values too large to sum, which get a status
        for sign, extreme, opposite in ((1, high, low), (-1, low, high)):
            for row in _rows_with_a_gap(values, extreme, opposite):
                if _highest_are_far(sign * values[row, ~np.isnan(values[row])]):
                    found[row] = extreme[row]
    return found
