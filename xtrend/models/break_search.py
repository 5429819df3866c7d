"""The least-squares search for breaks in a line.

A break at x_r adds the hinge h_r = max(x - x_r, 0) to a model. With M the projection that removes
the model, and W the weights, its coefficient and the fall in squared error are

    change = h_r' W M y / |M h_r|^2,    gain = (h_r' W M y)^2 / |M h_r|^2

(Frisch, Waugh and Lovell's theorem). Running sums give both at every row in O(n). The search for
the best row is that of Friedrich et al. (2020), section 3.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xtrend.arrays import Floats, Ints, Named
from xtrend.kernels.date_sets import best_set
from xtrend.kernels.scans import best_hinge
from xtrend.models.memo import memoised
from xtrend.models.regression import Regression
from xtrend.models.sampling import Sampling, Series
from xtrend.models.stacks import shared
from xtrend.status import Status, UnusableSeriesError

# Sets of dates on the first grid of a search for several breaks: about 10 ms of work.
_MOST_SETS = 3_000_000
# Of that grid. Their matrix of products then takes 3 MB.
_MOST_CANDIDATES = 600
# A regressor of which the model leaves a smaller share is collinear with it, to rounding.
_LEAST_SHARE_LEFT = 1e-9


class Breaks(NamedTuple):
    """For each of some series: the best break's row, its coefficient, and the fall in error.

    Each is (column,) from ``BreakSearch.best``, or (series, replicate) for a stack's replicates.
    """

    rows: Ints
    changes: Floats
    gains: Floats


def shortest_segment(n: int, trim: float) -> int:
    """The fewest of ``n`` observations that may lie before, between or after breaks."""
    return max(int(trim * n + 1e-9), 1)


def clear_of(candidates: Ints, others: Sequence[int], shortest: int) -> Ints:
    """Those of the (k,) candidate rows that lie at least ``shortest`` rows from all ``others``."""
    for other in others:
        candidates = candidates[np.abs(candidates - other) >= shortest]
    return candidates


def searched_years(t: Floats, trim: float) -> Named:
    """The first and the last of the (n,) times ``t`` that may be a break."""
    margin = shortest_segment(len(t), trim)
    return {"search_start_year": t[margin], "search_end_year": t[-1 - margin]}


def hinge(x: Floats, knot: Floats | float) -> Floats:
    """max(x - knot, 0): (n,) for (n,) ``x`` and one knot, or (n, k) for k of them."""
    rise = np.subtract.outer(x, knot)
    return np.maximum(rise, 0, out=rise)


def _sums_after(values: Floats) -> Floats:
    out = np.zeros_like(values)
    out[:-1] = np.cumsum(values[:0:-1], axis=0)[::-1]
    return out


def hinge_products(x: Floats, columns: Floats) -> Floats:
    """(n, p) products of the hinge at each observation with each column.

    Parameters
    ----------
    x
        (n,) sorted times.
    columns
        (n, p) values.
    """
    gaps = np.diff(x, append=x[-1])[:, None]
    return np.cumsum((gaps * _sums_after(columns))[::-1], axis=0)[::-1]


def _hinge_tables(x: Floats, weights: Floats, basis: Floats) -> tuple[Floats, Floats, Floats]:
    """Of the hinge at each observation: its weighted sum, squared norm and projection."""
    products = hinge_products(x, weights[:, None] * np.column_stack([np.ones(len(x)), basis]))
    gaps, sums = np.diff(x, append=x[-1]), products[:, 0]
    growth = gaps * (2 * sums - gaps * _sums_after(weights))
    return sums, np.cumsum(growth[::-1])[::-1], products[:, 1:]


class BreakSearch:
    """The one break that most improves ``model``, which must hold a line, in O(n).

    Parameters
    ----------
    x
        (n,) times from 0 to 1.
    candidates
        (candidate,) rows to try.

    Attributes
    ----------
    inverse_norms
        (n,) 1 / |M h_r|^2 at the candidates, and 0 elsewhere.
    """

    def __init__(self, x: Floats, model: Regression, candidates: Ints) -> None:
        self.x, self.model = x, model
        whole, parts = self.projections()
        norms = whole - np.einsum("ij,ij->i", parts, parts)
        self.candidates = candidates[norms[candidates] > _LEAST_SHARE_LEFT * whole[candidates]]
        if not self.candidates.size:
            raise UnusableSeriesError(Status.TOO_SHORT)
        self.inverse_norms = np.zeros(len(x))
        self.inverse_norms[self.candidates] = 1 / norms[self.candidates]

    def projections(self) -> tuple[Floats, Floats]:
        """Of each row's regressor: (n,) squared norms, and (n, rank) products with the basis."""
        x, model = self.x, self.model
        # Hinges that open to the left and to the right differ by a line. The shorter of the two
        # loses less to cancellation when projected.
        _, right, right_parts = _hinge_tables(x, model.weights, model.basis)
        _, left, left_parts = _hinge_tables(-x[::-1], model.weights[::-1], model.basis[::-1])
        left, left_parts = left[::-1], left_parts[::-1]
        parts = np.where((left < right)[:, None], left_parts, right_parts)
        return np.minimum(left, right), parts

    def regressor(self, row: int) -> Floats:
        """The (n,) term that a break at ``row`` adds."""
        return hinge(self.x, self.x[row])

    def products(self, columns: Floats) -> Floats:
        """(n, p) products of the regressor at each row with each column."""
        return hinge_products(self.x, columns)

    def scan(
        self, offsets: Floats, sizes: Floats, values: Floats, fitted: Floats
    ) -> tuple[Ints, Floats]:
        """The (column,) best rows, and their products; ``best`` describes the arguments."""
        weights, basis = self.model.weights, self.model.basis
        return best_hinge(
            self.x, weights, self.inverse_norms, offsets, sizes, values, basis, fitted
        )

    def best(
        self,
        values: Floats,
        sizes: Floats | None = None,
        fitted: Floats | None = None,
        offsets: Floats | None = None,
    ) -> Breaks:
        """The best break in each column, once the model is taken out.

        Parameters
        ----------
        values
            (n, column) values.
        sizes
            (n,) factors by which the rows are to be multiplied first. That product is not formed.
        fitted
            (rank, column) its products with the model's ``dual``, if they are at hand.
        offsets
            (n,) the ``residual_products`` of a signal that is to be added to every column.
        """
        sizes = np.ones(len(values)) if sizes is None else sizes
        offsets = np.zeros(len(values)) if offsets is None else offsets
        fitted = (self.model.dual * sizes) @ values if fitted is None else fitted
        values, fitted = np.ascontiguousarray(values), np.ascontiguousarray(fitted)
        rows, products = self.scan(offsets, sizes, values, fitted)
        changes = products * self.inverse_norms[rows]
        return Breaks(rows, changes, changes * products)

    def best_rows(self, series: Series) -> Ints:
        """The (series,) rows of the best breaks of a stack, or of one series."""
        return self.best(series.residuals(self.model).reshape(len(self.x), -1)).rows

    def residual_products(self, residuals: Floats) -> Floats:
        """The (n, ...) h_r' W M y at every row, for (n, ...) residuals M y of the model."""
        weighted = self.model.weights[:, None] * residuals.reshape(len(residuals), -1)
        return self.products(weighted).reshape(residuals.shape)

    def gains(self, residuals: Floats) -> Floats:
        """The (..., candidate) falls in squared error, for (n, ...) residuals of the model."""
        return (self.residual_products(residuals).T ** 2 * self.inverse_norms)[..., self.candidates]


