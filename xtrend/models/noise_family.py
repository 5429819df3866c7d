"""The noise models that the calibrated method weighs against each other."""

import functools
import itertools
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.spectra import carried_powers, carries, likelihood_terms
from xtrend.models.spectrum import Spectrum

_N_MEMORIES = 16
_STEPS = np.linspace(-1, 0, _N_MEMORIES)
_SHORTEST_MEMORY = 0.25  # median gaps

_PERIODS = (2.4, 3.5, 5.0)  # years: the QBO and ENSO
_FADING = 0.6  # periods

# The prior, tuned as docs/calibration.md describes. Each table gives relative weights.
_OSCILLATION_SHARES = {0.25: 1.0, 0.55: 0.2, 0.85: 0.4, 0.97: 6.0}
_EXPONENTS = {0.25: 1.0, 0.5: 0.9, 0.75: 0.6, 1.0: 0.35, 1.3: 0.12}
_WHITE_SHARES = (0.1, 0.3, 0.55, 0.75, 0.9)
# Powers of the memory. A faint slow part can hardly be ruled out, and would widen every interval.
_PLAIN_TILT, _HIDDEN_TILT = -0.12, -0.4
# By the place of the shortest memory, and the white share.
_LAWS = {(3, 0): 0.4, (3, 0.25): 1, (3, 0.6): 5, (6, 0): 6, (6, 0.25): 14, (6, 0.6): 70}
_OSCILLATING_LAWS = {(3, 0): 1.0, (6, 0): 14, (6, 0.25): 6}
_MASSES = {"plain": 0.18, "hidden": 0.03, "law": 0.68, "plain turning": 0.01, "law turning": 0.1}

_Background = tuple[list[int], Floats, float]
"""Five places among the memories, their shares of the variance, and a prior weight."""


def _exponential(place: int, white: float, weight: float = 1.0) -> _Background:
    return [place] * 5, np.array([1 - white, 0, 0, 0, 0]), weight


def _power_laws(memory: Floats, shapes: dict[Any, float]) -> Iterator[_Background]:
    """Variances that go as memory^(beta - 1) give a spectrum that goes as frequency^-beta."""
    for beta, (first, white) in itertools.product(_EXPONENTS, shapes):
        places = np.linspace(first, _N_MEMORIES - 1, 5).round().astype(int).tolist()
        variances = memory[places] ** (beta - 1)
        weight = _EXPONENTS[beta] * shapes[first, white]
        yield places, (1 - white) * variances / variances.sum(), weight


@functools.lru_cache(64)
def _catalogue(octaves: float, n_periods: int) -> tuple[Ints, Floats, Floats, Floats]:
    """For memories that span ``octaves``: parts, shares, shares by component, and log priors."""
    memory, places = 2.0 ** np.linspace(0, octaves, _N_MEMORIES), range(_N_MEMORIES)
    backgrounds: dict[str, Iterable[_Background]] = {
        "plain": (_exponential(k, 0, memory[k] ** _PLAIN_TILT) for k in places),
        "hidden": (
            _exponential(k, w, memory[k] ** _HIDDEN_TILT) for k in places for w in _WHITE_SHARES
        ),
        "law": _power_laws(memory, _LAWS),
        "plain turning": (_exponential(k, 0) for k in (1, 3, 5, 7)),
        "law turning": _power_laws(memory, _OSCILLATING_LAWS),
    }
    waves = [
        ([_N_MEMORIES + 2 * period, _N_MEMORIES + 2 * period + 1], *each)
        for period in range(n_periods)
        for each in _OSCILLATION_SHARES.items()
    ]
    parts, shares, priors = [], [], []
    for kind, members in backgrounds.items():
        weights = []
        turning = waves if kind.endswith("turning") else [([0, 0], 0.0, 1.0)]
        for (rows, own, weight), (pair, share, chance) in itertools.product(members, turning):
            parts.append([*rows, *pair])
            shares.append([*(1 - share) * own, share])
            weights.append(weight * chance)
        priors += [_MASSES[kind] * weight / sum(weights) for weight in weights]
    table, variances = np.array(parts), np.array(shares)
    components = np.where(table < _N_MEMORIES, table, (table + _N_MEMORIES) // 2)[:, :-1]
    mixes = np.zeros((len(table), _N_MEMORIES + n_periods))
    np.add.at(mixes, (np.arange(len(table))[:, None], components), variances)
    return table, variances, mixes, np.log(priors)


class NoiseFamily:
    """Exponential memories and power laws, each with a white share and perhaps an oscillation.

    ``carry``, ``parts`` and ``shares`` describe them to ``kernels.kalman``.
    """

    def __init__(
        self, t: Floats, median_gap: float, longest_memory: float, longest_period: float
    ) -> None:
        # Whole half-octaves, so that series of like lengths share a catalogue.
        span = t[-1] - t[0]
        octaves = round(2 * np.log2(span / (_SHORTEST_MEMORY * median_gap))) / 2
        memories = np.minimum(span * 2.0 ** (octaves * _STEPS), longest_memory)
        periods = [each for each in _PERIODS if 2 * median_gap < each <= longest_period]
        self.carry = carries(t, memories, np.array(periods, float), _FADING)
        self.parts, self.shares, self._mixes, self._log_prior = _catalogue(octaves, len(periods))

    def expected(self, spectrum: Spectrum) -> Floats:
        """(model, direction or band) powers."""
        powers = spectrum.expected(functools.partial(carried_powers, self.carry, _N_MEMORIES))
        return 1 + self._mixes @ (powers - 1)

    def plausible(self, spectrum: Spectrum, residuals: Floats, quantiles: Floats) -> Ints:
        """For each row of ``residuals``, the models at these quantiles of their posterior.

        One best model would ignore how little a record says about its own persistence. The
        likelihood takes the powers as independent, and integrates out the noise's size.
        """
        order, precision, log_weight = spectrum.shared(self, lambda: self._tables(spectrum))
        powers = spectrum.powers(residuals)
        powers /= powers.sum(axis=1, keepdims=True) + 1e-300
        log_weight = log_weight - spectrum.freedom.sum() / 2 * np.log(powers @ precision + 1e-300)
        weights = np.exp(log_weight - log_weight.max(axis=1, keepdims=True))
        cumulative = weights.take(order, axis=1).cumsum(axis=1)
        return order.take([row.searchsorted(quantiles * row[-1]) for row in cumulative])

    def _tables(self, spectrum: Spectrum) -> tuple[Ints, Floats, Floats]:
        """In order of redness, so that even quantiles spread over what matters to a trend."""
        expected = self.expected(spectrum)
        order = (expected[:, 0] / expected[:, :12].sum(axis=1)).argsort(kind="stable")
        precision, logs = likelihood_terms(expected, spectrum.freedom)
        return order, precision.T, self._log_prior - logs / 2
