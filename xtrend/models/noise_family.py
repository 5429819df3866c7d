"""The noise models that the calibrated method weighs against each other."""

import functools
import itertools

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.spectra import carried_powers
from xtrend.models.spectrum import Spectrum

_N_MEMORIES = 16
_SHORTEST_MEMORY = 0.25  # median gaps

_WHITE_SHARES = (0.0, 0.1, 0.3, 0.55, 0.75, 0.9)
# Prior weights go as these powers of the memory. A faint slow part under white noise can hardly be
# ruled out and would widen every interval; a fitted trend absorbs some of a plain one.
_HIDDEN_TILT = -0.6
_PLAIN_TILT = 0.3

_POWER_LAW_PRIOR = 0.5
_EXPONENTS = (0.25, 0.5, 0.75, 1.0, 1.3)
_EXPONENT_TILT = 1.0
_FIRST_MEMORIES = (3, 6)
_POWER_LAW_WHITE_SHARES = (0.0, 0.25, 0.6)

_OSCILLATION_PRIOR = 0.5
_PERIODS = (2.4, 3.5, 5.0)  # years: the QBO and ENSO
_FADING = 0.6  # periods
_OSCILLATION_SHARES = (0.25, 0.55, 0.85)
_LONGEST_PERIOD = 6  # longest memories


@functools.lru_cache(64)
def _catalogue(octaves: float, n_periods: int) -> tuple[Ints, Floats, Floats, Floats]:
    """For memories that span ``octaves``: parts, shares, shares by component, and log priors."""
    memory = 2.0 ** np.linspace(0, octaves, _N_MEMORIES)
    single = [
        (
            [k] * 5,
            np.array([1 - white, 0, 0, 0, 0]),
            memory[k] ** (_HIDDEN_TILT if white else _PLAIN_TILT),
        )
        for k, white in itertools.product(range(_N_MEMORIES), _WHITE_SHARES)
    ]
    laws = []
    for beta, first, white in itertools.product(
        _EXPONENTS, _FIRST_MEMORIES, _POWER_LAW_WHITE_SHARES
    ):
        rows = np.linspace(first, _N_MEMORIES - 1, 5).round().astype(int).tolist()
        variances = memory[rows] ** (beta - 1)
        laws.append((rows, (1 - white) * variances / variances.sum(), beta**_EXPONENT_TILT))
    waves = [(p, share) for p in range(n_periods) for share in _OSCILLATION_SHARES]
    turning = [(0, 0.0, 1 - _OSCILLATION_PRIOR)]
    turning += [(*wave, _OSCILLATION_PRIOR / len(waves)) for wave in waves]

    parts, shares, priors = [], [], []
    for kind, mass in ((single, 1 - _POWER_LAW_PRIOR), (laws, _POWER_LAW_PRIOR)):
        total = sum(weight for *_, weight in kind)
        for (rows, own, weight), (period, share, chance) in itertools.product(kind, turning):
            pair = [_N_MEMORIES + 2 * period + i for i in (0, 1)] if share else [0, 0]
            parts.append([*rows, *pair])
            shares.append([*(1 - share) * own, share, 0.0])
            priors.append(mass * weight / total * chance)
    table, variances = np.array(parts), np.array(shares)
    components = np.where(table < _N_MEMORIES, table, (table + _N_MEMORIES) // 2)
    mixes = np.zeros((len(table), _N_MEMORIES + n_periods))
    np.add.at(mixes, (np.arange(len(table))[:, None], components), variances)
    return table, variances, mixes, np.log(priors)


class NoiseFamily:
    """Exponential memories and power laws, each with a white share and perhaps an oscillation.

    ``carry``, ``parts`` and ``shares`` describe them to ``kernels.kalman``.
    """

    def __init__(self, t: Floats, median_gap: float, longest_memory: float) -> None:
        gaps, step_of = np.unique(np.diff(t, prepend=t[0]), return_inverse=True)
        # Whole half-octaves, so that series of like lengths share a catalogue.
        octaves = max(round(2 * np.log2(longest_memory / (_SHORTEST_MEMORY * median_gap))) / 2, 2)
        memories = longest_memory * 2.0 ** np.linspace(-octaves, 0, _N_MEMORIES)
        longest_period = min(_LONGEST_PERIOD * longest_memory, (t[-1] - t[0]) / 2)
        periods = [each for each in _PERIODS if 2 * median_gap < each <= longest_period]
        turns = np.exp(np.outer(1 / np.array(periods), gaps) * (2j * np.pi - 1 / _FADING))
        pairs = np.stack([turns.real, turns.imag], axis=1).reshape(-1, len(gaps))
        self.carry = np.take(np.vstack([np.exp(-np.outer(1 / memories, gaps)), pairs]), step_of, 1)
        self.parts, self.shares, self._mixes, self._log_prior = _catalogue(octaves, len(periods))

    def expected(self, spectrum: Spectrum) -> Floats:
        """(model, direction or band) powers."""
        directions = (spectrum.slow, spectrum.band_middles)
        powers = np.hstack([carried_powers(self.carry, _N_MEMORIES, each) for each in directions])
        return 1 + self._mixes @ (powers - 1)

    def plausible(self, spectrum: Spectrum, residuals: Floats, quantiles: Floats) -> Ints:
        """For each row of ``residuals``, the models at these quantiles of their posterior.

        One best model would ignore how little a record says about its own persistence. The
        likelihood takes the powers as independent, and integrates out the noise's size.
        """
        order, precision, log_weight = spectrum.shared(self, lambda: self._tables(spectrum))
        powers = spectrum.powers(residuals)
        powers /= np.maximum(powers.mean(axis=1, keepdims=True), 1e-300)
        log_weight = log_weight - spectrum.freedom.sum() / 2 * np.log(powers @ precision + 1e-300)
        cumulative = np.exp(log_weight - log_weight.max(axis=1, keepdims=True)).cumsum(axis=1)
        return order[[np.searchsorted(row, quantiles * row[-1]) for row in cumulative]]

    def _tables(self, spectrum: Spectrum) -> tuple[Ints, Floats, Floats]:
        """In order of redness, so that even quantiles spread over what matters to a trend."""
        expected = self.expected(spectrum)
        order = np.argsort(expected[:, 0] / expected[:, :12].mean(axis=1), kind="stable")
        expected = expected[order]
        log_weight = self._log_prior[order] - np.log(expected) @ spectrum.freedom / 2
        return order, (spectrum.freedom / expected).T, log_weight
