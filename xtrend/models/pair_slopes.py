"""Quantiles of the slopes between all pairs of observations, in O(n log^2 n) time and O(n) room.

    s_ij = (y_j - y_i) / (x_j - x_i),    i < j.

Their median is Sen's slope (Sen 1968, JASA 63, 1379-1389). The pairs with s_ij < b are those that
sorting by y - b x reverses, and they can be counted without being listed (Dillencourt, Mount and
Netanyahu 1992, International Journal of Computational Geometry and Applications 2, 1-27).
"""

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.inversions import reversed_weights, slopes_at_weights
from xtrend.models.order import median
from xtrend.models.ties import group_sizes, tied_groups

# On normal noise, removing the slope b lowers tau by this times b, over the median absolute
# deviation of the slopes half the record apart. Only the search's speed depends on it.
_TAU_PER_DEVIATION = 0.36


def rank_scores(groups: Ints, weights: Floats) -> Floats:
    """The weight of the values below each one, less that of those above.

    Parameters
    ----------
    groups
        (..., n) ranks among the distinct values, from ``tied_groups``.
    weights
        (n,) weights.
    """
    sizes = group_sizes(groups, weights)
    return np.take_along_axis(2 * sizes.cumsum(axis=-1) - sizes - weights.sum(), groups, axis=-1)


class PairSlopes:
    """Of a stack of ``values`` at distinct ``x``. A pair weighs the product of its ``weights``.

    Counts narrow a range of slopes until the pairs in it are few enough to list.

    Parameters
    ----------
    x, weights
        (n,) arrays, in time order; ``x`` runs from 0 to 1.
    values
        (series, n) values.
    tie
        (series,) values that differ by no more than this are equal.

    Attributes
    ----------
    total
        The weight of all pairs.
    """

    def __init__(self, x: Floats, values: Floats, weights: Floats, tie: Floats) -> None:
        self._x, self._values, self._tie = x, np.ascontiguousarray(values), tie
        self._weights, self._edges = weights, np.array([0, len(x)])
        self._factors = np.column_stack([weights / 2, weights])
        self.total = float(weights.sum() ** 2 - weights @ weights) / 2
        half = len(x) // 2
        rises, runs = values[:, -half:] - values[:, :half], x[-half:] - x[:half]
        far = rises[:, runs > 0] / runs[runs > 0]
        self._guess = median(far)
        deviations = np.abs(far - self._guess[:, None])
        typical = median(deviations)
        self._deviation = np.where(typical > 0, typical, deviations.mean(axis=1))

    def _weight_below(self, fall: Floats) -> Floats:
        """Of the pairs below the slope whose removal takes tau to -``fall``."""
        return self.total * (1 + fall) / 2

    def at(self, fall: Floats | float = 0.0) -> Floats:
        """The (series,) slopes whose removal takes Kendall's tau to -``fall``: Sen's for zero.

        ``fall`` is a number or (series,), with NaN for the series to skip.
        """
        falls = np.zeros(len(self._values)) + fall
        slope_per_tau = self._deviation / _TAU_PER_DEVIATION
        weight_per_tau = float(np.ptp(self._weight_below(np.array([0.0, 1.0]))))
        margin = max(1e-6, 1e-14 * self.total)  # an even number of slopes has two middle ones
        return slopes_at_weights(
            self._x, self._values, self._factors, self._edges, self._weight_below(falls), margin,
            self._guess + slope_per_tau * falls, slope_per_tau / weight_per_tau,
            2 * float(self._factors.mean(axis=0).prod()), self._tie,
        )  # fmt: skip

    def concordance(self) -> tuple[Floats, Floats]:
        """As (series,) shares of all pairs: the rising less the falling, and those that tie."""
        groups, weights = tied_groups(self._values, self._tie), self._weights
        falling = reversed_weights(groups.astype(float), self._factors, self._edges)
        tied = ((group_sizes(groups, weights) ** 2).sum(axis=1) - weights @ weights) / 2
        balance = 1 - (2 * falling + tied) / self.total
        return balance * (np.abs(balance) > 1e-13), np.maximum(tied / self.total, 0.0)
