"""Is the seasonal cycle growing, or coming earlier? See ``models/changing_cycle.py``."""

from dataclasses import replace

import numpy as np

from xtrend.analyses.base import Analysis
from xtrend.analyses.parametric import seasonal_parts
from xtrend.analyses.variables import Variable, bootstrapped, components, with_interval
from xtrend.arrays import Floats, Named
from xtrend.methods.bootstrap_errors import Errors, PairedErrors
from xtrend.methods.method import ErrorSource
from xtrend.methods.tally import Tally
from xtrend.models.changing_cycle import changing_cycle_model, cycle_contrasts, range_slope
from xtrend.models.noise import Noise
from xtrend.models.studentising import long_run_projection
from xtrend.options import Options
from xtrend.status import Status, UnusableSeriesError

DAYS_A_YEAR = 365.25
# Three years of months span 2.92. Two cycles give a change, and nothing to judge it by.
_SHORTEST_SPAN = 2.9


class AmplitudeTrend(Analysis):
    """Each slope is, to first order, a straight line's through the data times a seasonal pattern.

    What makes it uncertain is thus the noise near the annual frequency, such as a run of harsh
    winters, and not the slow noise that a method looks for. The residuals times the pattern, their
    *scores*, have that noise at the slowest frequencies (complex demodulation: Bloomfield 2000,
    "Fourier Analysis of Time Series", chapter 7). So the method resamples a stack of two scores.
    """

    name = "amplitude_trend"

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        growth = "change in the seasonal amplitude of {}"
        return [
            Variable("amplitude", "seasonal cycle of {}, peak to trough, at mid-record", "value"),
            *with_interval(
                options,
                Variable("amplitude_slope", growth, "slope"),
                Variable("amplitude_slope_percent", f"{growth}, in percent of it", "percent"),
                Variable("phase_slope", "delay of the seasonal cycle of {}", "delay"),
            ),
            *bootstrapped(
                options,
                Variable("p_value_amplitude", "two-sided p-value of a steady amplitude"),
                Variable("p_value_phase", "two-sided p-value of a steady phase"),
            ),
            Variable("range_slope", "change in the range of the fitted cycle of {}", "slope"),
            Variable("amplitude_score", "amplitude over its standard error under white noise"),
            *components(options),
        ]

    def fit(self) -> None:
        series, sampling = self.series, self.sampling
        n_terms = len(sampling.annual)
        if n_terms < 2:
            raise UnusableSeriesError(Status.NO_CYCLE)
        if sampling.span < _SHORTEST_SPAN:
            raise UnusableSeriesError(Status.TOO_SHORT)
        self.model = model = changing_cycle_model(sampling)
        self.coefficients = model.solver @ series.values
        first_change = sampling.line.design.shape[1]
        of_cycle, self.of_change = (
            slice(2, 2 + n_terms),
            slice(first_change, first_change + n_terms),
        )
        if np.abs(self.coefficients[of_cycle]).max() <= series.rounding:
            raise UnusableSeriesError(Status.NO_CYCLE)
        # The pseudo-inverse would share out what the times cannot tell apart.
        if not np.allclose(
            np.diag(model.solver[self.of_change] @ model.design[:, self.of_change]), 1
        ):
            raise UnusableSeriesError(Status.TOO_SHORT)

        self.contrasts = np.array(cycle_contrasts(sampling, self.coefficients[of_cycle]))
        self.range_slope = range_slope(
            sampling, self.coefficients[of_cycle], self.coefficients[self.of_change]
        )
        self.amplitude_row = self.contrasts[0] @ model.solver[of_cycle]
        self.amplitude = self.amplitude_row @ series.values
        self.rows = self.contrasts @ model.solver[self.of_change]
        changes = np.abs(self.coefficients[self.of_change]).max() * sampling.span > series.rounding
        self.slopes = changes * (self.rows @ series.values)
        self.residuals = series.residuals(model)
        self.noise = Noise(sampling, self.residuals, model, sampling.span, flexible=True)
        self.patterns = sampling.fourier[:, :n_terms] @ self.contrasts.T
        self.patterns /= np.sqrt(sampling.mean(self.patterns**2))
        self.score_rows = self._score_rows()
        self.scores = self._scores()

    def _white_error(self, rows: Floats) -> Floats:
        """The standard errors of (..., n) rows' products with white noise of unit weight."""
        return np.sqrt(rows**2 @ (1 / self.sampling.weights))

    def _score_rows(self) -> Floats:
        """(2, n): each score's slope, made as uncertain as the estimate on white noise."""
        slope = self.sampling.line.solver[1]
        scales = self._white_error(self.rows) / self._white_error(slope * self.patterns.T)
        return np.outer(scales, slope)

    def _scores(self) -> Noise:
        series, line = self.series, self.sampling.line
        scores = series.significant(line.residuals(self.residuals[:, None] * self.patterns))
        # No part of them is set aside as bends: a wandering amplitude then gave 13% false trends.
        noise = Noise.left_by(series, line, self.options.max_memory, scores)
        return replace(noise, residuals=noise.residuals * self._made_up_for_the_fit(noise))

    def _made_up_for_the_fit(self, noise: Noise) -> Floats:
        """(2,) factors that restore the scores' long-run variance, as white noise would have it.

        In a short record, the changing harmonics and the flexible trend take much of it.
        """
        weights, factors = self.sampling.weights, []
        for pattern in self.patterns.T:
            columns = (long_run_projection(noise) * pattern / weights).T
            before, after = map(self.model.squares, (columns, self.model.residuals(columns)))
            factors.append(np.sqrt(before.sum() / after.sum()))
        return np.array(factors)

    def test_source(self) -> ErrorSource | None:
        if self.series.reference is not None:  # it gives the noise at every frequency itself
            return None
        return ErrorSource(self.series, self.scores, self.scores.residuals)

    def diagnostics(self) -> Named:
        """All slow variation of the scores is noise, so ``max_memory="span"`` adds nothing."""
        return {"span_widening": 1.0} | super().diagnostics()

    def persistence(self) -> Floats:
        return self.multipliers.persistence(self.scores).max()

    def _components(self) -> Named:
        series, sampling, coefficients = self.series, self.sampling, self.coefficients
        of_trend = coefficients.copy()
        of_trend[2 : self.of_change.stop] = 0
        parts = seasonal_parts(
            series,
            coefficients[sampling.seasonal_columns],
            coefficients[sampling.covariate_columns],
        )
        from_middle = sampling.grid - sampling.t[0] - sampling.span / 2
        change = sampling.cycles_on_grid[:, : len(sampling.annual)] @ coefficients[self.of_change]
        return parts | {
            "trend": sampling.on_grid(self.model.design @ of_trend + series.level),
            "seasonal": parts["seasonal"] + from_middle * change,
            "residual": sampling.on_grid(self.residuals),
        }

    def _slope_estimates(self) -> Named:
        growth, delay = self.slopes
        return {
            "amplitude_slope": growth,
            "amplitude_slope_percent": 100 * growth / self.amplitude,
            "phase_slope": DAYS_A_YEAR * delay,
        }

    def estimates(self) -> Named:
        freedom = self.sampling.n - self.model.basis.shape[1]
        scatter = max(np.sqrt(self.model.squares(self.residuals) / freedom), self.series.rounding)
        return {
            "amplitude": self.amplitude,
            "range_slope": self.range_slope * bool(self.slopes.any()),
            "amplitude_score": self.amplitude / (scatter * self._white_error(self.amplitude_row)),
            **self._slope_estimates(),
            **(self._components() if self.options.components else {}),
        }

    def replicate(self, errors: Errors, tally: Tally) -> None:
        if isinstance(errors, PairedErrors):
            each_with_own_score = [0, 1], [0, 1]
            tally.keep("slopes", errors.for_test.project(self.score_rows)[each_with_own_score])
        else:
            tally.keep("slopes", errors.project(self.rows))

    def summarise(self, tally: Tally) -> Named:
        growth, delay = tally["slopes"]
        # A percentage is uncertain through the amplitude too: the delta method.
        of_ratio = self.rows[0] - self.slopes[0] / self.amplitude * self.amplitude_row
        widening = self._white_error(of_ratio) / self._white_error(self.rows[0])
        deviations = (growth, 100 * widening * growth / self.amplitude, DAYS_A_YEAR * delay)
        results = {
            "p_value_amplitude": self.method.p_value(self.slopes[0], growth),
            "p_value_phase": self.method.p_value(self.slopes[1], delay),
        }
        for (name, estimate), own in zip(self._slope_estimates().items(), deviations, strict=True):
            results |= self.method.interval(name, estimate, own)
        return results