def movable_breaks(x: Floats, rows: Sequence[int]) -> list[Floats]:
    """(n,) regressors for breaks estimated at ``rows``: hinges, then their derivatives by date."""
    return [*(hinge(x, x[row]) for row in rows), *((x > x[row]).astype(float) for row in rows)]


def search_beside(
    sampling: Sampling, others: tuple[int, ...], trim: float, near: int | None = None
) -> BreakSearch:
    """The search for one more break.

    Parameters
    ----------
    others
        The rows of the other breaks, which it keeps clear of and lets move a little.
    near
        A row, within whose segment the search is to stay.
    """
    return _search(sampling, others, trim, near) if others else _first_search(sampling, trim)


def _search(
    sampling: Sampling, others: tuple[int, ...], trim: float, near: int | None
) -> BreakSearch:
    n, shortest = sampling.n, shortest_segment(sampling.n, trim)
    sampling.require(sampling.line.design.shape[1] + 2 * len(others) + 1)
    rows = clear_of(np.arange(shortest, n - shortest), others, shortest)
    if near is not None:
        for other in others:
            rows = rows[(rows > other) == (near > other)]
    model = sampling.line.extended(*movable_breaks(sampling.x, others))
    return BreakSearch(sampling.x, model, rows)


@memoised
def _first_search(sampling: Sampling, trim: float) -> BreakSearch:
    return _search(sampling, (), trim, None)


