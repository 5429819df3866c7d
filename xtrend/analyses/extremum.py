"""Algorithm 4: when the smooth trend was lowest or highest."""

import numpy as np

from xtrend.analyses.base import at_edge
from xtrend.analyses.smooth_analysis import SmoothAnalysis
from xtrend.analyses.variables import (
    BANDWIDTH,
    PERIOD,
    Variable,
    bootstrapped,
    components,
    with_interval,
)
from xtrend.arrays import Named
from xtrend.kernels.extremes import nearest_local_minimum
from xtrend.methods.bootstrap_errors import Errors
from xtrend.methods.tally import Tally
from xtrend.options import Options


class Extremum(SmoothAnalysis):
    name = "extremum"

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        what = f"{options.kind}imum of the trend in {{}}"
        return [
            *with_interval(options, Variable("extremum_year", f"time of the {what}", "year")),
            Variable("value", what, "value"),
            Variable("at_edge", "extremum is in the outer 2% of the period", dtype=bool),
            *bootstrapped(
                options,
                Variable("n_no_extremum", "replicates with no interior extremum", dtype=np.int32),
            ),
            BANDWIDTH,
            *PERIOD,
            *components(options),
        ]

    def fit(self) -> None:
        super().fit()
        self.row = self.fitted.extreme_row(self.rows, self.options.kind)
        self.sign = 1.0 if self.options.kind == "min" else -1.0
        self.t = self.sampling.t[self.rows]
        # Rounded, so that of two equally near minima the earlier always wins.
        self.distance = np.abs(self.t - self.sampling.t[self.row]).round(9)
        self.true_place = int(np.argmin(self.sign * self.fitted.pilot[self.rows]))

    def estimates(self) -> Named:
        return super().estimates() | {
            "extremum_year": self.sampling.t[self.row],
            "value": self.fitted.trend[self.row] + self.series.level,
            "at_edge": at_edge(self.rows, self.row),
        }

    def replicate(self, errors: Errors, tally: Tally) -> None:
        values = self.curves.readjusted(errors.values) + self.fitted.pilot[:, None]
        curves = self.fitted.smooth(values)[self.rows]
        curves *= self.sign
        places = nearest_local_minimum(curves, self.distance, float(self.series.rounding))
        none = places < 0
        tally.keep("none", none.astype(float))
        # Dropping the replicates that only fall or rise would make the date look surer.
        places[none] = curves[:, none].argmin(axis=0)
        tally.keep("year", self.t[places])
        tally.keep("excess", curves[self.true_place] - curves.min(axis=0))

    def summarise(self, tally: Tally) -> Named:
        trend = self.sign * self.fitted.trend[self.rows]
        lower, upper = self.curves.extremum_limits(self.t, trend, tally)
        return {
            "extremum_year_lower": lower,
            "extremum_year_upper": upper,
            "extremum_year_replicates": tally["year"],
            "n_no_extremum": tally["none"].sum(),
        }
