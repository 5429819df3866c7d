"""Algorithm 1: is a line with one more break better than without it?"""

from functools import cached_property

from xtrend.analyses.base import Analysis, verdict
from xtrend.analyses.parametric import line_components
from xtrend.analyses.variables import MISFIT, SEARCHED, Variable, components, hypothesis_test
from xtrend.arrays import Floats, Named
from xtrend.methods.streams import Errors
from xtrend.methods.tally import Tally
from xtrend.models.break_search import (
    BreakYardstick,
    best_breaks,
    movable_breaks,
    search_beside,
    searched_years,
)
from xtrend.models.noise import Noise
from xtrend.options import Options
from xtrend.status import Status, UnusableSeriesError


class BreakTest(Analysis):
    """Tests ``options.n_breaks`` breaks against one fewer."""

    name = "break_test"

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        return [
            *hypothesis_test(options, "fall in squared error from a break in {}", "squared"),
            Variable("break_year", "most likely break in {}", "year"),
            *SEARCHED,
            MISFIT,
            *components(options),
        ]

    def fit(self) -> None:
        series, sampling, options = self.series, self.sampling, self.options
        others = best_breaks(series, options.n_breaks - 1, options.trim)
        self.search = search_beside(sampling, others, options.trim)
        null_residuals = series.residuals(self.search.model)
        if not null_residuals.any():
            raise UnusableSeriesError(Status.EXACT_FIT)
        (self.row,), _, (self.statistic,) = self.search.best(null_residuals[:, None])
        kink, shift = movable_breaks(sampling.x, [self.row])
        self.broken = sampling.checked(self.search.model.extended(kink))
        self.left = series.residuals(self.broken)
        # Choosing the date has used up some of the noise too.
        wide = self.broken.extended(shift)
        self.noise = Noise.left_by(series, wide, options.max_memory, self.left, self.spare_cosines)
        self.noise.rescaled = bool(options.covariates)  # the statistic has its own studentising
        self.residuals = null_residuals if options.residuals == "null" else self.left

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
        results["misfit"] = self.noise.misfit()
        results |= searched_years(self.sampling.t, self.options.trim)
        if self.options.components:
            coefficients, knots = (
                self.broken.solver @ self.series.values,
                self.sampling.x[[self.row]],
            )
            results |= line_components(self.series, self.broken, coefficients, knots)
        return results

    def replicate(self, errors: Errors, tally: Tally) -> None:
        search = self.search
        rows, changes, gains = search.best(search.model.residuals(errors.values))
        ratio = self.method.scaling(
            lambda: self._yardstick.variance_ratio(errors.values, rows, changes)
        )
        tally.keep("statistic", gains * ratio)

    def summarise(self, tally: Tally) -> Named:
        return verdict(self.statistic, tally["statistic"], self.options)
