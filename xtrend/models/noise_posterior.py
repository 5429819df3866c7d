"""Which models of the noise some residuals support.

Take the power p_b in bin b as sigma^2 E_mb times a mean of f_b squared normal numbers, where E_mb
is what model m expects there, and the bins as independent (Whittle's likelihood; Whittle 1953,
Journal of the Royal Statistical Society B 15, 125-139). With sigma integrated out under Jeffreys'
prior, the posterior probability of m is proportional to

    prior_m  prod_b E_mb^(-f_b / 2)  (sum_b f_b p_b / E_mb)^(-F / 2),    F = sum_b f_b.

One best model would ignore how little a record says about its own memory, so several are drawn.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.spectra import likelihood_terms
from xtrend.models import noise_prior
from xtrend.models.memo import memoised
from xtrend.models.noise import Noise
from xtrend.models.noise_family import NoiseFamily
from xtrend.models.observation_times import ObservationTimes
from xtrend.models.spectrum import Spectrum, spectrum_of

# Redness is the slowest bin's share of the power in this many, those of a line's long-run variance.
_BINS_OF_REDNESS = 12
_TINY = 1e-300  # keeps residuals that are all zero from giving NaN


@dataclass(frozen=True)
class PosteriorModels:
    """Models drawn from each series' posterior.

    Attributes
    ----------
    indices
        (series, draw) rows of the family's catalogue.
    """

    family: NoiseFamily
    indices: Ints


def posterior_models(noise: Noise, quantiles: Floats) -> PosteriorModels:
    """The models at given quantiles of the posterior, ordered from the whitest to the reddest.

    Parameters
    ----------
    noise
        The residuals to learn from: of the series itself, or of any other record.
    quantiles
        (draw,) probabilities. Even ones spread the draws over what matters to a trend.
    """
    spectrum = spectrum_of(noise.model)
    # The size of an oscillation that the fit has absorbed could only be guessed.
    longest_period = 2 * noise.times.span / spectrum.numbers[:1].max(initial=4)
    family = NoiseFamily.resolved_by(
        noise.times, noise.longest_memory, longest_period, noise_prior.PRIOR
    )
    table = _likelihood_table(spectrum, noise.times, family)

    powers = spectrum.powers(np.atleast_2d(noise.residuals.T))
    powers /= powers.sum(axis=1, keepdims=True) + _TINY
    scaled_sums = powers @ table.precisions + _TINY
    log_posterior = table.log_factors - spectrum.freedom.sum() / 2 * np.log(scaled_sums)
    posterior = np.exp(log_posterior - log_posterior.max(axis=1, keepdims=True))

    cumulative = posterior.take(table.by_redness, axis=1).cumsum(axis=1)
    places = [row.searchsorted(quantiles * row[-1]) for row in cumulative]
    return PosteriorModels(family, table.by_redness.take(places))


class _LikelihoodTable(NamedTuple):
    """What the posterior needs apart from the data.

    Attributes
    ----------
    precisions
        (bin, model) f_b / E_mb.
    log_factors
        (model,) logarithms of prior_m prod_b E_mb^(-f_b / 2).
    by_redness
        (model,) the models from the whitest to the reddest.
    """

    precisions: Floats
    log_factors: Floats
    by_redness: Ints


@memoised
def _likelihood_table(
    spectrum: Spectrum, times: ObservationTimes, family: NoiseFamily
) -> _LikelihoodTable:
    expected = family.expected_powers(times, spectrum)
    precisions, log_determinants = likelihood_terms(expected, spectrum.freedom)
    redness = expected[:, 0] / expected[:, :_BINS_OF_REDNESS].sum(axis=1)
    log_factors = family.catalogue.log_prior - log_determinants / 2
    return _LikelihoodTable(precisions.T, log_factors, redness.argsort(kind="stable"))
