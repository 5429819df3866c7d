"""When a series was observed: as much as a model of its noise needs to know."""

import numpy as np

from xtrend.arrays import Floats
from xtrend.models.memo import Memo, cached_property
from xtrend.models.spectrum import N_SLOW, cosines


class ObservationTimes(Memo):
    """The times and weights of n observations.

    Parameters
    ----------
    t
        (n,) distinct decimal years, in order.
    weights
        (n,) weights, 1 / sigma^2 up to a factor.

    Attributes
    ----------
    weights
        Scaled to a mean of 1.
    span
        From the first observation to the last, in years.
    x
        (n,) ``t`` rescaled to run from 0 to 1.
    sorted_gaps
        (n - 1,) years between successive observations, shortest first.
    """

    def __init__(self, t: Floats, weights: Floats) -> None:
        self.t, self.n = t, len(t)
        self.weights = weights * (self.n / weights.sum())
        self.span = float(t[-1] - t[0])
        self.x = (t - t[0]) / self.span
        self.sorted_gaps = gaps = np.sort(t[1:] - t[:-1])
        self.median_gap = float(gaps[len(gaps) // 2] + gaps[(len(gaps) - 1) // 2]) / 2

    @cached_property
    def slow_cosines(self) -> Floats:
        """(n, up to 48) orthonormal columns: the slowest cosines, as they are."""
        return cosines(self.n, range(1, min(N_SLOW + 1, self.n)))

    def cosine(self, number: int) -> Floats:
        """The (n,) unit cosine with so many half-waves."""
        return np.sqrt(2 / self.n) * np.cos(np.pi * number * (np.arange(self.n) + 0.5) / self.n)

    def slow_products(self, values: Floats) -> Floats:
        """(cosine, ...) products of (n, ...) ``values`` with the slowest cosines."""
        return self.slow_cosines.T @ (values.T * np.sqrt(self.weights)).T
