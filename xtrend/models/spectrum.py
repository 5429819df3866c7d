"""How the variance of a fit's residuals is spread over frequencies."""

import functools

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.spectra import cosine_columns, orthonormal_mix
from xtrend.models.memo import Memo
from xtrend.models.regression import Regression

N_SLOW = 48
_MOST_FREEDOM = 100  # of a fast band, lest the details of fast noise outvote the slow directions
_BANDS_PER_OCTAVE = 2
_LONGEST_KEPT = 2000  # observations; only for short series is it worth keeping the bands
_LEAST_NEW = 0.4  # share of a cosine that the fit must leave, for it to be a direction


def cosines(n: int, numbers: range) -> Floats:
    """Orthonormal columns along the observations' numbers, so that gaps do not spoil them."""
    return cosine_columns(n, numbers.stop - 1)[:, numbers.start - 1 :]


def _made_bands(n: int, first: int) -> tuple[Ints, Ints, Floats]:
    """From the cosine ``first`` on: the bands' starts and sizes, and a cosine amid each."""
    count = int(np.ceil(_BANDS_PER_OCTAVE * np.log2(n / first)))
    edges = np.unique(np.geomspace(first, n, count + 1).round().astype(int))
    angles = np.outer((np.arange(n) + 0.5) * (np.pi / n), (edges[1:] + edges[:-1]) // 2)
    return edges[:-1], np.diff(edges), np.sqrt(2 / n) * np.cos(angles)


_kept_bands = functools.lru_cache(128)(_made_bands)


class Spectrum(Memo):
    """The slowest cosines that ``model`` leaves, one by one, and the faster ones in bands.

    Attributes
    ----------
    slow
        (n, k) orthonormal directions for values times the root of their weights.
    directions
        Those, and a cosine that stands for each band.
    numbers
        Of the cosines that they come from; cosine j has j half-waves.
    freedom
        How many squares each direction and band counts as.
    """

    def __init__(self, model: Regression) -> None:
        n, rank = model.basis.shape
        self.root = np.sqrt(model.weights)
        waves = cosines(n, range(1, min(N_SLOW + rank, n)))
        fitted = model.basis * self.root[:, None]
        overlap = fitted.T @ waves
        gram = np.eye(waves.shape[1]) - overlap.T @ overlap
        # A fit to very few values may leave only a little of every cosine.
        kept, mix = orthonormal_mix(gram, min(_LEAST_NEW, 0.9 * gram.diagonal().max()), N_SLOW)
        self._starts, self._counts, middles = (_kept_bands if n < _LONGEST_KEPT else _made_bands)(
            n, waves.shape[1] + 1
        )
        self.directions = np.empty((n, len(kept) + len(self._counts)))
        self.directions[:, len(kept) :] = middles
        self.slow, self.numbers = self.directions[:, : len(kept)], kept + 1
        waves -= fitted @ overlap
        np.matmul(waves, mix.T, out=self.slow)
        self.freedom = np.concatenate([np.ones(len(kept)), np.minimum(self._counts, _MOST_FREEDOM)])

    @classmethod
    def of(cls, model: Regression) -> "Spectrum":
        return model.shared("spectrum", lambda: cls(model))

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
