"""Series that share their times but not their gaps, as one stack with no weight in the gaps.

Only series that would get the same terms on their own are stacked, so that their results do not
depend on it. Values are (time, series), and 0 in the gaps.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xtrend.arrays import Bools, Floats
from xtrend.kernels.masked import own_cosine_products
from xtrend.models.cycles import LEAST_CONDITION, hours_vary, is_seasonless
from xtrend.models.regression import Regression
from xtrend.models.sampling import Sampling
from xtrend.models.spacing import gap_between_visits, has_long_gaps
from xtrend.models.spectrum import N_SLOW
from xtrend.options import Options

_LEAST_SHARE_OF_SPAN = 0.25  # keeps the normal equations well conditioned


@dataclass
class OwnRows:
    """Rows of each series' own solver: ``mix`` (series, row, column) times the design's columns."""

    mix: Floats
    design: Floats

    def __getitem__(self, rows: slice) -> "OwnRows":
        return OwnRows(self.mix[:, rows], self.design)

    def __matmul__(self, values: Floats) -> Floats:
        return np.einsum("src,cs->rs", self.mix, self.design.T @ values)


def _grams(design: Floats, observed: Bools) -> Floats:
    size = design.shape[1]
    products = (design[:, :, None] * design[:, None]).reshape(len(design), -1)
    return (observed @ products).reshape(-1, size, size)


class _OwnRegression(Regression):
    solver: Any

    def __init__(self, design: Floats, observed: Bools) -> None:
        self.design, self.weights = design, np.ascontiguousarray(observed.T, float)
        self.solver = OwnRows(np.linalg.inv(_grams(design, observed)), design)

    def residuals(self, values: Floats) -> Floats:
        return values - self.weights * (self.design @ (self.solver @ values))


def _own_gaps(t: Floats, observed: Bools) -> tuple[Floats, Floats]:
    """Each series' gaps (series, time - 1), sorted and padded with infinity; and their median."""
    latest = np.maximum.accumulate(np.where(observed, t, -np.inf), axis=1)
    gaps = np.sort(np.where(observed[:, 1:], t[1:] - latest[:, :-1], np.inf), axis=1)
    count = observed.sum(axis=1)
    middles = np.column_stack([count - 1, count - 2]) // 2
    return gaps, np.take_along_axis(gaps, middles, axis=1).mean(axis=1)


def stackable_gaps(whole: Sampling, observed: Bools, options: Options) -> Bools:
    """Which rows of ``observed`` would on their own have the terms of the gapless ``whole``."""
    seasonless = whole.months_observed == 1 and not len(whole.annual)
    all_year = whole.months_observed == 12 and len(whole.annual) == 2 * options.most_harmonics
    if not (seasonless or all_year) or hours_vary(whole.t, np.diff(whole.t).min(), whole.calendar):
        return np.zeros(len(observed), bool)
    count, size = observed.sum(axis=1), whole.line.design.shape[1]
    in_month = whole.stamps.months[:, None] % 12 == np.arange(12)
    span = whole.t[-1 - observed[:, ::-1].argmax(axis=1)] - whole.t[observed.argmax(axis=1)]
    able = np.count_nonzero(observed @ (1.0 * in_month), axis=1) == whole.months_observed
    able &= (count > max(N_SLOW, 2 * size)) & (span > max(_LEAST_SHARE_OF_SPAN * whole.span, 1))
    if len(whole.annual) and is_seasonless(whole.span, options):  # no gap is longer than the span
        able &= ~is_seasonless(_own_gaps(whole.t, observed)[1], options)

    # The condition of the harmonics, with each series' own line standardised.
    grams = _grams(whole.line.design, observed[able]) / count[able, None, None]
    mean = grams[:, 0, 1]
    spread = np.sqrt(grams[:, 1, 1] - mean**2)
    change = np.tile(np.diag([1.0, 1.0, *[np.sqrt(2)] * (size - 2)]), (len(grams), 1, 1))
    change[:, 1, 0], change[:, 1, 1] = -mean / spread, 1 / spread
    least = np.linalg.eigvalsh(change @ grams @ change.swapaxes(1, 2))[:, 0]
    able[able] = least > 100 * LEAST_CONDITION**2
    return able


class _Alone(Sampling):
    """As much of one series' sampling as a model of its noise needs."""

    def __init__(self, t: Floats, design: Floats, median_gap: float) -> None:
        self.t, self.n, self.span, self.median_gap = t, len(t), t[-1] - t[0], median_gap
        self.weights = np.ones(len(t))
        self.line = Regression(design, self.weights)


class GappySampling(Sampling):
    """The times and terms of ``whole``, of which each series has those ``observed``."""

    def __init__(self, whole: Sampling, observed: Bools) -> None:
        vars(self).update(vars(whole), _kept={})
        self.known, self.line = observed, _OwnRegression(whole.line.design, observed)
        self.weights, self.count = self.line.weights, observed.sum(axis=1)
        self._first = observed.argmax(axis=1)
        first, last = self.t[self._first], self.t[-1 - observed[:, ::-1].argmax(axis=1)]
        self.spanned = (first[:, None] <= self.t) & (self.t <= last[:, None])
        self.own_span = last - first
        gaps, median_gap = _own_gaps(self.t, observed)
        self.median_gap: Any = median_gap
        self.visit_gap: Any = median_gap.copy()
        for row in np.flatnonzero(has_long_gaps(gaps, median_gap)):
            own = gaps[row, : self.count[row] - 1]
            self.visit_gap[row] = gap_between_visits(own, median_gap[row])

    def alone(self, place: int) -> Sampling:
        known = self.known[place]
        return _Alone(self.t[known], self.line.design[known], self.median_gap[place])

    def mean(self, values: Floats) -> Floats:
        return np.einsum("is,is->s", self.weights, values) / self.count

    def line_at_start(self, coefficients: Floats) -> Floats:
        return coefficients[0] + (coefficients[1].T * self.x[self._first]).T

    def on_grid(self, values: Floats) -> Floats:
        return np.where(self.known, values, np.nan)

    def slow_products(self, values: Floats) -> Floats:
        return own_cosine_products(self.known, np.ascontiguousarray(values.T), N_SLOW)
