"""The noise that a fit leaves, and its long-run variance."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xtrend.arrays import Floats
from xtrend.kernels.recursions import decayed_products
from xtrend.models.regression import Regression


def decay_between(t: Floats, memory: float) -> Floats:
    """exp(-gap / memory) before each observation; 0 before the first."""
    decay = np.zeros(len(t))
    if memory > 0:
        np.exp((t[:-1] - t[1:]) / memory, out=decay[1:])
    return decay


def long_run_variance(values: Floats, decay: Floats, weights: Floats) -> Floats:
    """sum_ij v_i v_j exp(-|t_i - t_j| / memory) / n along the first axis; v = values sqrt(w)."""
    block = np.ascontiguousarray(values).reshape(len(values), -1)
    total = decayed_products(decay, np.sqrt(weights), block)
    return total.reshape(values.shape[1:]) / len(values)


@dataclass(eq=False)
class Noise:
    """A series' noise, as left by the widest model that its analysis entertains.

    Attributes
    ----------
    residuals
        (n,), or (n, series) for a stack of series with equal gaps.
    model
        The regression that left them.
    memory
        Of the long-run variance that studentises, as a fraction of the span.
    rescaled
        False if the analysis studentises for itself.
    window
        For a band, which rests on the noise's size near each time: how near, in years.
    """

    t: Floats
    residuals: Floats
    model: Regression
    memory: float = 0.2
    rescaled: bool = True
    window: float | None = None

    @cached_property
    def _decay(self) -> Floats:
        return decay_between(self.t, self.memory * (self.t[-1] - self.t[0]))

    @cached_property
    def _variance(self) -> Floats:
        return long_run_variance(self.residuals, self._decay, self.model.weights)

    def variance_ratio(self, residuals: Floats) -> Floats:
        """The data's long-run variance over that of each replicate's own ``residuals``."""
        own = long_run_variance(residuals, self._decay, self.model.weights)
        return np.divide(self._variance, own, out=np.zeros_like(own), where=own > 0)
