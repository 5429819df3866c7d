"""How the variance of a fit's residuals is spread over frequencies.

The power at frequency j is the squared product of the residuals with

    c_j(i) = sqrt(2 / n) cos(pi j (i + 1/2) / n),    i = 0, ..., n - 1,

the discrete cosine transform (DCT-II). The cosines run along the observations' numbers, so gaps
do not spoil their orthogonality. The slowest are first made orthogonal to the fit and to each
other, so that none has lost power to it. The faster ones are averaged in bands.

The choice of bins is xtrend's own.
"""

import functools
from collections.abc import Callable

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.spectra import chosen_cosines, cosine_columns, orthonormal_mix
from xtrend.models.memo import Memo, memoised
from xtrend.models.regression import Regression

N_SLOW = 48
"""Cosines that are taken one by one. In 30 years they reach periods of 15 months, past ENSO."""

# The most squares that a fast band counts as, lest the details of fast noise outvote the slow
# directions. Its mean is then trusted to 14%, about as well as the models can fit real noise.
_MOST_FREEDOM = 100
# Half-octaves, within which no model's power changes by more than a factor of two.
_BANDS_PER_OCTAVE = 2
# Rows that are worked on at once; with 60 columns they take 2 MB, and stay in cache.
_ROWS_AT_ONCE = 4096
# The share of a cosine that the fit must leave, for it to be a direction. A line leaves 1% of the
# first, and a harmonic that falls between two cosines leaves about 60% of each.
_LEAST_SHARE_LEFT = 0.4


def cosines(n: int, numbers: range) -> Floats:
    """The (n, len(numbers)) orthonormal cosines with these numbers, which start from 1."""
    return cosine_columns(n, numbers.stop - 1)[:, numbers.start - 1 :]


@functools.lru_cache(256)
def _bands(n: int, first: int) -> tuple[Ints, Ints]:
    """The first cosine of each band, from the cosine ``first`` on, and how many it holds."""
    count = int(np.ceil(_BANDS_PER_OCTAVE * np.log2(n / first)))
    edges = np.unique(np.geomspace(first, n, count + 1).round().astype(int))
    return edges[:-1], np.diff(edges)


class Spectrum(Memo):
    """The *bins* of the residuals of ``model``: k slow directions, then some fast bands.

    Attributes
    ----------
    directions
        (n, k) orthonormal columns, for values times ``root_weights``.
    numbers
        (k,) numbers of the cosines that they come from; cosine j has j half-waves.
    freedom
        (bin,) how many squares each bin counts as.
    """

    def __init__(self, model: Regression) -> None:
        n, rank = model.basis.shape
        self.root_weights = np.sqrt(model.weights)
        waves = cosine_columns(n, min(N_SLOW + rank, n) - 1)
        fitted = model.basis * self.root_weights[:, None]
        overlap = fitted.T @ waves
        gram = np.eye(waves.shape[1]) - overlap.T @ overlap
        # A fit to very few values may leave only a little of every cosine.
        least_left = min(_LEAST_SHARE_LEFT, 0.9 * gram.diagonal().max())
        kept, mix = orthonormal_mix(gram, least_left, N_SLOW)
        # In place and in blocks, since fresh memory is what a long record costs.
        for first in range(0, n, _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            waves[rows, : len(kept)] = (waves[rows] - fitted[rows] @ overlap) @ mix.T
        self._band_starts, self._band_sizes = _bands(n, waves.shape[1] + 1)
        # A few unused columns cost less than a copy.
        self._buffer = waves if rank < N_SLOW / 3 else waves[:, : len(kept)].copy()
        self.directions, self.numbers = self._buffer[:, : len(kept)], kept + 1
        of_bands = np.minimum(self._band_sizes, _MOST_FREEDOM)
        self.freedom = np.concatenate([np.ones(len(kept)), of_bands])

    @property
    def counts(self) -> Floats:
        """(bin,) how many squares each bin holds."""
        return np.concatenate([np.ones(len(self.numbers)), self._band_sizes])

    @property
    def centres(self) -> Floats:
        """(bin,) the number of each bin's middle cosine."""
        return np.concatenate([self.numbers, self._band_starts + (self._band_sizes - 1) / 2])

    def expected(self, powers_in: Callable[[Floats], Floats]) -> Floats:
        """(process, bin) powers, taking each band at its middle cosine.

        ``powers_in`` turns (n, m) unit directions into the (process, m) powers expected in them.
        """
        middles = chosen_cosines(len(self._buffer), self._band_starts + self._band_sizes // 2)
        return np.hstack([powers_in(self._buffer)[:, : len(self.numbers)], powers_in(middles)])

    def powers(self, residuals: Floats) -> Floats:
        """The (series, bin) mean squares of (series, n) residuals."""
        weighted, n = residuals * self.root_weights, residuals.shape[-1]
        slow = (weighted @ self.directions) ** 2
        if not self._band_sizes.size:
            return slow
        # The Fourier transform of the mirrored series is the cosine transform, up to a phase.
        mirrored = np.concatenate([weighted, weighted[..., ::-1]], axis=-1)
        fast = np.abs(np.fft.rfft(mirrored)[..., :n]) ** 2
        bands = np.add.reduceat(fast, self._band_starts, axis=-1) / (2 * n * self._band_sizes)
        return np.concatenate([slow, bands], axis=-1)


@memoised
def spectrum_of(model: Regression) -> Spectrum:
    """The bins of the residuals of a regression with an (n, p) design."""
    return Spectrum(model)
