"""Sen's slope and the Mann-Kendall test, of the data less seasons and covariates."""

import numpy as np

from xtrend.analyses.base import Analysis
from xtrend.analyses.baselines import baseline_results, percentages, slope_variables
from xtrend.analyses.parametric import trend_components
from xtrend.analyses.score_inversion import ScoreInversion
from xtrend.analyses.variables import MISFIT, Variable, bootstrapped, components
from xtrend.arrays import Floats, Named
from xtrend.methods.streams import Errors
from xtrend.methods.tally import Tally
from xtrend.models.noise import Noise
from xtrend.models.pair_slopes import PairSlopes, rank_scores, tied_groups
from xtrend.models.resistance import about_the_median, resistant_fit
from xtrend.options import Options
from xtrend.status import Status, UnusableSeriesError

_REACH = 0.5  # in tau
_NEAR = 0.3  # mean absolute residuals


class SenTrend(Analysis):
    """To first order, tau is linear in the ranks of the residuals.

    The method resamples a stack of those and of the residuals themselves, through which the
    harmonics and covariates are uncertain.
    """

    name = "sen_trend"

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        return [
            *slope_variables(options, Variable("slope", "Sen's slope of {}", "slope")),
            Variable("tau", "Kendall's tau-b of {} with time"),
            *bootstrapped(options, Variable("p_value", "two-sided p-value of Kendall's tau")),
            Variable("intercept", "trend in {} at the first observation", "value"),
            Variable("tied", "share of the pairs of values that tie"),
            MISFIT,
            *components(options),
        ]

    def fit(self) -> None:
        self.series = about_the_median(self.series)
        series, sampling, line = self.series, self.sampling, self.sampling.line
        self.root, tie = np.sqrt(sampling.weights), float(series.rounding)
        self.coefficients, left = resistant_fit(series)
        adjusted = series.values - line.design[:, 2:] @ self.coefficients[2:]
        if np.ptp(adjusted) <= tie:
            raise UnusableSeriesError(Status.CONSTANT)
        self.pairs = PairSlopes(sampling.x, adjusted, self.root, tie)
        self.balance, self.tied = self.pairs.concordance()
        rise = self.pairs.at()
        level = np.median(adjusted - rise * sampling.x)
        self.coefficients[:2] = level, rise
        self.left = series.significant(adjusted - level - rise * sampling.x)
        ranks = rank_scores(tied_groups(self.left, tie), self.root) / (self.root.sum() - 1)
        # In the data's units, in which rounding is judged.
        self.size = float(np.abs(left if left.any() else series.values).mean())
        ranks = series.significant(line.residuals(self.size * ranks))
        self.residuals = np.column_stack([ranks, left])
        self.noise = Noise.left_by(series, line, self.options.max_memory, self.residuals)
        self.rows = self._rows()

    def _rows(self) -> Floats:
        """What gives tau from the ranks, tau from the residuals, and each covariate's effect."""
        line, n = self.sampling.line, self.sampling.n
        of_ranks = self.root * rank_scores(np.arange(n), self.root) / self.pairs.total
        # A value's rank moves with it as fast as values lie near each other.
        ordered, near = np.sort(self.left), _NEAR * self.size
        neighbours = np.searchsorted(ordered, ordered + near).sum() - n * (n + 1) / 2
        density = 2 * neighbours / (n * (n - 1) * near)
        of_residuals = -density * (of_ranks @ line.design[:, 2:]) @ line.solver[2:]
        return np.vstack([of_ranks / self.size, of_residuals, self.covariate_solver])

    @property
    def covariate_solver(self) -> Floats:
        return self.sampling.line.solver[self.sampling.covariate_columns]

    def estimates(self) -> Named:
        series, sampling, coefficients = self.series, self.sampling, self.coefficients
        start, rise = coefficients[:2]
        results = (
            trend_components(series, coefficients, self.left) if self.options.components else {}
        )
        results |= baseline_results(
            series,
            self.options,
            start,
            start + rise * sampling.x.mean(),
            lambda: sampling.fourier @ coefficients[sampling.seasonal_columns],
        )
        return results | {
            "slope": rise / sampling.span,
            "tau": self.balance / np.sqrt(1 - self.tied),
            "tied": self.tied,
            "intercept": start + series.level,
            "coefficient": coefficients[sampling.covariate_columns],
            "misfit": self.noise.misfit()[1],
        }

    def replicate(self, errors: Errors, tally: Tally) -> None:
        products = errors.project(self.rows)
        tally.keep("tau", products[0, 0] + products[1, 1])
        tally.keep("coefficient", products[2:, 1])

    def add_batch(self, errors: Errors, tally: Tally) -> None:
        self.replicate(errors, tally)

    def summarise(self, tally: Tally) -> Named:
        span, effects = self.sampling.span, self.coefficients[self.sampling.covariate_columns]
        slope = ScoreInversion(
            self.coefficients[1] / span, lambda fall: self.pairs.at(fall) / span, _REACH
        )
        return {
            **slope.interval(self.method, "slope", tally["tau"]),
            "p_value": slope.p_value(self.method, self.balance, tally["tau"]),
            **self.method.interval("coefficient", effects, tally["coefficient"]),
        }

    def results(self, tally: Tally) -> Named:
        results = self.estimates() | (self.summarise(tally) if self.options.n_boot else {})
        results["persistence"] = self.multipliers.persistence(self.noise)[0]
        return results | percentages(results, ("slope",))
