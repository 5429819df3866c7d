"""The U1 and U2 tests of a trend that only rises, or only falls."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from xtrend.analyses.base import verdict
from xtrend.analyses.smooth_analysis import SmoothAnalysis
from xtrend.analyses.variables import BANDWIDTH, PERIOD, Variable, components, hypothesis_test
from xtrend.arrays import Floats, Named
from xtrend.kernels.pairs import steepest_descents
from xtrend.methods.bootstrap_errors import Errors
from xtrend.methods.tally import Tally
from xtrend.models.smoother import FEWEST_IN_WINDOW, window_bounds
from xtrend.options import Options
from xtrend.status import Status, UnusableSeriesError


class UStatistics:
    """U1 and U2 of series observed at ``x`` in [0, 1], as suprema over ``rows``."""

    def __init__(self, x: Floats, weights: Floats, rows: Any, bandwidth: float) -> None:
        n, self._at = len(x), x[rows] / bandwidth
        lower, upper = window_bounds(x / bandwidth, self._at, 1.0, closed=False)
        if np.median(upper - lower) < FEWEST_IN_WINDOW:
            raise UnusableSeriesError(Status.BANDWIDTH_UNUSABLE)
        self.reached = slice(lower[0], upper[-1])
        self._x, self._weights = x[self.reached] / bandwidth, weights[self.reached]
        self._lower, self._upper = lower - lower[0], upper - lower[0]
        self._factor = 2 / (n * (n - 1)) * (0.75 / bandwidth) ** 2

    def __call__(self, values: Floats, tie: float) -> Floats:
        """(2, columns); values within ``tie`` of each other count as equal."""
        series = np.ascontiguousarray(values[self.reached].T)
        order = np.argsort(series, axis=1)
        return self._factor * steepest_descents(
            self._x, self._weights, series, order, tie, self._at, self._lower, self._upper
        )


class MonotonicityTest(SmoothAnalysis):
    name = "monotonicity_test"
    labels: ClassVar[dict[str, Sequence[Any]]] = {"test": ("u1", "u2")}

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        what = "steepest move of {} against the direction (u2 is in the units of the data)"
        return [
            *hypothesis_test(options, what, "number", ("test",)),
            Variable(
                "test_bandwidth", "half-width of the test's window, as a fraction of the span"
            ),
            BANDWIDTH,
            *PERIOD,
            *components(options),
        ]

    def fit(self) -> None:
        super().fit()
        sampling = self.sampling
        self.bandwidth = self.series.fraction_of_span("test_bandwidth") or 0.5 * sampling.n**-0.2
        self.u_statistics = UStatistics(sampling.x, sampling.weights, self.rows, self.bandwidth)
        self.statistic = self._statistics(self.fitted.adjusted[:, None], self.series.rounding)[:, 0]

    def _statistics(self, values: Floats, tie: Any) -> Floats:
        rising = self.options.direction == "increasing"
        return self.u_statistics(values if rising else -values, float(tie))

    def estimates(self) -> Named:
        return super().estimates() | {"statistic": self.statistic, "test_bandwidth": self.bandwidth}

    def replicate(self, errors: Errors, tally: Tally) -> None:
        # A flat trend is the least favourable null.
        statistics = self._statistics(self.curves.readjusted(errors.values), 0.0)
        if self.method.studentises and self.noise.residuals.any():
            # Signs ignore the scaling that studentises the errors. U1 goes with the long-run
            # variance over the plain one, so it is the plain one that remains to be matched.
            weights, replicated = self.sampling.weights, self.noise.model.residuals(errors.values)
            statistics[0] *= np.sqrt(weights @ replicated**2 / (weights @ self.noise.residuals**2))
        tally.keep("statistic", statistics)

    def summarise(self, tally: Tally) -> Named:
        return verdict(self.statistic, tally["statistic"], self.options)
