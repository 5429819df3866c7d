"""A straight line for each season, and a test of one common slope."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from xtrend.analyses.base import Analysis
from xtrend.analyses.baselines import baseline_results, percentages, slope_variables
from xtrend.analyses.quoted import quoted, quoted_variables
from xtrend.analyses.variables import MISFIT, Variable, bootstrapped, components, resolved
from xtrend.arrays import Bools, Floats, Named
from xtrend.methods.bootstrap_errors import Errors, PairedErrors
from xtrend.methods.method import ErrorSource, Studentiser
from xtrend.methods.tally import Tally
from xtrend.models.memo import cached_property, memoised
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


class _StudentisedRows(NamedTuple):
    """Some rows and their long-run projection, together so that errors are read only once.

    Attributes
    ----------
    n_rows, with_projection
        The number of rows, and they followed by the projection's, (n_rows + k, n).
    observed
        (cosine, ...) the projection's products with the residuals.
    """

    n_rows: int
    with_projection: Floats
    observed: Floats


class SeasonTrends(Analysis):
    """Each slope is studentised by its own season's slow variation, and the differences by theirs.

    Winters may wander more than summers, and what all seasons share cancels in a difference.
    """

    name = "season_trends"

    @classmethod
    def stacks(cls, options: Options) -> bool:
        return True

    @classmethod
    def stack_weight(cls, options: Options) -> float:
        return len(options.by)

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
            *resolved(options, _SEASON),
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
        self.slopes = (self.lines.slope_rows @ series.values).T  # (..., reported season)
        self.residuals = series.residuals(model)
        self.noise = self.noise_left_by(model, line_signal(series))

    def test_source(self) -> ErrorSource | None:
        """The test of one slope has errors without the course that all seasons share."""
        if len(self.lines.reported) < 2 or not self.method_class.models_memory:
            return None
        series, model = self.series, self.contrasts.model
        residuals = series.residuals(model)
        noise = Noise(self.sampling, residuals, model, self.noise.longest_memory, flexible=True)
        return ErrorSource(series, noise, residuals, rescaled=False)

    @property
    def _generator_of_slopes(self) -> Any:
        return getattr(self.generator, "for_intervals", self.generator)

    def diagnostics(self) -> Named:
        return self.method.report(self._generator_of_slopes)

    @property
    def covariate_solver(self) -> Floats:
        return self.lines.model.solver[self.lines.covariate_columns]

    def _by_season(self, values: Floats) -> Floats:
        """From the reported seasons, which follow any stack; the others get NaN."""
        axis = self.series.values.ndim - 1
        values = np.moveaxis(values, axis, 0)
        out = np.full((len(self.options.by), *values.shape[1:]), np.nan)
        out[self.lines.reported] = values
        return np.moveaxis(out, 0, axis)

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
        results = {
            name: self._by_season(np.stack([each[name] for each in levels], axis=-1))
            for name in levels[0]
        }
        if self.options.components:
            line, cycle = lines.on_grid(self.coefficients)
            effect = sampling.covariates @ self.coefficients[lines.covariate_columns]
            results["trend"], results["seasonal"] = (line + self.series.level).T, cycle.T
            results["covariate_effect"] = sampling.on_grid(effect.T)
            results["residual"] = sampling.on_grid(self.residuals.T)
        return results | {
            "slope": self._by_season(self.slopes),
            "n_in_season": np.bincount(lines.places, minlength=count)[:count],
            "misfit": self.noise.misfit(),
        }

    def _studentised(
        self, errors: Errors, rows: _StudentisedRows, shares: NoiseShares | None
    ) -> Floats:
        """The (row, ..., replicate) products, each scaled by its own long-run variance."""
        products = errors.project(rows.with_projection)
        replicated = products[rows.n_rows :].reshape(*rows.observed.shape, -1)
        return products[: rows.n_rows] * np.sqrt(variance_ratio(rows.observed, replicated, shares))

    @cached_property
    def _rows(self) -> list[_StudentisedRows]:
        """Of the slopes, and of the differences."""
        return [
            _StudentisedRows(
                len(rows),
                np.vstack([rows, projection.reshape(-1, self.sampling.n)]),
                projection @ self.residuals,
            )
            for rows, projection in zip(
                (self.lines.slope_rows, self.contrasts.rows), self._projections, strict=True
            )
        ]

    @property
    def _projections(self) -> tuple[Floats, Floats]:
        memory_share = min(_MEMORY_SHARE, self.noise.longest_memory / self.sampling.span)
        return _long_run_projections(self.noise.model, self.sampling, self.options.by, memory_share)

    def replicate(self, errors: Errors, tally: Tally) -> None:
        for_test = errors.for_test if isinstance(errors, PairedErrors) else errors
        has_contrasts = len(self.lines.reported) > 1
        if not self.method.studentises:
            tally.keep("slope", errors.project(self.lines.slope_rows))
            if has_contrasts:
                tally.keep("contrast", for_test.project(self.contrasts.rows))
            return
        shares = errors.noise_shares(_COSINES)
        shares = shares and shares._replace(by_block=shares.by_block[:, None])
        tally.keep("slope", self._studentised(errors, self._rows[0], shares))
        if has_contrasts:
            # The record's own differences, even with a reference: no bend is left in them.
            tally.keep("contrast", self._studentised(for_test, self._rows[1], None))

    def _tail_probabilities(self, wanted: Bools) -> Floats:
        """Of the (..., reported season) slopes that are ``wanted``; see ``methods/tails.py``."""
        found = np.full(wanted.shape, np.nan)
        for place, row in enumerate(self.lines.slope_rows):
            if wanted[..., place].any():
                projection = self._projections[0][:, place]
                found[..., place] = self.method.tail_probability(
                    self._generator_of_slopes,
                    row[np.newaxis],
                    self.slopes[..., place],
                    wanted[..., place],
                    Studentiser(projection, projection @ self.residuals, _COSINES),
                )
        return found

    def summarise(self, tally: Tally) -> Named:
        rounding = np.expand_dims(self.series.rounding, -1)
        slopes = self.slopes * (np.abs(self.slopes) > rounding / self.sampling.span)
        deviations = np.moveaxis(tally["slope"], 0, -2)
        results = self.method.interval("slope", self.slopes, deviations)
        results["p_value"] = self.method.p_value(slopes, deviations)
        results |= self.resolved(results["p_value"], slopes, deviations, self._tail_probabilities)
        results = {name: self._by_season(values) for name, values in results.items()}
        if len(self.lines.reported) > 1:
            contrasts = (self.contrasts.rows @ self.series.values).T
            size = np.linalg.norm(contrasts, axis=-1, keepdims=True)
            contrasts *= size > rounding * np.sqrt(self.sampling.n)
            draws = np.moveaxis(tally["contrast"], 0, -2)
            results["p_value_common"] = self.method.joint_p_value(contrasts, draws)
        return results

    def results(self, tally: Tally) -> Named:
        results = super().results(tally)
        results |= quoted(results, self.sampling, self.options)
        return results | percentages(results, ("slope",))
