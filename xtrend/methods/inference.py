"""Quantiles, intervals and p-values from replicates along the last axis."""

import functools
import math

import numpy as np

from xtrend.arrays import Floats, Ints


def rank_of(probability: float, count: int) -> int:
    """The one-based rank of the order statistic inf{u: F(u) >= probability}."""
    return min(max(math.ceil(probability * count - 1e-9), 1), count)


@functools.lru_cache(64)
def _places(probabilities: tuple[float, ...], count: int) -> Ints:
    return np.array([rank_of(probability, count) - 1 for probability in probabilities])


def quantiles(draws: Floats, *probabilities: float) -> Floats:
    """Order statistics, along a new first axis."""
    return np.moveaxis(np.sort(draws, axis=-1)[..., _places(probabilities, draws.shape[-1])], -1, 0)


def p_value(statistic: Floats | float, draws: Floats) -> Floats:
    """(1 + #{replicate >= statistic}) / (B + 1); what differs only by rounding is a tie."""
    threshold = np.asarray(statistic - 1e-10 * np.abs(statistic))[..., None]
    return (1 + np.count_nonzero(draws >= threshold, axis=-1)) / (draws.shape[-1] + 1)


def basic_interval(estimate: Floats, deviations: Floats, alpha: float) -> tuple[Floats, Floats]:
    # numpy vectorises the selection of one rank but not of two, and sorting costs more.
    low, high = _places((alpha / 2, 1 - alpha / 2), deviations.shape[-1])
    ordered = np.partition(deviations, high)
    if low < high:
        ordered[..., :high].partition(low)
    return estimate - ordered[..., high], estimate - ordered[..., low]


def symmetric_interval(estimate: Floats, deviations: Floats, alpha: float) -> tuple[Floats, Floats]:
    # The rank at which p_value reaches alpha, so that the two agree for any number of replicates.
    count = deviations.shape[-1]
    place = min(rank_of(1 - alpha, count + 1), count) - 1
    sizes = np.abs(deviations)
    sizes.partition(place)
    return estimate - sizes[..., place], estimate + sizes[..., place]
