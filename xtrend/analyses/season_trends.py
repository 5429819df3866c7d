"""A straight line for each season, and a test of one common slope."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from xtrend.analyses.base import Analysis
from xtrend.analyses.baselines import baseline_results, percentages, slope_variables
from xtrend.analyses.quoted import quoted, quoted_variables
from xtrend.analyses.variables import MISFIT, Variable, bootstrapped, components
from xtrend.arrays import Floats, Named
from xtrend.methods.bootstrap_errors import Errors, PairedErrors
from xtrend.methods.method import ErrorSource
from xtrend.methods.tally import Tally
from xtrend.models.memo import memoised
from xtrend.models.noise import Noise, line_signal
from xtrend.models.regression import Regression
from xtrend.models.sampling import Sampling
from xtrend.models.season_contrasts import SeasonContrasts
from xtrend.models.season_lines import Season, SeasonLines
from xtrend.models.studentising import NoiseShares, damping, variance_ratio
from xtrend.options import Options, Seasons

_SEASON = ("season",)
# The cosines of each season's long-run variance. The first is all but a line, and is fitted.
_COSINES = np.arange(2, 14)
# As a share of the span. Twice a line's, since a season has a quarter of the values or fewer.
_MEMORY_SHARE = 0.2
# The noise model knows nothing of a wandering seasonal cycle, so only the slowest cosines may
# judge the differences: as many as give about this many squares.
_SQUARES_OF_DIFFERENCES = 9


@memoised
def _lines_and_contrasts(sampling: Sampling, by: Seasons) -> tuple[SeasonLines, SeasonContrasts]:
    lines = SeasonLines(sampling, by)
    return lines, SeasonContrasts(sampling, lines)


@memoised
def _long_run_projections(
    model: Regression, sampling: Sampling, by: Seasons, memory_share: float
) -> tuple[Floats, Floats]:
    """(cosine, season, n) rows for each season, and (k, n) rows for the differences.

    The first are blind to the noise's ``model``, and the second to that of the contrasts.
    """
    lines, contrasts = _lines_and_contrasts(sampling, by)
    waves = np.cos(np.pi * np.outer(sampling.x, _COSINES)) * damping(_COSINES, memory_share)
    in_season = lines.places[:, None] == lines.reported
    season_means = in_season / (sampling.weights @ in_season)

    def blind_to(fit: Regression, waves: Floats, means: Floats) -> Floats:
        columns = (waves[:, :, None] * means[:, None]).reshape(sampling.n, -1)
        return np.ascontiguousarray(sampling.weights * fit.residuals(columns).T)

    count = -(-_SQUARES_OF_DIFFERENCES // max(len(contrasts.mix), 1))
    return (
        blind_to(model, waves, season_means).reshape(len(_COSINES), -1, sampling.n),
        blind_to(contrasts.model, waves[:, :count], season_means @ contrasts.mix.T),
    )


class SeasonTrends(Analysis):
    """Each slope is studentised by its own season's slow variation, and the differences by theirs.

    Winters may wander more than summers, and what all seasons share cancels in a difference.
    """

    name = "season_trends"

    @classmethod
    def is_linear(cls, arguments: Mapping[str, Any]) -> bool:
        return True

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        slope = Variable("slope", "slope of {}", "slope", _SEASON)
        return [
            *slope_variables(options, slope, baseline_dims=_SEASON),
            *quoted_variables(options, _SEASON),
            *bootstrapped(
                options,
                Variable("p_value", "two-sided p-value of a zero slope", dims=_SEASON),
                Variable("p_value_common", "p-value of one slope for all seasons"),
            ),
            Variable(
                "intercept", "trend in {} at the season's first observation", "value", _SEASON
            ),
            Variable("n_in_season", "number of observations", dims=_SEASON, dtype=np.int32),
            MISFIT,
            *components(options),
        ]

    @classmethod
    def tally_bytes(cls, options: Options, n_time: int) -> float:
        return super().tally_bytes(options, n_time) + 16.0 * len(options.by) * options.n_boot

    def fit(self) -> None:
        series, sampling, options = self.series, self.sampling, self.options
        self.lines, self.contrasts = _lines_and_contrasts(sampling, options.by)
        model = self.lines.model
        self.coefficients = model.solver @ series.values
        self.slopes = self.lines.slope_rows @ series.values
        self.residuals = series.residuals(model)
        self.noise = self.noise_left_by(model, line_signal(series))

    def test_source(self) -> ErrorSource | None:
        """The test of one slope has errors without the course that all seasons share."""
        if len(self.slopes) < 2 or not self.method_class.models_memory:
            return None
        series, model = self.series, self.contrasts.model
        residuals = series.residuals(model)
        noise = Noise(self.sampling, residuals, model, self.noise.longest_memory, flexible=True)
        return ErrorSource(series, noise, residuals, rescaled=False)

    def diagnostics(self) -> Named:
        return self.method.report(getattr(self.generator, "for_intervals", self.generator))

    @property
    def covariate_solver(self) -> Floats:
        return self.lines.model.solver[self.lines.covariate_columns]

    def _by_season(self, values: Any) -> Floats:
        """With NaN for the seasons that have no slope."""
        out = np.full((len(self.options.by), *np.shape(values)[1:]), np.nan)
        out[self.lines.reported] = values
        return out

    def _levels(self, season: Season) -> Named:
        design, coefficients = self.lines.model.design, self.coefficients
        start, slope = coefficients[season.line_columns]
        mean = start + slope * design[season.rows, season.first_column + 1].mean()
        cycles = np.r_[self.lines.daily_columns, season.cycle_columns]
        return {"intercept": start + self.series.level} | baseline_results(
            self.series,
            self.options,
            start,
            mean,
            lambda: design[np.ix_(season.rows, cycles)] @ coefficients[cycles],
            season.rows,
        )

    def estimates(self) -> Named:
        lines, sampling, count = self.lines, self.sampling, len(self.options.by)
        levels = [self._levels(lines.seasons[place]) for place in lines.reported]
        results = {name: self._by_season([each[name] for each in levels]) for name in levels[0]}
        if self.options.components:
            line, results["seasonal"] = lines.on_grid(self.coefficients)
            effect = sampling.covariates @ self.coefficients[lines.covariate_columns]
            results["trend"] = line + self.series.level
            results["covariate_effect"] = sampling.on_grid(effect)
            results["residual"] = sampling.on_grid(self.residuals)
        return results | {
            "slope": self._by_season(self.slopes),
            "n_in_season": np.bincount(lines.places, minlength=count)[:count],
            "misfit": self.noise.misfit(),
        }

    def _scale(self, errors: Errors, projection: Floats, shares: NoiseShares | None) -> Floats:
        """(..., replicate) factors that studentise by a (k, ..., n) projection."""
        products = errors.project(projection.reshape(-1, self.sampling.n))
        replicated = products.reshape(*projection.shape[:-1], -1)
        return np.sqrt(variance_ratio(projection @ self.residuals, replicated, shares))

    @property
    def _projections(self) -> tuple[Floats, Floats]:
        memory_share = min(_MEMORY_SHARE, self.noise.longest_memory / self.sampling.span)
        return _long_run_projections(self.noise.model, self.sampling, self.options.by, memory_share)

    def replicate(self, errors: Errors, tally: Tally) -> None:
        slopes = errors.project(self.lines.slope_rows)
        if self.method.studentises:
            shares = errors.noise_shares(_COSINES)
            slopes *= self._scale(
                errors,
                self._projections[0],
                shares and shares._replace(by_block=shares.by_block[:, None]),
            )
        tally.keep("slope", slopes)
        if len(slopes) > 1:
            errors = errors.for_test if isinstance(errors, PairedErrors) else errors
            contrasts = errors.project(self.contrasts.rows)
            if self.method.studentises:
                # The record's own differences, even with a reference: no bend is left in them.
                contrasts *= self._scale(errors, self._projections[1], None)
            tally.keep("contrast", contrasts)

    def summarise(self, tally: Tally) -> Named:
        rounding = self.series.rounding / self.sampling.span
        slopes = self.slopes * (np.abs(self.slopes) > rounding)
        results = self.method.interval("slope", self.slopes, tally["slope"])
        results["p_value"] = self.method.p_value(slopes, tally["slope"])
        results = {name: self._by_season(values) for name, values in results.items()}
        if len(slopes) > 1:
            contrasts = self.contrasts.rows @ self.series.values
            contrasts *= np.linalg.norm(contrasts) > self.series.rounding * np.sqrt(self.sampling.n)
            results["p_value_common"] = self.method.joint_p_value(contrasts, tally["contrast"])
        return results

    def results(self, tally: Tally) -> Named:
        results = super().results(tally)
        results |= quoted(results, self.sampling, self.options)
        return results | percentages(results, ("slope",))
