"""Least-squares slopes over many windows of one record, all from running sums.

With the design X = (1, x, harmonics) and the weights W, a window that holds the observations a to b
has the slope

    e_2' (G_b - G_a)^+ (S_b - S_a),    G_k = sum_{i<k} w_i X_i X_i',    S_k = sum_{i<k} w_i X_i y_i,

so each has the cycle and the slope that ``linear_trend`` would give it alone, at a cost that does
not grow with its length.
"""

import itertools
from typing import Any

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.models.sampling import Sampling
from xtrend.models.stamps import SAME_TIME

# Of a window's length, what its observations must span. With less it is another window; asking for
# more would leave more of a gappy record without slopes. The value is a judgement.
_LEAST_SHARE_SPANNED = 0.5
# The most that the harmonics may raise the slope's variance, as for a partial cycle.
_MOST_INFLATION = 20
# Relative to the largest. Smaller eigenvalues of a window's normal equations are rounding error.
_RANK_TOLERANCE = 1e-11


def _positions(sampling: Sampling, edges: Floats) -> Floats:
    """(n,) what decides an observation's window: the middle of its month, if the edges allow.

    Months written in any way then fall in the same windows.
    """
    if np.allclose(12 * edges, np.rint(12 * edges), rtol=0, atol=1e-6):
        return (sampling.stamps.months + 0.5) / 12
    return np.maximum.accumulate(sampling.stamps.moments) + SAME_TIME


class WindowSlopes:
    """The slopes of one sampling over some windows.

    Parameters
    ----------
    starts, ends
        (window,) decimal years. A window runs from its start to just before its end.

    Attributes
    ----------
    usable
        (k,) the windows that lie within the record, and whose observations determine a slope.
    counts
        (k,) their numbers of observations.
    """

    def __init__(self, sampling: Sampling, starts: Floats, ends: Floats) -> None:
        t, positions = sampling.t, _positions(sampling, np.r_[starts, ends])
        design = sampling.line.design[:, : sampling.seasonal_columns.stop]
        first, stop = np.searchsorted(positions, starts), np.searchsorted(positions, ends)
        # A window may overhang the record, but not by enough to have held another observation.
        step = max(sampling.median_gap, positions[0] - sampling.stamps.moments[0], 1e-6)
        inside = (starts > positions[0] - step) & (ends < positions[-1] + step)
        spanned = t[(stop - 1).clip(0)] - t[first.clip(max=sampling.n - 1)]
        is_held = (stop - first > design.shape[1]) & (
            spanned >= _LEAST_SHARE_SPANNED * (ends - starts)
        )
        candidates = np.flatnonzero(inside & is_held)

        self._columns = (design * sampling.weights[:, None]).T.copy()
        self._edges, places = np.unique(
            np.r_[0, first[candidates], stop[candidates]], return_inverse=True
        )
        at_first, at_stop = places[1:].reshape(2, -1)
        grams = self._running_sums(design)
        mix, inflation = _slope_mix(grams[at_stop] - grams[at_first])
        kept = inflation <= _MOST_INFLATION
        self.usable: Ints = candidates[kept]
        self.counts = (stop - first)[self.usable]
        self._differences = _differences(
            mix[kept] / sampling.span, at_first[kept], at_stop[kept], len(self._edges)
        )

    def _running_sums(self, values: Floats) -> Floats:
        """(edge, term, column) the S_k of (n, column) values."""
        sums = np.zeros((len(self._edges), len(self._columns), values.shape[1]))
        for place, (first, stop) in enumerate(itertools.pairwise(self._edges)):
            sums[place + 1] = sums[place] + self._columns[:, first:stop] @ values[first:stop]
        return sums

    def __call__(self, values: Floats) -> Floats:
        """The (k, column) slopes, per year, of (n, column) values."""
        return self._differences @ self._running_sums(values).reshape(-1, values.shape[1])


def _differences(mix: Floats, first: Ints, stop: Ints, n_edges: int) -> Any:
    """The sparse (window, edge x term) matrix of (window, term) ``mix`` times S_stop - S_first."""
    from scipy.sparse import csr_array

    n_windows, n_terms = mix.shape
    columns = np.hstack([edge[:, None] * n_terms + np.arange(n_terms) for edge in (first, stop)])
    row_starts = 2 * n_terms * np.arange(n_windows + 1)
    entries = np.hstack([-mix, mix]).ravel(), columns.ravel(), row_starts
    return csr_array(entries, shape=(n_windows, n_edges * n_terms))


def _slope_mix(grams: Floats) -> tuple[Floats, Floats]:
    """From (window, p, p) normal matrices: the rows e_2' G^+, and the variances' inflation."""
    # Each window's own line is centred and scaled first, which keeps a short one well conditioned.
    total = grams[:, 0, 0]
    mean = grams[:, 0, 1] / total
    spread = np.sqrt(grams[:, 1, 1] / total - mean**2)
    change = np.broadcast_to(np.eye(grams.shape[1]), grams.shape).copy()
    change[:, 1, 0], change[:, 1, 1] = -mean / spread, 1 / spread
    standard = change @ grams @ change.swapaxes(1, 2) / total[:, None, None]
    row = np.linalg.pinv(standard, _RANK_TOLERANCE, hermitian=True)[:, 1]
    is_determined = np.abs(np.einsum("wp,wp->w", row, standard[:, 1]) - 1) < 1e-6
    mix = np.einsum("wp,wpq->wq", row, change) / (total * spread)[:, None]
    return mix, np.where(is_determined, row[:, 1], np.inf)
