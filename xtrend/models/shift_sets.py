"""The least-squares search for several shifts in level at once.

With M the projection that removes the line's design, and h_r the step 1{x >= x_r}, the shifts at
the rows S lower the squared error by

    gain(S) = b_S' G_SS^-1 b_S,    b_r = h_r' W M y,    G_rs = h_r' W M h_s

(Bai and Perron 1998, Econometrica 66, 47-78). Running sums give b and any column of G in O(n).
Every set on a grid of rows is tried, so that a shift and its return are found together. Then each
shift in turn moves to its best row, until none moves.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from xtrend.arrays import Bools, Floats, Ints
from xtrend.kernels.date_sets import TIE, Steps, one_more_shift
from xtrend.models.break_search import clear_of, shortest_segment
from xtrend.models.memo import memoised
from xtrend.models.regression import Regression
from xtrend.models.sampling import Sampling, Series
from xtrend.models.shift_search import ShiftSearch, shift_search, step_advantage, unshifted_model
from xtrend.models.slow_terms import with_slow_terms
from xtrend.models.stacks import shared
from xtrend.status import Status, UnusableSeriesError

Rows = tuple[int, ...]

# Sets on the grid: a fraction of a millisecond's work, and every pair in a record of 250 values.
_MOST_SETS = 30_000
# As many as ``stepped_trend`` seeks by default.
_MOST_RIVAL_SHIFTS = 5
# With fewer, the shifts take so much of the slow noise that any record seems to need them.
_VALUES_PER_RIVAL_SHIFT = 20


def steps_at(x: Floats, knots: Floats) -> Floats:
    """(k, m) steps 1{x >= knot}, for (m,) ``x`` and (k,) ``knots``."""
    return (x >= knots[:, None]).astype(float)


def stepped_model(sampling: Sampling, rows: Rows, *, with_slope: bool) -> Regression:
    """The line's design, then a step at each of ``rows``."""
    steps = steps_at(sampling.x, sampling.x[list(rows)])
    return unshifted_model(sampling, with_slope=with_slope).extended(*steps)


