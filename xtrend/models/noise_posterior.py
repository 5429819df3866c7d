"""Which models of the noise some residuals support.

Take the power p_b in bin b as sigma^2 T_hb times a mean of f_b squared normal numbers, where T_hb
is what the hypothesis h expects there: a model of the noise, and perhaps bends (``bends.py``). Take
the bins as independent (Whittle 1953, Journal of the Royal Statistical Society B 15, 125-139). With
sigma integrated out under Jeffreys' prior, the posterior probability of h is proportional to

    prior_h  prod_b T_hb^(-f_b / 2)  S_h^(-F / 2),    S_h = sum_b f_b p_b / T_hb,    F = sum_b f_b,

and S_h / F estimates sigma^2. One best model would ignore how little a record says about its own
memory, so several are drawn.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xtrend.arrays import Bools, Floats, Ints
from xtrend.kernels.weighing import likelihood_terms, weighted_places
from xtrend.models import bends, noise_prior
from xtrend.models.memo import memoised
from xtrend.models.noise import Noise
from xtrend.models.noise_family import NoiseFamily
from xtrend.models.observation_times import ObservationTimes
from xtrend.models.spectrum import Spectrum, spectrum_of
from xtrend.models.studentising import long_run_window

# Hypotheses are ordered by the slowest bin's share of the power in this many: those of a line's
# long-run variance.
_BINS_OF_ORDER = 12
# The bins of the middling frequencies, against which the prior measures redness: the first ones
# beyond most of a line's long-run variance. Faster ones would measure short memory too. The range
# is a judgement.
_MIDDLING = slice(11, 18)
# The 95% point of a mixture of normal laws goes about as this power mean of their scales.
_POWER_OF_MIXTURE = 3
# Student's 97.5% point as a polynomial in 1 / freedom, within 4% down to two degrees of freedom.
_STUDENT = (4.4, 2.25, 1.96)
# Such a weight is nothing beside the largest. Smaller ones would underflow, which is slow.
_LEAST_LOG_WEIGHT = -600
TINY = 1e-300
"""Keeps residuals that are all zero from giving NaN."""


@dataclass(frozen=True)
class PosteriorModels:
    """Hypotheses drawn from each series' posterior.

    Attributes
    ----------
    indices
        (series, draw) rows of the family's catalogue.
    noise_shares
        (series, draw, k) the noise's share phi of each slow direction; None without bends.
    span_widening
        (series,) about how many times as wide the tested term's interval would be, had the bends
        been counted as noise.
    """

    family: NoiseFamily
    indices: Ints
    noise_shares: Floats | None = None
    span_widening: Floats | None = None


def family_for(times: ObservationTimes, spectrum: Spectrum, longest_memory: float) -> NoiseFamily:
    """The models that residuals at these times, with these bins, can tell apart."""
    # The size of an oscillation that the fit has absorbed could only be guessed.
    longest_period = 2 * times.span / spectrum.numbers[:1].max(initial=4)
    return NoiseFamily.resolved_by(times, longest_memory, longest_period, noise_prior.PRIOR)


def drawn_at(quantiles: Floats, posterior: Floats, order: Ints) -> Ints:
    """The (series, draw) hypotheses at some quantiles of the posterior.

    Taken in an ``order`` that goes with their effect on a trend, even quantiles spread over what
    matters.

    Parameters
    ----------
    quantiles
        (draw,) probabilities, in order.
    posterior
        (series, hypothesis) weights, which need not sum to 1.
    order
        The numbers of the hypotheses, in the order in which their weights are summed.
    """
    return weighted_places(np.ascontiguousarray(posterior), order, quantiles)


def posterior_models(noise: Noise, quantiles: Floats) -> PosteriorModels:
    """Draws from the posterior, with bends if the noise has a ``signal`` that could bend.

    Parameters
    ----------
    noise
        The (n,) or (n, series) residuals to learn from.
    quantiles
        (draw,) probabilities.
    """
    spectrum = spectrum_of(noise.model)
    family = family_for(noise.times, spectrum, noise.longest_memory)
    table = hypotheses(spectrum, noise.times, family, with_bends=noise.signal is not None)

    powers = spectrum.powers(np.atleast_2d(noise.residuals.T))
    total = powers.sum(axis=1, keepdims=True) + TINY
    powers /= total
    freedom = spectrum.freedom.sum()
    variances = (powers / freedom) @ table.precisions
    variances += TINY
    posterior = _weights(table.log_factors, variances, freedom)
    if noise.signal is None:
        return PosteriorModels(family, drawn_at(quantiles, posterior, table.order))

    n_models = len(table.expected)
    evidence = _Evidence(
        powers=powers,
        variances=variances,
        # Beside no noise at all, any signal would be infinitely many standard errors.
        signal=np.reshape(noise.signal.power, (-1, 1)) * (total > TINY) / total,
        of_signal=_signal_powers(noise.times, family, noise.signal.cosine),
    )
    squared_scores = variances[:, n_models:] * evidence.of_signal[table.model[n_models:]]
    np.divide(evidence.signal, squared_scores, out=squared_scores)
    posterior[:, n_models:] *= bends.odds_of_bends(squared_scores, family.prior)
    drawn = drawn_at(quantiles, posterior, table.order)

    # What max_memory="span" would have drawn.
    log_factors = family.catalogue.log_prior - table.log_determinants[:n_models] / 2
    straight = _weights(log_factors, variances[:, :n_models], freedom)
    without_bends = drawn_at(quantiles, straight, table.order[table.order < n_models])
    numbers = np.r_[noise.signal.cosine, spectrum.numbers]
    is_smooth = _is_smooth_noise(table, evidence, drawn, numbers, family)
    drawn[is_smooth] = without_bends[is_smooth]

    wide, narrow = (_width(noise, table, evidence, each) for each in (without_bends, drawn))
    widening = np.divide(wide, narrow, out=np.ones(len(powers)), where=powers.any(axis=1))
    return PosteriorModels(family, table.model[drawn], table.noise_shares(drawn), widening)


def _weights(log_factors: Floats, variances: Floats, freedom: float) -> Floats:
    """The (series, hypothesis) posterior from the S_h / F, with the largest weights at 1."""
    logs = np.log(variances)  # and on in place, since a stack's array is large
    logs *= -freedom / 2
    logs += log_factors
    logs -= logs.max(axis=1, keepdims=True)
    return np.exp(np.maximum(logs, _LEAST_LOG_WEIGHT, out=logs), out=logs)


class _Evidence(NamedTuple):
    """What some residuals show, in units of each series' total power.

    Attributes
    ----------
    powers
        (series, bin) the p_b.
    variances
        (series, hypothesis) estimates of sigma^2.
    signal
        (series, 1) the power of the tested term.
    of_signal
        (model,) the power that each expects in that term, for sigma = 1.
    """

    powers: Floats
    variances: Floats
    signal: Floats
    of_signal: Floats


class Hypotheses(NamedTuple):
    """What the posterior needs apart from the data. The models without bends come first.

    Attributes
    ----------
    expected
        (model, bin) powers E of the noise.
    model, bend_level
        (hypothesis,) its model, and its a E_m1.
    bend_spectrum
        (k,) the shape of the bends in the slow directions.
    precisions
        (bin, hypothesis) f_b / T_hb.
    log_determinants
        (hypothesis,) sum_b f_b log T_hb.
    log_factors
        (hypothesis,) logarithms of prior_h prod_b T_hb^(-f_b / 2), short of the odds of bends.
    order
        (hypothesis,) from the least slow noise to the most.
    """

    expected: Floats
    model: Ints
    bend_level: Floats
    bend_spectrum: Floats
    precisions: Floats
    log_determinants: Floats
    log_factors: Floats
    order: Ints

    def noise_shares(self, drawn: Ints) -> Floats:
        """(..., k) the phi of some hypotheses."""
        of_noise = self.expected[:, : len(self.bend_spectrum)][self.model[drawn]]
        return of_noise / (of_noise + self.bend_level[drawn][..., None] * self.bend_spectrum)


@memoised
def hypotheses(
    spectrum: Spectrum, times: ObservationTimes, family: NoiseFamily, *, with_bends: bool
) -> Hypotheses:
    """Those for residuals at these times, with these bins."""
    expected, log_prior = family.expected_powers(times, spectrum), family.catalogue.log_prior
    sizes, shape = np.zeros(1), bends.bend_spectrum(spectrum.numbers)
    if with_bends:
        middling = expected[:, _MIDDLING] if len(shape) > _MIDDLING.start else expected[:, -1:]
        redness = expected[:, 0] / middling.mean(axis=1)
        sizes = np.r_[0, bends.SIZES]
        log_prior = bends.log_priors(log_prior, redness, family.prior).ravel()
    levels = np.outer(sizes, expected[:, 0])
    precisions, log_determinants = likelihood_terms(expected, levels, shape, spectrum.freedom)
    if with_bends and spectrum.freedom[len(shape) :].sum() < bends.LEAST_NOISE_FREEDOM:
        slow = expected[:, : len(shape)]
        taken = (1 - slow / (slow + levels[..., None] * shape)).sum(axis=-1).ravel()
        is_greedy = (taken > 0) & (spectrum.freedom.sum() - taken < bends.LEAST_NOISE_FREEDOM)
        log_prior = np.where(is_greedy, -np.inf, log_prior)
    slowest_share = expected[:, 0] / expected[:, :_BINS_OF_ORDER].sum(axis=1)
    slow_noise = np.outer(1 / (1 + sizes * shape[0]), slowest_share)
    return Hypotheses(
        expected=expected,
        model=np.tile(np.arange(len(expected)), len(sizes)),
        bend_level=levels.ravel(),
        bend_spectrum=shape,
        precisions=precisions,
        log_determinants=log_determinants,
        log_factors=log_prior - log_determinants / 2,
        order=slow_noise.ravel().argsort(kind="stable"),
    )


@memoised
def _signal_powers(times: ObservationTimes, family: NoiseFamily, cosine: int) -> Floats:
    """(model,) the power that each expects in the cosine that most resembles the tested term."""
    return family.powers_in(times, times.cosine(cosine)[:, None])[:, 0]


def _is_smooth_noise(
    table: Hypotheses, evidence: _Evidence, drawn: Ints, numbers: Ints, family: NoiseFamily
) -> Bools:
    """(series, draw) whose bends level off. ``numbers`` are of the term and the slow bins."""
    powers = np.hstack([evidence.signal, evidence.powers])[:, None, : len(numbers)]
    expected = np.column_stack([evidence.of_signal, table.expected])[:, : len(numbers)]
    return bends.levels_off(
        powers / np.take_along_axis(evidence.variances, drawn, axis=1)[..., None],
        expected[table.model[drawn]],
        table.bend_level[drawn][..., None] * bends.bend_spectrum(numbers),
        numbers,
        family.prior,
    )


def _width(noise: Noise, table: Hypotheses, evidence: _Evidence, drawn: Ints) -> Floats:
    """(series,) the tested term's interval, up to a factor, if the hypotheses are ``drawn``.

    It is the studentising of ``studentising.py`` with each replicate's powers at their means.
    """
    weights = long_run_window(noise).weights ** 2
    k, model = len(weights), table.model[drawn]
    shares, expected = table.noise_shares(drawn)[..., :k], table.expected[:, :k][model]
    variance = np.take_along_axis(evidence.variances, drawn, axis=1)[..., None]
    shown = (shares**2 * evidence.powers[:, None, :k]) @ weights
    target = shown + ((1 - shares) * variance * expected) @ weights + TINY
    # What the data show is studentised, with Satterthwaite's degrees of freedom.
    terms = weights * expected
    inverse_freedom = (shown / target) ** 2 * (terms**2).sum(axis=-1) / terms.sum(axis=-1) ** 2
    student = np.polyval(_STUDENT, inverse_freedom)
    scales = student * np.sqrt(evidence.of_signal[model] * target / terms.sum(axis=-1))
    return np.mean(scales**_POWER_OF_MIXTURE, axis=1) ** (1 / _POWER_OF_MIXTURE)
