"""A straight line with harmonics."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from xtrend.analyses.baselines import slope_variables
from xtrend.analyses.chosen_intervals import gets_limits
from xtrend.analyses.parametric import ParametricTrend
from xtrend.analyses.quoted import quoted, quoted_variables
from xtrend.analyses.variables import Variable, bootstrapped, resolved
from xtrend.arrays import Named
from xtrend.methods.bootstrap_errors import Errors
from xtrend.methods.tally import Tally
from xtrend.models.noise import line_signal
from xtrend.options import Options

SLOPE = Variable("slope", "slope of {}", "slope")


class LinearTrend(ParametricTrend):
    name = "linear_trend"
    slopes = ("slope",)
    tests: ClassVar[Mapping[str, tuple[str, int]]] = {"slope": ("p_value", 1)}

    @classmethod
    def stacks(cls, options: Options) -> bool:
        return True

    @classmethod
    def stacks_gaps(cls, options: Options) -> bool:
        return not isinstance(options.baseline, tuple) and options.max_memory in (None, np.inf)

    @classmethod
    def is_linear(cls, arguments: Mapping[str, Any]) -> bool:
        return True

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        return [
            *slope_variables(options, SLOPE),
            *quoted_variables(options),
            *bootstrapped(options, Variable("p_value", "two-sided p-value of a zero slope")),
            *resolved(options),
            *cls.term_variables(options),
        ]

    def fit(self) -> None:
        self.model, self.knots = self.sampling.line, np.empty(0)
        self.residuals = self.series.residuals(self.model)
        self.noise = self.noise_left_by(self.model, line_signal(self.series))

    @property
    def _is_slope_alone(self) -> bool:
        """Whether no other term needs replicates."""
        others = ("intercept", "fourier_cos", "fourier_sin", "trend")
        return not any(gets_limits(self.options, name) for name in others)

    def replicate(self, errors: Errors, tally: Tally) -> None:
        terms = slice(1, 2) if self._is_slope_alone else slice(self.sampling.seasonal_columns.stop)
        tally.keep("terms", errors.project(self.model.solver[terms]))

    def deviations(self, tally: Tally) -> Named:
        if self._is_slope_alone:
            return {"slope": tally["terms"][0] / self.sampling.span}
        return super().deviations(tally)

    def summarise(self, tally: Tally) -> Named:
        results, rise = super().summarise(tally), self.coefficients[1]
        draws = tally["terms"][0 if self._is_slope_alone else 1]
        law = self.law_of(self.model.solver[1:2], rise)
        return results | self.resolved(results["p_value"], rise, draws, law)

    def results(self, tally: Tally) -> Named:
        results = super().results(tally)
        return results | quoted(results, self.sampling, self.options)
