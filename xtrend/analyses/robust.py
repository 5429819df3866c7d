"""What Sen's slope and the quantile trends share: resistance to outliers, and care with ties."""

from dataclasses import replace

import numpy as np

from xtrend.analyses.base import Analysis
from xtrend.analyses.baselines import baseline_results, percentages
from xtrend.analyses.quoted import quoted
from xtrend.analyses.variables import Variable
from xtrend.arrays import Floats, Named
from xtrend.methods.bootstrap_errors import Errors
from xtrend.methods.tally import Tally
from xtrend.models.centring import about_the_median
from xtrend.models.memo import cached_property
from xtrend.models.noise import Noise, Signal
from xtrend.models.regression import Regression
from xtrend.models.resistance import ResistantFit, resistant_fit
from xtrend.models.sampling import Series
from xtrend.models.ties import Ties

# A line that crosses k rounding steps over the record is too flat by about 0.5 / k steps. With
# steps of one standard deviation, that is under half a standard error beyond k = sqrt(n) / 4.
_STEPS_CROSSED_PER_ROOT_N = 0.25
_FEWEST_STEPS_CROSSED = 3

ROUNDING_STEP = Variable("rounding_step", "step over which rounded {} was spread", "value")


class RobustTrend(Analysis):
    """A line that sets a score of signs or ranks to zero.

    The method resamples the scores, and no replicate is fitted again. ``replicate`` and
    ``summarise`` serve the covariates too, whose coefficients are not those of least squares.
    """

    @cached_property
    def centred(self) -> Series:
        return about_the_median(self.series)

    @cached_property
    def ties(self) -> Ties:
        """Those of the data, before any adjustment could part them."""
        return Ties(self.centred.values, float(self.centred.rounding))

    @cached_property
    def resistant(self) -> ResistantFit:
        return resistant_fit(self.centred, self.ties.in_largest_group)

    @cached_property
    def rounding_step(self) -> float | None:
        return self.ties.rounding_step()

    def sticks(self, rise: float) -> bool:
        """Whether rounding has pulled a line that rises so far over the record towards zero."""
        if self.rounding_step is None:
            return False
        enough = max(_FEWEST_STEPS_CROSSED, _STEPS_CROSSED_PER_ROOT_N * np.sqrt(self.sampling.n))
        # A rise of exactly so many steps is common, and floating point must not decide it.
        return abs(rise) < (enough - 1e-6) * self.rounding_step

    @cached_property
    def spread(self) -> Series:
        """The series with each rounded value spread over its step."""
        assert self.rounding_step is not None
        values = self.centred.values + self.rounding_step * self.ties.offsets()
        return replace(self.centred, values=values)

    def noise_of_scores(
        self, rises: Floats, influence: Floats, fitted: Regression | None = None
    ) -> Noise:
        """The noise in the (n, k) scores ``self.residuals``, of lines with the (k,) ``rises``.

        ``influence`` holds the data's own (n,) residuals, with their outliers tamed. ``fitted`` is
        what the fit has taken from the scores, if that is not the line.
        """
        line = self.sampling.line
        # Each line is as large beside its scores as it is beside the data's residuals.
        line_squares = rises**2 * line.gain(1, self.sampling.x)
        to_scores = line.squares(self.residuals) / (line.squares(influence) or np.inf)
        signal = Signal(line_squares * to_scores, cosine=1)
        max_memory = self.options.max_memory
        noise = Noise.left_by(
            self.centred, fitted or line, max_memory, self.residuals, signal=signal
        )
        return replace(noise, in_data_units=influence)

    def diagnostics(self) -> Named:
        """Of the score that depends most on the method."""
        return {name: np.max(values) for name, values in super().diagnostics().items()}

    def line_estimates(
        self, coefficients: Floats, *, is_spread: bool, season_levels: Floats | float = 0.0
    ) -> Named:
        """The results that follow from (p,) coefficients of ``sampling.line``."""
        series, sampling = self.centred, self.sampling
        start, rise = coefficients[:2]
        return {
            "slope": rise * (abs(rise) > series.rounding) / sampling.span,
            "intercept": start + series.level,
            "coefficient": coefficients[sampling.covariate_columns],
            "rounding_step": self.rounding_step if is_spread else np.nan,
            **baseline_results(
                series,
                self.options,
                start,
                start + rise * sampling.x.mean(),
                lambda: sampling.fourier @ coefficients[sampling.seasonal_columns] + season_levels,
            ),
        }

    def add_batch(self, errors: Errors, tally: Tally) -> None:
        self.replicate(errors, tally)

    def results(self, tally: Tally) -> Named:
        results = self.estimates() | self.diagnostics()
        if self.options.n_boot:
            results |= self.summarise(tally)
        results |= quoted(results, self.sampling, self.options)
        return results | percentages(results, ("slope",))
