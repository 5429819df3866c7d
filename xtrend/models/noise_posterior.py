"""Which models of the noise some residuals support.

Take the power p_b in bin b as sigma^2 T_hb times a mean of f_b squared normal numbers, where T_hb
is what the hypothesis h expects there: a model of the noise, and perhaps bends (``bends.py``). Take
the bins as independent (Whittle 1953, Journal of the Royal Statistical Society B 15, 125-139). With
sigma integrated out under Jeffreys' prior, the posterior probability of h is proportional to

    prior_h  prod_b T_hb^(-f_b / 2)  S_h^(-F / 2),    S_h = sum_b f_b p_b / T_hb,    F = sum_b f_b,

and S_h / F estimates sigma^2. One best model would ignore how little a record says about its own
memory, so several are drawn.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from xtrend.arrays import Bools, Floats, Ints
from xtrend.kernels.weighing import weighted_places
from xtrend.models import bends, noise_prior
from xtrend.models.memo import memoised
from xtrend.models.noise import Noise
from xtrend.models.noise_family import NoiseFamily
from xtrend.models.noise_hypotheses import Hypotheses, hypotheses, of_each
from xtrend.models.observation_times import ObservationTimes
from xtrend.models.spectrum import Spectrum, spectrum_of
from xtrend.models.studentising import long_run_window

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
        (1 or series, hypothesis) their numbers, in the order in which the weights are summed.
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
    return PosteriorModels(family, *_drawn([noise], [family], table, quantiles))


def posterior_of_each(noises: Sequence[Noise], quantiles: Floats) -> list[PosteriorModels]:
    """``posterior_models`` of single series at times of their own, with the same term in question.

    Those whose tables have the same models and bins are weighed together.
    """
    spectra = [spectrum_of(noise.model) for noise in noises]
    families = [
        family_for(noise.times, spectrum, noise.longest_memory)
        for noise, spectrum in zip(noises, spectra, strict=True)
    ]
    alike = defaultdict(list)
    for place, (spectrum, family) in enumerate(zip(spectra, families, strict=True)):
        bins = tuple(spectrum.numbers.tolist()), len(spectrum.freedom)
        alike[bins, family.octaves, family.periods].append(place)

    models = {}
    for places in alike.values():
        own_noises, own_families = [noises[i] for i in places], [families[i] for i in places]
        of_components = [families[i].binned_powers(noises[i].times, spectra[i]) for i in places]
        table = Hypotheses(
            own_families[0].of_models(np.array(of_components)),
            np.array([spectra[i].freedom for i in places]),
            spectra[places[0]].numbers,
            own_families[0],
            with_bends=own_noises[0].signal is not None,
        )
        drawn = _drawn(own_noises, own_families, table, quantiles)
        for row, place in enumerate(places):
            models[place] = PosteriorModels(families[place], *(each[[row]] for each in drawn))
    return [models[place] for place in range(len(noises))]


def _drawn(
    noises: Sequence[Noise], families: Sequence[NoiseFamily], table: Hypotheses, quantiles: Floats
) -> tuple[Any, ...]:
    """The arrays of ``PosteriorModels``. Each row of ``table`` has its noise and its family."""
    first, family = noises[0], families[0]
    powers = np.vstack([spectrum_of(each.model).powers(each.residuals.T) for each in noises])
    total = powers.sum(axis=1, keepdims=True) + TINY
    powers /= total
    freedom = table.freedom.sum(axis=1, keepdims=True)
    variances, log_determinants = table.likelihood(powers / freedom)
    variances += TINY
    posterior = _weights(table.log_prior - log_determinants / 2, variances, freedom)
    if first.signal is None:
        return (drawn_at(quantiles, posterior, table.order),)

    signal = np.hstack([each.signal.power for each in noises if each.signal])[:, None]
    cosine, n_models = first.signal.cosine, table.n_models
    evidence = _Evidence(
        powers=powers,
        variances=variances,
        # Beside no noise at all, any signal would be infinitely many standard errors.
        signal=signal * (total > TINY) / total,
        of_signal=np.array(
            [_signal_powers(n.times, f, cosine) for n, f in zip(noises, families, strict=True)]
        ),
    )
    squared_scores = variances[:, n_models:] * evidence.of_signal[:, table.model[n_models:]]
    np.divide(evidence.signal, squared_scores, out=squared_scores)
    posterior[:, n_models:] *= bends.odds_of_bends(squared_scores, family.prior)
    drawn = drawn_at(quantiles, posterior, table.order)

    # What max_memory="span" would have drawn.
    log_factors = family.catalogue.log_prior - log_determinants[:, :n_models] / 2
    straight = _weights(log_factors, variances[:, :n_models], freedom)
    order = table.order[table.order < n_models].reshape(-1, n_models)
    without_bends = drawn_at(quantiles, straight, order)
    numbers = np.concatenate([[cosine], spectrum_of(first.model).numbers])
    is_smooth = _is_smooth_noise(table, evidence, drawn, numbers, family)
    drawn[is_smooth] = without_bends[is_smooth]

    wide, narrow = (_width(first, table, evidence, each) for each in (without_bends, drawn))
    widening = np.divide(wide, narrow, out=np.ones(len(powers)), where=powers.any(axis=1))
    return table.model[drawn], table.noise_shares(drawn), widening


def _weights(log_factors: Floats, variances: Floats, freedom: Floats) -> Floats:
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
        (table, model) the power that each expects in that term, for sigma = 1.
    """

    powers: Floats
    variances: Floats
    signal: Floats
    of_signal: Floats


