"""The conventional interval: least squares, with an effective sample size.

With r the residuals' lag-one autocorrelation, at least 0, and k coefficients,

    n_e = n (1 - r) / (1 + r),    s^2 = sum(residuals^2) / (n_e - k),

and quantiles are Student's with n_e - k degrees of freedom (Santer et al. 2008, International
Journal of Climatology 28, 1703-1722).
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xtrend.arrays import Floats, Named
from xtrend.methods.bootstrap_errors import Errors, Generator
from xtrend.methods.method import ErrorSource, Method
from xtrend.methods.multipliers import multipliers_of
from xtrend.methods.streams import Batch
from xtrend.models.regression import Regression
from xtrend.options import Options
from xtrend.status import Status

# In steps: the gaps that round to one. Months are 0.92 to 1.02 of a step.
_NEIGHBOURS = (0.5, 1.5 - 1e-6)
# With under one degree of freedom, Student's quantiles run to astronomical sizes.
_LEAST_FREEDOM = 1


@dataclass
class _RootOfCovariance(Errors):
    """Stands in for replicates: the squares of a row's products sum to its variance.

    Attributes
    ----------
    size
        () or (series,) values of s.
    """

    model: Regression
    size: Floats

    def __call__(self, batch: Batch) -> "_RootOfCovariance":
        return self

    def project(self, rows: Floats) -> Floats:
        within = rows @ self.model.basis
        # One more column holds the length of what lies outside the model, for each row alone.
        outside = (rows - within @ self.model.dual) / np.sqrt(self.model.weights)
        products = np.column_stack([within, np.linalg.norm(outside, axis=1)])
        return np.moveaxis(np.multiply.outer(self.size, products), -2, 0)


class Conventional(Method):
    """``method="ar1"``, for (n,) or (n, series) residuals.

    Its ``deviations`` are no replicates: their norm along the last axis is the standard error.
    """

    description = (
        "least-squares standard errors, widened for the residuals' lag-one autocorrelation by an "
        "effective sample size (Santer et al. 2008)"
    )
    draws = False

    @classmethod
    def diagnostics(cls, options: Options) -> dict[str, str]:
        return {
            "autocorrelation": "lag-one autocorrelation of the residuals, at least 0",
            "n_effective": "effective number of observations",
        }

    def __init__(self, source: ErrorSource, options: Options) -> None:
        from scipy.special import stdtrit

        super().__init__(source, options)
        sampling, residuals = source.series.sampling, source.noise.residuals
        steps = np.diff(sampling.t) / multipliers_of(sampling, options).step
        neighbours = (steps >= _NEIGHBOURS[0]) & (steps < _NEIGHBOURS[1])
        weights = sampling.weights
        squares = np.einsum("i,i...,i...->...", weights, residuals, residuals)
        pair_weights = neighbours * np.sqrt(weights[1:] * weights[:-1])
        products = np.einsum("i,i...,i...->...", pair_weights, residuals[1:], residuals[:-1])
        products = products * (sampling.n - 1) / max(neighbours.sum(), 1)  # as if without gaps
        r = np.divide(products, squares, out=np.zeros_like(squares), where=squares > 0).clip(0, 1)

        self._autocorrelation, self._n_effective = r, sampling.n * (1 - r) / (1 + r)
        freedom = self._n_effective - source.noise.model.basis.shape[1]
        self._usable = (freedom >= _LEAST_FREEDOM) & neighbours.any()
        self._freedom = np.where(self._usable, freedom, np.nan)
        self._size = np.sqrt(squares / self._freedom)
        self._student = stdtrit(self._freedom, 1 - options.alpha / 2)

    def generator(self) -> Generator:
        return _RootOfCovariance(self.source.noise.model, self._size)

    def limits(self, estimate: Any, deviations: Floats) -> tuple[Floats, Floats]:
        # A stack is the first axis, so transposing brings it to the last.
        half_width = (np.linalg.norm(deviations, axis=-1).T * self._student).T
        return estimate - half_width, estimate + half_width

    def p_value(self, estimate: Any, deviations: Floats) -> Floats:
        from scipy.special import stdtr

        with np.errstate(divide="ignore", invalid="ignore"):
            t = np.where(estimate == 0, 0, abs(estimate) / np.linalg.norm(deviations, axis=-1))
        return 2 * stdtr(self._freedom, -t.T).T

    def joint_p_value(self, estimates: Floats, deviations: Floats) -> Floats:
        from scipy.special import fdtrc

        squares = (estimates**2).sum(axis=-1)
        with np.errstate(divide="ignore", invalid="ignore"):
            f = np.where(squares > 0, squares / (deviations**2).sum(axis=(-2, -1)), 0.0)
        return fdtrc(estimates.shape[-1], self._freedom, f)

    def detectable(self, deviations: Floats, power: float) -> Floats:
        from scipy.special import stdtrit

        return np.linalg.norm(deviations, axis=-1) * (self._student + stdtrit(self._freedom, power))

    def report(self, generator: Generator | None) -> Named:
        return {
            "autocorrelation": self._autocorrelation,
            "n_effective": self._n_effective,
            "status": np.where(self._usable, Status.OK, Status.TOO_PERSISTENT),
        }
