"""The first stage of the smooth analyses: taking out the harmonics and the covariates."""

from functools import partial

import numpy as np

from xtrend.arrays import Floats
from xtrend.models.noise import FLEXIBLE_COSINES, Noise, with_slow_terms
from xtrend.models.regression import Regression
from xtrend.models.sampling import Sampling, Series
from xtrend.options import Seasonal


def flexible_model(sampling: Sampling) -> Regression:
    """The line's design and any slow trend."""
    return with_slow_terms(sampling, sampling.line, FLEXIBLE_COSINES, cubic=False)


def flexible_noise(
    series: Series, model: Regression, max_memory: float | None, count: int = FLEXIBLE_COSINES
) -> Noise:
    """What ``model`` and ``count`` cosines leave, or more cosines if ``max_memory`` asks."""
    make = partial(Noise.left_by, series, model, max_memory, least_cosines=count)
    return series.shared((model, count, max_memory), make)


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
