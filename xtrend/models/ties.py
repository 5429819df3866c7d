"""Tied values: how many there are, and whether rounding made them.

A median or a quantile of rounded values can only land on the rounding's grid, so a slope that
crosses few of its steps is pulled to zero. Spreading each value evenly over its step,

    y* = y + step * u,    -1/2 <= u < 1/2,

removes that (Machado and Santos Silva 2005, "Quantiles for counts", JASA 100, 1226-1237). They draw
u at random. Here it is a fixed sequence, so that no estimate depends on the seed.
"""

import numpy as np

from xtrend.arrays import GOLDEN_RATIO, Bools, Floats, Ints

# Rounding matters once the share of tied pairs is near tau's standard error, 2 / (3 sqrt(n)).
_TIED_TIMES_ROOT_N = 0.5
# Of all pairs. Records with fewer ties keep the textbook estimate, however long they are. A lower
# share would spread more of them, for a slighter pull to zero. The value is a judgement.
_LEAST_TIED_SHARE = 0.02
# Tied pairs over pairs one step apart: 0.5 under fine rounding, and 1.2 for normal values rounded
# to two standard deviations. More is a heap, such as dry days or a detection limit.
_MOST_TIED_OVER_ADJACENT = 1.5
# Monthly anomalies lie on twelve grids, and so have a twelfth of the exact ties.
_MOST_GRIDS = 12
# The largest groups, whose differences are compared: ten steps on each of those grids.
_MOST_GROUPS = 120
# Relative. Differences of single-precision values agree no better.
_SAME_DIFFERENCE = 1e-4
# Relative. Steps of 5/9 written to one decimal are 0.5 and 0.6.
_UNEVENNESS = 0.3


class Ties:
    """The groups of equal values in a series.

    Parameters
    ----------
    values
        (n,) values in time order.
    tolerance
        Values that differ by no more than this are equal.

    Attributes
    ----------
    groups
        (n,) rank of each value among the distinct ones.
    counts
        (n_distinct,) size of each group.
    share
        Of all pairs, those that tie.
    """

    def __init__(self, values: Floats, tolerance: float) -> None:
        self._values = values
        self.groups = tied_groups(values, tolerance)
        self.counts = np.bincount(self.groups)
        n = len(values)
        self._n_tied_pairs = float(self.counts @ (self.counts - 1.0)) / 2
        self.share = self._n_tied_pairs / (n * (n - 1) / 2)

    @property
    def in_largest_group(self) -> Bools:
        """(n,) whether each value is the commonest one; none is if no value repeats."""
        largest = self.counts.argmax()
        return (self.groups == largest) & (self.counts[largest] > 1)

    def rounding_step(self) -> float | None:
        """The step to which the values were rounded; None if that makes few of the ties."""
        least_share = max(_LEAST_TIED_SHARE, _TIED_TIMES_ROOT_N / np.sqrt(len(self._values)))
        if self.share < least_share / _MOST_GRIDS or len(self.counts) < 2:
            return None
        distinct = np.empty(len(self.counts))
        distinct[self.groups] = self._values
        for find in (_commonest_difference, _median_gap):
            step, one_step_apart = find(distinct, self.counts)
            if self._n_tied_pairs <= _MOST_TIED_OVER_ADJACENT * one_step_apart:
                return step if self._share_within(step / 2) >= least_share else None
        return None

    def _share_within(self, distance: float) -> float:
        """Of all pairs, those no further apart: the ties, had all values the same grid."""
        ordered, n = np.sort(self._values), len(self._values)
        n_pairs = np.searchsorted(ordered, ordered + distance).sum() - n * (n + 1) / 2
        return float(n_pairs / (n * (n - 1) / 2))

    def offsets(self) -> Floats:
        """(n,) shares of a step that spread each group evenly, at every stage of the record.

        A group's offsets read the same backwards in time. Its pairs then rise as often as they
        fall, and the Mann-Kendall statistic stays that of the data.
        """
        by_group = np.argsort(self.groups, kind="stable")
        first_of_group = np.cumsum(self.counts) - self.counts
        from_start = np.empty(len(by_group), int)
        from_start[by_group] = np.arange(len(by_group)) - first_of_group[self.groups[by_group]]
        from_end = self.counts[self.groups] - 1 - from_start
        return (0.5 + GOLDEN_RATIO * np.minimum(from_start, from_end)) % 1 - 0.5


def _commonest_difference(distinct: Floats, counts: Ints) -> tuple[float, float]:
    """The difference that most pairs have, and how many do, from the sorted distinct values.

    It is the step even in anomalies, where each month's values lie on a grid of their own.
    """
    largest = np.sort(np.argsort(-counts, kind="stable")[:_MOST_GROUPS])
    lower, upper = (largest[places] for places in np.triu_indices(len(largest), 1))
    differences = distinct[upper] - distinct[lower]
    alike = tied_groups(np.log(differences), _SAME_DIFFERENCE)
    n_pairs = np.bincount(alike, counts[lower] * counts[upper])
    # On a fine grid, many multiples of the step are about as common as the step itself.
    commonest = np.argmax(n_pairs >= n_pairs.max() / 2)
    return float(np.median(differences[alike == commonest])), float(n_pairs[commonest])


def _median_gap(distinct: Floats, counts: Ints) -> tuple[float, float]:
    """Likewise, for the uneven steps of converted units: whole degrees Fahrenheit in Celsius."""
    gaps, adjacent_pairs = np.diff(distinct), counts[1:] * counts[:-1]
    # Weighted by their pairs, so that the gaps among rare, outlying values do not count.
    step = float(np.quantile(gaps, 0.5, weights=adjacent_pairs, method="inverted_cdf"))
    return step, float(adjacent_pairs[np.abs(gaps / step - 1) < _UNEVENNESS].sum())


def tied_groups(values: Floats, tolerance: float) -> Ints:
    """The rank of each value among the distinct ones.

    Parameters
    ----------
    values
        (n,) values.
    tolerance
        Values that differ by no more than this are equal.

    Examples
    --------
    >>> tied_groups(np.array([0.3, 0.1, 0.1 + 0.2]), 1e-12).tolist()
    [1, 0, 1]
    """
    order = np.argsort(values)
    groups = np.empty(len(values), int)
    groups[order] = np.cumsum(np.diff(values[order], prepend=values[order[0]]) > tolerance)
    return groups
