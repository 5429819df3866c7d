"""The calibrated errors: the residuals' innovations, re-signed, refiltered and studentised."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from xtrend.arrays import Floats
from xtrend.kernels.kalman import innovations, rebuild, unexplained, whitened_products
from xtrend.methods.bands import ScaledBands
from xtrend.methods.break_dates import ProfiledBreak
from xtrend.methods.curves import CorrectedCurves
from xtrend.methods.inference import symmetric_interval
from xtrend.methods.method import Generator, Method
from xtrend.methods.multipliers import Multipliers
from xtrend.methods.streams import Process
from xtrend.models.noise import Noise
from xtrend.models.sampling import Series
from xtrend.models.smoother import Smoother

_N_MEMORIES = 20
_SHORTEST_MEMORY = 0.25  # median gaps
_LONGEST_MEMORY = 1.0  # spans
_WHITE_SHARES = np.array([0.0, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95])
# Prior weights go as these powers of the memory. A faint slow part under white noise can hardly be
# ruled out and would widen every interval; a fitted trend absorbs some of a plain one.
_HIDDEN_TILT = -0.6
_PLAIN_TILT = 0.3
_SCALE_HALF_WIDTH = 0.1  # spans
_N_MODELS = 16
_LEAST_SQUARE = 0.01  # keeps an isolated observation's factor from being Cauchy


def local_scale(noise: Noise) -> Floats:
    """The residuals' slowly and seasonally changing standard deviation, on the data's scale."""
    t, weights = noise.t, noise.model.weights
    squares = weights * noise.residuals**2
    if not squares.any():
        return np.ones(len(t))
    smooth = Smoother(t, np.ones(len(t)), _SCALE_HALF_WIDTH * (t[-1] - t[0]))(squares)
    variance = np.maximum(smooth, 0.01 * squares.mean())
    year = np.column_stack(
        [np.ones(len(t)), np.cos(2 * np.pi * (t % 1)), np.sin(2 * np.pi * (t % 1))]
    )
    variance *= np.maximum(year @ np.linalg.lstsq(year, squares / variance, rcond=0.05)[0], 0.2)
    return np.sqrt(variance / weights)


def plausible_models(noise: Noise, scale: Floats) -> tuple[Floats, Floats]:
    """Rates of forgetting and white shares, drawn evenly from their restricted likelihood.

    One best model would ignore how little a record says about its own persistence.
    """
    t = noise.t
    gaps = np.diff(t, prepend=t[0])
    rates = 1 / np.geomspace(
        _SHORTEST_MEMORY * np.median(gaps[1:]), _LONGEST_MEMORY * (t[-1] - t[0]), _N_MEMORIES
    )
    rate_of = np.repeat(np.arange(_N_MEMORIES), len(_WHITE_SHARES))
    white = np.tile(_WHITE_SHARES, _N_MEMORIES)
    if not noise.residuals.any():
        return np.full(_N_MODELS, rates[0]), np.zeros(_N_MODELS)

    columns = np.column_stack([noise.model.basis, noise.residuals]) / scale[:, None]
    products, log_covariance = whitened_products(gaps, rates, rate_of, white, columns)
    squares, log_design = unexplained(products)
    freedom = len(t) - noise.model.basis.shape[1]
    log_weight = -0.5 * (log_covariance + log_design + freedom * np.log(squares.clip(1e-300)))
    log_weight += np.where(white > 0, _HIDDEN_TILT, _PLAIN_TILT) * np.log(rates[0] / rates[rate_of])
    log_weight[~np.isfinite(log_weight)] = -np.inf

    cumulative = np.cumsum(np.exp(log_weight - log_weight.max()))
    drawn = np.searchsorted(cumulative, (np.arange(_N_MODELS) + 0.5) / _N_MODELS * cumulative[-1])
    return rates[rate_of[drawn]], white[drawn]


@dataclass
class _FilteredErrors:
    values: Floats

    def project(self, rows: Floats) -> Floats:
        return rows @ self.values


class CalibratedGenerator:
    """Errors with the gaps, changing variance and persistence of the residuals.

    Each replicate is scaled so that its own residuals have the long-run variance of the data's.
    For any statistic that scales with the noise, that is the same as studentising both.
    """

    def __init__(self, noise: Noise) -> None:
        self._noise = noise
        self._scale = local_scale(noise)
        rates, white = plausible_models(noise, self._scale)
        self._decay = np.exp(-np.outer(np.diff(noise.t, prepend=noise.t[0]), rates))
        self._surprise, self._gain = innovations(self._decay, white, noise.residuals / self._scale)
        # A fit follows the noise most closely at the ends, where trends are most sensitive to it.
        leverage = noise.model.weights * (noise.model.basis**2).sum(axis=1)
        self._surprise /= 1 - np.minimum(leverage, 0.5)[:, None]
        self._local = noise.window and Smoother(noise.t, noise.model.weights, noise.window)

    def _factors(self, normals: Floats) -> Floats:
        """What multiplies the innovations: random signs or, for a band, Student-like numbers.

        The few innovations in a window only estimate the variance there. Dividing by a chi-square
        of as many terms gives each replicate that doubt; reversing time makes it independent.
        """
        if not self._local:
            return np.copysign(1.0, normals)
        chi = self._local(normals[::-1] ** 2 + _LEAST_SQUARE)
        return np.divide(normals, np.sqrt(chi, out=chi), out=chi)

    def __call__(self, multipliers: Floats, replicates: range) -> _FilteredErrors:
        noise = self._noise
        errors = np.empty((len(noise.t), len(replicates)))
        # A stride keeps a last, incomplete round of the models spread over them.
        model_of = np.arange(replicates.start, replicates.stop) * 7 % _N_MODELS
        multipliers = self._factors(multipliers)
        rebuild(self._decay, self._gain, self._surprise, self._scale, model_of, multipliers, errors)
        if noise.rescaled:
            errors *= np.sqrt(noise.variance_ratio(noise.model.residuals(errors)))
        return _FilteredErrors(errors)


class Calibrated(Method):
    description = (
        "xtrend's calibrated bootstrap, which departs from the paper's by modelling the noise's "
        "persistence and studentising"
    )
    bands, break_date, curves = ScaledBands, ProfiledBreak, CorrectedCurves

    def process(self, multipliers: Multipliers) -> Process:
        return np.asarray

    def generator(self, series: Series, noise: Noise, residuals: Floats) -> Generator:
        return series.shared(noise, lambda: CalibratedGenerator(noise))

    def limits(self, estimate: Any, deviations: Floats) -> tuple[Floats, Floats]:
        return symmetric_interval(estimate, deviations, self.options.alpha)

    def scaling(self, ratio: Callable[[], Floats]) -> Floats:
        return ratio()
