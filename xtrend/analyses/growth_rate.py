"""The derivative of the smooth trend, and when it is significantly up or down."""

import numpy as np

from xtrend.analyses.smooth_trend import BandedCurve
from xtrend.analyses.variables import TIME, Variable, bootstrapped
from xtrend.arrays import Floats, Named
from xtrend.methods.tally import Tally
from xtrend.options import Options


class GrowthRate(BandedCurve):
    """The slope of the local line. Its intervals are for the rate averaged over the window."""

    name = "growth_rate"
    curve = Variable("growth_rate", "growth rate of {}", "slope", (TIME,))

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        meaning = "1 where the band is above zero, -1 where below, else 0"
        direction = Variable("direction", meaning, dims=(TIME,))
        return [*super().own_variables(options), *bootstrapped(options, direction)]

    @property
    def resolution(self) -> float:
        return self.fitted.bandwidth / 2

    def fit(self) -> None:
        super().fit()
        fitted = self.fitted
        self.local_line = fitted.smoother(fitted.bandwidth, 1, on_grid=True)
        self.centre = np.where(
            self.local_line.valid, self.local_line.slope(fitted.adjusted), np.nan
        )

    def estimates(self) -> Named:
        return super().estimates() | {"growth_rate": self.centre}

    def deviations(self, errors: Floats) -> Floats:
        return self.local_line.slope(self.curves.readjusted(errors))

    def summarise(self, tally: Tally) -> Named:
        results = super().summarise(tally)
        lower, upper = results["band_lower"], results["band_upper"]
        direction = np.where(np.isnan(lower), np.nan, 1.0 * (lower > 0) - (upper < 0))
        return results | {"direction": direction}
