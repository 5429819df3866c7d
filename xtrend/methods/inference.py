"""Quantiles, intervals and p-values from B replicates, which lie along the last axis.

    quantile     q(P) = the ceil(P B)-th smallest replicate
    p-value      (1 + #{replicates >= statistic}) / (B + 1)
    basic        [estimate - q(1 - alpha / 2), estimate - q(alpha / 2)]  of the deviations
    symmetric    estimate -+ the ceil((1 - alpha) (B + 1))-th smallest absolute deviation

See Davison and Hinkley (1997), "Bootstrap Methods and their Application", chapters 4 and 5.
"""

import functools
import math

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.models.order import sorted_at

# Relative. A replicate that differs from the statistic by less does so only by rounding.
_TIE = 1e-10


def rank_of(probability: float, count: int) -> int:
    """The one-based rank, among ``count``, of the order statistic inf{u: F(u) >= probability}."""
    return min(max(math.ceil(probability * count - 1e-9), 1), count)


@functools.lru_cache(64)
def _places(probabilities: tuple[float, ...], count: int) -> Ints:
    return np.array([rank_of(probability, count) - 1 for probability in probabilities])


def quantiles(draws: Floats, *probabilities: float) -> Floats:
    """The (probability, ...) order statistics of (..., replicate) ``draws``."""
    return np.moveaxis(np.sort(draws, axis=-1)[..., _places(probabilities, draws.shape[-1])], -1, 0)


def p_value(statistic: Floats | float, draws: Floats) -> Floats:
    """Of a test that rejects for large values.

    Parameters
    ----------
    statistic
        (...) values from the data.
    draws
        (..., replicate) values under the null hypothesis.

    Examples
    --------
    >>> float(p_value(3.0, np.array([1.0, 2.0, 3.0, 4.0])))
    0.6
    """
    threshold = np.asarray(statistic - _TIE * np.abs(statistic))[..., None]
    return (1 + np.count_nonzero(draws >= threshold, axis=-1)) / (draws.shape[-1] + 1)


def basic_interval(estimate: Floats, deviations: Floats, alpha: float) -> tuple[Floats, Floats]:
    """The lower and the upper limit of the basic bootstrap interval.

    Parameters
    ----------
    estimate
        (...) estimates.
    deviations
        (..., replicate) estimates of the replicates, less their truth.
    alpha
        One less the coverage.
    """
    low, high = sorted_at(deviations, *_places((alpha / 2, 1 - alpha / 2), deviations.shape[-1]))
    return estimate - high, estimate - low


def symmetric_interval(estimate: Floats, deviations: Floats, alpha: float) -> tuple[Floats, Floats]:
    """As ``basic_interval``, but from the absolute deviations.

    It excludes zero just when ``p_value`` of the absolute values is at most ``alpha``.
    """
    count = deviations.shape[-1]
    place = min(rank_of(1 - alpha, count + 1), count) - 1
    (reach,) = sorted_at(np.abs(deviations), place)
    return estimate - reach, estimate + reach
