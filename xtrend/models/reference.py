"""Noise learnt from a control run or an ensemble, in place of the record's own.

With m realisations on one time axis, the noise of each is (y_r - mean_r y_r) sqrt(m / (m - 1)),
which is free of any forcing that they share. A single one loses its line and its seasonal cycle.
The models' posterior is that of ``noise_posterior.py``, over all realisations. The noise's size
comes from the periods that decide the record's fit:

    sigma^2 = sum_b w_b p_b / sum_b w_b E_mb,    w_b = n_b (j_b / j_0)^2 / (1 + (j_b / j_0)^6),

where bin b holds n_b squares, j_b is its frequency in half-waves of the *record*, and j_0 is 1.3
times the number of the tested term's cosine or, without one, of the slowest that the fit leaves.
Its degrees of freedom are Satterthwaite's (1946, Biometrics Bulletin 2, 110). The window w is
xtrend's own.
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xtrend.arrays import Floats
from xtrend.fills import holds_suspect_fill
from xtrend.models.memo import memoised
from xtrend.models.noise import Noise
from xtrend.models.noise_hypotheses import hypotheses
from xtrend.models.noise_posterior import TINY, PosteriorModels, drawn_at, family_for
from xtrend.models.regression import Regression
from xtrend.models.sampling import Reference, Sampling
from xtrend.models.spectrum import spectrum_of
from xtrend.options import Options
from xtrend.status import Status, UnusableSeriesError

LEAST_SPANS_ALONE = 2.0
"""In spans of the record. A single run loses its own line, so it must hold the record twice."""
LEAST_SPANS_TOGETHER = 0.9
"""Likewise for several realisations, which keep their slowest swings. Just under one, so that runs
a little shorter than the record serve; the margin is a judgement."""
COARSEST_STEP = 1.2
"""In steps of the record. Months of 31 days against those of 28 reach 1.11."""

# Of the least span, what a reference's values must fill: a station's gaps pass, but not a few years
# at the two ends of a run.
_LEAST_SHARE_FILLED = 0.25
# Gaps are multiples of a record's step, and the shortest tenth are single steps.
_SHARE_OF_SINGLE_STEPS = 0.1
# Of the values of a block that is averaged. With more missing, the seasons would enter its mean;
# with none allowed, one missing day would cost a year. The value is a judgement.
_LEAST_OF_BLOCK = 0.95
# The window's j_0 over the number of the tested term's cosine. Chosen on the tuning half: a
# narrower window has fewer degrees of freedom, and a wider one trusts the model's shape more.
_WINDOW_WIDTH = 1.3


class _Realisations(NamedTuple):
    """Those that have the same gaps.

    Attributes
    ----------
    powers
        (bin,) their mean powers.
    n_series
        How many independent series they amount to.
    """

    times: Sampling
    model: Regression
    powers: Floats
    n_series: float


def _block_means(reference: Reference, size: int) -> tuple[Floats, Floats]:
    """The (time,) years and (realisation, time) values of means over ``size`` steps."""
    years, values = reference.axis.years, reference.values
    if size == 1:
        return years, values
    blocks = np.floor((years - years[0]) / reference.step + 0.5).astype(int) // size
    starts = np.unique(blocks, return_index=True)[1]
    counts = np.add.reduceat(1.0 * np.isfinite(values), starts, axis=1)
    sums = np.add.reduceat(np.nan_to_num(values), starts, axis=1)
    means = np.where(counts >= _LEAST_OF_BLOCK * size, sums / np.maximum(counts, 1), np.nan)
    return np.add.reduceat(years, starts) / np.diff(starts, append=len(years)), means


def _less_their_mean(values: Floats) -> tuple[Floats, float]:
    """(realisation, time) noise, and the share of its degrees of freedom that is left."""
    count = np.isfinite(values).sum(axis=0)
    shared = np.where(count > 1, count, np.nan)
    noise = (values - np.nansum(values, axis=0) / shared) * np.sqrt(shared / (shared - 1))
    return noise, float((count - 1)[count > 1].sum() / max(count[count > 1].sum(), 1))


# The cells of a map mostly have the same gaps, and so share this and all that is kept on it.
@functools.lru_cache(4)
def _sampling(
    calendar: str, years: tuple[float, ...], is_alone: bool
) -> tuple[Sampling, Regression]:
    t = np.array(years)
    options = Options(calendar=calendar, harmonics="auto" if is_alone else 0)
    times = Sampling(t, np.arange(len(t)), np.ones(len(t)), np.empty((len(t), 0)), options)
    return times, times.line if is_alone else Regression(np.ones((len(t), 1)), times.weights)


@memoised
def _realisations(reference: Reference, block_size: int) -> tuple[list[_Realisations], bool]:
    """In groups, the longest first; and whether there was only one."""
    years, values = _block_means(reference, block_size)
    values = values[np.isfinite(values).any(axis=1)]
    if not len(values) or holds_suspect_fill(values).any():
        return [], True
    is_alone, share_left = len(values) == 1, 1.0
    if not is_alone:
        values, share_left = _less_their_mean(values)
    groups = []
    patterns, which = np.unique(np.isfinite(values), axis=0, return_inverse=True)
    for place, present in enumerate(patterns):
        try:
            times, model = _sampling(reference.axis.calendar, tuple(years[present]), is_alone)
        except UnusableSeriesError:
            continue
        members = values[which.ravel() == place][:, present]
        residuals = model.residuals((members - members[:, :1]).T)
        powers = spectrum_of(model).powers(residuals.T).mean(axis=0)
        groups.append(_Realisations(times, model, powers, share_left * len(members)))
    return sorted(groups, key=lambda group: -group.times.span), is_alone


def realisations_for(reference: Reference, sampling: Sampling) -> list[_Realisations]:
    """The reference's noise at the step of a series, if it can serve that series."""
    step = sampling.sorted_gaps[int(_SHARE_OF_SINGLE_STEPS * (sampling.n - 1))]
    ratio = step / reference.step
    # Months are up to 9% shorter than their mean, and the shortest gaps are February's.
    block_size = (
        1
        if ratio < 1.5
        else round(max(ratio, min(sampling.median_gap / reference.step, 1.1 * ratio)))
    )
    groups, is_alone = _realisations(reference, block_size)
    least = (LEAST_SPANS_ALONE if is_alone else LEAST_SPANS_TOGETHER) * sampling.span
    years_of_values = sum(g.n_series * g.times.n * g.times.median_gap for g in groups)
    if (
        not groups
        or groups[0].times.span < least
        or years_of_values < _LEAST_SHARE_FILLED * least
        or reference.step > COARSEST_STEP * sampling.median_gap
        or not np.sqrt(groups[0].powers.max()) > 1e-12 * np.nanmax(np.abs(reference.values))
    ):
        raise UnusableSeriesError(Status.NOISE_UNUSABLE)
    return groups


