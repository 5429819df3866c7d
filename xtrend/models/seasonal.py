"""The first stage of the smooth analyses: taking out the harmonics and the covariates."""

import numpy as np

from xtrend.arrays import Floats
from xtrend.models.noise import Noise
from xtrend.models.regression import Regression
from xtrend.models.sampling import SPARE_OBSERVATIONS, Sampling, Series
from xtrend.options import Seasonal

FLEXIBLE_COSINES = 5
FLEXIBLE_MEMORY = 0.1


def flexible_model(sampling: Sampling, cosines: int = FLEXIBLE_COSINES) -> Regression:
    """The line's design and cos(pi j x): any slow trend, but nothing as fast as the seasons."""
    spare = sampling.n - sampling.line.design.shape[1] - SPARE_OBSERVATIONS
    count = min(cosines, spare // 3, int(sampling.span) if len(sampling.annual) else cosines)

    def make() -> Regression:
        columns = np.cos(np.pi * np.outer(np.arange(1, count + 1), sampling.x))
        return sampling.line.extended(*columns)

    return sampling.shared(("flexible", count), make)


def flexible_noise(series: Series, cosines: int = FLEXIBLE_COSINES) -> Noise:
    model, t = flexible_model(series.sampling, cosines), series.sampling.t
    return series.shared(model, lambda: Noise(t, series.residuals(model), model, FLEXIBLE_MEMORY))


class Adjustment:
    """The linear map that estimates harmonics and covariates and removes them, level kept.

    Covariates are always fitted beside a flexible trend, which they would otherwise absorb.
    """

    def __init__(self, sampling: Sampling, seasonal: Seasonal) -> None:
        model = sampling.checked(flexible_model(sampling))
        self._design = np.column_stack([sampling.fourier, sampling.covariates])
        self._n_fourier = sampling.fourier.shape[1]
        self._solver = model.solver[2 : sampling.covariate_columns.stop].copy()
        if seasonal == "two_stage":
            design = np.column_stack([np.ones(sampling.n), sampling.fourier])
            fourier = Regression(design, sampling.weights).solver[1:]
            leak = fourier @ sampling.covariates @ self._solver[self._n_fourier :]
            self._solver[: self._n_fourier] = fourier - leak

    @classmethod
    def of(cls, sampling: Sampling, seasonal: Seasonal) -> "Adjustment":
        return sampling.shared(("adjustment", seasonal), lambda: cls(sampling, seasonal))

    def coefficients(self, values: Floats) -> tuple[Floats, Floats]:
        """Of the harmonics, and of the covariates."""
        coefficients = self._solver @ values
        return coefficients[: self._n_fourier], coefficients[self._n_fourier :]

    def __call__(self, values: Floats) -> Floats:
        if not self._design.size:
            return values
        fitted = self._design @ (self._solver @ values)
        return np.subtract(values, fitted, out=fitted)
