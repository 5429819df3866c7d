"""The least-squares search for a shift in level, and its rivalry with a change of slope.

It is the search of ``break_search.py`` with the step 1{x >= x_r} in place of the hinge (Quandt
1960, JASA 55, 324-330). A step and a kink are compared by

    step_advantage = (squared error with the kink - squared error with the step) / V,

where V is the smaller of the two fits' mean powers in their slowest cosines.
"""

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.scans import best_step
from xtrend.models.break_search import BreakSearch, shortest_segment
from xtrend.models.memo import cached_property, memoised
from xtrend.models.regression import Regression
from xtrend.models.sampling import Sampling, Series

CLEAR_ADVANTAGE = 10
"""Of one shape over another, in long-run variances: about the gain that a search finds by chance
once in twenty times."""

# They give V to about 30%, from periods longer than a twelfth of the record.
_SLOW_COSINES = 24


class ShiftSearch(BreakSearch):
    """The one step that most improves ``model``, in O(n). Its row is the first at the new level.

    Its arrays are those of ``BreakSearch``.
    """

    @cached_property
    def _parts(self) -> Floats:
        return self.products(self.model.weights[:, None] * self.model.basis).copy()

    def projections(self) -> tuple[Floats, Floats]:
        return self.products(self.model.weights), self._parts

    def regressor(self, row: int) -> Floats:
        return (self.x >= self.x[row]).astype(float)

    def products(self, columns: Floats) -> Floats:
        return np.cumsum(columns[::-1], axis=0)[::-1]

    def scan(
        self, offsets: Floats, sizes: Floats, values: Floats, fitted: Floats
    ) -> tuple[Ints, Floats]:
        weights = self.model.weights * sizes
        return best_step(weights, self.inverse_norms, offsets, values, self._parts, fitted)


@memoised
def unshifted_model(sampling: Sampling, *, with_slope: bool) -> Regression:
    """The line's design; without a slope, its column is zero and the others keep their places."""
    if with_slope:
        return sampling.line
    design = sampling.line.design * (np.arange(sampling.line.design.shape[1]) != 1)
    return Regression(design, sampling.weights)


@memoised
def shift_search(sampling: Sampling, trim: float, *, with_slope: bool) -> ShiftSearch:
    """The search that leaves the share ``trim`` of the observations on each side."""
    shortest = max(shortest_segment(sampling.n, trim), 2)  # one value is no level
    model = unshifted_model(sampling, with_slope=with_slope)
    return ShiftSearch(sampling.x, model, np.arange(shortest, sampling.n - shortest + 1))


def step_advantage(series: Series, of_kink: Floats, of_step: Floats) -> Floats:
    """The squared error that a kink leaves less that of a step, in long-run variances.

    The smaller variance is taken, since red noise makes steps of its own.

    Parameters
    ----------
    series
        One series, or a stack.
    of_kink, of_step
        The residuals of the two fits, shaped like its values.
    """
    sampling = series.sampling
    both = np.stack([of_kink.T, of_step.T]) * np.sqrt(sampling.weights)
    waves = sampling.slow_cosines[:, : min(_SLOW_COSINES, sampling.n // 3)]
    variance = ((both @ waves) ** 2).mean(axis=-1).min(axis=0)
    kink, step = np.einsum("...i,...i->...", both, both)
    return (kink - step) / np.maximum(variance, series.rounding**2)


def best_step_anywhere(series: Series, *, with_slope: bool = True) -> tuple[Ints, Floats]:
    """The row of the best step, whatever ``trim`` allows, and the residuals that it leaves.

    Parameters
    ----------
    series
        One series, or a stack. The residuals have the shape of its values.
    """
    search, x = shift_search(series.sampling, 0.0, with_slope=with_slope), series.sampling.x
    values = series.values.reshape(len(x), -1)
    rows, shifts, _ = search.best(values)
    residuals = search.model.residuals(values - shifts * (x[:, None] >= x[rows]))
    return rows, series.significant(residuals.reshape(series.values.shape))


def step_advantage_over(series: Series, of_kink: Floats) -> Floats:
    """That of a line with its best step, over the fit that left the residuals ``of_kink``.

    They are (n,) or (n, series), and the result () or (series,).
    """
    return step_advantage(series, of_kink, best_step_anywhere(series)[1])
