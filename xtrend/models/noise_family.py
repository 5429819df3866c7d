"""The models of the noise that the calibrated method weighs against each other.

Each has unit variance, and the correlation at a lag of s years

    sum_{k=1..5} v_k exp(-s / tau_k) + v_6 exp(-s / (0.6 P)) cos(2 pi s / P),

with the rest of the variance white. One memory tau gives AR(1) noise in continuous time. Five,
with v_k proportional to tau_k^(beta - 1), give a spectrum that goes as frequency^-beta between
them (Granger 1980, Journal of Econometrics 14, 227-238). The last term is a damped oscillation.

A model is stated in years, so one that was learnt from some record can be run at any other times.

The family is xtrend's own. With all three periods it has 354 models: 16 exponential, 80 with white
noise, 30 power laws, and 48 exponential and 180 power laws beneath an oscillation (``_kinds``).
"""

import functools
import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.spectra import component_powers, state_transitions
from xtrend.models.memo import memoised
from xtrend.models.noise_prior import NoisePrior, PowerLaw
from xtrend.models.observation_times import ObservationTimes
from xtrend.models.spectrum import Spectrum

# In even ratios up to the span. In 30 years of months each is 1.6 times the last. More would refine
# that ladder at the cost of more models. ``noise_prior.py`` names places on it.
_N_MEMORIES = 16
# In median gaps. Neighbours are then correlated by 0.02, which is as good as white.
_SHORTEST_MEMORY = 0.25
# In years: the QBO, and the two ends of ENSO's band.
_PERIODS = (2.4, 3.5, 5.0)
# In periods. It makes a peak wide enough that three of them cover 2 to 7 years.
_OSCILLATION_MEMORY = 0.6
# The Kalman kernels have this many states for memories.
_MEMORIES_PER_MODEL = 5


class Catalogue(NamedTuple):
    """A row for each model.

    Attributes
    ----------
    states
        (model, 7) rows of ``transitions``: five memories, and an oscillation's cosine and sine.
    variances
        (model, 6) the v_k.
    by_component
        (model, memories + periods) the same variances, by the family's memory or period.
    log_prior
        (model,) logarithms of the prior probabilities.
    """

    states: Ints
    variances: Floats
    by_component: Floats
    log_prior: Floats


@dataclass(frozen=True)
class NoiseFamily:
    """The memories and periods, in years, of which the models are made.

    Attributes
    ----------
    octaves
        From the shortest memory to the span, before any limit on the longest.
    """

    memories: tuple[float, ...]
    periods: tuple[float, ...]
    octaves: float
    prior: NoisePrior

    @classmethod
    def resolved_by(
        cls,
        times: ObservationTimes,
        longest_memory: float,
        longest_period: float,
        prior: NoisePrior,
    ) -> "NoiseFamily":
        """The family that a record at ``times`` can tell apart, within limits given in years."""
        # Whole half-octaves, so that series of like lengths share a catalogue.
        octaves = round(2 * np.log2(times.span / (_SHORTEST_MEMORY * times.median_gap))) / 2
        memories = times.span * 2.0 ** (octaves * np.linspace(-1, 0, _N_MEMORIES))
        periods = tuple(p for p in _PERIODS if 2 * times.median_gap < p <= longest_period)
        return cls(tuple(np.minimum(memories, longest_memory).tolist()), periods, octaves, prior)

    @property
    def catalogue(self) -> Catalogue:
        return _catalogue(self.octaves, len(self.periods), self.prior)

    def component_powers(self, times: ObservationTimes, directions: Floats) -> Floats:
        """(component, m) powers of each memory and period, exactly, in (n, m) unit directions."""
        directions = np.ascontiguousarray(directions)
        return component_powers(transitions(times, self), _N_MEMORIES, directions)

    def binned_powers(self, times: ObservationTimes, spectrum: Spectrum) -> Floats:
        """(component, bin) their powers in residuals at these times."""
        return spectrum.expected(functools.partial(self.component_powers, times))

    def of_models(self, of_components: Floats) -> Floats:
        """The (..., model, m) powers that the models expect, from (..., component, m) ones."""
        # White noise has the power 1 in every direction.
        powers = self.catalogue.by_component @ (of_components - 1)
        powers += 1
        return powers


