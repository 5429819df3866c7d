"""Sen's slope where only some pairs count: those within a season, or those whose order is known.

The seasonal Kendall slope (Hirsch, Slack and Smith 1982, Water Resources Research 18, 107-121)
takes the pairs of one season in different years. The Akritas-Theil-Sen slope (Akritas, Murphy and
LaValley 1995, JASA 90, 170-177) is the b at which Kendall's S of y - b x is zero, where a pair
whose order is unknown is a tie. As b passes a pair's slope, S falls by the number of its members
that were detected, d_i + d_j. So

    S(b) = S(-infinity) - sum over the pairs with s_ij < b of w_i w_j (d_i + d_j),

and its root is a weighted quantile of the slopes, which ``pair_slopes.py`` finds without listing.
"""

import numpy as np

from xtrend.arrays import Floats
from xtrend.kernels.inversions import reversed_weights
from xtrend.models.gehan import Comparisons
from xtrend.models.pair_slopes import PairSlopes
from xtrend.models.ties import tied_groups


class PartialPairSlopes(PairSlopes):
    """A stack of one: (n,) ``values`` at (n,) ``x``, which may repeat.

    A pair with one x has no slope.

    Attributes
    ----------
    total
        The weight of all pairs that have a slope, their order known or not: tau is S over it.
    most_tau
        The size that tau can reach in both directions.
    time_scores
        (n,) the weight before each observation in its stratum, less that after it.
    """

    def __init__(self, x: Floats, values: Floats, comparisons: Comparisons) -> None:
        # The slopes of all pairs half the record apart give a first guess.
        super().__init__(x, values[np.newaxis], comparisons.weights, np.array([comparisons.tie]))
        weights, detected = comparisons.weights, ~comparisons.censored
        places = np.unique(x, return_inverse=True)[1]
        times = np.unique(comparisons.strata * len(x) + places, return_inverse=True)[1]
        before, after = comparisons.below_and_above(times, weights)
        self.time_scores = before - after
        self.total = float(weights @ before)
        self._most_rising = float(weights * detected @ before)
        most_falling = float(weights * detected @ after)
        self.most_tau = min(self._most_rising, most_falling) / self.total if self.total else 0.0

        # In this order no slope reverses a pair of different strata, or one with the same x.
        ranks, groups = comparisons.ranks(values), tied_groups(values, comparisons.tie)
        order = np.lexsort((ranks, times))
        distinct = np.empty(groups.max() + 1)
        distinct[groups] = values
        self._x, self._ranks = x[order], ranks[order]
        self._values = distinct[groups][order][np.newaxis]
        self._edges = np.r_[0, np.bincount(comparisons.strata).cumsum()]
        self._factors = np.column_stack([weights * detected, weights])[order]

    def _weight_below(self, fall: Floats) -> Floats:
        return self._most_rising + fall * self.total

    def tau(self) -> float:
        """Kendall's S of the values themselves, over ``total``."""
        # A tilt too small to reorder ranks breaks their ties, first one way and then the other.
        tilted = self._ranks + np.outer([0.5, -0.5], self._x / np.ptp(self._x))
        below = reversed_weights(tilted, self._factors, self._edges).mean()
        tau = float(self._most_rising - below) / self.total
        return tau if abs(tau) > 1e-13 else 0.0