@dataclass(frozen=True)
class ReferenceNoise:
    """What a reference says of one fit's noise.

    Attributes
    ----------
    models
        Draws from the posterior, for one series.
    variances
        (draw,) sigma^2 under each.
    freedom
        The degrees of freedom of those.
    fast_variance
        The mean power beyond the record's cosine ``fast_from``.
    """

    models: PosteriorModels
    variances: Floats
    freedom: float
    fast_variance: float


def reference_noise(
    reference: Reference, sampling: Sampling, noise: Noise, quantiles: Floats, fast_from: int
) -> ReferenceNoise:
    """Learn the models and the size of the noise from a reference.

    Parameters
    ----------
    sampling, noise
        Of the record, whose residuals are not looked at.
    quantiles
        (draw,) probabilities of the posterior.
    fast_from
        The number of one of the record's cosines.
    """
    groups = realisations_for(reference, sampling)
    longest = groups[0]
    family = family_for(longest.times, spectrum_of(longest.model), longest.times.span)
    spectra = [spectrum_of(group.model) for group in groups]
    tables = [
        hypotheses(spectrum, group.times, family, with_bends=False)
        for spectrum, group in zip(spectra, groups, strict=True)
    ]
    sums: Floats | float = TINY
    log_posterior, freedom = family.catalogue.log_prior, 0.0
    for group, spectrum, table in zip(groups, spectra, tables, strict=True):
        own_sums, log_determinants = table.likelihood(group.powers[None] / longest.powers.sum())
        sums = sums + group.n_series * own_sums
        log_posterior = log_posterior - group.n_series * log_determinants / 2
        freedom += group.n_series * spectrum.freedom.sum()
    log_posterior = log_posterior - freedom / 2 * np.log(sums)
    drawn = drawn_at(quantiles, np.exp(log_posterior - log_posterior.max()), tables[0].order)

    # The bins of all the groups, side by side.
    pairs = list(zip(groups, spectra, strict=True))
    powers = np.concatenate([group.powers for group in groups])
    counts = np.concatenate([group.n_series * spectrum.counts for group, spectrum in pairs])
    numbers = np.concatenate([s.centres * sampling.span / group.times.span for group, s in pairs])
    expected = np.hstack([table.expected[0, drawn[0]] for table in tables])
    cosine = noise.signal.cosine if noise.signal else spectrum_of(noise.model).numbers[0]
    relative = numbers / (_WINDOW_WIDTH * cosine)
    weights = counts * relative**2 / (1 + relative**6)
    terms = weights * expected.mean(axis=0)
    is_fast = numbers >= min(fast_from, numbers.max())
    return ReferenceNoise(
        models=PosteriorModels(family, drawn),
        variances=(weights @ powers) / (expected @ weights),
        freedom=float(terms.sum() ** 2 / (terms**2 / counts).sum()),
        fast_variance=float(np.average(powers[is_fast], weights=counts[is_fast])),
    )
