"""The size of the noise: its long-run variance, by which replicates are studentised.

    V(u) = sum_j (p_j . u)^2 / (1 + (pi m j)^2),

where p_j is cosine j, made orthogonal to the fit, and m is a memory as a share of the span. It is
a weighted form of the cosine estimator of Lazarus, Lewis, Stock and Watson (2018, Journal of
Business and Economic Statistics 36, 541-559). A replicate u* is scaled by sqrt(V(u) / V(u*)). For
a statistic that scales with the noise, that is the bootstrap-t, in the data's own units.

Where the trend's bends hold part of cosine j (``bends.py``), the data show the noise there only in
part. Its power is then completed from the replicate, as its posterior law implies:

    (p_j . u)^2  becomes  phi_j^2 (p_j . u)^2 + (1 - phi_j) (p_j . u*)^2.

With all phi_j = 1 this is plain studentising, and with all 0 the replicate is left as it is.
"""

import math
from typing import NamedTuple

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.variances import completed_ratios
from xtrend.models.memo import memoised
from xtrend.models.noise import Noise
from xtrend.models.regression import Regression
from xtrend.models.spectrum import spectrum_of


class _Window(NamedTuple):
    memory_share: float
    n_cosines: int


# Chosen on the study's simulated designs. Fewer cosines follow red noise better, and cost degrees
# of freedom: a line's window has about seven. A flexible trend has used up the slowest ones.
_FOR_LINES = _Window(memory_share=0.1, n_cosines=12)
_FOR_FLEXIBLE_TRENDS = _Window(memory_share=0.03, n_cosines=24)
LINE_FREEDOM = 6
"""Of a line's V. Satterthwaite's formula gives 7.0 on white noise, for cosines 2 to 13, and less on
red noise. A lower value allows more doubt."""


def damping(numbers: Ints, memory_share: float) -> Floats:
    """1 / sqrt(1 + (pi m j)^2), the root of each cosine's weight in V.

    Parameters
    ----------
    numbers
        (k,) numbers j of cosines.
    memory_share
        The memory m, as a share of the span.
    """
    return 1 / np.hypot(1, np.pi * memory_share * numbers)


class LongRunWindow(NamedTuple):
    """The (k,) numbers of the cosines of V, and the roots of their weights."""

    numbers: Ints
    weights: Floats


def long_run_window(noise: Noise) -> LongRunWindow:
    """The slowest directions that the noise's model leaves."""
    window = _FOR_FLEXIBLE_TRENDS if noise.flexible else _FOR_LINES
    memory_share = min(window.memory_share, noise.longest_memory / noise.times.span)
    numbers = spectrum_of(noise.model).numbers[: window.n_cosines]
    return LongRunWindow(numbers, damping(numbers, memory_share))


def long_run_projection(noise: Noise) -> Floats:
    """The (k, n) matrix P, orthogonal to the noise's design, with V(u) = sum((P @ u) ** 2)."""
    return _projection(noise.model, tuple(long_run_window(noise).weights.tolist()))


@memoised
def _projection(model: Regression, weights: tuple[float, ...]) -> Floats:
    spectrum = spectrum_of(model)
    directions = spectrum.directions[:, : len(weights)].T * spectrum.root_weights
    return np.ascontiguousarray(directions * np.array(weights)[:, None])


class NoiseShares(NamedTuple):
    """The phi of some consecutive replicates, which share them in blocks.

    Attributes
    ----------
    by_block
        (k, ..., block) values.
    counts
        (block,) the replicates in each.
    """

    by_block: Floats
    counts: Ints

    def by_replicate(self) -> Floats:
        """(k, ..., replicate) values."""
        return self.by_block.repeat(self.counts, axis=-1)


def variance_ratio(
    observed: Floats, replicated: Floats, noise_shares: NoiseShares | None = None
) -> Floats:
    """V of the data's noise over V of each replicate; 0 for a replicate that has none.

    Parameters
    ----------
    observed
        (k, ...) products of a long-run projection with the data's residuals.
    replicated
        (k, ..., replicate) products of the same projection with the replicates' residuals.
    noise_shares
        The phi, whose leading axes broadcast against ``observed``; by default 1.

    Returns
    -------
    numpy.ndarray
        (..., replicate) ratios.

    Examples
    --------
    >>> observed, replicated = np.array([3.0, 4.0]), np.array([[5.0, 0.0], [0.0, 10.0]])
    >>> variance_ratio(observed, replicated).tolist()
    [1.0, 0.25]
    >>> shares = NoiseShares(np.array([[0.0], [1.0]]), counts=np.array([2]))
    >>> variance_ratio(observed, replicated, shares).round(2).tolist()
    [1.64, 0.16]
    """
    k, *shape, width = replicated.shape
    by_block, counts = noise_shares or NoiseShares(np.ones(1), np.array([width]))
    shares = np.empty((k, *shape, len(counts)))
    shares[...] = by_block
    n_series = math.prod(shape)
    ratios = completed_ratios(
        np.ascontiguousarray(observed).reshape(k, n_series),
        np.ascontiguousarray(replicated).reshape(k, n_series, width),
        shares.reshape(k, n_series, len(counts)),
        np.concatenate([[0], counts.cumsum()]),
    )
    return ratios.reshape(*shape, width)
