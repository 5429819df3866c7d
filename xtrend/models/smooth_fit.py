"""The kernel estimate of the trend, and the cross-validation of its bandwidth.

    trend = S_h y,    pilot = S_g y,    g = 0.5 h^(5/9),

for the smoother S of ``smoother.py`` (Friedrich et al. 2020, section 4). Modified cross-validation
(Chu and Marron 1991, Annals of Statistics 19, 1906-1918) chooses the h that best predicts each
value without its neighbours, which share its noise.
"""

from typing import Literal, NamedTuple

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.models.memo import cached_property, memoised, memoised_briefly
from xtrend.models.sampling import Sampling, Series
from xtrend.models.seasonal import adjustment_of
from xtrend.models.smoother import Smoother, neighbourhoods
from xtrend.options import Kernel, Kind, Options, Seasonal
from xtrend.status import Status, UnusableSeriesError

# What leave_out="auto" tries: the paper's five observations, and then the five months that those
# would be in a monthly record.
_FEW, _MONTHS = 5, 150 / 365.25
# Of the observations, those at which the trend must exist: one that is mostly missing is no trend
# to report. A larger share would refuse more records with sparse stretches. The value is a
# judgement.
_LEAST_VALID_SHARE = 0.5
# Of the observations, those that a candidate must predict. A narrow one must not win by predicting
# only the values that have close neighbours, nor a few isolated values rule it out. The value is a
# judgement.
_LEAST_PREDICTED_SHARE = 0.9


class Smoothing(NamedTuple):
    """The options on which a smooth fit depends."""

    kernel: Kernel
    degree: int
    seasonal: Seasonal
    bandwidths: tuple[float, ...]
    leave_out: int | Literal["auto"]
    leave_out_years: float

    @classmethod
    def of(cls, options: Options) -> "Smoothing":
        return cls(*(getattr(options, name) for name in cls._fields))


def _adjusted_values(series: Series, smoothing: Smoothing) -> Floats:
    """The centred data less harmonics and covariates."""
    adjusted = adjustment_of(series.sampling, smoothing.seasonal)(series.values)
    if np.ptp(adjusted) <= series.rounding:
        raise UnusableSeriesError(Status.CONSTANT)
    return adjusted


def _prediction_errors(series: Series, smoothing: Smoothing, left_out: tuple[Ints, Ints]) -> Floats:
    """All candidates are judged on the observations that the narrowest usable one can predict."""
    sampling, adjusted = series.sampling, _adjusted_values(series, smoothing)
    criterion = np.full(len(smoothing.bandwidths), np.nan)
    judged = None
    for place, bandwidth in enumerate(smoothing.bandwidths):
        smoother = Smoother(
            sampling.t, sampling.weights, bandwidth * sampling.span,
            smoothing.kernel, smoothing.degree, leave_out=left_out,
        )  # fmt: skip
        if judged is None and smoother.defined.mean() >= _LEAST_PREDICTED_SHARE:
            judged = sampling.weights * smoother.defined
        if judged is not None:
            criterion[place] = judged @ (smoother(adjusted) - adjusted) ** 2 / judged.sum()
    return criterion


@memoised
def cross_validation(series: Series, smoothing: Smoothing) -> Floats:
    """The (candidate,) mean squared errors of prediction; NaN where one is too narrow."""
    t, given = series.sampling.t, smoothing.leave_out
    few = neighbourhoods(t, _FEW if given == "auto" else given, smoothing.leave_out_years)
    criterion = _prediction_errors(series, smoothing, few)
    if np.isnan(criterion).all():
        raise UnusableSeriesError(Status.BANDWIDTH_UNUSABLE)
    if given != "auto" or best_candidate(criterion) != np.isfinite(criterion).argmax():
        return criterion
    # The narrowest won, so the neighbours that remained share the noise that they predict.
    months = neighbourhoods(t, _FEW, _MONTHS)
    if np.array_equal(months, few):
        return criterion
    wider = _prediction_errors(series, smoothing, months)
    return criterion if np.isnan(wider).all() else wider


def best_candidate(criterion: Floats) -> int:
    """The first least of a (candidate,) criterion; windows with the same observations tie."""
    return int(np.argmax(criterion <= np.nanmin(criterion) * (1 + 1e-10)))


@memoised_briefly
def _smoother(
    sampling: Sampling, bandwidth: float, kernel: Kernel, degree: int, on_grid: bool
) -> Smoother:
    at = sampling.grid if on_grid else None
    return Smoother(sampling.t, sampling.weights, bandwidth * sampling.span, kernel, degree, at=at)


class SmoothFit:
    """The trend and its oversmoothed pilot at the observed times, about the series' level.

    Attributes
    ----------
    adjusted, trend, pilot
        (n,) values: the data less harmonics and covariates, and their two smooths.
    """

    def __init__(self, series: Series, smoothing: Smoothing, pilot_degree: int) -> None:
        self._sampling, self._smoothing = series.sampling, smoothing
        self._rounding = series.rounding
        self.adjustment = adjustment_of(series.sampling, smoothing.seasonal)
        self.adjusted = _adjusted_values(series, smoothing)
        self.bandwidth = (
            series.fraction_of_span("bandwidth")
            or smoothing.bandwidths[best_candidate(cross_validation(series, smoothing))]
        )
        self.pilot_bandwidth = 0.5 * self.bandwidth ** (5 / 9)
        self.smooth = self.smoother(self.bandwidth, smoothing.degree)
        if self.smooth.valid.mean() < _LEAST_VALID_SHARE:
            raise UnusableSeriesError(Status.BANDWIDTH_UNUSABLE)
        self.trend = self.smooth(self.adjusted)
        self.pilot_degree = pilot_degree
        self.pilot = self.smoother(self.pilot_bandwidth, self.pilot_degree)(self.adjusted)

    def smoother(self, bandwidth: float, degree: int, *, on_grid: bool = False) -> Smoother:
        """From the observed times to themselves, or to the grid; ``bandwidth`` is in spans."""
        on_grid &= len(self._sampling.grid) > self._sampling.n
        return _smoother(self._sampling, bandwidth, self._smoothing.kernel, degree, on_grid)

    @cached_property
    def smooth_on_grid(self) -> Smoother:
        return self.smoother(self.bandwidth, self._smoothing.degree, on_grid=True)

    @cached_property
    def pilot_on_grid(self) -> Smoother:
        return self.smoother(self.pilot_bandwidth, self.pilot_degree, on_grid=True)

    @cached_property
    def trend_on_grid(self) -> Floats:
        """(grid,) the trend; NaN where the smoother is not valid."""
        smooth = self.smooth_on_grid
        return np.where(smooth.valid, smooth(self.adjusted), np.nan)

    def extreme_row(self, rows: Ints, kind: Kind) -> int:
        """The first of the (m,) ``rows`` at which the trend is least or greatest."""
        trend = self.trend[rows] if kind == "min" else -self.trend[rows]
        return int(rows[np.argmax(trend <= trend.min() + self._rounding)])


@memoised
def smooth_fit(series: Series, smoothing: Smoothing, pilot_degree: int) -> SmoothFit:
    """The one ``SmoothFit`` of all the analyses of a series."""
    return SmoothFit(series, smoothing, pilot_degree)
