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
from xtrend.methods.searches import SearchVariance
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

    Attributes
    ----------
    model, residuals
        The regression with all the breaks, and the (n,) residuals that it leaves.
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
        """The (replicate,) dates that were found."""
        return self.series.sampling.t[tally[f"row {self.place}"].astype(int)]

    def term_deviations(self, tally: Tally) -> Floats:
        """The (p, replicate) deviations of the model's coefficients."""
        return tally[f"terms {self.place}"]

    def _with_the_break(self, errors: Errors) -> Floats:
        return errors.values + self._change * self._regressor[:, None]

    @abstractmethod
    def replicate(self, errors: Errors, tally: Tally) -> None: ...

    @abstractmethod
    def limits(self, tally: Tally) -> tuple[Floats, Floats]:
        """Of the date, in decimal years."""


class FixedBreak(EstimatedBreak):
    """The paper's: a basic interval for the date, which the other terms take as known."""

    def replicate(self, errors: Errors, tally: Tally) -> None:
        found = self.search.best(self._with_the_break(errors))
        tally.keep(f"row {self.place}", found.rows.astype(float))
        tally.keep(f"terms {self.place}", errors.project(self.model.solver))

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
        """(n, p - 1): what the other terms make of a unit break at each row."""
        return self.search.products(self._solver_of_others.T)

    def replicate(self, errors: Errors, tally: Tally) -> None:
        search, without_break = self.search, self.search.model
        values = self._with_the_break(errors)
        found = search.best(values)
        ratio = self._variance.ratio(self._variance.projection @ values, found, errors)
        true_break = without_break.weights * without_break.residuals(self._regressor)
        gain_at_truth = (true_break @ values) ** 2 * search.inverse_norms[self.row]
        others = self._solver_of_others @ values
        others -= self._others_given_break[found.rows].T * found.changes
        terms = np.insert(others, self._column, found.changes - self._change, axis=0)
        tally.keep(f"row {self.place}", found.rows.astype(float))
        tally.keep(f"excess {self.place}", (found.gains - gain_at_truth) * ratio)
        tally.keep(f"terms {self.place}", terms * np.sqrt(ratio))

    def limits(self, tally: Tally) -> tuple[Floats, Floats]:
        t, search = self.series.sampling.t, self.search
        gains = search.gains(search.model.residuals(self.series.values))
        (allowed,) = quantiles(tally[f"excess {self.place}"], 1 - self.options.alpha)
        first, last = search.candidates[gains >= gains.max() - max(allowed, 0)][[0, -1]]
        # The truth may lie between observations: reach halfway to the next one, and always to
        # the estimate's neighbours.
        return (
            min(t[first - 1 : first + 1].mean(), t[self.row - 1]),
            max(t[last : last + 2].mean(), t[self.row + 1]),
        )
