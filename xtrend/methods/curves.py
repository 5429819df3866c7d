"""How each bootstrap treats a smooth trend: its bias, its extremum and its null shapes.

With the smoother S_h and the wider pilot S_g, the paper (Friedrich et al. 2020, Algorithms 3 to 5)
takes S_g y as the replicates' truth, so that S_h S_g y - S_g y shows the bias. The calibrated
method centres its intervals on

    S_g y + S_h (y - S_g y),

and bootstraps that whole correction, as Calonico, Cattaneo and Farrell (2018, JASA 113, 767-779)
advise.
"""

from abc import ABC, abstractmethod

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.methods.inference import quantiles
from xtrend.methods.tally import Tally
from xtrend.models.memo import cached_property
from xtrend.models.noise import Noise
from xtrend.models.regression import Regression
from xtrend.models.sampling import Series
from xtrend.models.seasonal import adjustment_of, flexible_noise
from xtrend.models.slow_terms import FLEXIBLE_COSINES
from xtrend.models.smooth_fit import Smoothing, smooth_fit
from xtrend.options import Options

# Of a band's flexible trend. More would leave little of the 48 slow directions to learn from.
_MOST_COSINES = 40
# The noise's longest memory, in bandwidths, unless max_memory is given. What varies more slowly,
# the curve itself follows. A longer one counts more of the curve's own swings as noise. The value
# is a judgement.
_MEMORY_OF_CURVES = 0.5
# The half-width, in bandwidths, within which a band judges the noise's size. Chosen on the study's
# simulated designs, for bands that cover at least 90%.
_VARIANCE_WINDOW = 0.4


class Curves(ABC):
    """Fits the smooth trend of a series, with the pilot that the method needs."""

    least_pilot_degree = 0

    def __init__(self, series: Series, options: Options) -> None:
        self.series, self.options = series, options
        degree = max(options.degree, self.least_pilot_degree)
        self.fitted = smooth_fit(series, Smoothing.of(options), degree)

    def readjusted(self, values: Floats) -> Floats:
        """(n, replicate) ``values`` after their own seasonal stage."""
        return self.fitted.adjustment(values)

    def band_noise(self, resolution: float) -> Noise:
        """For a curve whose wiggles at the bandwidth ``resolution`` count as trend."""
        return flexible_noise(self.series, self.series.sampling.line, None)

    @property
    def variance_window(self) -> float | None:
        """For a band: within how many years of each time the noise's size is judged, if at all."""
        return None

    @abstractmethod
    def centre(self) -> Floats:
        """(grid,) centres of the trend's intervals, about the series' level."""

    @abstractmethod
    def deviations(self, errors: Floats) -> Floats:
        """(grid, replicate) differences between the replicates' centres and their truth.

        ``errors`` is (n, replicate).
        """

    @abstractmethod
    def extremum_limits(self, t: Floats, trend: Floats, tally: Tally) -> Floats:
        """The (2,) limits of the time at which ``trend`` is least.

        Parameters
        ----------
        t, trend
            (m,) times of the period, and the trend there; negated for a maximum.
        tally
            Holds the replicates' "year" and "excess".
        """

    @abstractmethod
    def null_truth(self, rows: Ints, null: Floats, shape: Regression) -> Floats:
        """The replicates' (n,) trend under the null hypothesis.

        Parameters
        ----------
        rows
            (m,) the observations of the period.
        null
            (m,) the shape's fit there.
        shape
            The regression on the shape, with m rows.
        """


class PilotCurves(Curves):
    """The paper's: the oversmoothed pilot is the truth, and shows the bias."""

    def readjusted(self, values: Floats) -> Floats:
        repeated = self.options.covariates or self.options.seasonal == "joint"
        return self.fitted.adjustment(values) if repeated else values

    def centre(self) -> Floats:
        return self.fitted.trend_on_grid

    @cached_property
    def _bias(self) -> Floats:
        fitted = self.fitted
        return fitted.smooth_on_grid(fitted.pilot) - fitted.pilot_on_grid(fitted.adjusted)

    def deviations(self, errors: Floats) -> Floats:
        deviations = self.fitted.smooth_on_grid(self.readjusted(errors))
        deviations += self._bias[:, None]
        return deviations

    def extremum_limits(self, t: Floats, trend: Floats, tally: Tally) -> Floats:
        return quantiles(tally["year"], self.options.alpha / 2, 1 - self.options.alpha / 2)

    def null_truth(self, rows: Ints, null: Floats, shape: Regression) -> Floats:
        truth = self.fitted.trend.copy()
        truth[rows] = null
        return truth


class CorrectedCurves(Curves):
    """The estimated bias is taken out, and that whole correction is bootstrapped."""

    # A local line follows a slope to the ends, and so reveals the local constant's bias there.
    least_pilot_degree = 1

    def band_noise(self, resolution: float) -> Noise:
        """What a flexible trend leaves: 0.5 / ``resolution`` cosines, from 5 to 40.

        The limit on memory may take more, and a cubic; see ``Noise.left_by``.
        """
        series, line = self.series, self.series.sampling.line
        half_window = self.fitted.bandwidth * series.sampling.span
        longest = self.options.max_memory or _MEMORY_OF_CURVES * half_window
        count = int(np.clip(round(0.5 / resolution), FLEXIBLE_COSINES, _MOST_COSINES))
        return flexible_noise(series, line, longest, count)

    @property
    def variance_window(self) -> float | None:
        return _VARIANCE_WINDOW * (self.fitted.bandwidth * self.series.sampling.span)

    def centre(self) -> Floats:
        corrected = self.deviations(self.series.values)
        return np.where(np.isnan(self.fitted.trend_on_grid), np.nan, corrected)

    def deviations(self, errors: Floats) -> Floats:
        """The pilot plus the smooth of what it leaves, which is linear in the values."""
        adjusted = adjustment_of(self.series.sampling, "joint")(errors)
        pilot = self.fitted.pilot_on_grid(adjusted)
        observed = self.series.sampling.observed
        at_observations = pilot if len(observed) == len(pilot) else pilot[observed]
        # In place where it may be, since these arrays hardly fit in the cache together.
        left = np.subtract(adjusted, at_observations, out=None if adjusted is errors else adjusted)
        self.fitted.smooth_on_grid.add_to(pilot, left)
        return pilot

    def extremum_limits(self, t: Floats, trend: Floats, tally: Tally) -> Floats:
        """The hull of the times at which the trend is not significantly short of its extreme."""
        (allowed,) = quantiles(tally["excess"], 1 - self.options.alpha)
        return t[trend <= trend.min() + allowed + self.series.rounding][[0, -1]]

    def null_truth(self, rows: Ints, null: Floats, shape: Regression) -> Floats:
        """Free of the smoother's bias, and continued smoothly outside the period."""
        sampling, pilot = self.series.sampling, self.fitted.pilot
        values = adjustment_of(sampling, "joint")(self.series.values)[rows]
        inside = values - shape.residuals(values)
        return pilot + np.interp(sampling.t, sampling.t[rows], inside - pilot[rows])
