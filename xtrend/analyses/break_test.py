"""Algorithm 1: is a line with one more break better than without it?"""

from typing import Any

import numpy as np

from xtrend.analyses.base import Analysis, verdict
from xtrend.analyses.parametric import line_components
from xtrend.analyses.variables import (
    MISFIT,
    SEARCHED,
    STEP_ADVANTAGE,
    Variable,
    components,
    hypothesis_test,
)
from xtrend.arrays import Floats, Named
from xtrend.methods.streams import Errors
from xtrend.methods.tally import Tally
from xtrend.models.break_search import (
    BreakYardstick,
    best_breaks,
    hinge,
    search_beside,
    searched_years,
)
from xtrend.models.memo import cached_property
from xtrend.models.noise import Noise
from xtrend.models.shift_search import step_advantage_over
from xtrend.options import Options
from xtrend.status import Status, UnusableSeriesError

_USED_UP = np.arange(3)


class BreakTest(Analysis):
    """Tests ``options.n_breaks`` breaks against one fewer."""

    name = "break_test"
    batch_copies = 3

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        return [
            *hypothesis_test(options, "fall in squared error from a break in {}", "squared"),
            Variable("break_year", "most likely break in {}", "year"),
            *SEARCHED,
            MISFIT,
            STEP_ADVANTAGE,
            *components(options),
        ]

    @classmethod
    def stacks(cls, options: Options) -> bool:
        """Unless the outcome needs each series' own regression on its break."""
        return options.n_breaks == 1 and not (options.covariates or options.components)

    def fit(self) -> None:
        series, sampling, options = self.series, self.sampling, self.options
        others = best_breaks(series, options.n_breaks - 1, options.trim)
        self.search = search = search_beside(sampling, others, options.trim)
        sampling.require(search.model.design.shape[1] + 1)
        null_residuals = series.residuals(search.model)
        self.exact = ~null_residuals.any(axis=0)
        if self.exact.all():
            raise UnusableSeriesError(Status.EXACT_FIT)
        found = search.best(null_residuals.reshape(sampling.n, -1))
        self.row: Any
        self.row, change, self.statistic = (each.reshape(self.exact.shape) for each in found)
        kink = search.model.residuals(hinge(sampling.x, sampling.x[self.row]))
        self.left = series.significant(null_residuals - kink * change)
        wide = search.model.shared("any break", lambda: search.model.extended(*self._used_up))
        self.noise = Noise.left_by(series, wide, options.max_memory, self.left, self.spare_cosines)
        self.noise.rescaled = bool(options.covariates)  # the statistic has its own studentising
        self.residuals = null_residuals if options.residuals == "null" else self.left
        if options.covariates or options.components:
            self.broken = sampling.checked(search.model.extended(search.regressor(self.row)))

    @property
    def _used_up(self) -> Floats:
        """About the directions of the noise that choosing and fitting a break absorbs."""
        return np.cos(np.pi * np.outer(2 * self.options.n_breaks + _USED_UP, self.sampling.x))

    @property
    def spare_cosines(self) -> int:
        """Slow terms to take out of the noise."""
        return 0

    @cached_property
    def _yardstick(self) -> BreakYardstick:
        return BreakYardstick(
            self.series, self.search, self.left, self.options.max_memory, self.spare_cosines
        )

    @property
    def covariate_solver(self) -> Floats:
        return self.broken.solver[self.sampling.covariate_columns]

    def estimates(self) -> Named:
        results = {"statistic": self.statistic, "break_year": self.sampling.t[self.row]}
        results["status"] = np.where(self.exact, Status.EXACT_FIT, Status.OK)
        results["misfit"] = self.noise.misfit()
        results["step_advantage"] = step_advantage_over(self.series, self.left)
        results |= searched_years(self.sampling.t, self.options.trim)
        if self.options.components:
            coefficients, knots = (
                self.broken.solver @ self.series.values,
                self.sampling.x[[self.row]],
            )
            results |= line_components(self.series, self.broken, coefficients, knots)
        return results

    def replicate(self, errors: Errors, tally: Tally) -> None:
        rows, changes, gains = self.search.best_of(errors.factored(), errors.project)
        ratio = self.method.scaling(
            lambda: self._yardstick.variance_ratio_of(errors.project, rows, changes)
        )
        tally.keep("statistic", gains * ratio)

    def summarise(self, tally: Tally) -> Named:
        return verdict(self.statistic, tally["statistic"], self.options)
