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
from xtrend.analyses.variables import MISFIT, TIME, Variable, bootstrapped, components, resolved
from xtrend.arrays import Floats, Named
from xtrend.methods.bootstrap_errors import Errors
from xtrend.methods.tally import Tally
from xtrend.models.memo import cached_property
from xtrend.models.order import median
from xtrend.models.pair_slopes import PairSlopes, rank_scores
from xtrend.models.resistance import ResistantFit, resistant_fit
from xtrend.models.sampling import Series
from xtrend.models.ties import share_that_matters, share_within
from xtrend.options import Options
from xtrend.status import Status, UnusableSeriesError

# Of the box that estimates the residuals' density, in mean absolute residuals: wide enough to
# hold a seventh of the pairs, and narrow enough to bias the estimate by under 1% on normal noise.
_DENSITY_BANDWIDTH = 0.3


@dataclass(frozen=True)
class _SenLine:
    """Sen's line through each of a stack, less the seasons and covariates of its resistant fit.

    Attributes
    ----------
    coefficients
        (series, p) coefficients of ``sampling.line``.
    residuals
        (series, n) residuals.
    """

    pairs: PairSlopes
    coefficients: Floats
    residuals: Floats
    resistant: ResistantFit

    @classmethod
    def of(cls, series: Series, resistant: ResistantFit) -> "_SenLine":
        sampling, others = series.sampling, resistant.coefficients[:, 2:]
        adjusted = series.values.T - others @ sampling.line.design[:, 2:].T
        if (np.ptp(adjusted, axis=1) <= series.rounding).any():
            raise UnusableSeriesError(Status.CONSTANT)
        pairs = PairSlopes(sampling.x, adjusted, np.sqrt(sampling.weights), series.rounding)
        rise = pairs.at()
        left = adjusted - np.outer(rise, sampling.x)
        level = median(left)
        residuals = series.significant(left.T - level).T
        return cls(pairs, np.column_stack([level, rise, others]), residuals, resistant)


