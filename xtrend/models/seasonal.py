"""The first stage of the smooth analyses: taking out the harmonics and the covariates.

    adjusted = y - F a - Z c,

with Fourier terms F and covariates Z. In two stages (Friedrich et al. 2020, section 4), a comes
from a regression on a constant and F. Jointly, it is fitted beside a flexible trend, as c is.
"""

from dataclasses import replace

import numpy as np

from xtrend.arrays import Floats
from xtrend.models.memo import memoised
from xtrend.models.noise import Noise, Signal
from xtrend.models.regression import Regression
from xtrend.models.sampling import Sampling, Series
from xtrend.models.slow_terms import FLEXIBLE_COSINES, with_slow_terms
from xtrend.options import Seasonal


def flexible_model(sampling: Sampling) -> Regression:
    """The line's design and any slow trend."""
    return with_slow_terms(sampling, sampling.line, FLEXIBLE_COSINES, cubic=False)


def flexible_noise(
    series: Series, model: Regression, max_memory: float | None, count: int = FLEXIBLE_COSINES
) -> Noise:
    """What ``model`` and ``count`` cosines leave of a series; see ``Noise.left_by``."""
    return _flexible_noise(series, model, max_memory, count)


@memoised
def _flexible_noise(
    series: Series, model: Regression, max_memory: float | None, count: int
) -> Noise:
    noise = Noise.left_by(series, model, max_memory, least_cosines=count)
    if max_memory is not None:
        return noise
    # The curve is what is in question, and its middle cosine stands for it.
    gain = model.squares(series.residuals(model)) - model.squares(noise.residuals)
    return replace(noise, signal=Signal(np.maximum(gain, 0), cosine=3))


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

    def coefficients(self, values: Floats) -> tuple[Floats, Floats]:
        """Of the harmonics, and of the covariates, from (n, ...) values."""
        coefficients = self._solver @ values
        return coefficients[: self._n_fourier], coefficients[self._n_fourier :]

    def __call__(self, values: Floats) -> Floats:
        """(n, ...) values less their harmonics and covariates."""
        if not self._design.size:
            return values
        fitted = self._design @ (self._solver @ values)
        return np.subtract(values, fitted, out=fitted)


@memoised
def adjustment_of(sampling: Sampling, seasonal: Seasonal) -> Adjustment:
    """The one ``Adjustment`` of all the series with this sampling."""
    return Adjustment(sampling, seasonal)
