"""What Sen's slope and the quantile trends share: resistance to outliers, and care with ties."""

from dataclasses import replace
from typing import Any

import numpy as np

from xtrend.analyses.base import Analysis
from xtrend.analyses.baselines import baseline_results, percentages
from xtrend.analyses.quoted import quoted
from xtrend.analyses.variables import Variable
from xtrend.arrays import Bools, Floats, Named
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

    It works on a stack, and takes one series as a stack of one. Each series has k scores, which
    lie side by side in the (n, series x k) ``residuals``.
    """

    @cached_property
    def centred(self) -> Series:
        return about_the_median(self.series)

    @property
    def n_series(self) -> int:
        return len(self.centred.level)

    @cached_property
    def ties(self) -> Ties:
        """Those of the data, before any adjustment could part them."""
        return self.ties_among(self.centred.values.T, self.centred.rounding)

    def ties_among(self, values: Floats, rounding: Floats) -> Ties:
        return Ties(values, rounding)

    def offsets(self, ties: Ties) -> Floats:
        """(series, n) shares of the rounding step, which spread the values over it."""
        return ties.offsets()

    @cached_property
    def resistant(self) -> ResistantFit:
        return resistant_fit(self.centred, self.ties.in_largest_group)

    @cached_property
    def rounding_steps(self) -> Floats:
        return self.ties.rounding_steps()

    def spread(
        self, rises: Floats, is_held: Bools, residuals: Floats, members: Any = slice(None)
    ) -> tuple[Series, Floats]:
        """Some ``members``, with their values spread over the step where rounding holds the line.

        The (member,) steps come with them, and are NaN for those that are left as they are.

        Parameters
        ----------
        rises
            (member,) of their lines over the record; NaN for those that must not be spread.
        is_held
            (member,) whether very many values, or pairs, have just that slope. On evenly spaced
            times, a whole number of steps a year draws a line as zero does.
        residuals
            (member, n) about those lines, whose ties then show the step.
        """
        series, data_steps = self.centred.members(members), self.rounding_steps[members]
        enough = max(_FEWEST_STEPS_CROSSED, _STEPS_CROSSED_PER_ROOT_N * np.sqrt(self.sampling.n))
        # A rise of exactly so many steps is common, and floating point must not decide it.
        is_flat = np.abs(rises) < (enough - 1e-6) * data_steps
        steps = np.where(is_flat, data_steps, np.nan)
        is_held = is_held & ~is_flat & (np.abs(rises) > series.rounding)
        if not (is_flat | is_held).any():
            return series, steps
        offsets = self.offsets(self.ties)[members]
        if is_held.any():
            ties = self.ties_among(residuals[is_held], series.rounding[is_held])
            steps[is_held], offsets[is_held] = ties.rounding_steps(), self.offsets(ties)
        return replace(series, values=series.values + np.nan_to_num(steps) * offsets.T), steps

    def noise_of_scores(
        self, rises: Floats, influence: Floats, fitted: Regression | None = None
    ) -> Noise:
        """The noise in the scores ``self.residuals``, of lines with the (series, k) ``rises``.

        ``influence`` holds the data's own (n, series) residuals, with their outliers tamed.
        ``fitted`` is what the fit has taken from the scores, if that is not the line.
        """
        line, of_data = self.sampling.line, self.sampling.line.squares(influence)
        # Each line is as large beside its scores as it is beside the data's residuals.
        line_squares = rises**2 * line.gain(1, self.sampling.x)
        of_scores = self.by_score(line.squares(self.residuals))
        to_scores = of_scores / np.where(of_data > 0, of_data, np.inf)[:, None]
        signal = Signal((line_squares * to_scores).ravel(), cosine=1)
        scores, max_memory = self.for_scores(rises.shape[1]), self.options.max_memory
        noise = Noise.left_by(scores, fitted or line, max_memory, self.residuals, signal=signal)
        return replace(noise, in_data_units=influence)

    def for_scores(self, k: int) -> Series:
        """The stack with each series k times over, by which its scores' rounding is judged."""
        return self.centred.members(np.arange(self.n_series).repeat(k))

    def by_score(self, values: Floats) -> Floats:
        """(series x k, ...) values as (series, k, ...)."""
        return np.reshape(values, (self.n_series, -1, *np.shape(values)[1:]))

    def resolved_of_first_score(
        self,
        p_value: Floats,
        sizes: Floats,
        draws: Floats,
        row: Floats,
        to_products: Floats | float,
    ) -> Named:
        """``resolved``, for (series,) tests that rest on each series' first score.

        The ``draws``, times ``to_products``, are that score's products with the (1, n) ``row``.
        """
        k = self.residuals.shape[1] // self.n_series
        law = self.law_of(row, np.repeat(sizes * to_products, k))
        is_first = np.arange(k) == 0
        return self.resolved(
            p_value, sizes, draws, lambda wanted: law(np.outer(wanted, is_first).ravel())[::k]
        )

    def diagnostics(self) -> Named:
        """Of the score that depends most on the method."""
        of_scores = super().diagnostics()
        return {name: self.by_score(each).max(axis=1) for name, each in of_scores.items()}

    def line_estimates(
        self,
        coefficients: Floats,
        steps: Floats,
        members: Any = slice(None),
        season_levels: Floats | float = 0.0,
    ) -> Named:
        """The results that follow from (member, p) coefficients of ``sampling.line``."""
        series, sampling = self.centred.members(members), self.sampling
        start, rise = coefficients.T[:2]
        cycles = coefficients.T[sampling.seasonal_columns]
        return {
            "slope": rise * (np.abs(rise) > series.rounding) / sampling.span,
            "intercept": start + series.level,
            "coefficient": coefficients[:, sampling.covariate_columns],
            "rounding_step": steps,
            **baseline_results(
                series,
                self.options,
                start,
                start + rise * sampling.x.mean(),
                lambda: sampling.fourier @ cycles + season_levels,
            ),
        }

    def add_batch(self, errors: Errors, tally: Tally) -> None:
        self.replicate(errors, tally)

    def results(self, tally: Tally) -> Named:
        results = self.estimates() | self.diagnostics()
        if self.options.n_boot:
            results |= self.summarise(tally)
        results |= quoted(results, self.sampling, self.options)
        results |= percentages(results, ("slope",))
        is_stack = self.series.values.ndim == 2
        return results if is_stack else {name: each[0] for name, each in results.items()}
