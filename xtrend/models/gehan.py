"""Ranks, a regression and a median for values of which some are only upper limits.

Of two residuals, r_i is known to be the greater if it was detected and lies above r_j, be that a
value or a limit. Gehan's score (1965, Biometrika 52, 203-223) is

    s_i = weight of those known to lie below r_i - weight of those known to lie above it,

within the stratum of i, such as its month. Its mean is zero whatever the limits are. The rank
regression solves sum_i w_i s_i X_i = 0, which minimises the convex loss sum_i w_i s_i r_i (Jin,
Lin, Wei and Ying 2003, Biometrika 90, 341-353).
"""

from dataclasses import dataclass

import numpy as np

from xtrend.arrays import Bools, Floats, Ints
from xtrend.models.ties import tied_groups

# Fixed, so that units and offsets cannot change the count. The start, which takes limits for
# values, is within about a standard deviation, and each step takes off most of what is left.
_N_NEWTON_STEPS = 6
_MOST_HALVINGS = 6
# Of the differences that give the scores' derivative, in median absolute residuals: wide enough to
# reorder a fifth of the pairs, and narrow enough that the scores are still linear.
_BANDWIDTH = 0.5
# Relative. A term moves no further where the scores hardly feel it, as in a season of only limits.
_LEAST_CURVATURE = 1e-3


@dataclass(frozen=True)
class Comparisons:
    """Which of n observations are compared with which, and how.

    Attributes
    ----------
    strata
        (n,) whole numbers from 0. Only observations with the same one are compared.
    censored
        (n,) whether each value is only an upper limit.
    weights
        (n,) weights. A pair weighs their product.
    tie
        Values that differ by no more than this are equal.
    """

    strata: Ints
    censored: Bools
    weights: Floats
    tie: float

    def ranks(self, values: Floats) -> Ints:
        """(n,) ranks among distinct values, stratum by stratum. A limit is below an equal value."""
        within = 2 * tied_groups(values, self.tie) + ~self.censored
        return np.unique(self.strata * 2 * len(values) + within, return_inverse=True)[1]

    def below_and_above(self, ranks: Ints, weights: Floats) -> tuple[Floats, Floats]:
        """(n,) sums of ``weights`` over the lower, and the higher, ``ranks`` of each stratum."""
        sizes = np.bincount(ranks, weights).astype(float)
        of_strata = np.bincount(self.strata, weights).astype(float)
        up_to, stratum_ends = np.cumsum(sizes)[ranks], np.cumsum(of_strata)[self.strata]
        stratum_starts = stratum_ends - of_strata[self.strata]
        return up_to - sizes[ranks] - stratum_starts, stratum_ends - up_to

    def scores(self, residuals: Floats) -> Floats:
        """(n,) Gehan's scores of (n,) residuals."""
        ranks = self.ranks(residuals)
        below, _ = self.below_and_above(ranks, self.weights)
        _, detected_above = self.below_and_above(ranks, self.weights * ~self.censored)
        return below * ~self.censored - detected_above


class RankRegression:
    """Gehan's rank regression of (n,) ``values`` on an (n, p) ``design`` with no constant.

    Attributes
    ----------
    coefficients
        (p,) estimates.
    sensitivity
        (n, p) how fast each score falls as each coefficient grows.
    solver
        (p, n) turns the scores into the coefficients' errors, to first order.
    """

    def __init__(self, values: Floats, design: Floats, comparisons: Comparisons) -> None:
        self._values, self._comparisons = values, comparisons
        design = design - design.mean(axis=0)
        sizes = design.std(axis=0)
        self._design = design / sizes
        self._weighted = self._design.T * comparisons.weights

        coefficients = self._start()
        for _ in range(_N_NEWTON_STEPS):
            sensitivity = self._sensitivity(coefficients)
            curvature = self._weighted @ sensitivity
            solver = np.linalg.pinv(curvature, _LEAST_CURVATURE) @ self._weighted
            step = solver @ comparisons.scores(self._residuals(coefficients))
            coefficients = self._moved(coefficients, step)
        self.coefficients = coefficients / sizes
        self.sensitivity, self.solver = sensitivity * sizes, solver / sizes[:, None]

    def _residuals(self, coefficients: Floats) -> Floats:
        return self._values - self._design @ coefficients

    def _start(self) -> Floats:
        """Least squares, once the outer 5% at each end are drawn in so that no spike decides it."""
        clipped = self._values.clip(*np.quantile(self._values, [0.05, 0.95]))
        return np.linalg.lstsq(self._design, clipped)[0]

    def _sensitivity(self, coefficients: Floats) -> Floats:
        residuals, comparisons = self._residuals(coefficients), self._comparisons
        detected = residuals[~comparisons.censored]
        spread = np.median(np.abs(detected - np.median(detected)))
        width = _BANDWIDTH * max(float(spread), 100 * comparisons.tie)
        differences = [
            comparisons.scores(residuals + move) - comparisons.scores(residuals - move)
            for move in width * self._design.T
        ]
        return np.column_stack(differences) / (2 * width)

    def _loss(self, coefficients: Floats) -> float:
        residuals = self._residuals(coefficients)
        return float(self._comparisons.weights * self._comparisons.scores(residuals) @ residuals)

    def _moved(self, coefficients: Floats, step: Floats) -> Floats:
        """By ``step``, halved until the loss falls by more than rounding."""
        to_beat = self._loss(coefficients) * (1 - 1e-10)
        for _ in range(_MOST_HALVINGS):
            if self._loss(coefficients + step) < to_beat:
                return coefficients + step
            step = step / 2
        return coefficients


def censored_median(values: Floats, censored: Bools) -> float:
    """The median by Kaplan and Meier's estimate (1958, JASA 53, 457-481), from the top down.

    If over half lies below every value and limit, it gives the least of them, an upper bound.

    Parameters
    ----------
    values, censored
        (n,) values, and whether each is only an upper limit.

    Examples
    --------
    >>> censored_median(np.array([1.0, 2.0, 3.0, 9.0, 9.0]), np.array([0, 0, 0, 1, 1], bool))
    2.0
    """
    order = np.lexsort((censored, -values))
    share_below = np.cumprod(1 - ~censored[order] / np.arange(len(values), 0, -1))
    # Where exactly half lies below a value, the median is midway to the next.
    places = [np.count_nonzero(share_below > 0.5 + margin) for margin in (1e-9, -1e-9)]
    return float(values[order][np.minimum(places, len(values) - 1)].mean())
