"""The uncertainty of an estimated break's date, and what it adds to that of the other terms."""

from abc import ABC, abstractmethod

import numpy as np

from xtrend.arrays import Floats
from xtrend.methods.inference import basic_interval, quantiles
from xtrend.methods.streams import Errors
from xtrend.methods.tally import Tally
from xtrend.models.break_search import BreakSearch, BreakYardstick
from xtrend.models.memo import cached_property
from xtrend.models.regression import Regression
from xtrend.models.sampling import Series
from xtrend.options import Options


class EstimatedBreak(ABC):
    """Break ``place`` of ``model``, at ``row``, which each replicate ``search``es for again.

    Replicates tally the "row" that they find and the deviations of the "terms" of ``model``.
    """

    def __init__(
        self,
        series: Series,
        model: Regression,
        residuals: Floats,
        search: BreakSearch,
        row: int,
        place: int,
        options: Options,
    ) -> None:
        self.series, self.model, self.residuals, self.options = series, model, residuals, options
        self.search, self.row, self.place = search, row, place
        self.column = series.sampling.line.design.shape[1] + place
        self.change = model.solver[self.column] @ series.values
        self.regressor = search.regressor(row)

    def years(self, tally: Tally) -> Floats:
        return self.series.sampling.t[tally[f"row {self.place}"].astype(int)]

    @abstractmethod
    def replicate(self, errors: Errors, tally: Tally) -> None: ...

    @abstractmethod
    def limits(self, tally: Tally) -> tuple[Floats, Floats]: ...


class FixedBreak(EstimatedBreak):
    """The paper's: a basic interval for the date, which the other terms take as known."""

    def replicate(self, errors: Errors, tally: Tally) -> None:
        values = errors.values + self.change * self.regressor[:, None]
        rows, _, _ = self.search.best(values)
        tally.keep(f"row {self.place}", rows.astype(float))
        tally.keep(f"terms {self.place}", errors.project(self.model.solver))

    def limits(self, tally: Tally) -> tuple[Floats, Floats]:
        year = self.series.sampling.t[self.row]
        return basic_interval(year, self.years(tally) - year, self.options.alpha)


class ProfiledBreak(EstimatedBreak):
    """The hull of the dates that a test does not reject; the terms follow each replicate's date."""

    @cached_property
    def _yardstick(self) -> BreakYardstick:
        return BreakYardstick(self.series, self.search, self.residuals, self.options.max_memory)

    @property
    def _solver(self) -> Floats:
        return self.search.model.solver[: len(self.model.solver) - 1]

    @cached_property
    def _break_terms(self) -> Floats:
        """What the other terms make of a break at each row."""
        return self.search.products(self._solver.T)

    def replicate(self, errors: Errors, tally: Tally) -> None:
        search, model = self.search, self.search.model
        values = errors.values + self.change * self.regressor[:, None]
        rows, changes, gains = search.best(values)
        tally.keep(f"row {self.place}", rows.astype(float))
        ratio = self._yardstick.variance_ratio(values, rows, changes)
        at_truth = ((model.weights * model.residuals(self.regressor)) @ values) ** 2
        excess = gains - at_truth * search.inverse_norms[self.row]
        tally.keep(f"excess {self.place}", excess * ratio)
        terms = self._solver @ values - self._break_terms[rows].T * changes
        terms = np.insert(terms, self.column, changes - self.change, axis=0)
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
