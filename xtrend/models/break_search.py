"""The least-squares search for breaks in a line."""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from xtrend.arrays import Floats, Ints, Named
from xtrend.kernels.hinges import best_hinge, best_hinge_set
from xtrend.models.memo import cached_property
from xtrend.models.noise import Noise
from xtrend.models.regression import Regression
from xtrend.models.sampling import Sampling, Series
from xtrend.status import Status, UnusableSeriesError

_MOST_SETS = 3_000_000
_MOST_CANDIDATES = 600


def shortest_segment(n: int, trim: float) -> int:
    return max(int(trim * n + 1e-9), 1)


def searched_years(t: Floats, trim: float) -> Named:
    margin = shortest_segment(len(t), trim)
    return {"search_start_year": t[margin], "search_end_year": t[-1 - margin]}


def hinge(x: Floats, knot: Floats | float) -> Floats:
    """max(x - knot, 0), with a column for each knot if there are several."""
    rise = np.subtract.outer(x, knot)
    return np.maximum(rise, 0, out=rise)


def _sums_after(values: Floats) -> Floats:
    out = np.zeros_like(values)
    out[:-1] = np.cumsum(values[:0:-1], axis=0)[::-1]
    return out


def hinge_products(x: Floats, columns: Floats) -> Floats:
    """(n, p) products of the hinge at each observation with each column."""
    gaps = np.diff(x, append=x[-1])[:, None]
    return np.cumsum((gaps * _sums_after(columns))[::-1], axis=0)[::-1]


def _hinge_tables(x: Floats, weights: Floats, basis: Floats) -> tuple[Floats, Floats, Floats]:
    """Of the hinge at each observation: its weighted sum, squared norm and projection."""
    products = hinge_products(x, weights[:, None] * np.column_stack([np.ones(len(x)), basis]))
    gaps, sums = np.diff(x, append=x[-1]), products[:, 0]
    growth = gaps * (2 * sums - gaps * _sums_after(weights))
    return sums, np.cumsum(growth[::-1])[::-1], products[:, 1:]


class BreakSearch:
    """The one break that most improves ``model``, which must hold a line, in O(n)."""

    def __init__(self, x: Floats, model: Regression, candidates: Ints) -> None:
        self.x, self.model = x, model
        whole, parts = self.projections()
        norms = whole - np.einsum("ij,ij->i", parts, parts)
        self.candidates = candidates[norms[candidates] > 1e-9 * whole[candidates]]
        if not self.candidates.size:
            raise UnusableSeriesError(Status.TOO_SHORT)
        self.inverse_norms = np.zeros(len(x))
        self.inverse_norms[self.candidates] = 1 / norms[self.candidates]

    def projections(self) -> tuple[Floats, Floats]:
        """Of the regressor at each row: its squared norm, and its products with the basis."""
        x, model = self.x, self.model
        # Hinges that open to the left and to the right differ by a line. The shorter of the two
        # loses less to cancellation when projected.
        _, right, right_parts = _hinge_tables(x, model.weights, model.basis)
        _, left, left_parts = _hinge_tables(-x[::-1], model.weights[::-1], model.basis[::-1])
        left, left_parts = left[::-1], left_parts[::-1]
        parts = np.where((left < right)[:, None], left_parts, right_parts)
        return np.minimum(left, right), parts

    def regressor(self, row: int) -> Floats:
        return hinge(self.x, self.x[row])

    def products(self, columns: Floats) -> Floats:
        """(n, p) products of the regressor at each row with each column."""
        return hinge_products(self.x, columns)

    @cached_property
    def _padded(self) -> tuple[Floats, Floats]:
        spare = -len(self.model.dual) % 4
        return np.pad(self.model.basis, ((0, 0), (0, spare))), np.pad(
            self.model.dual, ((0, spare), (0, 0))
        )

    def scan(self, sizes: Floats, values: Floats, fitted: Floats) -> tuple[Ints, Floats]:
        """Per column of ``sizes * values`` less its fit: the best row, and its product."""
        weights, (basis, _) = self.model.weights, self._padded
        return best_hinge(self.x, weights, self.inverse_norms, sizes, values, basis, fitted)

    def best(self, values: Floats) -> tuple[Ints, Floats, Floats]:
        """Per column, once the model is taken out: the break's row, change of slope and gain."""
        factored = [(np.ones(len(values)), np.ascontiguousarray(values))]
        return self.best_of(factored, lambda rows: rows @ values)

    def best_of(
        self, factored: Iterable[tuple[Floats, Floats]], project: Callable[[Floats], Floats]
    ) -> tuple[Ints, Floats, Floats]:
        """``best`` for values that are never formed, of one series or of a stack."""
        _, dual = self._padded
        pairs = iter(factored)
        first, fitted = next(pairs), project(dual)
        each_fit = fitted.reshape(len(dual), -1, fitted.shape[-1]).swapaxes(0, 1)
        found = [
            self.scan(*pair, own.copy())
            for pair, own in zip(itertools.chain([first], pairs), each_fit, strict=True)
        ]
        rows, products = (np.reshape(each, fitted.shape[1:]) for each in zip(*found, strict=True))
        changes = products * self.inverse_norms[rows]
        return rows, changes, changes * products

    def gains(self, residuals: Floats) -> Floats:
        """The fall in squared error at every candidate, for one series."""
        products = self.products((self.model.weights * residuals)[:, None])[:, 0]
        return (products**2 * self.inverse_norms)[self.candidates]


