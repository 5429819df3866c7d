"""Modified cross-validation of the smoother's bandwidth."""

import numpy as np

from xtrend.analyses.deseasonalize import SeasonalAnalysis
from xtrend.analyses.variables import BANDWIDTH, Variable
from xtrend.arrays import Floats, Named
from xtrend.models.sampling import Series
from xtrend.models.seasonal import Adjustment
from xtrend.models.smoother import Smoother
from xtrend.options import Options
from xtrend.status import Status, UnusableSeriesError

_LEAST_PREDICTED_SHARE = 0.9


def adjusted_values(series: Series, options: Options) -> Floats:
    """The centred data less harmonics and covariates."""
    adjusted = Adjustment.of(series.sampling, options.seasonal)(series.values)
    if np.ptp(adjusted) <= series.rounding:
        raise UnusableSeriesError(Status.CONSTANT)
    return adjusted


def cross_validation(series: Series, options: Options) -> Floats:
    """The mean squared error of prediction at each candidate; NaN where it is too narrow.

    All candidates are judged on the observations that the narrowest usable one can predict.
    """

    def make() -> Floats:
        sampling, adjusted = series.sampling, adjusted_values(series, options)
        criterion = np.full(len(options.bandwidths), np.nan)
        judged = None
        for place, bandwidth in enumerate(options.bandwidths):
            smoother = Smoother(
                sampling.t, sampling.weights, bandwidth * sampling.span,
                options.kernel, options.degree, leave_out=options.leave_out,
            )  # fmt: skip
            if judged is None and smoother.defined.mean() >= _LEAST_PREDICTED_SHARE:
                judged = sampling.weights * smoother.defined
            if judged is not None:
                criterion[place] = judged @ (smoother(adjusted) - adjusted) ** 2 / judged.sum()
        if judged is None:
            raise UnusableSeriesError(Status.BANDWIDTH_UNUSABLE)
        return criterion

    return series.shared("cross-validation", make)


def best_candidate(criterion: Floats) -> int:
    """The first of the least; windows that hold the same observations tie."""
    return int(np.argmax(criterion <= np.nanmin(criterion) * (1 + 1e-10)))


class SelectBandwidth(SeasonalAnalysis):
    name = "select_bandwidth"

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        along = ("candidate",)
        return [
            BANDWIDTH,
            Variable("at_edge", "bandwidth is the narrowest or widest usable one", dtype=bool),
            Variable("criterion", "cross-validation error of {}", "squared", along),
            Variable(
                "is_local_minimum", "criterion is below both neighbours", dims=along, dtype=bool
            ),
        ]

    def fit(self) -> None:
        super().fit()
        self.criterion = cross_validation(self.series, self.options)

    def estimates(self) -> Named:
        criterion, best = self.criterion, best_candidate(self.criterion)
        local = np.zeros(len(criterion), bool)
        local[1:-1] = (criterion[1:-1] < criterion[:-2]) & (criterion[1:-1] <= criterion[2:])
        return {
            "bandwidth": self.options.bandwidths[best],
            "at_edge": best in np.flatnonzero(np.isfinite(criterion))[[0, -1]],
            "criterion": criterion,
            "is_local_minimum": local,
        }
