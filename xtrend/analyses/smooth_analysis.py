"""The kernel estimate of the trend, which every smooth analysis starts from."""

from functools import cached_property

import numpy as np

from xtrend.analyses.base import Analysis
from xtrend.analyses.parametric import seasonal_parts
from xtrend.analyses.select_bandwidth import adjusted_values, best_candidate, cross_validation
from xtrend.arrays import Floats, Ints, Named
from xtrend.models.sampling import FEWEST_OBSERVATIONS, Series
from xtrend.models.seasonal import Adjustment, flexible_noise
from xtrend.models.smoother import Smoother
from xtrend.options import Kind, Options
from xtrend.status import Status, UnusableSeriesError

_SAME_TIME = 1e-9  # years
_LEAST_VALID_SHARE = 0.5
_SHORTEST_PERIOD_AFTER_EXTREMUM = 0.05  # spans


class SmoothFit:
    """The trend and its oversmoothed pilot at the observed times, about the series' level."""

    def __init__(self, series: Series, options: Options) -> None:
        self._sampling, self._options = series.sampling, options
        self._rounding = series.rounding
        self.adjustment = Adjustment.of(series.sampling, options.seasonal)
        self.adjusted = adjusted_values(series, options)
        self.bandwidth = (
            series.fraction_of_span("bandwidth")
            or options.bandwidths[best_candidate(cross_validation(series, options))]
        )
        self.pilot_bandwidth = 0.5 * self.bandwidth ** (5 / 9)
        self.smooth = self.smoother(self.bandwidth, options.degree)
        if self.smooth.valid.mean() < _LEAST_VALID_SHARE:
            raise UnusableSeriesError(Status.BANDWIDTH_UNUSABLE)
        self.trend = self.smooth(self.adjusted)
        # A local line follows a sloping trend to the ends of the record, and so reveals the
        # bias that the local constant has there.
        self.pilot_degree = 1 if options.studentised else options.degree
        self.pilot = self.smoother(self.pilot_bandwidth, self.pilot_degree)(self.adjusted)

    def smoother(self, bandwidth: float, degree: int, at: Floats | None = None) -> Smoother:
        sampling = self._sampling
        half_width = bandwidth * sampling.span
        return Smoother(
            sampling.t, sampling.weights, half_width, self._options.kernel, degree, at=at
        )

    @cached_property
    def smooth_on_grid(self) -> Smoother:
        if len(self._sampling.grid) == self._sampling.n:
            return self.smooth
        return self.smoother(self.bandwidth, self._options.degree, self._sampling.grid)

    @cached_property
    def trend_on_grid(self) -> Floats:
        smooth = self.smooth_on_grid
        return np.where(smooth.valid, smooth(self.adjusted), np.nan)

    def extreme_row(self, rows: Ints, kind: Kind) -> int:
        """The first of ``rows`` at which the trend is least or greatest."""
        trend = self.trend[rows] if kind == "min" else -self.trend[rows]
        return int(rows[np.argmax(trend <= trend.min() + self._rounding)])


class SmoothAnalysis(Analysis):
    """An analysis of the smooth trend over ``rows``, the observations of the period."""

    def fit(self) -> None:
        series, options = self.series, self.options
        self.fitted = series.shared("smooth fit", lambda: SmoothFit(series, options))
        self.noise = flexible_noise(series)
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
            rows = rows[t[rows] >= start - _SAME_TIME]
        if end is not None:
            rows = rows[t[rows] <= end + _SAME_TIME]
        if len(rows) < FEWEST_OBSERVATIONS:
            raise UnusableSeriesError(Status.PERIOD_TOO_SHORT)
        return rows

    def readjusted(self, values: Floats) -> Floats:
        """Replicates after their own first stage. The paper's algorithms leave that stage out."""
        options = self.options
        if options.studentised or options.covariates or options.seasonal == "joint":
            return self.fitted.adjustment(values)
        return values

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
