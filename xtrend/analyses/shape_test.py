"""Algorithm 5: does the trend follow a given parametric shape over a period?"""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from xtrend.analyses.base import verdict
from xtrend.analyses.smooth_analysis import SmoothAnalysis
from xtrend.analyses.variables import BANDWIDTH, PERIOD, TIME, Variable, components, hypothesis_test
from xtrend.arrays import Floats, Named
from xtrend.methods.bootstrap_errors import Errors
from xtrend.methods.tally import Tally
from xtrend.models.regression import Regression
from xtrend.models.sampling import SPARE_OBSERVATIONS
from xtrend.options import BasisFunction, Options
from xtrend.status import Status, UnusableSeriesError


def shape_design(
    shape: int | tuple[BasisFunction, ...], t: Floats, *, finite: bool = True
) -> Floats:
    """A constant, then polynomials up to a degree or the user's functions of the decimal year."""
    if isinstance(shape, int):
        return np.polynomial.legendre.legvander(2 * (t - t[0]) / (t[-1] - t[0]) - 1, shape)
    columns = [np.asarray(function(t.copy()), float) for function in shape]
    columns = [np.full(len(t), column) if column.ndim == 0 else column for column in columns]
    if any(
        len(column) != len(t) or (finite and not np.isfinite(column).all()) for column in columns
    ):
        raise ValueError(
            "Each function in shape must take an array of decimal years and return a finite "
            "value, or row of values, for every one of them."
        )
    design = np.column_stack(columns)
    return np.column_stack([np.ones(len(t)), design - design[0]])


class ShapeTest(SmoothAnalysis):
    name = "shape_test"
    labels: ClassVar[dict[str, Sequence[Any]]] = {"test": ("ave", "sup")}

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        what = "squared distance of the trend in {} from its null shape"
        null = Variable("null_trend", "trend in {} under the null hypothesis", "value", (TIME,))
        return [
            *hypothesis_test(options, what, "squared", ("test",)),
            BANDWIDTH,
            *PERIOD,
            *components(options, null),
        ]

    def fit(self) -> None:
        super().fit()
        fitted, rows = self.fitted, self.rows
        design = shape_design(self.options.shape, self.sampling.t[rows])
        if len(rows) < design.shape[1] + SPARE_OBSERVATIONS:
            raise UnusableSeriesError(Status.PERIOD_TOO_SHORT)
        self.shape = Regression(design, self.sampling.weights[rows])
        self.null = self.null_shape(fitted.adjusted[rows, None], fitted.trend[rows, None])[:, 0]
        self.statistic = self._statistics(fitted.adjusted[:, None])[:, 0]
        self.truth = self.curves.null_truth(rows, self.null, self.shape)
        if self.options.residuals == "null":
            self.residuals = fitted.adjusted - self.truth

    def null_shape(self, values: Floats, trend: Floats) -> Floats:
        """The null's fit to columns of ``values`` over the period, whose smooth is ``trend``."""
        return values - self.shape.residuals(values)

    def _statistics(self, values: Floats) -> Floats:
        trend = self.fitted.smooth(values)[self.rows]
        trend -= self.null_shape(values[self.rows], trend)
        squares = np.square(trend, out=trend)
        statistics = np.stack([squares.mean(axis=0), squares.max(axis=0)])
        return statistics * (statistics[1] > self.series.rounding**2)

    def estimates(self) -> Named:
        results = super().estimates() | {"statistic": self.statistic}
        if self.options.components:
            grid, t = self.sampling.grid, self.sampling.t[self.rows]
            results["null_trend"] = (
                np.interp(grid, t, self.null, np.nan, np.nan) + self.series.level
            )
        return results

    def replicate(self, errors: Errors, tally: Tally) -> None:
        values = self.curves.readjusted(errors.values + self.truth[:, None])
        tally.keep("statistic", self._statistics(values))

    def summarise(self, tally: Tally) -> Named:
        return verdict(self.statistic, tally["statistic"], self.options)
