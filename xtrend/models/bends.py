"""A trend's own bends, which ``max_memory="auto"`` keeps out of the noise.

A real trend is not straight, and what a line misses of it lies in the slowest cosines. So beside
each noise model m the posterior weighs the hypotheses that cosine j also holds the power

    B_j = a E_m1 (j / 2)^-4 exp(-(j / 30)^2),

for a ladder of sizes a, where E_m1 is the model's power in the slowest bin that the fit leaves:
cosine 2, after a line. j^-4 is the spectrum of a curve whose slope wanders: the prior behind the
cubic smoothing spline (Wahba 1978, Journal of the Royal Statistical Society B 40, 364-372). No
model of the noise falls as steeply, which is how the two can be told apart. Of each cosine, the
noise's share is then Wiener's

    phi_j = E_mj / (E_mj + B_j).

Bends are likelier in a record that plainly changes. Their prior odds rise from ``bend_odds`` by
``forced_bend_odds`` as the tested term passes ``forced_score`` standard errors of the noise.

Smooth noise, such as ENSO or the solar cycle, falls as steeply as bends do, and no model describes
it well. But its power levels off towards the slowest cosines, where that of bends keeps rising. So
each drawn hypothesis has rivals, with B_j j^4 / (j^4 + c^4) for a few corners c. If one of those
fits far better, the bends are taken for noise after all.

The scheme is xtrend's own. Its odds and corners are in ``noise_prior.py``.
"""

import numpy as np

from xtrend.arrays import Bools, Floats, Ints
from xtrend.kernels.weighing import rising_with_cube
from xtrend.models.noise_prior import NoisePrior

# The a. The smallest barely shows beside the noise; the largest holds a parabola 1,000 times as
# tall. With a ratio of 6, one of them is within a factor of 2.5 of any power in between.
SIZES = 4.0 * 6.0 ** np.arange(9)
# The power of a twice-summed white noise, whose slope is a random walk, falls as j^-4.
LEAST_NOISE_FREEDOM = 10
"""That bends must leave to the noise. With fewer, chance alone can make a spectrum look steep, and
8 white values got false trends in a fifth of the series."""
_EXPONENT = 4
# Bends fade beyond this cosine, a fifteenth of the record. Without a limit, smooth noise such as
# ENSO passed for one long bend, and got false trends in a third of the segments.
_FASTEST_COSINE = 30


def bend_spectrum(numbers: Ints) -> Floats:
    """B_j / (a E_m1) at the cosines with these (k,) numbers."""
    return (numbers / 2) ** -float(_EXPONENT) * np.exp(-((numbers / _FASTEST_COSINE) ** 2))


def log_priors(log_prior: Floats, redness: Floats, prior: NoisePrior) -> Floats:
    """The (..., 1 + size, model) logarithms of the prior probabilities, given no bends or some.

    Parameters
    ----------
    log_prior
        (model,) those of the noise models.
    redness
        (..., model) each one's slowest power over its power at middling frequencies.
    """
    log_redness = np.log(np.maximum(redness, 1))
    without = _normalised(log_prior + prior.redness_without_bends * log_redness)
    beside = _normalised(log_prior + prior.redness_beside_bends * log_redness)
    of_sizes = _normalised(prior.size_tilt * np.log(SIZES))[:, None]
    return np.concatenate([without[..., None, :], of_sizes + beside[..., None, :]], axis=-2)


def _normalised(logs: Floats) -> Floats:
    return logs - np.log(np.exp(logs).sum(axis=-1, keepdims=True))


def odds_of_bends(squared_scores: Floats, prior: NoisePrior) -> Floats:
    """The prior odds of bends against none, for (...) squares of the tested term over its error."""
    # With the cube, the odds make from a tenth to nine tenths of their rise as the score doubles.
    return rising_with_cube(
        squared_scores, prior.forced_score**2, prior.bend_odds, prior.forced_bend_odds
    )


def levels_off(
    powers: Floats, of_noise: Floats, of_bends: Floats, numbers: Ints, prior: NoisePrior
) -> Bools:
    """(...) whether the bends' rivals are much likelier than they.

    Parameters
    ----------
    powers
        (..., k) the powers of the tested term and then of the slow cosines, over sigma^2.
    of_noise, of_bends
        (..., k) its E_mj and B_j.
    numbers
        (k,) the cosines' numbers j.
    """
    total = of_noise + of_bends
    found = np.zeros(total.shape[:-1], bool)
    for corner, least_ratio in prior.levelling_ratios:
        rival = of_noise + of_bends / (1 + (corner / numbers) ** _EXPONENT)
        twice_log_ratio = np.log(total / rival) + powers / total - powers / rival
        # A tested term far smaller than the bends tells against them. A larger one may be real.
        twice_log_ratio[..., 0] = twice_log_ratio[..., 0].clip(min=0)
        found |= twice_log_ratio.sum(axis=-1) / 2 > np.log(least_ratio)
    return found
