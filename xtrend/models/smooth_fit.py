"""The kernel estimate of the trend, and the cross-validation of its bandwidth."""

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.models.memo import cached_property
from xtrend.models.sampling import Series
from xtrend.models.seasonal import Adjustment
from xtrend.models.smoother import Smoother, neighbourhoods
from xtrend.options import Kind, Options
from xtrend.status import Status, UnusableSeriesError

_FEW, _MONTHS = 5, 150 / 365.25
"""What leave_out="auto" tries: observations, then years."""
_LEAST_VALID_SHARE = 0.5
_LEAST_PREDICTED_SHARE = 0.9


def adjusted_values(series: Series, options: Options) -> Floats:
    """The centred data less harmonics and covariates."""
    adjusted = Adjustment.of(series.sampling, options.seasonal)(series.values)
    if np.ptp(adjusted) <= series.rounding:
        raise UnusableSeriesError(Status.CONSTANT)
    return adjusted


def _prediction_errors(series: Series, options: Options, left_out: tuple[Ints, Ints]) -> Floats:
    """All candidates are judged on the observations that the narrowest usable one can predict."""
    sampling, adjusted = series.sampling, adjusted_values(series, options)
    criterion = np.full(len(options.bandwidths), np.nan)
    judged = None
    for place, bandwidth in enumerate(options.bandwidths):
        smoother = Smoother(
            sampling.t, sampling.weights, bandwidth * sampling.span,
            options.kernel, options.degree, leave_out=left_out,
        )  # fmt: skip
        if judged is None and smoother.defined.mean() >= _LEAST_PREDICTED_SHARE:
            judged = sampling.weights * smoother.defined
        if judged is not None:
            criterion[place] = judged @ (smoother(adjusted) - adjusted) ** 2 / judged.sum()
    return criterion


def cross_validation(series: Series, options: Options) -> Floats:
    """The mean squared error of prediction at each candidate; NaN where it is too narrow."""

    def make() -> Floats:
        t, given = series.sampling.t, options.leave_out
        few = neighbourhoods(t, _FEW if given == "auto" else given, options.leave_out_years)
        criterion = _prediction_errors(series, options, few)
        if np.isnan(criterion).all():
            raise UnusableSeriesError(Status.BANDWIDTH_UNUSABLE)
        if given != "auto" or best_candidate(criterion) != np.isfinite(criterion).argmax():
            return criterion
        # The neighbours that remained share the noise of the value that they predict.
        months = neighbourhoods(t, _FEW, _MONTHS)
        wider = (
            criterion
            if np.array_equal(months, few)
            else _prediction_errors(series, options, months)
        )
        return criterion if np.isnan(wider).all() else wider

    return series.shared("cross-validation", make)


def best_candidate(criterion: Floats) -> int:
    """The first of the least; windows that hold the same observations tie."""
    return int(np.argmax(criterion <= np.nanmin(criterion) * (1 + 1e-10)))


class SmoothFit:
    """The trend and its oversmoothed pilot at the observed times, about the series' level."""

    def __init__(self, series: Series, options: Options, pilot_degree: int) -> None:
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
        self.pilot_degree = pilot_degree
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
    def pilot_on_grid(self) -> Smoother:
        return self.smoother(self.pilot_bandwidth, self.pilot_degree, self._sampling.grid)

    @cached_property
    def trend_on_grid(self) -> Floats:
        smooth = self.smooth_on_grid
        return np.where(smooth.valid, smooth(self.adjusted), np.nan)

    def extreme_row(self, rows: Ints, kind: Kind) -> int:
        """The first of ``rows`` at which the trend is least or greatest."""
        trend = self.trend[rows] if kind == "min" else -self.trend[rows]
        return int(rows[np.argmax(trend <= trend.min() + self._rounding)])
