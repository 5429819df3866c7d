"""Sen's slope and the Mann-Kendall test, of the data less seasons and covariates."""

from dataclasses import dataclass

import numpy as np

from xtrend.analyses.base import Analysis
from xtrend.analyses.baselines import slope_variables
from xtrend.analyses.parametric import trend_components
from xtrend.analyses.partial_sen import PartialSenTrend
from xtrend.analyses.quoted import quoted_variables
from xtrend.analyses.robust import ROUNDING_STEP, RobustTrend
from xtrend.analyses.score_inversion import LINEAR_TAU, ScoreInversion
from xtrend.analyses.variables import MISFIT, TIME, Variable, bootstrapped, components
from xtrend.arrays import Floats, Named
from xtrend.methods.bootstrap_errors import Errors
from xtrend.methods.tally import Tally
from xtrend.models.pair_slopes import PairSlopes, rank_scores
from xtrend.models.resistance import ResistantFit, resistant_fit
from xtrend.models.sampling import Series
from xtrend.models.ties import tied_groups
from xtrend.options import Options
from xtrend.status import Status, UnusableSeriesError

# Of the box that estimates the residuals' density, in mean absolute residuals: wide enough to
# hold a seventh of the pairs, and narrow enough to bias the estimate by under 1% on normal noise.
_DENSITY_BANDWIDTH = 0.3


@dataclass(frozen=True)
class _SenLine:
    """Sen's line through a series less the seasons and covariates of its resistant fit.

    Attributes
    ----------
    coefficients
        (p,) coefficients of ``sampling.line``.
    residuals
        (n,) residuals.
    """

    pairs: PairSlopes
    coefficients: Floats
    residuals: Floats
    resistant: ResistantFit

    @classmethod
    def of(cls, series: Series, resistant: ResistantFit) -> "_SenLine":
        sampling, tolerance = series.sampling, float(series.rounding)
        adjusted = series.values - sampling.line.design[:, 2:] @ resistant.coefficients[2:]
        if np.ptp(adjusted) <= tolerance:
            raise UnusableSeriesError(Status.CONSTANT)
        pairs = PairSlopes(sampling.x, adjusted, np.sqrt(sampling.weights), tolerance)
        rise = pairs.at()
        level = np.median(adjusted - rise * sampling.x)
        coefficients = np.r_[level, rise, resistant.coefficients[2:]]
        residuals = series.significant(adjusted - level - rise * sampling.x)
        return cls(pairs, coefficients, residuals, resistant)


class SenTrend(RobustTrend):
    """To first order, tau is linear in the ranks of the residuals.

    The method resamples a stack of two: those ranks, and the resistant fit's influence, through
    which the harmonics and covariates are uncertain.
    """

    name = "sen_trend"

    @classmethod
    def of(cls, series: Series, options: Options) -> Analysis:
        has_limits = series.censored is not None and series.censored.any()
        return (PartialSenTrend if options.within or has_limits else cls)(series, options)

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        is_partial = options.within or options.has_limits
        n_censored = Variable("n_censored", "values that are detection limits", dtype=np.int32)
        below_limit = Variable("below_limit", "1 where the value is a limit", dims=(TIME,))
        return [
            *slope_variables(options, Variable("slope", "Sen's slope of {}", "slope")),
            *quoted_variables(options),
            Variable("tau", f"Kendall's {'tau' if is_partial else 'tau-b'} of {{}} with time"),
            *[n_censored] * options.has_limits,
            *bootstrapped(options, Variable("p_value", "two-sided p-value of Kendall's tau")),
            Variable("intercept", "trend in {} at the first observation", "value"),
            Variable("tied", "share of the pairs of values that tie"),
            ROUNDING_STEP,
            MISFIT,
            *components(options, *[below_limit] * options.has_limits),
        ]

    def fit(self) -> None:
        series, line = self.centred, self.sampling.line
        self.textbook = self.line = _SenLine.of(series, self.resistant)
        if self.sticks(self.textbook.coefficients[1]):
            nothing_heaped = np.zeros(self.sampling.n, bool)
            self.line = _SenLine.of(self.spread, resistant_fit(self.spread, nothing_heaped))

        influence, root_weights = self.line.resistant.influence, np.sqrt(self.sampling.weights)
        groups = tied_groups(self.line.residuals, float(series.rounding))
        ranks = rank_scores(groups, root_weights) / (root_weights.sum() - 1)
        # The ranks are put in the data's units, in which rounding error is judged.
        self.size = float(np.abs(influence if influence.any() else series.values).mean())
        ranks = series.significant(line.residuals(self.size * ranks))
        self.residuals = np.column_stack([ranks, influence])
        self.noise = self.noise_of_scores(self.line.coefficients[[1, 1]], self.resistant.influence)
        self.rows = self._rows()

    def _rows(self) -> Floats:
        """(2 + covariates, n): tau from the ranks, tau from the influence, and each effect."""
        line, n = self.sampling.line, self.sampling.n
        root_weights = np.sqrt(self.sampling.weights)
        of_ranks = root_weights * rank_scores(np.arange(n), root_weights) / self.line.pairs.total
        # A value's rank moves with it as fast as values lie near each other.
        ordered, near = np.sort(self.line.residuals), _DENSITY_BANDWIDTH * self.size
        neighbours = np.searchsorted(ordered, ordered + near).sum() - n * (n + 1) / 2
        density = 2 * neighbours / (n * (n - 1) * near)
        of_influence = -density * (of_ranks @ line.design[:, 2:]) @ line.solver[2:]
        effects = line.solver[self.sampling.covariate_columns]
        return np.vstack([of_ranks / self.size, of_influence, effects])

    def estimates(self) -> Named:
        series, coefficients = self.centred, self.line.coefficients
        results = self.line_estimates(coefficients, is_spread=self.line is not self.textbook)
        if self.options.components:
            residuals = series.values - self.sampling.line.design @ coefficients
            results |= trend_components(series, coefficients, residuals)
            results["below_limit"] = self.sampling.on_grid(np.zeros(self.sampling.n))
        balance, tied_once_adjusted = self.textbook.pairs.concordance()
        return results | {
            "tau": balance / np.sqrt(1 - tied_once_adjusted),
            "tied": self.ties.share,
            "misfit": self.noise.misfit()[1],
            "persistence": self.multipliers.persistence(self.noise)[0],
        }

    def replicate(self, errors: Errors, tally: Tally) -> None:
        products = errors.project(self.rows)
        tally.keep("tau", products[0, 0] + products[1, 1])
        tally.keep("coefficient", products[2:, 1])

    def summarise(self, tally: Tally) -> Named:
        span, pairs, coefficients = self.sampling.span, self.line.pairs, self.line.coefficients
        slope = ScoreInversion(
            coefficients[1] / span, lambda fall: pairs.at(fall) / span, LINEAR_TAU
        )
        balance, _ = pairs.concordance()
        effects = coefficients[self.sampling.covariate_columns]
        return {
            **slope.tested(self.method, "slope", tally["tau"], balance),
            **self.method.interval("coefficient", effects, tally["coefficient"]),
        }
