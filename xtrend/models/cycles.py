"""The annual and the daily cycle, as far as a series' times identify them.

    cycle(t) = sum_{j=1..J} a_j cos(2 pi j t) + b_j sin(2 pi j t)

(Friedrich et al. 2020, equation 2), with t in years or in days. "The model" in docs/methods.md
says which terms are kept.
"""

import functools
from dataclasses import dataclass

import numpy as np

from xtrend.arrays import Bools, Floats
from xtrend.models.calendars import AGES, DECIMAL, days_into_year
from xtrend.models.stamps import Stamps
from xtrend.options import AUTO_HARMONICS, Options
from xtrend.status import Status, UnusableSeriesError

# The least singular value of the design, 1 when the year is evenly covered. Seven months of
# each year give 0.04 for three harmonics; six give 0.01, and 0.07 for two.
LEAST_CONDITION = 0.02
# In years: twelve monthly values span 0.92. On less, a cycle cannot be told from the trend.
_SHORTEST_SEASONAL_SPAN = 0.9
_LONGEST_STEP_WITH_SEASONS = 0.9  # years: just under one, which rounded ages may miss
# Of the line's variance, what a partial cycle must leave: the slope's error grows 4.5 times.
_LEAST_SHARE_LEFT_TO_LINE = 0.05
# The longest gap, as a share of a cycle, that leaves it covered. Monthly stamps are up to 31 days
# apart, or 0.085.
_WIDEST_COVERED_GAP = 0.09
# Phases within this share of a cycle count as one. Monthly stamps, at least 28 days or 0.077 apart,
# stay distinct.
_SAME_PHASE = 0.07

# Parts of the record whose hours are compared: enough to see a change near one end.
_N_ERAS = 6
# In an era's mean of a unit vector on the clock: about the share of a daily cycle's amplitude that
# would enter its level. Less would add daily terms for a slight drift. The value is a judgement.
_LEAST_CHANGE_OF_HOURS = 0.1
# In years. Values further apart are taken for means, whose hour is a convention. Ten days lies
# between weekly samples and half-monthly means.
_LONGEST_STEP_WITH_HOURS = 10 / 365


def fourier_terms(phase: Floats, harmonics: int) -> Floats:
    """(n, 2 harmonics) columns cos(2 pi j phase), sin(2 pi j phase) of (n,) phases in cycles."""
    powers = np.empty((len(phase), harmonics), complex)
    turns = power = np.exp(2j * np.pi * (phase - np.floor(phase)))
    for j in range(harmonics):
        powers[:, j], power = power, power * turns
    return powers.view(float)


