"""A straight line with harmonics at each of several quantiles."""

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
)
from xtrend.arrays import Floats, Ints, Named
from xtrend.methods.bootstrap_errors import Errors
from xtrend.methods.tally import Tally
from xtrend.models.noise import Noise
from xtrend.models.quantile_fit import QuantileFit
from xtrend.models.regression import Regression
from xtrend.models.sampling import Series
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


def _stacked(results: list[Named], axis: int = 0) -> Named:
    return {name: np.stack([each[name] for each in results], axis) for name in results[0]}


@dataclass(frozen=True)
class _QuantileLine:
    """One quantile's fit, of all the terms of ``sampling.line`` or of all but the harmonics.

    Attributes
    ----------
    coefficients
        (p,) coefficients of all the terms.
    tested
        The places, among those of ``fit``, of the slope and then of the covariates.
    """

    fit: QuantileFit
    coefficients: Floats
    tested: Ints
    is_spread: bool


class QuantileTrend(RobustTrend):
    """The method resamples each quantile's scores, as a stack."""

    name = "quantile_trend"

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        slope = Variable("slope", "slope of a quantile of {}", "slope", _QUANTILE)
        return [
            *slope_variables(options, slope, baseline_dims=_QUANTILE),
            *quoted_variables(options, _QUANTILE),
            *bootstrapped(
                options, Variable("p_value", "two-sided p-value of a zero slope", dims=_QUANTILE)
            ),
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
        series, line = self.centred, self.sampling.line
        self.tested = np.r_[1, self.sampling.covariate_columns]
        self.lines = [self._line(q) for q in self.options.q]
        # The scores are put in the data's units, in which rounding error is judged.
        scores = np.column_stack([each.fit.size * each.fit.scores for each in self.lines])
        self.residuals = series.significant(line.residuals(scores))
        rises = np.array([each.coefficients[1] for each in self.lines])
        self.noise = self.noise_of_scores(rises, self.resistant.influence)

    def _line(self, q: float) -> _QuantileLine:
        fitted = self._without_harmonics if self._spikes_could_hold_harmonics(q) else self._joint
        line = fitted(self.centred, q)
        if self.sticks(line.coefficients[1]) and not self._rests_on_a_bound(line.fit):
            return fitted(self.spread, q)
        return line

    def _rests_on_a_bound(self, fit: QuantileFit) -> bool:
        """Whether the quantile is the least or the greatest value throughout, as a count of 0 is.

        Spreading that value would put the quantile where no value can be.
        """
        on_fit = np.unique(self.ties.groups[fit.on_fit])
        return len(on_fit) == 1 and on_fit[0] in (0, len(self.ties.counts) - 1)

    def _spikes_could_hold_harmonics(self, q: float) -> bool:
        """Whether there are spikes, and too few values in each season to outvote them."""
        sampling = self.sampling
        if not sampling.fourier.size:
            return False
        residuals = self.resistant.residuals * np.sqrt(sampling.weights)
        ordinary = np.quantile(np.abs(residuals[~self.ties.in_largest_group]), 0.9, method="lower")
        limit = _SPIKE_SIZE * max(ordinary, abs(np.quantile(residuals, q, method="nearest")))
        n_above, n_below = (residuals > limit).sum(), (residuals < -limit).sum()
        per_term = sampling.n / sampling.line.design.shape[1] / _VALUES_PER_TERM_AND_SPIKE
        return bool(n_above > (1 - q) * per_term or n_below > q * per_term)

    def _joint(self, series: Series, q: float) -> _QuantileLine:
        fit = QuantileFit(series, self.sampling.line, q)
        return _QuantileLine(fit, fit.coefficients, self.tested, series is not self.centred)

    def _without_harmonics(self, series: Series, q: float) -> _QuantileLine:
        """The line and the covariates, beside the cycle of the resistant fit."""
        sampling, coefficients = self.sampling, self.resistant.coefficients.copy()
        cycle = sampling.fourier @ coefficients[sampling.seasonal_columns]
        free = np.r_[0, self.tested]
        model = Regression(sampling.line.design[:, free], sampling.weights)
        fit = QuantileFit(replace(series, values=series.values - cycle), model, q)
        coefficients[free] = fit.coefficients
        return _QuantileLine(fit, coefficients, np.arange(1, len(free)), series is not self.centred)

    def _tied_share(self, line: _QuantileLine) -> float:
        """Of all values: those on the fit beyond its terms, or near it and equal to each other."""
        fit, n = line.fit, self.sampling.n
        on_fit = max(fit.on_fit.sum() - len(fit.coefficients), 0)
        if line.is_spread:
            return on_fit / n
        # A cycle passes beside a heap, such as the dry season's zeros, and is held all the same.
        distances = np.abs(fit.residuals)
        reach = np.quantile(distances, _NEAR_SHARE, method="higher") + self.centred.rounding
        return max(on_fit, np.bincount(self.ties.groups[distances <= reach]).max() - 1) / n

    def _estimates(self, line: _QuantileLine) -> Named:
        results = self.line_estimates(line.coefficients, is_spread=line.is_spread)
        return results | {"tied": self._tied_share(line)}

    def _components(self, line: _QuantileLine) -> Named:
        series = self.centred
        residuals = series.values - self.sampling.line.design @ line.coefficients
        return trend_components(series, line.coefficients, residuals)

    def estimates(self) -> Named:
        results = _stacked([self._estimates(each) for each in self.lines])
        if self.options.components:
            results |= _stacked([self._components(each) for each in self.lines], axis=-1)
        about_centre = Noise.left_by(
            self.centred, self.sampling.line, self.options.max_memory, self.resistant.influence
        )
        return results | {
            "misfit": about_centre.misfit(),
            "persistence": self.multipliers.persistence(self.noise).max(),
        }

    def replicate(self, errors: Errors, tally: Tally) -> None:
        tally.keep("scores", errors.project(self.sampling.line.solver[self.tested]))

    def _summary(self, line: _QuantileLine, scores: Floats) -> Named:
        """From the (1 + covariates, replicate) scores of one quantile."""
        fit = line.fit
        slope, *covariates = (
            ScoreInversion(
                fit.coefficients[column],
                partial(fit.coefficient_at, column),
                _LINEAR_SHARE * fit.largest_score(column),
            )
            for column in line.tested
        )
        rises = slope.tested(self.method, "slope", scores[0], fit.score_of_zero(1))
        results = {"p_value": rises.pop("p_value")}
        for name, rise in rises.items():
            results[name] = rise * (np.abs(rise) > self.centred.rounding) / self.sampling.span
        effects = [
            each.interval(self.method, "coefficient", of_covariate)
            for each, of_covariate in zip(covariates, scores[1:], strict=True)
        ]
        return results | (_stacked(effects) if effects else {})

    def summarise(self, tally: Tally) -> Named:
        by_quantile = zip(self.lines, tally["scores"].swapaxes(0, 1), strict=True)
        return _stacked([self._summary(line, s / line.fit.size) for line, s in by_quantile])
