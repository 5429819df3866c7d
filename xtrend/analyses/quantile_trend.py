"""A straight line with harmonics at each of several quantiles."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from xtrend.analyses.baselines import slope_variables
from xtrend.analyses.parametric import trend_components
from xtrend.analyses.quoted import quoted_variables
from xtrend.analyses.robust import ROUNDING_STEP, RobustTrend
from xtrend.analyses.score_inversion import ScoreInversion
from xtrend.analyses.variables import (
    MISFIT,
    Variable,
    bootstrapped,
    common_variables,
    components,
    resolved,
)
from xtrend.arrays import GOLDEN_RATIO, Bools, Floats, Ints, Named
from xtrend.methods.bootstrap_errors import Errors
from xtrend.methods.tally import Tally
from xtrend.models.noise import Noise
from xtrend.models.order import sorted_at
from xtrend.models.quantile_fit import QuantileFit
from xtrend.models.regression import Regression
from xtrend.models.sampling import Series
from xtrend.models.ties import group_sizes
from xtrend.options import Options

_QUANTILE = ("quantile",)
# Of the largest possible score. Beyond it a step of the score moves the slope ever further.
_LINEAR_SHARE = 0.7
# A spike lies this many times further out than the residuals' own quantile, or than nine in ten
# of them. That is 16 standard deviations of normal noise, and 23 means of exponential noise.
_SPIKE_SIZE = 10
# One spike can hold a harmonic unless about this many values a term lie beyond the quantile.
_VALUES_PER_TERM_AND_SPIKE = 4
# The values that lie nearest the fit, which decide its slope.
_NEAR_SHARE = 0.1
# So many more values on the fit than it has terms hold it there. The score then jumps by four of
# its standard errors, and so across a whole 95% interval, which would have no width.
_HOLDING_PER_ROOT_N = 2.0
# Values expected beyond a quantile. The fit passes through two of them, so with fewer than the
# first none may be left to test by: white noise got intervals of no width.
FEWEST_BEYOND_FOR_LIMITS = 3
FEWEST_BEYOND = 6
"""For the error rates to hold. Replicates keep each at its own time, where so few may hardly move
the slope."""
# Fewer say nothing of p-values beyond the replicates' reach: rounded noise then got some of 1e-8.
_FEWEST_BEYOND_TO_RESOLVE = 10


@dataclass(frozen=True)
class _QuantileLine:
    """One quantile's fit to some series, of all the line's terms or of all but the harmonics.

    Attributes
    ----------
    place, members
        Its place among the quantiles, and the (member,) places of its series in the stack.
    coefficients
        (member, p) coefficients of all the terms.
    tested
        The places, among those of ``fit``, of the slope and then of the covariates.
    steps
        (member,) over which rounded values were spread, or NaN.
    """

    place: int
    members: Ints
    fit: QuantileFit
    coefficients: Floats
    tested: Ints
    steps: Floats


class QuantileTrend(RobustTrend):
    """The method resamples each quantile's scores."""

    name = "quantile_trend"

    @classmethod
    def stacks(cls, options: Options) -> bool:
        return True

    @classmethod
    def stack_weight(cls, options: Options) -> float:
        return len(options.q)

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        slope = Variable("slope", "slope of a quantile of {}", "slope", _QUANTILE)
        return [
            *slope_variables(options, slope, baseline_dims=_QUANTILE),
            *quoted_variables(options, _QUANTILE),
            *bootstrapped(
                options, Variable("p_value", "two-sided p-value of a zero slope", dims=_QUANTILE)
            ),
            *resolved(options, _QUANTILE),
            Variable("intercept", "quantile of {} at the first observation", "value", _QUANTILE),
            Variable("tied", "share of the values that tie on or near the fit", dims=_QUANTILE),
            replace(ROUNDING_STEP, dims=_QUANTILE),
            MISFIT,
            *(replace(each, dims=each.dims + _QUANTILE) for each in components(options)),
        ]

    @classmethod
    def variables(cls, options: Options) -> list[Variable]:
        common = (
            replace(each, dims=_QUANTILE + each.dims) if "covariate" in each.dims else each
            for each in common_variables(options)
        )
        return [*cls.own_variables(options), *common]

    @classmethod
    def tally_bytes(cls, options: Options, n_time: int) -> float:
        return len(options.q) * (super().tally_bytes(options, n_time) + 1200.0 * n_time / 8)

    def fit(self) -> None:
        line = self.sampling.line
        self.tested = np.r_[1, self.sampling.covariate_columns]
        self.lines = [each for place in range(len(self.options.q)) for each in self._lines(place)]
        fitted = self._gathered(
            lambda each: {
                "size": each.fit.size,
                "scores": each.fit.scores,
                "rise": each.coefficients[:, 1],
            }
        )
        # The scores are put in the data's units, in which rounding error is judged.
        self.sizes = fitted["size"]
        scores = (self.sizes[..., None] * fitted["scores"]).reshape(-1, self.sampling.n)
        self.residuals = self.for_scores(len(self.options.q)).significant(line.residuals(scores.T))
        self.noise = self.noise_of_scores(fitted["rise"], self.resistant.influence.T)

    def _gathered(self, results_of: Callable[[_QuantileLine], Named]) -> Named:
        """(series, quantile, ...) arrays, from the (member, ...) results of each line."""
        gathered: Named = {}
        for line in self.lines:
            for name, values in results_of(line).items():
                if name not in gathered:
                    shape = (self.n_series, len(self.options.q), *values.shape[1:])
                    gathered[name] = np.empty(shape)
                gathered[name][line.members, line.place] = values
        return gathered

    def _lines(self, place: int) -> Iterator[_QuantileLine]:
        has_spikes = self._spikes_could_hold_harmonics(self.options.q[place])
        for chosen, fitted in ((~has_spikes, self._joint), (has_spikes, self._without_harmonics)):
            if not (members := np.flatnonzero(chosen)).size:
                continue
            line = fitted(self.centred.members(members), place, members)
            n_beyond_terms = line.fit.on_fit.sum(axis=1) - line.fit.coefficients.shape[1]
            is_held = n_beyond_terms > _HOLDING_PER_ROOT_N * np.sqrt(self.sampling.n)
            rises = np.where(self._rests_on_a_bound(line), np.nan, line.coefficients[:, 1])
            spread, steps = self.spread(rises, is_held, line.fit.residuals, members)
            if not np.isnan(steps).all():
                line = replace(fitted(spread, place, members), steps=steps)
            yield line

    def _rests_on_a_bound(self, line: _QuantileLine) -> Bools:
        """Whether the quantile is the least or the greatest value throughout, as a count of 0 is.

        Spreading that value would put the quantile where no value can be.
        """
        groups, on_fit = self.ties.groups[line.members], line.fit.on_fit
        is_least, is_greatest = groups == 0, groups == groups.max(axis=1, keepdims=True)
        return is_least.all(axis=1, where=on_fit) | is_greatest.all(axis=1, where=on_fit)

    def _spikes_could_hold_harmonics(self, q: float) -> Bools:
        """(series,) whether there are spikes, and too few values in each season to outvote them."""
        sampling, heaped = self.sampling, self.ties.in_largest_group
        if not sampling.fourier.size:
            return np.zeros(self.n_series, bool)
        residuals = self.resistant.residuals * np.sqrt(sampling.weights)
        nine_in_ten = np.floor(0.9 * (np.count_nonzero(~heaped, axis=1) - 1))
        (ordinary,) = sorted_at(np.where(heaped, np.nan, np.abs(residuals)), nine_in_ten)
        (at_quantile,) = sorted_at(residuals, round(q * (sampling.n - 1)))
        limit = _SPIKE_SIZE * np.maximum(ordinary, np.abs(at_quantile))[:, None]
        n_above, n_below = (residuals > limit).sum(axis=1), (residuals < -limit).sum(axis=1)
        per_term = sampling.n / sampling.line.design.shape[1] / _VALUES_PER_TERM_AND_SPIKE
        return (n_above > (1 - q) * per_term) | (n_below > q * per_term)

    def _joint(self, series: Series, place: int, members: Ints) -> _QuantileLine:
        fit = QuantileFit(series, self.sampling.line, self.options.q[place])
        none_spread = np.full(len(members), np.nan)
        return _QuantileLine(place, members, fit, fit.coefficients, self.tested, none_spread)

    def _without_harmonics(self, series: Series, place: int, members: Ints) -> _QuantileLine:
        """The line and the covariates, beside the cycle of the resistant fit."""
        sampling, coefficients = self.sampling, self.resistant.coefficients[members]
        cycle = sampling.fourier @ coefficients.T[sampling.seasonal_columns]
        free = np.r_[0, self.tested]
        model = Regression(sampling.line.design[:, free], sampling.weights)
        fit = QuantileFit(
            replace(series, values=series.values - cycle), model, self.options.q[place]
        )
        coefficients[:, free] = fit.coefficients
        none_spread = np.full(len(members), np.nan)
        return _QuantileLine(
            place, members, fit, coefficients, np.arange(1, len(free)), none_spread
        )

    def _tied_share(self, line: _QuantileLine) -> Floats:
        """Of all values: those on the fit beyond its terms, or near it and equal to each other."""
        fit, n = line.fit, self.sampling.n
        on_fit = np.maximum(fit.on_fit.sum(axis=1) - fit.coefficients.shape[1], 0)
        # A cycle passes beside a heap, such as the dry season's zeros, and is held all the same.
        distances = np.abs(fit.residuals)
        (reach,) = sorted_at(distances, math.ceil(_NEAR_SHARE * (n - 1)))
        is_near = distances <= (reach + self.centred.rounding[line.members])[:, None]
        heap = group_sizes(self.ties.groups[line.members], 1.0 * is_near).max(axis=1) - 1
        return np.where(np.isnan(line.steps), np.maximum(on_fit, heap), on_fit) / n

    def _estimates(self, line: _QuantileLine) -> Named:
        results = self.line_estimates(line.coefficients, line.steps, line.members)
        return results | {"tied": self._tied_share(line)}

    def _components(self, line: _QuantileLine) -> Named:
        series, coefficients = self.centred.members(line.members), line.coefficients.T
        residuals = series.values - self.sampling.line.design @ coefficients
        return trend_components(series, coefficients, residuals)

    def estimates(self) -> Named:
        results = self._gathered(self._estimates)
        if self.options.components:
            along_time = self._gathered(self._components)
            results |= {name: each.swapaxes(1, 2) for name, each in along_time.items()}
        about_centre = Noise.left_by(
            self.centred, self.sampling.line, self.options.max_memory, self.resistant.influence.T
        )
        return results | {
            "misfit": about_centre.misfit(),
            "persistence": self.by_score(self.multipliers.persistence(self.noise)).max(axis=1),
        }

    def replicate(self, errors: Errors, tally: Tally) -> None:
        tally.keep("scores", errors.project(self.sampling.line.solver[self.tested]))

    @property
    def _n_beyond(self) -> Floats:
        """(quantile,) how many values are expected on the far side of each."""
        return self.sampling.n * (0.5 - np.abs(np.array(self.options.q) - 0.5)) + 1e-9

    def _widened(self, line: _QuantileLine, scores: Floats) -> Floats:
        """(tested, member, replicate) ``scores``, with at least the variance of white noise."""
        from scipy.special import ndtri

        least = np.array([line.fit.white_variance(column) for column in line.tested])
        shortfall = np.maximum(least[:, None] - (scores**2).mean(axis=-1), 0)
        normal = ndtri((0.5 + GOLDEN_RATIO * np.arange(scores.shape[-1])) % 1)
        return scores + np.sqrt(shortfall)[..., None] * normal

    def _summary(self, line: _QuantileLine, all_scores: Floats) -> Named:
        """From the (series, quantile, 1 + covariates, replicate) scores."""
        fit, scores = line.fit, all_scores[line.members, line.place].swapaxes(0, 1)
        n_beyond = self._n_beyond[line.place]
        if n_beyond < FEWEST_BEYOND and not self.options.reference:  # which sets their size
            scores = self._widened(line, scores)
        slope, *covariates = (
            ScoreInversion(
                fit.coefficients[:, column],
                partial(fit.coefficient_at, column),
                _LINEAR_SHARE * fit.largest_score(column),
            )
            for column in line.tested
        )
        size = slope.size_at_zero(fit.score_of_zero(1))
        rises = slope.tested(self.method, "slope", scores[0], size)
        results = {"p_value": rises.pop("p_value"), "statistic": size}
        for name, rise in rises.items():
            is_real = np.abs(rise.T) > self.centred.rounding[line.members]
            results[name] = rise * is_real.T / self.sampling.span
        effects = [
            each.interval(self.method, "coefficient", of_covariate)
            for each, of_covariate in zip(covariates, scores[1:], strict=True)
        ]
        for name in effects[0] if effects else ():
            results[name] = np.stack([each[name] for each in effects], axis=1)
        if n_beyond < FEWEST_BEYOND_FOR_LIMITS:
            return {name: np.full_like(values, np.nan) for name, values in results.items()}
        return results

    def summarise(self, tally: Tally) -> Named:
        scores = self.by_score(tally["scores"].swapaxes(0, 1)) / self.sizes[..., None, None]
        results = self._gathered(partial(self._summary, all_scores=scores))
        statistic = results.pop("statistic")
        law = self.law_of(self.sampling.line.solver[1:2], (statistic * self.sizes).ravel())
        p_value, is_few = results["p_value"], self._n_beyond < _FEWEST_BEYOND_TO_RESOLVE
        finer = self.resolved(
            np.where(is_few, 1.0, p_value),
            statistic,
            scores[:, :, 0],
            lambda wanted: self.by_score(law(wanted.ravel())),
        )
        return results | {name: np.where(is_few, p_value, each) for name, each in finer.items()}