class SenTrend(RobustTrend):
    """To first order, tau is linear in the ranks of the residuals.

    The method resamples two scores: those ranks, and the resistant fit's influence, through
    which the harmonics and covariates are uncertain.
    """

    name = "sen_trend"

    @classmethod
    def of(cls, series: Series, options: Options) -> Analysis:
        has_limits = series.censored is not None and series.censored.any()
        return (PartialSenTrend if options.within or has_limits else cls)(series, options)

    @classmethod
    def stacks(cls, options: Options) -> bool:
        return not (options.within or options.has_limits)

    @classmethod
    def stack_weight(cls, options: Options) -> float:
        return 2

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
            *resolved(options),
            Variable("intercept", "trend in {} at the first observation", "value"),
            Variable("tied", "share of the pairs of values that tie"),
            ROUNDING_STEP,
            MISFIT,
            *components(options, *[below_limit] * options.has_limits),
        ]

    def fit(self) -> None:
        series, line = self.centred, self.sampling.line
        self.textbook = self.line = _SenLine.of(series, self.resistant)
        ties = self.ties_among(self.line.residuals, series.rounding)
        is_held = ties.share >= share_that_matters(self.sampling.n)
        spread, self.steps = self.spread(self.line.coefficients[:, 1], is_held, self.line.residuals)
        if (is_spread := ~np.isnan(self.steps)).any():
            heaped = self.ties.in_largest_group & ~is_spread[:, None]
            self.line = _SenLine.of(spread, resistant_fit(spread, heaped))
            ties = self.ties_among(self.line.residuals, series.rounding)

        influence, root_weights = self.line.resistant.influence, np.sqrt(self.sampling.weights)
        ranks = rank_scores(ties.groups, root_weights) / (root_weights.sum() - 1)
        # The ranks are put in the data's units, in which rounding error is judged.
        size = np.abs(influence).mean(axis=1)
        self.size = np.where(size > 0, size, np.abs(series.values).mean(axis=0))
        self.ranks = series.significant(line.residuals(self.size * ranks.T))
        self.residuals = np.stack([self.ranks, influence.T], axis=-1).reshape(self.sampling.n, -1)
        rises = self.line.coefficients[:, [1, 1]]
        self.noise = self.noise_of_scores(rises, self.resistant.influence.T)

    @cached_property
    def rows(self) -> Floats:
        """(2 + covariates, n): tau from ranks, what the other terms take of it, and each effect."""
        line, root_weights = self.sampling.line, np.sqrt(self.sampling.weights)
        in_time = rank_scores(np.arange(self.sampling.n), root_weights)
        of_ranks = root_weights * in_time / self.line.pairs.total
        taken = (of_ranks @ line.design[:, 2:]) @ line.solver[2:]
        return np.vstack([of_ranks, taken, line.solver[self.sampling.covariate_columns]])

    @cached_property
    def density(self) -> Floats:
        """(series,) a value's rank moves with it as fast as values lie near each other."""
        near = _DENSITY_BANDWIDTH * self.size
        return share_within(self.line.residuals, near) / near

    @cached_property
    def concordance(self) -> tuple[Floats, Floats]:
        return self.textbook.pairs.concordance()

    def estimates(self) -> Named:
        series, coefficients = self.centred, self.line.coefficients
        results = self.line_estimates(coefficients, self.steps)
        if self.options.components:
            residuals = series.values - self.sampling.line.design @ coefficients.T
            results |= trend_components(series, coefficients.T, residuals)
            results["below_limit"] = self.sampling.on_grid(np.zeros(residuals.T.shape))
        balance, tied_once_adjusted = self.concordance
        return results | {
            "tau": balance / np.sqrt(1 - tied_once_adjusted),
            "tied": self.ties.share,
            "misfit": self.by_score(self.noise.misfit())[:, 1],
            "persistence": self.by_score(self.multipliers.persistence(self.noise))[:, 0],
        }

    def replicate(self, errors: Errors, tally: Tally) -> None:
        products = errors.project(self.rows)
        of_ranks, of_influence = products[:, 0::2], products[:, 1::2]
        tau = of_ranks[0] / self.size[:, None] - self.density[:, None] * of_influence[1]
        tally.keep("tau", tau)
        tally.keep("coefficient", of_influence[2:].swapaxes(0, 1).copy())

    def _tau_to_ranks(self) -> Floats:
        """(series,) the spread of the ranks' product with the first row, over that of tau.

        The influence is nearly a multiple of the ranks, so tau is nearly their product with a mix
        of the two rows.
        """
        weights, squares = self.sampling.weights, self.sampling.line.squares(self.ranks)
        multiple = weights @ (self.ranks * self.line.resistant.influence.T)
        multiple /= np.where(squares > 0, squares, np.inf)
        mix = np.column_stack([1 / self.size, -self.density * multiple])
        covariance = self.rows[:2] / weights @ self.rows[:2].T
        return np.sqrt(covariance[0, 0] / ((mix @ covariance) * mix).sum(axis=1))

    def summarise(self, tally: Tally) -> Named:
        span, pairs, coefficients = self.sampling.span, self.line.pairs, self.line.coefficients
        slope = ScoreInversion(
            coefficients[:, 1] / span, lambda falls: pairs.at(falls) / span, LINEAR_TAU
        )
        balance, _ = self.concordance if self.line is self.textbook else pairs.concordance()
        size, tau = slope.size_at_zero(balance), tally["tau"]
        results = slope.tested(self.method, "slope", tau, size)
        results |= self.resolved_of_first_score(
            results["p_value"], size, tau, self.rows[:1], self._tau_to_ranks()
        )
        effects = coefficients[:, self.sampling.covariate_columns]
        return results | self.method.interval("coefficient", effects, tally["coefficient"])