@memoised
def transitions(times: ObservationTimes, family: NoiseFamily) -> Floats:
    """(state, n) factors that take each state of the family across the gap before each time.

    A row for each memory is followed by a cosine and a sine for each period.
    """
    memories, periods = np.array(family.memories), np.array(family.periods, float)
    return state_transitions(times.t, memories, periods, _OSCILLATION_MEMORY)


class _Background(NamedTuple):
    """A model without its oscillation."""

    memories: list[int]
    variances: Floats
    weight: float


def _exponential(memory: int, white_share: float, weight: float) -> _Background:
    variances = np.zeros(_MEMORIES_PER_MODEL)
    variances[0] = 1 - white_share
    return _Background([memory] * _MEMORIES_PER_MODEL, variances, weight)


def _power_laws(
    memories: Floats, shapes: Iterable[PowerLaw], prior: NoisePrior
) -> Iterator[_Background]:
    for (beta, weight_of_beta), shape in itertools.product(prior.exponents, shapes):
        spaced = np.linspace(shape.shortest_memory, _N_MEMORIES - 1, _MEMORIES_PER_MODEL)
        places = spaced.round().astype(int).tolist()
        variances = memories[places] ** (beta - 1)
        variances = (1 - shape.white_share) * variances / variances.sum()
        yield _Background(places, variances, weight_of_beta * shape.weight)


class _Oscillation(NamedTuple):
    states: list[int]
    variance: float
    weight: float


def _kinds(
    memories: Floats, n_periods: int, prior: NoisePrior
) -> list[tuple[float, Iterable[_Background], list[_Oscillation]]]:
    """Each kind's prior mass, and the backgrounds and oscillations that it combines."""
    steady = [_Oscillation([0, 0], 0.0, 1.0)]
    oscillating = [
        _Oscillation([_N_MEMORIES + 2 * period, _N_MEMORIES + 2 * period + 1], share, weight)
        for period in range(n_periods)
        for share, weight in prior.oscillation_shares
    ]
    alone = [_exponential(k, 0, tau**prior.exponential_tilt) for k, tau in enumerate(memories)]
    with_white = [
        _exponential(k, white_share, tau**prior.exponential_and_white_tilt)
        for k, tau in enumerate(memories)
        for white_share in prior.white_shares
    ]
    beneath = [_exponential(k, 0, 1.0) for k in prior.memories_beneath_oscillation]
    laws_beneath = _power_laws(memories, prior.power_laws_beneath_oscillation, prior)
    return [
        (prior.exponential, alone, steady),
        (prior.exponential_and_white, with_white, steady),
        (prior.power_law, _power_laws(memories, prior.power_laws, prior), steady),
        (prior.oscillating_exponential, beneath, oscillating),
        (prior.oscillating_power_law, laws_beneath, oscillating),
    ]


@functools.lru_cache(64)
def _catalogue(octaves: float, n_periods: int, prior: NoisePrior) -> Catalogue:
    memories = 2.0 ** np.linspace(0, octaves, _N_MEMORIES)  # relative to the shortest
    states, variances, probabilities = [], [], []
    for mass, backgrounds, oscillations in _kinds(memories, n_periods, prior):
        weights = []
        for background, wave in itertools.product(backgrounds, oscillations):
            states.append([*background.memories, *wave.states])
            variances.append([*(1 - wave.variance) * background.variances, wave.variance])
            weights.append(background.weight * wave.weight)
        probabilities += [mass * weight / sum(weights) for weight in weights]

    rows = np.array(states)
    # An oscillation has two states but is one component.
    components = np.where(rows < _N_MEMORIES, rows, (rows + _N_MEMORIES) // 2)[:, :-1]
    by_component = np.zeros((len(rows), _N_MEMORIES + n_periods))
    np.add.at(by_component, (np.arange(len(rows))[:, None], components), variances)
    return Catalogue(rows, np.array(variances), by_component, np.log(probabilities))