class ShiftSets:
    """The best sets of shifts of a series. A shift's row is the first at its new level.

    The methods that take or give ``Rows`` serve one series, and the others a stack too.

    Parameters
    ----------
    trim
        The least share of the observations before, between and after shifts.
    """

    def __init__(self, series: Series, trim: float, with_slope: bool) -> None:
        self._series, self._with_slope = series, with_slope
        sampling = self._sampling = series.sampling
        self._shortest = max(shortest_segment(sampling.n, trim), 2)  # one value is no level
        self._search = search = shift_search(sampling, trim, with_slope=with_slope)
        self._weights_after, self._parts = search.projections()
        self._products = search.residual_products(series.residuals(search.model)).T.copy()
        norms = np.zeros(sampling.n)
        norms[search.candidates] = 1 / search.inverse_norms[search.candidates]
        self._steps = Steps(self._weights_after.copy(), self._parts.T.copy(), norms, self._shortest)
        self._best: dict[int, Ints] = {0: np.empty((*self._products.shape[:-1], 0), np.int64)}

    def _shifts_and_products(self, rows: Ints) -> tuple[Floats, Floats]:
        """The (..., k) sizes of shifts at (..., k) ``rows``, and their b."""
        parts = self._parts[rows]
        gram = self._weights_after[np.maximum(rows[..., None], rows[..., None, :])]
        gram -= parts @ parts.swapaxes(-1, -2)
        products = np.take_along_axis(self._products, rows, axis=-1)
        return np.linalg.solve(gram, products[..., None])[..., 0], products

    def gain(self, rows: Rows) -> float:
        """The fall in squared error from shifts at ``rows``."""
        shifts, products = self._shifts_and_products(np.array(rows, int))
        return float(shifts @ products)

    def _grid(self, count: int) -> Bools:
        """(n,) evenly spaced candidates, among which every set of ``count`` can be tried."""
        candidates = self._search.candidates
        size = int((_MOST_SETS * math.factorial(count)) ** (1 / count))
        packed = self._shortest * np.arange(1, count + 1)  # admissible, however coarse the grid
        on_grid = np.zeros(self._sampling.n, bool)
        on_grid[candidates[:: -(-len(candidates) // size)]] = True
        on_grid[packed[packed < len(on_grid)]] = True
        return on_grid & (self._steps.norms > 0)

    def _best_rows(self, count: int) -> Ints:
        """The (..., count) rows, in order, of the shifts that leave the least squared error."""
        if count not in self._best:
            # Each shift has a size and a date.
            self._sampling.require(self._search.model.design.shape[1] + 2 * count)
            products, fewer = np.atleast_2d(self._products, self._best_rows(count - 1))
            rows = one_more_shift(self._steps, products, fewer, self._grid(count))
            if shared(rows[:, -1] < 0):
                raise UnusableSeriesError(Status.TOO_SHORT)
            self._best[count] = np.sort(rows).reshape(*self._products.shape[:-1], count)
        return self._best[count]

    def best(self, count: int) -> Rows:
        """Those rows."""
        return tuple(self._best_rows(count).tolist())

    def residuals(self, rows: Rows | Ints) -> Floats:
        """(n, ...) what the line's design and shifts at (..., k) ``rows`` leave."""
        rows = np.array(rows, int)
        jumps = np.zeros(self._products.shape)
        np.put_along_axis(jumps, rows, self._shifts_and_products(rows)[0], axis=-1)
        without_shifts = self._series.values - jumps.cumsum(axis=-1).T
        return self._series.significant(self._search.model.residuals(without_shifts))

    def without_weakest(self, rows: Rows) -> Rows:
        """``rows`` less the shift that adds least to the others."""
        subsets = [rows[:place] + rows[place + 1 :] for place in range(len(rows))]
        gains = np.array([self.gain(each) for each in subsets])
        return subsets[int(np.argmax(gains >= (1 - TIE) * gains.max()))]

    def search_beside(self, others: Rows, near: int | None = None) -> ShiftSearch:
        """The search for one more shift; given the row ``near``, only between its neighbours."""
        rows = clear_of(self._search.candidates, others, self._shortest)
        if near is not None:
            rows = rows[np.searchsorted(others, rows) == np.searchsorted(others, near)]
        model = stepped_model(self._sampling, others, with_slope=self._with_slope)
        return ShiftSearch(self._sampling.x, model, rows)

    def advantage_over_curve(self, rows: Rows | Ints) -> Floats:
        """Of shifts at (..., k) ``rows`` over a cubic with k cosines, in long-run variances."""
        series, sampling = self._series, self._sampling
        curve = with_slow_terms(sampling, sampling.line, np.shape(rows)[-1], cubic=True)
        return step_advantage(series, series.residuals(curve), self.residuals(rows))

    def advantage_of_several(self) -> Floats:
        """(...) the most that each further shift gains over the best one, in long-run variances.

        Shifts that a smooth curve would match do not count.
        """
        advantage = np.zeros(self._products.shape[:-1])
        most = min(_MOST_RIVAL_SHIFTS, max(self._sampling.n // _VALUES_PER_RIVAL_SHIFT, 2))
        with suppress(UnusableSeriesError):  # no room for so many
            of_one = self.residuals(self._best_rows(1))
            for count in range(2, most + 1):
                rows = self._best_rows(count)
                gained = step_advantage(self._series, of_one, self.residuals(rows)) / (count - 1)
                is_better = (gained > advantage) & (self.advantage_over_curve(rows) > 0)
                advantage = np.where(is_better, gained, advantage)
        return advantage


@memoised
def shift_sets(series: Series, trim: float, *, with_slope: bool) -> ShiftSets:
    """The one ``ShiftSets`` of a series, which the tests of each number of shifts share."""
    return ShiftSets(replace(series), trim, with_slope)  # a copy, lest the two hold each other
