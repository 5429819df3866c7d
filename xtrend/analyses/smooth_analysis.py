"""What every analysis of the smooth trend starts from."""

import numpy as np

from xtrend.analyses.base import Analysis
from xtrend.analyses.parametric import seasonal_parts
from xtrend.arrays import Ints, Named
from xtrend.models.sampling import FEWEST_OBSERVATIONS
from xtrend.models.seasonal import flexible_noise
from xtrend.models.stamps import SAME_TIME
from xtrend.status import Status, UnusableSeriesError

# In spans. An extremum nearer the end leaves nothing after it but the smoother's edge.
_SHORTEST_PERIOD_AFTER_EXTREMUM = 0.05


class SmoothAnalysis(Analysis):
    """An analysis of the smooth trend over ``rows``, the observations of the period."""

    def fit(self) -> None:
        self.curves = self.method_class.curves(self.series, self.options)
        self.fitted = self.curves.fitted
        self.noise = flexible_noise(self.series, self.sampling.line, self.options.max_memory)
        self.residuals = self.fitted.adjusted - self.fitted.pilot
        self.rows = self._period_rows()

    def _period_rows(self) -> Ints:
        t, after = self.sampling.t, self.options.after
        rows = np.flatnonzero(self.fitted.smooth.valid)
        start, end = self.series.parameter("period_start"), self.series.parameter("period_end")
        if after:
            start = t[self.fitted.extreme_row(rows, after)]
            if t[-1] - start < _SHORTEST_PERIOD_AFTER_EXTREMUM * self.sampling.span:
                raise UnusableSeriesError(Status.PERIOD_TOO_SHORT)
        if start is not None:
            rows = rows[t[rows] >= start - SAME_TIME]
        if end is not None:
            rows = rows[t[rows] <= end + SAME_TIME]
        if len(rows) < FEWEST_OBSERVATIONS:
            raise UnusableSeriesError(Status.PERIOD_TOO_SHORT)
        return rows

    def estimates(self) -> Named:
        series, sampling, fitted = self.series, self.sampling, self.fitted
        results: Named = {
            "bandwidth": fitted.bandwidth,
            "period_start_year": sampling.t[self.rows[0]],
            "period_end_year": sampling.t[self.rows[-1]],
        }
        if self.options.components:
            results["trend"] = fitted.trend_on_grid + series.level
            results["residual"] = sampling.on_grid(fitted.adjusted) - fitted.trend_on_grid
            results |= seasonal_parts(series, *fitted.adjustment.coefficients(series.values))
        return results
