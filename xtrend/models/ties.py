"""Tied values: how many there are, and whether rounding made them.

A median or a quantile of rounded values can only land on the rounding's grid, so a slope that
crosses few of its steps is pulled to zero. Spreading each value evenly over its step,

    y* = y + step * u,    -1/2 <= u < 1/2,

removes that (Machado and Santos Silva 2005, "Quantiles for counts", JASA 100, 1226-1237). They draw
u at random. Here it is a fixed sequence, so that no estimate depends on the seed.
"""

from typing import Any

import numpy as np

from xtrend.arrays import GOLDEN_RATIO, Bools, Floats, Ints
from xtrend.kernels.ranks import close_pairs, distinct_ranks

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


def share_that_matters(n: int) -> float:
    """Of the pairs of ``n`` values, the least that must tie for rounding to hold a slope."""
    return max(_LEAST_TIED_SHARE, _TIED_TIMES_ROOT_N / n**0.5)


class Ties:
    """The groups of equal values in each series of a stack.

    Parameters
    ----------
    values
        (series, n) values in time order.
    tolerance
        (series,) values that differ by no more than this are equal.

    Attributes
    ----------
    groups
        (series, n) rank of each value among the distinct ones.
    counts
        (series, n) size of each group, and then zeros.
    share
        (series,) of all pairs, those that tie.
    """

    def __init__(self, values: Floats, tolerance: Floats) -> None:
        self._values, n = values, values.shape[1]
        self.groups = tied_groups(values, tolerance)
        self.counts = group_sizes(self.groups)
        self._n_tied_pairs = (np.einsum("sg,sg->s", self.counts, self.counts) - n) / 2
        self.share = self._n_tied_pairs / (n * (n - 1) / 2)

    @property
    def in_largest_group(self) -> Bools:
        """(series, n) whether each value is the commonest one; none is if no value repeats."""
        return (self.groups == self.counts.argmax(axis=1)[:, None]) & (self.share > 0)[:, None]

    def rounding_steps(self) -> Floats:
        """The (series,) steps to which values were rounded; NaN if that makes few of the ties."""
        n_series, n = self._values.shape
        least_share = share_that_matters(n)
        steps = np.full(n_series, np.nan)
        for series in np.flatnonzero((self.share >= least_share / _MOST_GRIDS) & (self.share < 1)):
            values, counts = self._values[series], self.counts[series]
            counts = counts[counts > 0]
            distinct = np.empty(len(counts))
            distinct[self.groups[series]] = values
            for find in (_commonest_difference, _median_gap):
                step, one_step_apart = find(distinct, counts)
                if self._n_tied_pairs[series] <= _MOST_TIED_OVER_ADJACENT * one_step_apart:
                    # The ties, had all values the same grid.
                    share = share_within(values[np.newaxis], np.array([step / 2]))[0]
                    steps[series] = step if share >= least_share else np.nan
                    break
        return steps

    def offsets(self) -> Floats:
        """(series, n) shares of a step that spread each group evenly, all along the record.

        A group's offsets read the same backwards in time. Its pairs then rise as often as they
        fall, and the Mann-Kendall statistic stays that of the data.
        """
        places = np.argsort(self.groups, axis=1, kind="stable").argsort(axis=1)
        end_of_group = np.take_along_axis(self.counts.cumsum(axis=1), self.groups, axis=1)
        from_end = end_of_group - 1 - places
        from_start = np.take_along_axis(self.counts, self.groups, axis=1) - 1 - from_end
        return (0.5 + GOLDEN_RATIO * np.minimum(from_start, from_end)) % 1 - 0.5


def share_within(values: Floats, distance: Floats) -> Floats:
    """Of all pairs of (series, n) ``values``, the (series,) shares nearer than a ``distance``."""
    n = values.shape[1]
    return close_pairs(np.sort(values, axis=1), distance) / (n * (n - 1) / 2)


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


def tied_groups(values: Floats, tolerance: Floats | float) -> Ints:
    """The rank of each value among the distinct ones of its series.

    Parameters
    ----------
    values
        (..., n) values.
    tolerance
        (...) values that differ by no more than this are equal.

    Examples
    --------
    >>> tied_groups(np.array([0.3, 0.1, 0.1 + 0.2]), 1e-12).tolist()
    [1, 0, 1]
    """
    rows = np.ascontiguousarray(values, float).reshape(-1, values.shape[-1])
    tolerances = np.zeros(len(rows)) + np.ravel(tolerance)
    return distinct_ranks(rows, rows.argsort(axis=1), tolerances).reshape(values.shape)


def group_sizes(groups: Ints, weights: Floats | None = None) -> Any:
    """(..., n) counts of the (..., n) ``groups``, or sums of their ``weights``; then zeros."""
    n = groups.shape[-1]
    apart = groups.reshape(-1, n) + np.arange(0, groups.size, n)[:, None]
    weights = None if weights is None else np.broadcast_to(weights, groups.shape).ravel()
    return np.bincount(apart.ravel(), weights, groups.size).reshape(groups.shape)
