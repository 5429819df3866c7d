"""Algorithm 3: the smooth trend with pointwise intervals and a simultaneous band."""

from abc import abstractmethod
from dataclasses import replace

import numpy as np

from xtrend.analyses.smooth_analysis import SmoothAnalysis
from xtrend.analyses.variables import (
    BANDWIDTH,
    PERIOD,
    TIME,
    TREND,
    Variable,
    bootstrapped,
    bounds_of,
    components,
    with_interval,
)
from xtrend.arrays import Floats, Named
from xtrend.methods.bootstrap_errors import Errors
from xtrend.methods.method import ErrorSource
from xtrend.methods.tally import Tally
from xtrend.models.seasonal import flexible_model
from xtrend.options import Options


class BandedCurve(SmoothAnalysis):
    """A curve along the grid, with intervals about ``centre``, which is NaN where it is."""

    curve: Variable
    centre: Floats

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        band = Variable(
            "band", f"simultaneous band of the {cls.curve.long_name}", cls.curve.quantity, (TIME,)
        )
        return [
            *with_interval(options, cls.curve),
            *bounds_of(options, band),
            *bootstrapped(
                options,
                Variable("pointwise_alpha", "share of replicates outside the band at one time"),
                Variable("band_coverage", "share of replicates wholly inside the band"),
                Variable(
                    "too_few_replicates", "n_boot is too small for the band's level", dtype=bool
                ),
            ),
            BANDWIDTH,
            *PERIOD,
            *components(options, trend=cls.curve is not TREND),
        ]

    @classmethod
    def tally_bytes(cls, options: Options, n_time: int) -> float:
        return 12.0 * n_time * (options.alpha * options.n_boot + 2)

    def fit(self) -> None:
        super().fit()
        self.noise = self.curves.band_noise(self.resolution)
        self.bands = self.method_class.bands(self.options.n_boot, self.options.alpha)

    def error_source(self) -> ErrorSource:
        return replace(super().error_source(), variance_window=self.curves.variance_window)

    @property
    def resolution(self) -> float:
        """The bandwidth whose wiggles count as trend rather than noise."""
        return self.fitted.pilot_bandwidth

    @property
    def covariate_solver(self) -> Floats:
        return flexible_model(self.sampling).solver[self.sampling.covariate_columns]

    @abstractmethod
    def deviations(self, errors: Floats) -> Floats:
        """(grid, replicate) differences between the bootstrap curves and their truth."""

    def replicate(self, errors: Errors, tally: Tally) -> None:
        deviations = self.deviations(errors.values)
        if self.options.keep_replicates:
            tally.keep("curves", deviations.copy())
        self.bands.keep(deviations, tally)

    def summarise(self, tally: Tally) -> Named:
        name, on_grid = self.curve.name, self.sampling.observed[self.rows]
        period = np.zeros(len(self.centre), bool)
        period[on_grid] = np.isfinite(self.centre[on_grid])
        band = self.bands.band(tally, period)
        within = np.full(len(period), np.nan)
        within[on_grid[0] : on_grid[-1] + 1] = 0
        results = {
            f"{name}_lower": self.centre + band.pointwise[0],
            f"{name}_upper": self.centre + band.pointwise[1],
            "band_lower": self.centre + band.simultaneous[0] + within,
            "band_upper": self.centre + band.simultaneous[1] + within,
            "pointwise_alpha": band.pointwise_alpha,
            "band_coverage": band.coverage,
            "too_few_replicates": band.too_few_replicates,
        }
        if self.options.keep_replicates:
            results[f"{name}_replicates"] = self.centre[:, None] + tally["curves"]
        return results


class SmoothTrend(BandedCurve):
    name = "smooth_trend"
    curve = TREND

    def fit(self) -> None:
        super().fit()
        self.centre = self.curves.centre() + self.series.level

    def estimates(self) -> Named:
        return super().estimates() | {"trend": self.fitted.trend_on_grid + self.series.level}

    def deviations(self, errors: Floats) -> Floats:
        return self.curves.deviations(errors)
