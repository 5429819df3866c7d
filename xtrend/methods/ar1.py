"""The conventional interval: least squares, with an effective sample size (Santer et al. 2008)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from xtrend.arrays import Floats, Named
from xtrend.methods.method import Generator, Method
from xtrend.methods.multipliers import Multipliers
from xtrend.methods.streams import Batch
from xtrend.models.noise import Noise
from xtrend.models.sampling import Series
from xtrend.status import Status


@dataclass
class _RootOfCovariance:
    """Stands in for replicates: the squares of a row's products sum to its variance."""

    basis: Floats
    weights: Floats
    size: Floats

    def __call__(self, batch: Batch) -> "_RootOfCovariance":
        return self

    @property
    def values(self) -> Floats:
        return self.basis * self.size

    def factored(self) -> Iterator[tuple[Floats, Floats]]:
        return ((np.full(len(self.basis), size), self.basis) for size in self.size.flat)

    def project(self, rows: Floats) -> Floats:
        within = rows @ self.basis
        # One more column holds the length of what lies outside the model, for each row alone.
        outside = np.linalg.norm(
            (rows - within @ self.basis.T * self.weights) / self.weights**0.5, axis=1
        )
        products = np.column_stack([within, outside])
        return np.moveaxis(np.multiply.outer(self.size, products), -2, 0)


class Conventional(Method):
    description = (
        "least-squares standard errors, widened for the residuals' lag-one autocorrelation by an "
        "effective sample size (Santer et al. 2008)"
    )
    stacks, draws = True, False
    diagnostics: ClassVar[dict[str, str]] = {
        "autocorrelation": "lag-one autocorrelation of the residuals, at least 0",
        "n_effective": "effective number of observations",
    }

    def generator(self, series: Series, noise: Noise, residuals: Floats) -> Generator:
        from scipy.special import stdtrit

        sampling, rank = series.sampling, noise.model.basis.shape[1]
        steps = np.diff(sampling.t) / Multipliers.of(sampling, self.options).step
        neighbours = (steps >= 0.5) & (steps < 1.5 - 1e-6)
        weights, values = sampling.weights, noise.residuals
        squares = np.einsum("i,i...,i...->...", weights, values, values)
        pairs = neighbours * np.sqrt(weights[1:] * weights[:-1])
        products = np.einsum("i,i...,i...->...", pairs, values[1:], values[:-1])
        products = products * (sampling.n - 1) / max(neighbours.sum(), 1)  # as if without gaps
        self._r = np.divide(products, squares, out=np.zeros_like(squares), where=squares > 0).clip(
            0, 1
        )
        self._n_effective = sampling.n * (1 - self._r) / (1 + self._r)
        # With under one degree of freedom, Student's quantiles run to astronomical sizes.
        self._usable = (self._n_effective >= rank + 1) & neighbours.any()
        self.freedom = np.where(self._usable, self._n_effective - rank, np.nan)
        self._quantile = stdtrit(self.freedom, 1 - self.options.alpha / 2)
        return _RootOfCovariance(noise.model.basis, weights, np.sqrt(squares / self.freedom))

    def limits(self, estimate: Any, deviations: Floats) -> tuple[Floats, Floats]:
        reach = (np.linalg.norm(deviations, axis=-1).T * self._quantile).T
        return estimate - reach, estimate + reach

    def p_value(self, estimate: Any, deviations: Floats) -> Floats:
        from scipy.special import stdtr

        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = np.where(estimate == 0, 0, abs(estimate) / np.linalg.norm(deviations, axis=-1))
        return 2 * stdtr(self.freedom, -ratio.T).T

    def joint_p_value(self, estimates: Floats, deviations: Floats) -> Floats:
        from scipy.special import fdtrc

        with np.errstate(divide="ignore"):
            ratio = estimates @ estimates / (deviations**2).sum() if estimates.any() else 0.0
        return fdtrc(len(estimates), self.freedom, ratio)

    def report(self) -> Named:
        status = np.where(self._usable, Status.OK, Status.TOO_PERSISTENT)
        return {"autocorrelation": self._r, "n_effective": self._n_effective, "status": status}
