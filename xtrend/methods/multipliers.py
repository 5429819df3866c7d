"""The AR(1) multipliers of Friedrich et al. (2020), at any spacing, and the noise's persistence.

    xi_i = r_i xi_(i-1) + sqrt(1 - r_i^2) z_i,    r_i = gamma^((t_i - t_(i-1)) / step),
    gamma = theta^(1 / (1.75 T^(1/3))),           T = span / step + 1.

Every method measures the residuals' memory against theirs.
"""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from xtrend.arrays import Floats
from xtrend.kernels.masked import masked_decay, masked_decayed_products
from xtrend.kernels.recursions import autoregress, decayed_products
from xtrend.models.gappy import GappyRows, GappySampling
from xtrend.models.memo import memoised
from xtrend.models.noise import Noise
from xtrend.models.sampling import Sampling
from xtrend.options import Options

# The paper's block length is this times the cube root of T.
_BLOCK_LENGTH_FACTOR = 1.75
# The cap on ``persistence``, at an elasticity of 0.99. A random walk's is infinite, which no file
# or table wants.
_MOST_PERSISTENCE = 99.0
# The ratio of the two memories between which the elasticity is taken: near enough to 1 for a
# derivative, and far above rounding error.
_MEMORY_RATIO = 1.01


def decay_between(t: Floats, memory: float) -> Floats:
    """(n,) factors exp(-gap / memory) over the gap before each of the times ``t``; 0 at first."""
    decay = np.zeros(len(t))
    if memory > 0:
        np.exp((t[:-1] - t[1:]) / memory, out=decay[1:])
    return decay


def long_run_variance(values: Floats, decay: Floats, weights: Floats) -> Floats:
    """sum_ij v_i v_j exp(-|t_i - t_j| / memory) / n, where v is the values times sqrt(weights).

    Parameters
    ----------
    values
        (n, ...) values.
    decay
        (n,) factors from ``decay_between``.
    weights
        (n,) weights.
    """
    block = np.ascontiguousarray(values).reshape(len(values), -1)
    total = decayed_products(decay, np.sqrt(weights), block)
    return total.reshape(values.shape[1:]) / len(values)


class _Process(ABC):
    """An AR(1) process with the correlation gamma^(distance / step).

    Attributes
    ----------
    memory
        The e-folding time, in years.
    decay
        The r_i.
    """

    decay: Floats

    def __init__(self, gamma: Any, step: Any) -> None:
        self.gamma, self.step = gamma, step
        with np.errstate(divide="ignore"):  # gamma = 0 has no memory
            self.memory = -step / np.log(gamma)

    @abstractmethod
    def _long_run_variance(self, noise: Noise, decay: Floats) -> Floats: ...

    @abstractmethod
    def variance_of_product(self, row: Any, residuals: Floats) -> Floats:
        """Of a (1, n) row with (n, ...) residuals times the multipliers; it is (...)."""

    def persistence(self, noise: Noise) -> Floats:
        """How long the residuals remember, in units of the multipliers' memory.

        The long-run variance that the multipliers capture grows with their memory m as
        m / (m + tau) for noise of memory tau, so its elasticity e gives tau / m = e / (1 - e).
        """
        shorter = self._long_run_variance(noise, self.decay**_MEMORY_RATIO)
        longer = self._long_run_variance(noise, self.decay)
        growth = np.divide(longer, shorter, out=np.ones_like(longer), where=shorter > 0)
        highest = _MOST_PERSISTENCE / (1 + _MOST_PERSISTENCE)
        elasticity = np.clip(np.log(growth) / np.log(_MEMORY_RATIO), 0.0, highest)
        return elasticity / (1 - elasticity)


class Multipliers(_Process):
    """At the (n,) times ``t``."""

    def __init__(self, t: Floats, gamma: float, step: float) -> None:
        super().__init__(gamma, step)
        self.t, self.decay = t, decay_between(t, self.memory)

    def __call__(self, normals: Floats) -> Floats:
        """(n, replicate) multipliers from as many normal draws."""
        multipliers = np.empty((len(self.t), normals.shape[1]))
        autoregress(self.decay, normals, multipliers)
        return multipliers

    def _long_run_variance(self, noise: Noise, decay: Floats) -> Floats:
        return long_run_variance(noise.residuals, decay, noise.model.weights)

    def variance_of_product(self, row: Floats, residuals: Floats) -> Floats:
        block = np.ascontiguousarray(residuals).reshape(len(residuals), -1)
        return decayed_products(self.decay, row[0].copy(), block).reshape(residuals.shape[1:])


class GappyMultipliers(_Process):
    """Of a stack whose series have their own gaps. ``decay`` is (series, time)."""

    def __init__(self, sampling: GappySampling, gamma: Any, step: Any) -> None:
        super().__init__(gamma, step)
        self.present = sampling.present
        memories = np.broadcast_to(self.memory, len(self.present)).copy()
        self.decay = masked_decay(sampling.t, self.present, memories)

    def _long_run_variance(self, noise: Noise, decay: Floats) -> Floats:
        return masked_decayed_products(decay, np.ascontiguousarray(noise.residuals.T))

    def variance_of_product(self, row: GappyRows, residuals: Floats) -> Floats:
        terms = np.multiply(row.mix[:, 0] @ row.design.T, residuals.T, order="C")
        return masked_decayed_products(self.decay, terms)


def multipliers_of(sampling: Sampling, options: Options) -> Multipliers | GappyMultipliers:
    """The multipliers that the options give to the series with this sampling."""
    return _multipliers(
        sampling, options.theta, options.gamma, options.step, options.steps_by_visit
    )


@memoised
def _multipliers(
    sampling: Sampling, theta: float, gamma: Any, step: Any, steps_by_visit: bool
) -> Multipliers | GappyMultipliers:
    spacing = sampling.spacing
    if step is None:
        step = spacing.visit_gap if steps_by_visit else spacing.median_gap
    if gamma is None:
        gamma = theta ** (1 / (_BLOCK_LENGTH_FACTOR * (spacing.span / step + 1) ** (1 / 3)))
    if isinstance(sampling, GappySampling):
        return GappyMultipliers(sampling, gamma, step)
    return Multipliers(sampling.t, gamma, step)
