"""How the variance of a fit's residuals is spread over frequencies."""

import numpy as np

from xtrend.arrays import Floats
from xtrend.kernels.spectra import cosine_columns, orthonormal_mix
from xtrend.models.memo import Memo
from xtrend.models.regression import Regression

N_SLOW = 48
_MOST_FREEDOM = 100  # of a fast band, lest the details of fast noise outvote the slow directions
_BANDS_PER_OCTAVE = 2
_LEAST_NEW = 0.4  # share of a cosine that the fit must leave, for it to be a direction


def cosines(n: int, numbers: range) -> Floats:
    """Orthonormal columns along the observations' numbers, so that gaps do not spoil them."""
    return cosine_columns(n, numbers.stop - 1)[:, numbers.start - 1 :]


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
        waves, fitted = (
            cosines(n, range(1, min(N_SLOW + rank, n))),
            model.basis * self.root[:, None],
        )
        overlap = fitted.T @ waves
        gram = np.eye(waves.shape[1]) - overlap.T @ overlap
        # A fit to very few values may leave only a little of every cosine.
        kept, mix = orthonormal_mix(gram, min(_LEAST_NEW, 0.9 * gram.diagonal().max()), N_SLOW)
        self.slow, self.numbers = waves @ mix.T, kept + 1
        self.slow -= fitted @ (overlap @ mix.T)
        first = waves.shape[1] + 1
        count = int(np.ceil(_BANDS_PER_OCTAVE * np.log2(n / first)))
        self._edges = np.array(
            sorted({round(first * (n / first) ** (k / max(count, 1))) for k in range(count + 1)})
        )
        self.freedom = np.r_[np.ones(len(kept)), np.diff(self._edges).clip(max=_MOST_FREEDOM)]

    @classmethod
    def of(cls, model: Regression) -> "Spectrum":
        return model.shared("spectrum", lambda: cls(model))

    @property
    def band_middles(self) -> Floats:
        """A direction that stands for each band."""
        n, middles = len(self.slow), (self._edges[1:] + self._edges[:-1]) // 2
        return np.sqrt(2 / n) * np.cos(np.outer((np.arange(n) + 0.5) * (np.pi / n), middles))

    def powers(self, rows: Floats) -> Floats:
        """Mean squares in each direction and band, of residuals along the last axis."""
        rows = rows * self.root
        slow, n = (rows @ self.slow) ** 2, rows.shape[-1]
        if len(self._edges) < 2:
            return slow
        # The transform of the mirrored series is the cosine transform, up to a phase.
        fast = np.abs(np.fft.rfft(np.concatenate([rows, rows[..., ::-1]], axis=-1))[..., :n]) ** 2
        bands = np.add.reduceat(fast, self._edges[:-1], axis=-1) / (2 * n * np.diff(self._edges))
        return np.concatenate([slow, bands], axis=-1)