def best_breaks(series: Series, count: int, trim: float) -> tuple[int, ...]:
    """Rows of the ``count`` breaks that leave one series the least squared error.

    For one break it may be a stack, whose series must have theirs at the same row.
    """
    if count == 0:
        return ()
    sampling = series.sampling
    residuals = series.residuals(sampling.line)
    if not residuals.any(axis=0).all():
        raise UnusableSeriesError(Status.EXACT_FIT)
    if count == 1:
        return (shared(search_beside(sampling, (), trim).best_rows(series)),)
    return _best_break_set(sampling, residuals, count, shortest_segment(sampling.n, trim))


def _best_break_set(
    sampling: Sampling, residuals: Floats, count: int, shortest: int
) -> tuple[int, ...]:
    """Try every set on a grid of candidates, then on ever finer grids around the best set.

    The search is exhaustive when the first grid holds every candidate.
    """
    x, n = sampling.x, sampling.n
    sampling.require(sampling.line.design.shape[1] + 2 * count)
    if (count + 1) * shortest > n - 1:
        raise UnusableSeriesError(Status.TOO_SHORT)
    sums, norms, parts = _hinge_tables(x, sampling.weights, sampling.line.basis)
    products = hinge_products(x, (sampling.weights * residuals)[:, None])[:, 0]

    def best_among(rows: Ints) -> tuple[Ints, float]:
        rows = np.unique(rows.clip(shortest, n - 1 - shortest))
        # For a <= b, hinge_a . hinge_b = |hinge_b|^2 + (x_b - x_a) sum(hinge_b).
        gram = norms[rows] + (x[rows] - x[rows, None]) * sums[rows] - parts[rows] @ parts[rows].T
        follower = np.searchsorted(rows, rows + shortest)
        chosen, gain = best_set(gram, products[rows], follower, count)
        if gain < 0:
            raise UnusableSeriesError(Status.TOO_SHORT)
        return rows[chosen], gain

    size = min(_MOST_CANDIDATES, int((_MOST_SETS * math.factorial(count)) ** (1 / count)))
    stride = -(-(n - 2 * shortest) // size)
    packed = shortest * np.arange(1, count + 1)  # always admissible, however coarse the grid
    best, gain = best_among(np.r_[np.arange(shortest, n - shortest, stride), packed])
    reach = min(max(size // (4 * count), 2), 16)
    refining = stride > 1
    while refining:
        closer, closer_gain = best_among(np.add.outer(best, stride * np.arange(-reach, reach + 1)))
        if closer_gain > gain * (1 + 1e-12):
            best, gain = closer, closer_gain
        else:
            refining, stride = stride > 1, max(stride // reach, 1)
    return tuple(int(row) for row in best)