@memoised
def _signal_powers(times: ObservationTimes, family: NoiseFamily, cosine: int) -> Floats:
    """(model,) the power that each expects in the cosine that most resembles the tested term."""
    return family.of_models(family.component_powers(times, times.cosine(cosine)[:, None]))[:, 0]


def _is_smooth_noise(
    table: Hypotheses, evidence: _Evidence, drawn: Ints, numbers: Ints, family: NoiseFamily
) -> Bools:
    """(series, draw) whose bends level off. ``numbers`` are of the term and the slow bins."""
    powers = np.hstack([evidence.signal, evidence.powers])[:, None, : len(numbers)]
    of_signal = of_each(evidence.of_signal, table.model[drawn])[..., None]
    return bends.levels_off(
        powers / np.take_along_axis(evidence.variances, drawn, axis=1)[..., None],
        np.concatenate([of_signal, table.expected_by(drawn, len(numbers) - 1)], axis=-1),
        of_each(table.bend_level, drawn)[..., None] * bends.bend_spectrum(numbers),
        numbers,
        family.prior,
    )


def _width(noise: Noise, table: Hypotheses, evidence: _Evidence, drawn: Ints) -> Floats:
    """(series,) the tested term's interval, up to a factor, if the hypotheses are ``drawn``.

    It is the studentising of ``studentising.py`` with each replicate's powers at their means.
    """
    weights = long_run_window(noise).weights ** 2
    k, model = len(weights), table.model[drawn]
    shares, expected = table.noise_shares(drawn, k), table.expected_by(drawn, k)
    variance = np.take_along_axis(evidence.variances, drawn, axis=1)[..., None]
    shown = (shares**2 * evidence.powers[:, None, :k]) @ weights
    target = shown + ((1 - shares) * variance * expected) @ weights + TINY
    # What the data show is studentised, with Satterthwaite's degrees of freedom.
    terms = weights * expected
    inverse_freedom = (shown / target) ** 2 * (terms**2).sum(axis=-1) / terms.sum(axis=-1) ** 2
    student = np.polyval(_STUDENT, inverse_freedom)
    scales = student * np.sqrt(of_each(evidence.of_signal, model) * target / terms.sum(axis=-1))
    return np.mean(scales**_POWER_OF_MIXTURE, axis=1) ** (1 / _POWER_OF_MIXTURE)
