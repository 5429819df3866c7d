"""A straight line with harmonics at each of several quantiles."""

from dataclasses import replace
from functools import partial

import numpy as np

from xtrend.analyses.base import Analysis
from xtrend.analyses.baselines import baseline_results, percentages, slope_variables
from xtrend.analyses.parametric import trend_components
from xtrend.analyses.score_inversion import ScoreInversion
from xtrend.analyses.variables import (
    MISFIT,
    Variable,
    bootstrapped,
    common_variables,
    components,
)
from xtrend.arrays import Floats, Named
from xtrend.methods.streams import Errors
from xtrend.methods.tally import Tally
from xtrend.models.noise import Noise
from xtrend.models.quantile_fit import QuantileFit
from xtrend.models.resistance import about_the_median
from xtrend.options import Options

_QUANTILE = ("quantile",)
_REACH = 0.7  # of the largest possible score


def _stacked(results: list[Named], axis: int = 0) -> Named:
    return {name: np.stack([each[name] for each in results], axis) for name in results[0]}


class QuantileTrend(Analysis):
    """The method resamples each quantile's scores, as a stack; no replicate is solved again."""

    name = "quantile_trend"

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        slope = Variable("slope", "slope of a quantile of {}", "slope", _QUANTILE)
        return [
            *slope_variables(options, slope, baseline_dims=_QUANTILE),
            *bootstrapped(
                options, Variable("p_value", "two-sided p-value of a zero slope", dims=_QUANTILE)
            ),
            Variable("intercept", "quantile of {} at the first observation", "value", _QUANTILE),
            Variable("tied", "share of the values that tie on the fit", dims=_QUANTILE),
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
        self.series = about_the_median(self.series)
        series, line = self.series, self.sampling.line
        self.fits = [QuantileFit(series, line, q) for q in self.options.q]
        self.columns = np.r_[1, self.sampling.covariate_columns]
        # In the data's units, in which rounding is judged.
        scores = np.column_stack([each.size * each.scores for each in self.fits])
        self.residuals = series.significant(line.residuals(scores))
        self.noise = Noise.left_by(series, line, self.options.max_memory, self.residuals)

    def _estimates(self, fit: QuantileFit) -> Named:
        sampling, coefficients = self.sampling, fit.coefficients
        start, rise = coefficients[:2]
        return {
            "slope": rise * (abs(rise) > self.series.rounding) / sampling.span,
            "intercept": start + self.series.level,
            "coefficient": coefficients[sampling.covariate_columns],
            "tied": max(fit.on_fit.sum() - len(coefficients), 0) / sampling.n,
            **baseline_results(
                self.series,
                self.options,
                start,
                start + rise * sampling.x.mean(),
                lambda: sampling.fourier @ coefficients[sampling.seasonal_columns],
            ),
        }

    def estimates(self) -> Named:
        series, options = self.series, self.options
        results = _stacked([self._estimates(each) for each in self.fits])
        if options.components:
            parts = [trend_components(series, f.coefficients, f.residuals) for f in self.fits]
            results |= _stacked(parts, axis=-1)
        results["misfit"] = Noise.left_by(series, self.sampling.line, options.max_memory).misfit()
        return results

    def replicate(self, errors: Errors, tally: Tally) -> None:
        tally.keep("scores", errors.project(self.sampling.line.solver[self.columns]))

    def add_batch(self, errors: Errors, tally: Tally) -> None:
        self.replicate(errors, tally)

    def _summary(self, fit: QuantileFit, scores: Floats) -> Named:
        slope, *covariates = (
            ScoreInversion(
                fit.coefficients[column],
                partial(fit.coefficient_at, column),
                _REACH * fit.largest_score(column),
            )
            for column in self.columns
        )
        rises = slope.interval(self.method, "slope", scores[0])
        results = {
            name: rise * (np.abs(rise) > self.series.rounding) / self.sampling.span
            for name, rise in rises.items()
        }
        results["p_value"] = slope.p_value(self.method, fit.score_of_zero(1), scores[0])
        effects = [
            each.interval(self.method, "coefficient", own)
            for each, own in zip(covariates, scores[1:], strict=True)
        ]
        return results | (_stacked(effects) if effects else {})

    def summarise(self, tally: Tally) -> Named:
        scores = tally["scores"].swapaxes(0, 1)
        return _stacked(
            [self._summary(fit, own / fit.size) for fit, own in zip(self.fits, scores, strict=True)]
        )

    def results(self, tally: Tally) -> Named:
        results = self.estimates() | (self.summarise(tally) if self.options.n_boot else {})
        results["persistence"] = self.multipliers.persistence(self.noise).max()
        return results | percentages(results, ("slope",))
