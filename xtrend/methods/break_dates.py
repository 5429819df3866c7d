"""The uncertainty of an estimated break's date, and what it adds to that of the other terms.

Each replicate adds its errors to the fitted break and searches again. The paper (Friedrich et al.
2020, Algorithm 2) takes a basic interval from the dates found. The calibrated method inverts a
likelihood-ratio test instead (Eo and Morley 2015, Quantitative Economics 6, 463-497): it keeps the
dates d with

    gain(best date) - gain(d) <= the 1 - alpha quantile of that excess at the replicates' true date,

where the gain is the fall in squared error.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from xtrend.arrays import Floats
from xtrend.methods.bootstrap_errors import Errors
from xtrend.methods.inference import basic_interval, quantiles
from xtrend.methods.searches import SearchVariance, searched
from xtrend.methods.tally import Tally
from xtrend.models.break_search import BreakSearch
from xtrend.models.memo import cached_property
from xtrend.models.noise import Noise
from xtrend.models.regression import Regression
from xtrend.models.sampling import Series
from xtrend.options import Options


@dataclass
class EstimatedBreak(ABC):
    """One break of a fit. Replicates tally the row that they find, and their terms' deviations.

    The series of a stack have it at the same row. "..." below is () or (series,).

    Attributes
    ----------
    model, residuals
        The regression with all the breaks, and the (n, ...) residuals that it leaves.
    search
        For this break, beside the others.
    row, place
        The observation at which it lies, and its place among the model's breaks.
    """

    series: Series
    model: Regression
    residuals: Floats
    search: BreakSearch
    row: int
    place: int
    options: Options

    def __post_init__(self) -> None:
        self._column = self.series.sampling.line.design.shape[1] + self.place
        self._change = self.model.solver[self._column] @ self.series.values
        self._regressor = self.search.regressor(self.row)

    def years(self, tally: Tally) -> Floats:
        """The (..., replicate) dates that were found."""
        return self.series.sampling.t[tally[f"row {self.place}"].astype(int)]

    def term_deviations(self, tally: Tally) -> Floats:
        """The (p, ..., replicate) deviations of the model's coefficients."""
        return tally[f"terms {self.place}"]

    @cached_property
    def _offsets(self) -> Floats:
        """(..., n) what the fitted break adds to a search in the errors alone."""
        left = self.search.model.residuals(self._regressor)
        return np.multiply.outer(self._change, self.search.residual_products(left))

    @abstractmethod
    def replicate(self, errors: Errors, tally: Tally) -> None: ...

    @abstractmethod
    def limits(self, tally: Tally) -> tuple[Floats, Floats]:
        """The (...) limits of the date, in decimal years."""


class FixedBreak(EstimatedBreak):
    """The paper's: a basic interval for the date, which the other terms take as known."""

    def replicate(self, errors: Errors, tally: Tally) -> None:
        found, _, terms = searched(errors, self.search, self.model.solver, self._offsets)
        tally.keep(f"row {self.place}", found.rows.astype(float))
        tally.keep(f"terms {self.place}", terms)

    def limits(self, tally: Tally) -> tuple[Floats, Floats]:
        year = self.series.sampling.t[self.row]
        return basic_interval(year, self.years(tally) - year, self.options.alpha)


class ProfiledBreak(EstimatedBreak):
    """The hull of the dates that a test does not reject; the terms follow each replicate's date."""

    @cached_property
    def _variance(self) -> SearchVariance:
        series, max_memory = self.series, self.options.max_memory
        noise = Noise.left_by(series, self.search.model, max_memory, self.residuals)
        return SearchVariance(noise, self.search)

    @property
    def _solver_of_others(self) -> Floats:
        return self.search.model.solver[: len(self.model.solver) - 1]

    @cached_property
    def _others_given_break(self) -> Floats:
        """(p - 1, n): what the other terms make of a unit break at each row."""
        return self.search.products(self._solver_of_others.T).T.copy()

    def replicate(self, errors: Errors, tally: Tally) -> None:
        search, without_break = self.search, self.search.model
        true_break = without_break.weights * without_break.residuals(self._regressor)
        rows = np.vstack([true_break, self._variance.projection])
        found, fitted, products = searched(errors, search, rows, self._offsets)
        # Each replicate is its errors plus the fitted break.
        change = np.expand_dims(self._change, -1)
        products += np.multiply.outer(rows @ self._regressor, change)
        fitted += np.multiply.outer(without_break.dual @ self._regressor, change)
        ratio = self._variance.ratio(products[1:], found, errors)
        gain_at_truth = products[0] ** 2 * search.inverse_norms[self.row]
        others = np.tensordot(self._solver_of_others @ without_break.basis, fitted, 1)
        others -= self._others_given_break.take(found.rows, axis=1) * found.changes
        terms = np.insert(others, self._column, found.changes - change, axis=0)
        tally.keep(f"row {self.place}", found.rows.astype(float))
        tally.keep(f"excess {self.place}", (found.gains - gain_at_truth) * ratio)
        tally.keep(f"terms {self.place}", terms * np.sqrt(ratio))

    def limits(self, tally: Tally) -> tuple[Floats, Floats]:
        t, search = self.series.sampling.t, self.search
        gains = search.gains(search.model.residuals(self.series.values))
        (allowed,) = quantiles(tally[f"excess {self.place}"], 1 - self.options.alpha)
        kept = gains >= np.expand_dims(gains.max(axis=-1) - np.maximum(allowed, 0), -1)
        first = search.candidates[kept.argmax(axis=-1)]
        last = search.candidates[-1 - kept[..., ::-1].argmax(axis=-1)]
        # The truth may lie between observations: reach halfway to the next one, and always to
        # the estimate's neighbours.
        return (
            np.minimum((t[first - 1] + t[first]) / 2, t[self.row - 1]),
            np.maximum((t[last] + t[last + 1]) / 2, t[self.row + 1]),
        )
