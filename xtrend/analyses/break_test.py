"""Algorithm 1: is a line with one more break better than without it?"""

from dataclasses import replace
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
    resolved,
)
from xtrend.arrays import Floats, Named
from xtrend.methods.bootstrap_errors import Errors
from xtrend.methods.method import ErrorSource
from xtrend.methods.searches import SearchVariance, searched_gains
from xtrend.methods.tally import Tally
from xtrend.models.break_search import (
    best_breaks,
    hinge,
    search_beside,
    searched_years,
)
from xtrend.models.memo import cached_property, memoised
from xtrend.models.noise import Noise, Signal
from xtrend.models.regression import Regression
from xtrend.models.sampling import Sampling
from xtrend.models.shift_search import step_advantage_over
from xtrend.options import Options
from xtrend.status import Status, UnusableSeriesError

# Choosing and fitting the k-th break takes power mostly from the cosines 2k to 2k + 2: a hinge
# has most of its own there. The noise model must not read their loss as a lack of slow noise.
_N_ABSORBED_COSINES = 3


@memoised
def with_absorbed_cosines(model: Regression, sampling: Sampling, n_breaks: int) -> Regression:
    """``model`` with the cosines that choosing and fitting its next break takes from the noise."""
    numbers = 2 * n_breaks + np.arange(_N_ABSORBED_COSINES)
    return model.extended(*np.cos(np.pi * np.outer(numbers, sampling.x)))


class BreakTest(Analysis):
    """Tests ``options.n_breaks`` breaks against one fewer."""

    name = "break_test"
    batch_copies = 3

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        return [
            *hypothesis_test(options, "fall in squared error from a break in {}", "squared"),
            *resolved(options),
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

    @classmethod
    def stack_weight(cls, options: Options) -> float:
        return 2

    def fit(self) -> None:
        series, sampling, options = self.series, self.sampling, self.options
        others = best_breaks(series, options.n_breaks - 1, options.trim)
        self.search = search = search_beside(sampling, others, options.trim)
        sampling.require(search.model.design.shape[1] + 1)
        null_residuals = series.residuals(search.model)
        self.is_exact = ~null_residuals.any(axis=0)
        if self.is_exact.all():
            raise UnusableSeriesError(Status.EXACT_FIT)

        found = search.best(null_residuals.reshape(sampling.n, -1))
        self.row: Any
        self.statistic: Any
        self.row, change, self.statistic = (part.reshape(self.is_exact.shape) for part in found)
        kink = search.model.residuals(hinge(sampling.x, sampling.x[self.row]))
        self.broken_residuals = series.significant(null_residuals - kink * change)
        self.noise = self._noise(with_absorbed_cosines(search.model, sampling, options.n_breaks))
        self.residuals = null_residuals if options.residuals == "null" else self.broken_residuals
        if options.covariates or options.components:
            self.broken = sampling.checked(search.model.extended(search.regressor(self.row)))

    def _noise(self, model: Regression) -> Noise:
        residuals, max_memory = self.broken_residuals, self.options.max_memory
        kink = Signal(self.statistic, cosine=2)
        return Noise.left_by(self.series, model, max_memory, residuals, self.n_slow_cosines, kink)

    @property
    def n_slow_cosines(self) -> int:
        """Slow terms to take out of the noise."""
        return 0

    def error_source(self) -> ErrorSource:
        # The statistic has its own studentising, so only the covariates need rescaled errors.
        return replace(super().error_source(), rescaled=bool(self.options.covariates))

    @cached_property
    def _variance(self) -> SearchVariance | None:
        if not self.method.studentises:
            return None
        return SearchVariance(self._noise(self.search.model), self.search)

    @property
    def covariate_solver(self) -> Floats:
        return self.broken.solver[self.sampling.covariate_columns]

    def estimates(self) -> Named:
        results = {"statistic": self.statistic, "break_year": self.sampling.t[self.row]}
        results["status"] = np.where(self.is_exact, Status.EXACT_FIT, Status.OK)
        results["misfit"] = self.noise.misfit()
        results["step_advantage"] = step_advantage_over(self.series, self.broken_residuals)
        results |= searched_years(self.sampling.t, self.options.trim)
        if self.options.components:
            coefficients, knots = (
                self.broken.solver @ self.series.values,
                self.sampling.x[[self.row]],
            )
            results |= line_components(self.series, self.broken, coefficients, knots)
        return results

    def replicate(self, errors: Errors, tally: Tally) -> None:
        gains = searched_gains(errors, self.search, self._variance)
        tally.keep("statistic", gains)

    def summarise(self, tally: Tally) -> Named:
        draws = tally["statistic"]
        results = verdict(self.statistic, draws, self.options)
        return results | self.resolved(results["p_value"], self.statistic, draws)
