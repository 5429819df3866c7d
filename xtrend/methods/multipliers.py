"""The paper's AR(1) multipliers, against which every method measures persistence."""

from typing import Any

import numpy as np

from xtrend.arrays import Floats
from xtrend.kernels.masked import own_decay, own_decayed_products, weights_of_draws
from xtrend.kernels.recursions import autoregress, decayed_products
from xtrend.models.gappy import GappySampling, OwnRows
from xtrend.models.noise import Noise
from xtrend.models.sampling import Sampling
from xtrend.options import Options

_MOST_PERSISTENCE = 99.0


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


class Multipliers:
    """Turns normal draws into multipliers with correlation gamma^(distance / step)."""

    def __init__(self, t: Floats, gamma: float, step: float) -> None:
        self.t, self.gamma, self.step = t, gamma, step
        self.memory = -step / np.log(gamma) if gamma > 0 else 0.0
        self.decay = decay_between(t, self.memory)

    @classmethod
    def of(cls, sampling: Sampling, options: Options) -> "Multipliers":
        def make() -> Multipliers:
            usual_gap = sampling.visit_gap if options.steps_by_visit else sampling.median_gap
            step = options.step or usual_gap
            span = sampling.own_span if isinstance(sampling, GappySampling) else sampling.span
            default = options.theta ** (1 / (1.75 * (span / step + 1) ** (1 / 3)))
            gamma = default if options.gamma is None else options.gamma
            if isinstance(sampling, GappySampling):
                return OwnMultipliers(sampling, gamma, step)
            return cls(sampling.t, gamma, step)

        return sampling.shared("multipliers", make)

    def __call__(self, normals: Floats) -> Floats:
        out = np.empty((len(self.t), normals.shape[1]))
        autoregress(self.decay, normals, out)
        return out

    def _long_run(self, noise: Noise, decay: Floats) -> Floats:
        return long_run_variance(noise.residuals, decay, noise.model.weights)

    def persistence(self, noise: Noise) -> Floats:
        """How long the residuals remember, in units of the multipliers' memory.

        The long-run variance that the multipliers capture grows with their memory m as
        m / (m + tau) for noise of memory tau, so its elasticity e gives tau / m = e / (1 - e).
        """
        nudge = 1.01
        shorter, longer = (self._long_run(noise, each) for each in (self.decay**nudge, self.decay))
        growth = np.divide(longer, shorter, out=np.ones_like(longer), where=shorter > 0)
        highest = _MOST_PERSISTENCE / (1 + _MOST_PERSISTENCE)
        elasticity = np.clip(np.log(growth) / np.log(nudge), 0.0, highest)
        return elasticity / (1 - elasticity)


class OwnMultipliers(Multipliers):
    """Of a stack whose series have their own gaps. They are never formed."""

    def __init__(self, sampling: GappySampling, gamma: Any, step: Any) -> None:
        self.gamma, self.step, self._known = gamma, step, sampling.known
        with np.errstate(divide="ignore"):
            memory = np.zeros(len(self._known)) - step / np.log(gamma)
        self.decay = own_decay(sampling.t, self._known, memory)

    def _long_run(self, noise: Noise, decay: Floats) -> Floats:
        return own_decayed_products(decay, np.ascontiguousarray(noise.residuals.T))

    def project(self, rows: OwnRows, residuals: Floats, normals: Floats) -> Floats:
        """(row, series, replicate) products of the rows with residuals times multipliers."""
        weights = weights_of_draws(
            self.decay, self._known, np.ascontiguousarray(residuals.T), rows.design
        )
        most = self._known.sum(axis=1).max()
        weights = rows.mix @ weights[..., :most]
        products = weights.reshape(-1, most) @ normals[:most]
        return products.reshape(*weights.shape[:2], -1).swapaxes(0, 1)