@dataclass(frozen=True)
class Cycle:
    """Combinations ``mix`` of Fourier terms, less ``offset``.

    Where part of the cycle is never observed, its mean over the whole cannot be known. The terms
    are then centred on the observations, so that the trend keeps the level of the data.

    Attributes
    ----------
    mix, offset
        (2 harmonics, term) weights of the Fourier terms, and (term,) means to subtract.
    unobserved
        (stretch, 2) the start and length of each stretch of the cycle that has no observation.
    """

    mix: Floats
    offset: Floats
    unobserved: Floats

    @classmethod
    @functools.cache
    def whole(cls, harmonics: int) -> "Cycle":
        """So many whole pairs, as they are."""
        return cls(np.eye(2 * harmonics), np.zeros(2 * harmonics), np.empty((0, 2)))

    @classmethod
    def partial(cls, phase: Floats, x: Floats, fewest: int, most: int) -> "Cycle":
        """As many terms as there are distinct phases to tell apart, beside the line ``x``.

        Parameters
        ----------
        phase
            (n,) times, in cycles.
        x
            (n,) the line's regressor.
        fewest, most
            Bounds on the number of terms.
        """
        gaps = _gaps(phase)
        terms = fourier_terms(phase, (most + 1) // 2)
        means = terms.mean(axis=0)
        terms, line = terms - means, x - x.mean()
        for count in range(max(min(most, _distinct_phases(gaps) - 1), fewest), -1, -1):
            mix = _leading_terms(terms, count)
            basis = np.linalg.qr(terms[:, : len(mix)] @ mix)[0]
            left = 1 - ((line @ basis) ** 2).sum() / (line @ line)
            if count <= fewest or left >= _LEAST_SHARE_LEFT_TO_LINE:
                break
        unobserved = gaps[(gaps[:, 1] > _WIDEST_COVERED_GAP) & (count > 0)]
        return cls(mix, means[: len(mix)] @ mix, unobserved)

    @property
    def harmonics(self) -> int:
        """The highest one that is fitted, wholly or in part."""
        return len(self.mix) // 2

    def __len__(self) -> int:
        return self.mix.shape[1]

    def combined(self, terms: Floats) -> Floats:
        """The (n, term) regressors, from (n, at least 2 harmonics) Fourier terms."""
        return terms[:, : len(self.mix)] @ self.mix - self.offset

    def __call__(self, phase: Floats) -> Floats:
        """(n, term) regressors at (n,) phases; NaN where they could only be extrapolated."""
        terms = self.combined(fourier_terms(phase, self.harmonics))
        for start, length in self.unobserved:
            into = (phase - start) % 1
            terms[(into > _SAME_PHASE / 4) & (into < length - _SAME_PHASE / 4)] = np.nan
        return terms


def _gaps(phase: Floats) -> Floats:
    """Each phase, in order, with the distance to the next one round the cycle."""
    ordered = np.sort(phase % 1)
    return np.column_stack([ordered, np.diff(ordered, append=ordered[0] + 1)])


def _distinct_phases(gaps: Floats) -> int:
    """How many windows of ``_SAME_PHASE`` it takes to cover them all."""
    first = gaps[(gaps[:, 1].argmax() + 1) % len(gaps), 0]
    along = np.sort((gaps[:, 0] - first) % 1)
    count = place = 0
    while place < len(along):
        count, place = count + 1, int(np.searchsorted(along, along[place] + _SAME_PHASE))
    return count


def _leading_terms(terms: Floats, count: int) -> Floats:
    """Whole pairs and, for an odd count, the combination of the next pair that adds most."""
    mix = np.eye(count + count % 2, count)
    if count % 2:
        earlier, pair = terms[:, : count - 1], terms[:, count - 1 : count + 1]
        new = pair - earlier @ np.linalg.lstsq(earlier, pair)[0]
        mix[-2:, -1] = np.linalg.eigh(new.T @ new)[1][:, -1]
    return mix


def months_observed(stamps: Stamps) -> int:
    """The calendar months with an observation in some year."""
    phase = np.sort(stamps.years - np.floor(stamps.years))
    if max((phase[1:] - phase[:-1]).max(), phase[0] + 1 - phase[-1]) <= _WIDEST_COVERED_GAP:
        return 12
    return len(np.unique(stamps.months % 12))


def is_seasonless(median_gap: Floats | float, options: Options) -> Bools:
    """Whether "auto" fits no annual cycle, since the fraction of an age model's year is no season.

    Parameters
    ----------
    median_gap : array
        In years, of one series or of each of a stack.
    options : Options
    """
    automatic_on_ages = options.calendar == AGES and options.harmonics == "auto"
    return np.greater(median_gap, _LONGEST_STEP_WITH_SEASONS) & automatic_on_ages


def condition_of(gram: Floats) -> Floats:
    """The least singular value of a standardised design: 1 if the year is evenly covered.

    Parameters
    ----------
    gram
        (..., p, p) products of the columns: a constant, a line, and then Fourier terms.
    """
    means = gram / gram[..., :1, :1]
    line_mean = means[..., 0, 1]
    line_spread = np.sqrt(means[..., 1, 1] - line_mean**2)
    standardise = np.broadcast_to(np.sqrt(2) * np.eye(gram.shape[-1]), gram.shape).copy()
    standardise[..., 0, 0] = 1
    standardise[..., 1, 0], standardise[..., 1, 1] = -line_mean / line_spread, 1 / line_spread
    least = np.linalg.eigvalsh(standardise @ means @ standardise.swapaxes(-1, -2))[..., 0]
    return np.sqrt(np.maximum(least, 0))


def _whole_pairs(terms: Floats, x: Floats, count: int) -> int:
    """How many of the first ``count`` can be told from a constant, a line and each other."""
    design = np.column_stack([np.ones(len(x)), x, terms[:, : 2 * count]])
    gram = design.T @ design
    while count and condition_of(gram[: 2 + 2 * count, : 2 + 2 * count]) < LEAST_CONDITION:
        count -= 1
    return count


def annual_cycle(
    t: Floats, terms: Floats, x: Floats, n_months: int, room: int, options: Options
) -> Cycle:
    """The annual terms that a series can support.

    Parameters
    ----------
    t, x
        (n,) decimal years, and the same from 0 to 1.
    terms
        (n, 2 harmonics) Fourier terms at ``t``.
    n_months
        The number of calendar months that are observed.
    room
        The most terms under ``harmonics="auto"``.
    """
    most, automatic = 2 * options.most_harmonics, options.harmonics == "auto"
    if automatic:
        most = max(min(most, room), 0)
    if not most or t[-1] - t[0] < _SHORTEST_SEASONAL_SPAN:
        cycle = Cycle.whole(0)
    else:
        pairs = _whole_pairs(terms, x, most // 2)
        cycle = Cycle.whole(pairs) if n_months == 12 else Cycle.partial(t, x, 2 * pairs, most)
    if not automatic and cycle.harmonics < options.most_harmonics:
        raise UnusableSeriesError(Status.UNIDENTIFIABLE_HARMONICS)
    return cycle


def time_of_day(t: Floats, calendar: str) -> Floats:
    """The (n,) shares of the day that have passed at (n,) decimal years."""
    return days_into_year(t, calendar)[1] % 1


def hours_vary(t: Floats, step: float, calendar: str) -> bool:
    """Whether (n,) times ``step`` or more apart have hours that mean something, and not all one."""
    if step > (0.9 / 366 if calendar in (DECIMAL, AGES) else _LONGEST_STEP_WITH_HOURS):
        return False
    return bool(np.ptp(time_of_day(t, calendar)) >= 1e-3)


def hours_change(t: Floats, x: Floats, step: float, calendar: str) -> bool:
    """Whether the hours sampled differ between eras of the record, by more than chance.

    A daily cycle would then pass for a trend.

    Parameters
    ----------
    t, x
        (n,) decimal years, and the same from 0 to 1.
    step
        The median gap, in years.
    """
    if not hours_vary(t, step, calendar):
        return False
    # The second harmonic too: 00 and 12 h have the same first harmonic as the whole day.
    clock = fourier_terms(time_of_day(t, calendar), 2)
    clock -= clock.mean(axis=0)
    starts = np.unique(np.searchsorted(x, np.arange(_N_ERAS) / _N_ERAS))
    counts = np.diff(starts, append=len(t))[:, None]
    means = np.add.reduceat(clock, starts) / counts
    chance = 4 * clock.std(axis=0) / np.sqrt(counts)
    return bool((np.abs(means) > np.maximum(chance, _LEAST_CHANGE_OF_HOURS)).any())


def daily_cycle(t: Floats, x: Floats, room: int, calendar: str) -> Cycle:
    """No terms unless enough days were observed at several hours, to tell it from the trend.

    Parameters
    ----------
    t, x
        (n,) decimal years, and the same from 0 to 1.
    room
        The most terms.
    """
    year, elapsed, _ = days_into_year(t, calendar)
    starts = np.flatnonzero(np.diff(366 * year + elapsed.astype(int), prepend=-np.inf))
    counts, hours = np.diff(starts, append=len(t)), elapsed % 1
    spread = hours[starts + counts - 1] - hours[starts]
    if counts[spread > 0.1].sum() < 0.2 * len(t) or room < 1:
        return Cycle.whole(0)
    if _gaps(hours)[:, 1].max() <= _WIDEST_COVERED_GAP and room >= 2 * AUTO_HARMONICS:
        return Cycle.whole(AUTO_HARMONICS)
    return Cycle.partial(hours, x, 0, min(2 * AUTO_HARMONICS, room))
