"""Modified cross-validation of the smoother's bandwidth."""

import numpy as np

from xtrend.analyses.deseasonalize import SeasonalAnalysis
from xtrend.analyses.variables import BANDWIDTH, Variable
from xtrend.arrays import Named
from xtrend.models.smooth_fit import Smoothing, best_candidate, cross_validation
from xtrend.options import Options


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
        self.criterion = cross_validation(self.series, Smoothing.of(self.options))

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
