"""The autoregressive wild bootstrap: residuals times AR(1) multipliers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xtrend.arrays import Floats
from xtrend.kernels.recursions import autoregress
from xtrend.methods.phases import PhaseRows
from xtrend.models.noise import Noise, decay_between, long_run_variance
from xtrend.options import Options

_MOST_PERSISTENCE = 99.0


class Multipliers:
    """Turns normal draws into multipliers with correlation gamma^(distance / step)."""

    def __init__(self, t: Floats, gamma: float, step: float) -> None:
        self.t, self.gamma, self.step = t, gamma, step
        self.memory = -step / np.log(gamma) if gamma > 0 else 0.0
        self.decay = decay_between(t, self.memory)

    @classmethod
    def for_times(cls, t: Floats, options: Options) -> "Multipliers":
        step = options.step or float(np.median(t[1:] - t[:-1]))
        length = (t[-1] - t[0]) / step + 1
        default = options.theta ** (1 / (1.75 * length ** (1 / 3)))
        return cls(t, default if options.gamma is None else options.gamma, step)

    def __call__(self, normals: Floats) -> Floats:
        out = np.empty((len(self.t), normals.shape[1]))
        autoregress(self.decay, normals, out)
        return out

    def persistence(self, noise: Noise) -> Floats:
        """How long the residuals remember, in units of the multipliers' memory.

        The long-run variance that the multipliers capture grows with their memory m as
        m / (m + tau) for noise of memory tau, so its elasticity e gives tau / m = e / (1 - e).
        """
        nudge = 1.01
        shorter, longer = (
            long_run_variance(noise.residuals, decay, noise.model.weights)
            for decay in (self.decay**nudge, self.decay)
        )
        growth = np.divide(longer, shorter, out=np.ones_like(longer), where=shorter > 0)
        highest = _MOST_PERSISTENCE / (1 + _MOST_PERSISTENCE)
        elasticity = np.clip(np.log(growth) / np.log(nudge), 0.0, highest)
        return elasticity / (1 - elasticity)


@dataclass
class _WildErrors:
    residuals: Floats
    multipliers: Floats

    @cached_property
    def values(self) -> Floats:
        return self.residuals[:, None] * self.multipliers

    def project(self, rows: Floats | PhaseRows) -> Floats:
        if isinstance(rows, PhaseRows):
            return rows.project(self.residuals, self.multipliers)
        # Folding the residuals into the rows makes a whole stack one matrix product.
        stack = self.residuals.shape[1:]
        folded = rows[:, None, :] * np.ascontiguousarray(np.atleast_2d(self.residuals.T))
        product = folded.reshape(-1, rows.shape[1]) @ self.multipliers
        return product.reshape(len(rows), *stack, -1)


class WildGenerator:
    """The paper's errors."""

    def __init__(self, residuals: Floats) -> None:
        self._residuals = residuals

    def __call__(self, multipliers: Floats, replicates: range) -> _WildErrors:
        return _WildErrors(self._residuals, multipliers)
