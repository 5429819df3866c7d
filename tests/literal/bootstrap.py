"""Multipliers, quantiles, intervals and bands. Replicates lie along the first axis."""

from fractions import Fraction

import numpy as np

from xtrend.methods.streams import normals


def multipliers(t, seed, n_boot, theta=0.1, gamma=None, step=None):
    """Gaussian, with the covariance gamma^distance, from the package's own normal draws."""
    step = step or np.median(np.diff(t))
    if gamma is None:
        gamma = theta ** (1 / (1.75 * ((t[-1] - t[0]) / step + 1) ** (1 / 3)))
    covariance = gamma ** (np.abs(np.subtract.outer(t, t)) / step)
    return (np.linalg.cholesky(covariance) @ normals(seed, len(t), range(n_boot))).T


def quantile(draws, level):
    """inf{u: P*[draw <= u] >= level}, in exact arithmetic."""
    level, count = Fraction(level).limit_denominator(10**6), len(draws)
    return next(u for i, u in enumerate(np.sort(draws, axis=0)) if Fraction(i + 1, count) >= level)


def p_value(statistic, draws):
    return (1 + np.sum(draws >= statistic, axis=0)) / (len(draws) + 1)


def basic_interval(estimate, deviations, alpha):
    return (
        estimate - quantile(deviations, 1 - alpha / 2),
        estimate - quantile(deviations, alpha / 2),
    )


def three_step_search(deviations, alpha):
    """The pointwise level whose intervals hold a share of whole curves nearest 1 - alpha."""
    count = len(deviations)

    def coverage(level):
        low, high = quantile(deviations, level / 2), quantile(deviations, 1 - level / 2)
        return Fraction(int(((low <= deviations) & (deviations <= high)).all(axis=1).sum()), count)

    alpha = Fraction(alpha).limit_denominator(10**6)
    levels = [Fraction(j, count) for j in range(1, count) if Fraction(j, count) <= alpha]
    best = min(levels, key=lambda level: abs(coverage(level) - (1 - alpha)))
    return float(best), float(coverage(best))


def long_run_variance(t, values, memory):
    return values @ np.exp(-np.abs(np.subtract.outer(t, t)) / memory) @ values / len(t)


def noise_covariance(t, memories, shares, period=1.0, fading=1.0):
    """Of unit variance: exponential memories, with the last share a damped oscillation."""
    lags = np.abs(np.subtract.outer(t, t))
    parts = [np.exp(-lags / memory) for memory in memories]
    parts.append(np.exp(-lags / (fading * period)) * np.cos(2 * np.pi * lags / period))
    return np.tensordot(shares, parts, 1) + (1 - sum(shares)) * np.eye(len(t))
