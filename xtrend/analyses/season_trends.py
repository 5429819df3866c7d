"""A straight line for each season, and a test of one common slope."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from xtrend.analyses.base import Analysis
from xtrend.analyses.baselines import baseline_results, percentages, slope_variables
from xtrend.analyses.variables import MISFIT, Variable, bootstrapped, components
from xtrend.arrays import Floats, Named
from xtrend.methods.streams import Errors
from xtrend.methods.tally import Tally
from xtrend.models.memo import cached_property
from xtrend.models.noise import Noise
from xtrend.models.season_contrasts import SeasonContrasts
from xtrend.models.season_lines import Season, SeasonLines
from xtrend.options import Options

_SEASON = ("season",)
_HALF_WAVES = np.arange(2, 14)  # the first is all but a line
_MEMORY = 0.2  # spans
# The noise model knows nothing of a wandering seasonal cycle, so only the slowest waves may judge.
_SQUARES_OF_DIFFERENCES = 9


def _ratio(data: Floats, replicates: Floats) -> Floats:
    return np.divide(data, replicates, out=np.zeros_like(replicates), where=replicates > 0)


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
        self.lines = sampling.shared(options.by, lambda: SeasonLines(sampling, options))
        model = self.lines.model
        self.coefficients = model.solver @ series.values
        self.slopes = self.lines.slope_rows @ series.values
        self.residuals = series.residuals(model)
        self.noise = Noise.left_by(series, model, options.max_memory, self.residuals)
        self.contrasts = model.shared("contrasts", lambda: SeasonContrasts(sampling, self.lines))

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

    @cached_property
    def _yardstick(self) -> Floats:
        """Rows, blind to the models, for the slow cosines of each season and their differences."""
        sampling, lines, noise = self.sampling, self.lines, self.noise

        def make() -> Floats:
            memory = min(_MEMORY, noise.longest_memory / sampling.span)
            waves = np.cos(np.pi * np.outer(sampling.x, _HALF_WAVES))
            waves /= np.hypot(1, np.pi * memory * _HALF_WAVES)
            members = lines.places[:, None] == lines.reported
            means = members / (sampling.weights @ members)
            of_seasons = (means[:, :, None] * waves[:, None]).reshape(sampling.n, -1)
            count = -(-_SQUARES_OF_DIFFERENCES // max(len(lines.reported) - 1, 1))
            mixed = means @ self.contrasts.mix.T
            of_differences = (mixed[:, :, None] * waves[:, None, :count]).reshape(sampling.n, -1)
            columns = np.hstack(
                [noise.model.residuals(of_seasons), self.contrasts.model.residuals(of_differences)]
            )
            return np.ascontiguousarray(sampling.weights * columns.T)

        return noise.model.shared(("seasons", noise.longest_memory), make)

    def _long_run_variances(self, products: Floats) -> Floats:
        """Of each season and then of their differences, from the yardstick's products."""
        of_seasons, of_differences = np.split(products**2, [len(self.slopes) * len(_HALF_WAVES)])
        of_seasons = of_seasons.reshape(len(self.slopes), len(_HALF_WAVES), -1)
        return np.vstack([of_seasons.sum(axis=1), of_differences.sum(axis=0)])

    def _variance_ratios(self, errors: Errors) -> Floats:
        data = self._long_run_variances(self._yardstick @ self.residuals)
        return _ratio(data, self._long_run_variances(errors.project(self._yardstick)))

    def replicate(self, errors: Errors, tally: Tally) -> None:
        moves = errors.project(self.lines.slope_rows)
        ratios = self.method.scaling(lambda: self._variance_ratios(errors))
        scales = np.broadcast_to(np.sqrt(ratios), (len(moves) + 1, moves.shape[1]))
        tally.keep("slope", moves * scales[:-1])
        if len(moves) > 1:
            tally.keep("contrast", errors.project(self.contrasts.rows) * scales[-1])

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
        return results | percentages(results, ("slope",))
