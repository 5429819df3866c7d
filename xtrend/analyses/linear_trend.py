"""A straight line with harmonics."""

import numpy as np

from xtrend.analyses.parametric import ParametricTrend, slope_variables
from xtrend.analyses.variables import Variable, bootstrapped
from xtrend.arrays import Floats, Named
from xtrend.methods.inference import p_value
from xtrend.methods.phases import PhaseRows
from xtrend.methods.streams import Errors
from xtrend.methods.tally import Tally
from xtrend.models.noise import Noise
from xtrend.options import Options

SLOPE = Variable("slope", "slope of {}", "slope")
_FEWEST_FOR_PHASES = 8


class LinearTrend(ParametricTrend):
    name = "linear_trend"
    stackable = True
    slopes = ("slope",)

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        return [
            *slope_variables(options, SLOPE),
            *bootstrapped(options, Variable("p_value", "two-sided p-value of a zero slope")),
            *cls.term_variables(options),
        ]

    def fit(self) -> None:
        self.model, self.knots = self.sampling.line, np.empty(0)
        self.residuals = self.series.residuals(self.model)
        self.noise = Noise(self.sampling.t, self.residuals, self.model)
        sampling = self.sampling
        rows = self.model.solver[: sampling.seasonal_columns.stop]
        self.rows: Floats | PhaseRows = rows
        if np.size(self.series.level) >= _FEWEST_FOR_PHASES:
            dense = np.vstack([sampling.x, sampling.covariates.T])
            self.rows = (
                sampling.shared("phases", lambda: PhaseRows.of(rows, sampling.t, dense)) or rows
            )

    def replicate(self, errors: Errors, tally: Tally) -> None:
        tally.keep("terms", errors.project(self.rows))

    def summarise(self, tally: Tally) -> Named:
        rise = np.abs(self.coefficients[1])
        rise = rise * (rise > self.series.rounding)
        return super().summarise(tally) | {"p_value": p_value(rise, np.abs(tally["terms"][1]))}
