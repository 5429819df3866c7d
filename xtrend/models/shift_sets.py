"""The least-squares search for several shifts in level at once.

With M the projection that removes the line's design, and h_r the step 1{x >= x_r}, the shifts at
the rows S lower the squared error by

    gain(S) = b_S' G_SS^-1 b_S,    b_r = h_r' W M y,    G_rs = h_r' W M h_s

(Bai and Perron 1998, Econometrica 66, 47-78). Running sums give b and any column of G in O(n).
Every set on a grid of rows is tried, so that a shift and its return are found together. Then each
shift in turn moves to its best row, until none moves.
"""

import math
from dataclasses import replace

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.hinges import best_hinge_set
from xtrend.models.break_search import clear_of, shortest_segment
from xtrend.models.memo import memoised
from xtrend.models.regression import Regression
from xtrend.models.sampling import Sampling, Series
from xtrend.models.shift_search import ShiftSearch, shift_search, step_advantage, unshifted_model
from xtrend.models.slow_terms import with_slow_terms
from xtrend.status import Status, UnusableSeriesError

Rows = tuple[int, ...]

# Sets on the grid: a fraction of a millisecond's work, and every pair in a record of 250 values.
_MOST_SETS = 30_000
# Relative. Whole numbers give equal gains, between which rounding must not choose.
_TIE = 1e-9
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
    """The best sets of shifts of one series. A shift's row is the first at its new level.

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
        self._products = search.products(sampling.weights * series.residuals(search.model))
        self._best: dict[int, Rows] = {0: ()}

    def _gram(self, rows: Ints, columns: Ints) -> Floats:
        """G at these (m,) rows and (k,) columns."""
        overlaps = self._weights_after[np.maximum.outer(rows, columns)]
        return overlaps - self._parts[rows] @ self._parts[columns].T

    def gain(self, rows: Rows) -> float:
        """The fall in squared error from shifts at ``rows``."""
        chosen = np.array(rows, int)
        products = self._products[chosen]
        return float(products @ np.linalg.solve(self._gram(chosen, chosen), products))

    def _best_beside(self, others: Rows) -> int | None:
        """The row of the best further shift, if there is room for one."""
        rows = clear_of(self._search.candidates, others, self._shortest)
        chosen = np.array(others, int)
        cross = self._gram(rows, chosen)
        explained = cross @ np.linalg.inv(self._gram(chosen, chosen))
        norms = 1 / self._search.inverse_norms[rows] - np.einsum("rk,rk->r", explained, cross)
        distinct = norms > _TIE * self._weights_after[rows]
        if not distinct.any():
            return None
        products = self._products[rows] - explained @ self._products[chosen]
        gains = products[distinct] ** 2 / norms[distinct]
        return int(rows[distinct][np.argmax(gains >= (1 - _TIE) * gains.max())])

    def _polished(self, rows: Rows) -> Rows:
        """Move each shift to its best row beside the others, until none moves."""
        queue, gain, n_settled = rows, self.gain(rows), 0
        while n_settled < len(rows):
            first, others = queue[0], queue[1:]
            moved = self._best_beside(others) or first
            if moved != first and (new_gain := self.gain((*others, moved))) > (1 + _TIE) * gain:
                queue, gain, n_settled = (*others, moved), new_gain, 1
            else:
                queue, n_settled = (*others, first), n_settled + 1
        return tuple(sorted(queue))

    def _best_on_grid(self, count: int, known: Rows) -> Rows:
        """Of all sets among evenly spaced rows and the rows ``known``."""
        candidates = self._search.candidates
        size = int((_MOST_SETS * math.factorial(count)) ** (1 / count))
        packed = self._shortest * np.arange(1, count + 1)  # admissible, however coarse the grid
        grid = np.r_[candidates[:: -(-len(candidates) // size)], packed, np.array(known, int)]
        rows = np.intersect1d(grid, candidates)
        follower = np.searchsorted(rows, rows + self._shortest)
        chosen, gain = best_hinge_set(self._gram(rows, rows), self._products[rows], follower, count)
        if gain < 0:
            raise UnusableSeriesError(Status.TOO_SHORT)
        return tuple(rows[chosen].tolist())

    def best(self, count: int) -> Rows:
        """The rows, in order, of the ``count`` shifts that leave the least squared error."""
        if count not in self._best:
            # Each shift has a size and a date.
            self._sampling.require(self._search.model.design.shape[1] + 2 * count)
            fewer = self.best(count - 1)
            added = self._best_beside(fewer)
            rows = fewer if added is None else self._polished((*fewer, added))
            self._best[count] = self._polished(self._best_on_grid(count, rows)) if fewer else rows
        return self._best[count]

    def residuals(self, rows: Rows) -> Floats:
        """(n,) what the line's design and shifts at ``rows`` leave."""
        chosen, x = np.array(rows, int), self._sampling.x
        shifts = np.linalg.solve(self._gram(chosen, chosen), self._products[chosen])
        without_shifts = self._series.values - shifts @ steps_at(x, x[chosen])
        return self._series.significant(self._search.model.residuals(without_shifts))

    def without_weakest(self, rows: Rows) -> Rows:
        """``rows`` less the shift that adds least to the others."""
        subsets = [rows[:place] + rows[place + 1 :] for place in range(len(rows))]
        gains = np.array([self.gain(each) for each in subsets])
        return subsets[int(np.argmax(gains >= (1 - _TIE) * gains.max()))]

    def search_beside(self, others: Rows, near: int | None = None) -> ShiftSearch:
        """The search for one more shift; given the row ``near``, only between its neighbours."""
        rows = clear_of(self._search.candidates, others, self._shortest)
        if near is not None:
            rows = rows[np.searchsorted(others, rows) == np.searchsorted(others, near)]
        model = stepped_model(self._sampling, others, with_slope=self._with_slope)
        return ShiftSearch(self._sampling.x, model, rows)

    def advantage_over_curve(self, rows: Rows) -> float:
        """Of shifts at ``rows``, over a cubic with a cosine for each; in long-run variances."""
        curve = with_slow_terms(self._sampling, self._sampling.line, len(rows), cubic=True)
        series = self._series
        return float(step_advantage(series, series.residuals(curve), self.residuals(rows)))

    def advantage_of_several(self) -> float:
        """The most that each further shift gains over the best one, in long-run variances.

        Shifts that a smooth curve would match do not count.
        """
        advantage = 0.0
        most = min(_MOST_RIVAL_SHIFTS, max(self._sampling.n // _VALUES_PER_RIVAL_SHIFT, 2))
        for count in range(2, most + 1):
            try:
                of_one, of_several = self.residuals(self.best(1)), self.residuals(self.best(count))
            except UnusableSeriesError:  # no room for so many
                break
            gained = float(step_advantage(self._series, of_one, of_several)) / (count - 1)
            if gained > advantage and self.advantage_over_curve(self.best(count)) > 0:
                advantage = gained
        return advantage


@memoised
def shift_sets(series: Series, trim: float, *, with_slope: bool) -> ShiftSets:
    """The one ``ShiftSets`` of a series, which the tests of each number of shifts share."""
    return ShiftSets(replace(series), trim, with_slope)  # a copy, lest the two hold each other