def movable_breaks(x: Floats, rows: Sequence[int]) -> list[Floats]:
    """Regressors for breaks at estimated dates: the hinges, then their derivatives by date."""
    return [*(hinge(x, x[row]) for row in rows), *((x > x[row]).astype(float) for row in rows)]


def search_beside(
    sampling: Sampling, others: tuple[int, ...], trim: float, near: int | None = None
) -> BreakSearch:
    """The search for one more break, clear of ``others``; within the segment ``near`` a row."""

    def make() -> BreakSearch:
        n, shortest = sampling.n, shortest_segment(sampling.n, trim)
        sampling.require(sampling.line.design.shape[1] + 2 * len(others) + 1)
        rows = np.arange(shortest, n - shortest)
        for other in others:
            rows = rows[np.abs(rows - other) >= shortest]
            if near is not None:
                rows = rows[(rows > other) == (near > other)]
        model = sampling.line.extended(*movable_breaks(sampling.x, others))
        return BreakSearch(sampling.x, model, rows)

    return make() if others else sampling.shared(("break search", trim), make)


def best_breaks(series: Series, count: int, trim: float) -> tuple[int, ...]:
    """Rows of the ``count`` breaks with the least squared error."""
    if count == 0:
        return ()
    sampling = series.sampling
    residuals = series.residuals(sampling.line)
    if not residuals.any():
        raise UnusableSeriesError(Status.EXACT_FIT)
    if count == 1:
        rows, _, _ = search_beside(sampling, (), trim).best(residuals[:, None])
        return (int(rows[0]),)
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
        chosen, gain = best_hinge_set(gram, products[rows], follower, count)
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


class BreakYardstick:
    """Studentises replicates that search for a break: like the data, by what their own leaves."""

    def __init__(
        self,
        series: Series,
        search: BreakSearch,
        residuals: Floats,
        max_memory: float | None,
        least_cosines: int = 0,
    ) -> None:
        self._noise = Noise.left_by(series, search.model, max_memory, residuals, least_cosines)
        self._search = search

    def variance_ratio(self, values: Floats, rows: Ints, changes: Floats) -> Floats:
        return self.variance_ratio_of(lambda yardstick: yardstick @ values, rows, changes)

    def variance_ratio_of(
        self, project: Callable[[Floats], Floats], rows: Ints, changes: Floats
    ) -> Floats:
        yardstick = self._noise.yardstick
        key = (type(self._search).__name__, self._noise.longest_memory, self._noise.flexible)
        hinges = self._noise.model.shared(key, lambda: self._search.products(yardstick.T).T.copy())
        return self._noise.variance_ratio(project(yardstick) - hinges[:, rows] * changes)
