"""Quantiles of the slopes between all pairs of observations, in O(n log^2 n) time and O(n) room.

    s_ij = (y_j - y_i) / (x_j - x_i),    i < j.

Their median is Sen's slope (Sen 1968, JASA 63, 1379-1389). The pairs with s_ij < b are those that
sorting by y - b x reverses, and they can be counted without being listed (Dillencourt, Mount and
Netanyahu 1992, International Journal of Computational Geometry and Applications 2, 1-27).
"""

from typing import NamedTuple

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.inversions import reversed_pairs, swapped_pairs
from xtrend.models.ties import tied_groups

# Pairs are listed once they are this few. Listing them then costs about as much as one more count.
_LISTED_PER_OBSERVATION = 4


class Cut(NamedTuple):
    """The pairs whose slope is below ``slope`` are those that ``order`` reverses."""

    slope: float
    order: Ints
    weight: float
    n_pairs: float


def rank_scores(groups: Ints, weights: Floats) -> Floats:
    """The weight of the values below each one, less that of those above.

    Parameters
    ----------
    groups
        (n,) ranks among the distinct values, from ``tied_groups``.
    weights
        (n,) weights.
    """
    sizes = np.bincount(groups, weights)
    return (2 * np.cumsum(sizes) - sizes - sizes.sum())[groups]


class PairSlopes:
    """Of ``values`` at distinct ``x`` from 0 to 1. A pair weighs the product of its ``weights``.

    Bisection narrows a range of slopes until the pairs in it are few enough to list.

    Parameters
    ----------
    x, values, weights
        (n,) arrays, in time order.
    tie
        Values that differ by no more than this are equal.
    """

    def __init__(self, x: Floats, values: Floats, weights: Floats, tie: float) -> None:
        self._x, self._values, self._weights, self._tie = x, values, weights, tie
        self.total = float(weights.sum() ** 2 - weights @ weights) / 2
        self._finest = 1e-2 * tie
        half = len(x) // 2
        rises, runs = values[-half:] - values[:half], x[-half:] - x[:half]
        far = rises[runs > 0] / runs[runs > 0]
        self._guess = float(np.median(far))
        self._stride = 3 * float(np.median(np.abs(far - self._guess))) / np.sqrt(half)
        self._stride = self._stride or float(np.abs(far - self._guess).mean()) or self._finest

    def _cut(self, slope: float) -> Cut:
        order = np.argsort(self._values - slope * self._x, kind="stable")
        return Cut(slope, order, *reversed_pairs(order, self._weights))

    def _pair_weights(self, i: Ints, j: Ints) -> Floats:
        return self._weights[i] * self._weights[j]

    def _weight_below(self, fall: float) -> float:
        """Of the pairs below the slope whose removal takes tau to -``fall``."""
        return self.total * (1 + fall) / 2

    def _between(self, low: Cut, high: Cut, targets: Floats) -> Floats:
        """The slopes at which the weight of the pairs reaches ``targets``."""
        room = _LISTED_PER_OBSERVATION * len(self._x)
        if not len(targets):
            return targets
        if high.slope - low.slope <= self._finest + 1e-14 * abs(high.slope):
            # Very many pairs have this one slope.
            return np.full(len(targets), (low.slope + high.slope) / 2)
        if high.n_pairs - low.n_pairs > room:
            cuts = [self._cut((low.slope + high.slope) / 2)]
            if low.slope < -self._tie and high.slope > self._tie:  # where tied values put them
                cuts = [self._cut(-self._tie), self._cut(self._tie)]
            elif (low.slope, high.slope) == (-self._tie, self._tie):
                return np.zeros(len(targets))
            parts = np.split(targets, np.searchsorted(targets, [c.weight for c in cuts], "right"))
            return np.concatenate(list(map(self._between, [low, *cuts], [*cuts, high], parts)))
        i, j = swapped_pairs(low.order, high.order, 2 * room)
        slopes = (self._values[j] - self._values[i]) / (self._x[j] - self._x[i])
        order = np.argsort(slopes)
        reached = low.weight + np.cumsum(self._pair_weights(i, j)[order])
        return slopes[order[np.searchsorted(reached, targets).clip(max=len(order) - 1)]]

    def at(self, fall: float = 0.0) -> float:
        """The slope whose removal takes Kendall's tau to -``fall``: Sen's slope for zero."""
        margin = max(1e-6, 1e-14 * self.total)  # an even number of slopes has two middle ones
        targets = self._weight_below(fall) + np.array([-margin, margin])
        low = high = self._cut(self._guess)
        stride = self._stride
        while low.weight >= targets[0]:
            low, stride = self._cut(low.slope - stride), 2 * stride
        while high.weight < targets[1]:
            high, stride = self._cut(high.slope + stride), 2 * stride
        slope = float(self._between(low, high, targets).mean())
        return slope if abs(slope) > self._tie else 0.0

    def concordance(self) -> tuple[float, float]:
        """As shares of all pairs: those that rise less those that fall, and those that tie."""
        groups, weights = tied_groups(self._values, self._tie), self._weights
        falling, _ = reversed_pairs(np.argsort(groups, kind="stable"), weights)
        tied = ((np.bincount(groups, weights) ** 2).sum() - (weights**2).sum()) / 2
        balance = 1 - (2 * falling + tied) / self.total
        return balance if abs(balance) > 1e-13 else 0.0, max(tied / self.total, 0.0)
