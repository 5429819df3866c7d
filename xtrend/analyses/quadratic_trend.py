"""A parabola with harmonics."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from xtrend.analyses.baselines import slope_variables
from xtrend.analyses.parametric import ParametricTrend
from xtrend.analyses.variables import Variable, bootstrapped, resolved, with_interval
from xtrend.arrays import Floats, Named
from xtrend.methods.bootstrap_errors import Errors
from xtrend.methods.tally import Tally
from xtrend.models.memo import memoised
from xtrend.models.noise import Signal
from xtrend.models.regression import Regression
from xtrend.models.sampling import Sampling
from xtrend.options import Options


def _bow(x: Floats) -> Floats:
    """Zero at the start and flat in the middle, so the line keeps that level and this slope."""
    return x * (x - 1)


@memoised
def _parabola(sampling: Sampling) -> Regression:
    return sampling.checked(sampling.line.extended(_bow(sampling.x)))


class QuadraticTrend(ParametricTrend):
    name = "quadratic_trend"
    slopes = ("slope",)
    tests: ClassVar[Mapping[str, tuple[str, int]]] = {"acceleration": ("p_value", 2)}

    @classmethod
    def stacks(cls, options: Options) -> bool:
        return True

    @classmethod
    def is_linear(cls, arguments: Mapping[str, Any]) -> bool:
        return True

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        return [
            *with_interval(options, Variable("acceleration", "acceleration of {}", "acceleration")),
            *bootstrapped(options, Variable("p_value", "two-sided p-value of no acceleration")),
            *resolved(options),
            *slope_variables(options, Variable("slope", "slope of {} at mid-record", "slope")),
            *cls.term_variables(options),
        ]

    def bends(self, x: Floats) -> Floats:
        return _bow(x)[np.newaxis]

    def fit(self) -> None:
        self.model = _parabola(self.sampling)
        self.residuals = self.series.residuals(self.model)
        bend = Signal(self.model.gain(-1, self.series.values), cosine=2)
        self.noise = self.noise_left_by(self.model, bend)

    def slope_terms(self, coefficients: Floats) -> Named:
        acceleration = 2 * coefficients[-1] / self.sampling.span**2
        return super().slope_terms(coefficients) | {"acceleration": acceleration}

    def replicate(self, errors: Errors, tally: Tally) -> None:
        tally.keep("terms", errors.project(self.model.solver))

    def summarise(self, tally: Tally) -> Named:
        results, bow = super().summarise(tally), self.coefficients[-1]
        law = self.law_of(self.model.solver[-1:], bow)
        return results | self.resolved(results["p_value"], bow, tally["terms"][-1], law)
