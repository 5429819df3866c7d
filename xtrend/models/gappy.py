"""Series that share their times but not their gaps, as one stack with no weight in the gaps.

With the common design X, and W_s the 0-1 weights of series s, each has its own normal equations

    coefficients_s = (X' W_s X)^-1 X' y_s,

where y_s is 0 in the gaps. All the X' W_s X come from one matrix product. Only series that would
get the same terms on their own are stacked, so that their results do not depend on it.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xtrend.arrays import Bools, Floats
from xtrend.kernels.masked import masked_cosine_products
from xtrend.models.cycles import LEAST_CONDITION, condition_of, hours_vary, is_seasonless
from xtrend.models.memo import cached_property
from xtrend.models.observation_times import ObservationTimes
from xtrend.models.regression import Regression
from xtrend.models.sampling import Sampling
from xtrend.models.spacing import Spacing, spacing_of_rows
from xtrend.models.spectrum import N_SLOW
from xtrend.options import Options

# Of the stack's span. A series on less of it would leave the normal equations ill conditioned.
_LEAST_SHARE_OF_SPAN = 0.25
# A series this near to losing a harmonic goes alone, so that rounding cannot decide otherwise.
_MARGIN_OF_CONDITION = 10


@dataclass
class GappyRows:
    """Rows of each series' own solver.

    Attributes
    ----------
    mix
        (series, row, p) combinations of the design's columns.
    design
        (time, p) regressors.
    """

    mix: Floats
    design: Floats

    def __getitem__(self, rows: Any) -> "GappyRows":
        return GappyRows(self.mix[:, rows], self.design)

    def __matmul__(self, values: Floats) -> Floats:
        """(row, series) products with (time, series) values."""
        return np.einsum("src,cs->rs", self.mix, self.design.T @ values)


def _grams(design: Floats, present: Bools) -> Floats:
    """The (series, p, p) matrices X' W_s X."""
    size = design.shape[1]
    products = (design[:, :, None] * design[:, None]).reshape(len(design), -1)
    return (present @ products).reshape(-1, size, size)


class _GappyRegression(Regression):
    """It has no common basis: only a design, (time, series) weights, a solver and residuals."""

    solver: Any

    def __init__(self, design: Floats, present: Bools) -> None:
        self.design, self.weights = design, np.ascontiguousarray(present.T, float)
        self.solver = GappyRows(np.linalg.inv(_grams(design, present)), design)

    def residuals(self, values: Floats) -> Floats:
        return values - self.weights * (self.design @ (self.solver @ values))

    def gain(self, column: int, values: Floats) -> Floats:
        return (self.solver @ values)[column] ** 2 / self.solver.mix[:, column, column]


def complete_sampling(t: Floats, options: Options) -> Sampling:
    """That of a series with a value at each of the (n,) times ``t``, and no covariates."""
    return Sampling(t, np.arange(len(t)), np.ones(len(t)), np.empty((len(t), 0)), options)


def stackable_gaps(complete: Sampling, present: Bools, options: Options) -> Bools:
    """Which series would on their own have the terms of a series without gaps.

    Parameters
    ----------
    complete
        The sampling of that series.
    present
        (series, time) where each has a value.
    """
    t, n_terms = complete.t, complete.line.design.shape[1]
    is_annual = complete.months_observed == 1 and not len(complete.annual)
    all_year = complete.months_observed == 12 and len(complete.annual) == 2 * options.most_harmonics
    if not (is_annual or all_year) or hours_vary(t, complete.sorted_gaps[0], complete.calendar):
        return np.zeros(len(present), bool)

    count = present.sum(axis=1)
    span = t[-1 - present[:, ::-1].argmax(axis=1)] - t[present.argmax(axis=1)]
    in_month = complete.stamps.months[:, None] % 12 == np.arange(12)
    stackable = np.count_nonzero(present @ (1.0 * in_month), axis=1) == complete.months_observed
    stackable &= count > max(N_SLOW, 2 * n_terms)
    stackable &= span > max(_LEAST_SHARE_OF_SPAN * complete.span, 1)
    if len(complete.annual) and is_seasonless(complete.span, options):  # no gap exceeds the span
        median_gap = spacing_of_rows(t, present[stackable]).median_gap
        stackable[stackable] = ~is_seasonless(median_gap, options)
    condition = condition_of(_grams(complete.line.design, present[stackable]))
    stackable[stackable] = condition > _MARGIN_OF_CONDITION * LEAST_CONDITION
    return stackable


class GappySampling(Sampling):
    """The terms of a complete series at the times ``t``, of which each series has only some.

    Values are (time, series), and 0 in the gaps.

    Attributes
    ----------
    present, spanned
        (series, time) where each has a value, and where it has values on both sides.
    spacing
        Holds (series,) arrays.
    """

    def __init__(self, t: Floats, present: Bools, options: Options) -> None:
        super().__init__(t, np.arange(len(t)), np.ones(len(t)), np.empty((len(t), 0)), options)
        self.present = present
        self.line = line = _GappyRegression(self.line.design, present)
        self._inverse_grams = line.solver.mix
        self.weights = self.line.weights
        self.spacing: Spacing = spacing_of_rows(t, present)
        self._first = present.argmax(axis=1)
        self._last = len(t) - 1 - present[:, ::-1].argmax(axis=1)
        self.spanned = (t[self._first, None] <= t) & (t <= t[self._last, None])

    @cached_property
    def _mixes(self) -> Floats:
        """(series, p, p) weights that make each series' terms orthonormal."""
        return np.linalg.cholesky(self._inverse_grams)

    def alone(self, series: int) -> tuple[ObservationTimes, Regression]:
        """One series' own times, and its regression on the stack's terms."""
        present = self.present[series]
        times = ObservationTimes(self.t[present], np.ones(np.count_nonzero(present)))
        return times, Regression(self.line.design[present], times.weights, self._mixes[series])

    def mean(self, values: Floats) -> Floats:
        return np.einsum("is,is->s", self.weights, values) / self.present.sum(axis=1)

    def centred(self, values: Floats, level: Floats) -> Floats:
        return super().centred(values, level) * self.weights

    @property
    def ends(self) -> tuple[Floats, Floats]:
        return self.x[self._first], self.x[self._last]

    def line_at_start(self, coefficients: Floats) -> Floats:
        return coefficients[0] + (coefficients[1].T * self.x[self._first]).T

    def on_grid(self, values: Floats) -> Floats:
        return np.where(self.present, values, np.nan)

    def slow_products(self, values: Floats) -> Floats:
        return masked_cosine_products(self.present, np.ascontiguousarray(values.T), N_SLOW)
