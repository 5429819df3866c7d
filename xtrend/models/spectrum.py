"""How the variance of a fit's residuals is spread over frequencies."""

import functools
from collections.abc import Callable

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.spectra import chosen_cosines, cosine_columns, orthonormal_mix
from xtrend.models.memo import Memo
from xtrend.models.regression import Regression

N_SLOW = 48
_MOST_FREEDOM = 100  # of a fast band, lest the details of fast noise outvote the slow directions
_BANDS_PER_OCTAVE = 2
_BLOCK = 4096
_LEAST_NEW = 0.4  # share of a cosine that the fit must leave, for it to be a direction


def cosines(n: int, numbers: range) -> Floats:
    """Orthonormal columns along the observations' numbers, so that gaps do not spoil them."""
    return cosine_columns(n, numbers.stop - 1)[:, numbers.start - 1 :]


@functools.lru_cache(256)
def _bands(n: int, first: int) -> tuple[Ints, Ints]:
    """Their starts and sizes, from the cosine ``first`` on."""
    count = int(np.ceil(_BANDS_PER_OCTAVE * np.log2(n / first)))
    edges = np.unique(np.geomspace(first, n, count + 1).round().astype(int))
    return edges[:-1], np.diff(edges)


class Spectrum(Memo):
    """The slowest cosines that ``model`` leaves, one by one, and the faster ones in bands.

    Attributes
    ----------
    slow
        (n, k) orthonormal directions for values times the root of their weights.
    numbers
        Of the cosines that they come from; cosine j has j half-waves.
    freedom
        How many squares each direction and band counts as.
    """

    def __init__(self, model: Regression) -> None:
        n, rank = model.basis.shape
        self.root = np.sqrt(model.weights)
        waves = cosine_columns(n, min(N_SLOW + rank, n) - 1)
        fitted = model.basis * self.root[:, None]
        overlap = fitted.T @ waves
        gram = np.eye(waves.shape[1]) - overlap.T @ overlap
        # A fit to very few values may leave only a little of every cosine.
        kept, mix = orthonormal_mix(gram, min(_LEAST_NEW, 0.9 * gram.diagonal().max()), N_SLOW)
        # In place and in blocks, since fresh memory is what a long record costs.
        for first in range(0, n, _BLOCK):
            block = waves[first : first + _BLOCK]
            block[:, : len(kept)] = (block - fitted[first : first + _BLOCK] @ overlap) @ mix.T
        self._starts, self._counts = _bands(n, waves.shape[1] + 1)
        self._waves = waves if rank < N_SLOW / 3 else waves[:, : len(kept)].copy()
        self.slow, self.numbers = self._waves[:, : len(kept)], kept + 1
        self.freedom = np.concatenate([np.ones(len(kept)), np.minimum(self._counts, _MOST_FREEDOM)])

    @classmethod
    def of(cls, model: Regression) -> "Spectrum":
        return model.shared("spectrum", lambda: cls(model))

    def expected(self, powers_in: Callable[[Floats], Floats]) -> Floats:
        """``powers_in`` each direction and, for each band, in the cosine at its middle."""
        middles = chosen_cosines(len(self.slow), self._starts + self._counts // 2)
        return np.hstack([powers_in(self._waves)[:, : len(self.numbers)], powers_in(middles)])

    def powers(self, rows: Floats) -> Floats:
        """Mean squares in each direction and band, of residuals along the last axis."""
        rows = rows * self.root
        slow, n = (rows @ self.slow) ** 2, rows.shape[-1]
        if not self._counts.size:
            return slow
        # The transform of the mirrored series is the cosine transform, up to a phase.
        fast = np.abs(np.fft.rfft(np.concatenate([rows, rows[..., ::-1]], axis=-1))[..., :n]) ** 2
        bands = np.add.reduceat(fast, self._starts, axis=-1) / (2 * n * self._counts)
        return np.concatenate([slow, bands], axis=-1)
