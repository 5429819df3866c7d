"""P-values that are too small for the replicates to resolve.

A p-value that rests on k replicates is uncertain by 1 / sqrt(k) of itself, and is never below
1 / (B + 1). A map's false discovery rate turns on just such p-values, so it would follow the seed.

Where a statistic is linear in the errors, the method knows the law that its replicates are drawn
from, and integrates it: no seed enters. Under "awb" that law is exactly normal. Under "calibrated"
the statistic N and the cosines c of its long-run variance (``models/studentising.py``) are taken as
jointly normal, with the covariance that the random signs give them. N is then normal given c, and
c is integrated by importance sampling at fixed nodes (Owen 2013, "Monte Carlo Theory, Methods and
Examples", chapters 8 and 9).

Any other statistic gets Hill's (1975, Annals of Statistics 3, 1163-1174) power-law tail through the
largest replicates. The true tails fall faster, so that errs towards large p-values.
"""

import functools
from collections.abc import Callable

import numpy as np

from xtrend.arrays import Bools, Floats
from xtrend.kernels.rare_events import studentised_tails
from xtrend.models.order import sorted_at

# A p-value that rests on so many replicates is left as it is. At the default n_boot that is 0.02,
# on which a map turns only if two fifths of it are discoveries, and then their number is steady.
_ENOUGH_BEYOND = 20
# The largest replicates, through which a tail is fitted. They give its exponent to 14%.
_IN_THE_TAIL = 50
FEWEST_REPLICATES = 10 * _IN_THE_TAIL
"""With fewer, those would be no tail."""
# Below so many, the fitted tail is surer than the count.
_FITTED_BELOW = 10
# An integrated p-value is kept within so many standard errors of the count. Chance leaves that
# range less than once in ten thousand, so only a law that fits badly is corrected.
_STANDARD_ERRORS = 4.5
# No model of the noise is good to less, and it keeps logarithms finite.
_LEAST_P_VALUE = 1e-12
# For each of the sixteen models. The first usually give the integral to 5%; the second are for the
# few series where they do not.
_NODE_COUNTS = (32, 512)
# Relative. A rougher integral rests on a handful of nodes, as for a very short or spiky record.
_MOST_INTEGRATION_ERROR = 0.25

Integral = Callable[[Bools], Floats]
"""Gives the p-values where a mask is true, in an array shaped like it; NaN where it cannot."""


@functools.lru_cache(8)
def _nodes(n_models: int, n_cosines: int, count: int) -> Floats:
    """(model, cosine, node) standard normal numbers, the same in every call."""
    return np.random.Generator(np.random.SFC64(0)).standard_normal((n_models, n_cosines, count))


def studentised_tail(
    covariances: Floats, shown: Floats, hidden: Floats, sizes: Floats, shares: Floats
) -> Floats:
    """The (series,) p-values under a mixture of noise models; NaN where they are too rough.

    Parameters
    ----------
    covariances, shown, hidden, sizes
        As for ``kernels.rare_events.studentised_tails``.
    shares
        (model,) weights of the models.
    """
    p_values = np.full(len(sizes), np.nan)
    for count in _NODE_COUNTS:
        if not (rough := np.isnan(p_values)).any():
            break
        nodes = _nodes(len(shares), hidden.shape[-1], count)
        by_model, variances = studentised_tails(
            covariances[rough], shown[rough], hidden[rough], sizes[rough], nodes
        )
        found = by_model @ shares
        is_sure = variances @ shares**2 <= (_MOST_INTEGRATION_ERROR * found) ** 2
        p_values[rough] = np.where(is_sure & (found > 0), found, np.nan)
    return p_values


def _fitted_tail(statistic: Floats, draws: Floats) -> Floats:
    """The (m,) p-values of (m,) statistics that lie among or beyond the largest of their draws."""
    n_boot = draws.shape[-1]
    (start,) = sorted_at(draws, n_boot - _IN_THE_TAIL - 1)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):  # draws that are all zero
        log_excess = np.log(np.maximum(draws / start[:, None], 1)).sum(axis=-1) / _IN_THE_TAIL
        return (_IN_THE_TAIL + 1) / (n_boot + 1) * (statistic / start) ** (-1 / log_excess)


def resolved_p_value(
    p_value: Floats, statistic: Floats, draws: Floats, integral: Integral | None = None
) -> Floats:
    """``p_value``, with those that rest on few replicates replaced by finer ones.

    Parameters
    ----------
    p_value, statistic
        (...) values of a test that rejects where the statistic is large in size.
    draws
        (..., replicate) values under the null hypothesis.

    Examples
    --------
    >>> pareto = (np.arange(1, 1000) / 1000) ** -0.25
    >>> print(f"{resolved_p_value(np.array(0.001), np.array(10.0), pareto):.0e}")
    8e-05
    """
    n_boot, resolved = draws.shape[-1], np.array(p_value, float)
    n_beyond = np.rint(resolved * (n_boot + 1) - 1)
    is_coarse = np.asarray(n_beyond < _ENOUGH_BEYOND)
    if not is_coarse.any():
        return resolved
    finer = np.array(integral(is_coarse)) if integral else np.full(resolved.shape, np.nan)
    if (is_fitted := np.isnan(finer) & (n_beyond < _FITTED_BELOW)).any():
        sizes = np.abs(np.asarray(statistic)[is_fitted])
        finer[is_fitted] = _fitted_tail(sizes, np.abs(draws[is_fitted]))
    # The root of a Poisson count has the standard error 1/2.
    lowest = np.maximum(np.sqrt(n_beyond) - _STANDARD_ERRORS / 2, 0) ** 2 / n_boot
    highest = (np.sqrt(n_beyond + 1) + _STANDARD_ERRORS / 2) ** 2 / n_boot
    finer = np.clip(finer, np.maximum(lowest, _LEAST_P_VALUE), highest)
    return np.where(is_coarse & np.isfinite(finer), finer, resolved)
