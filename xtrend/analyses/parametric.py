"""What the straight and the broken trends share: their terms, components and percentages."""

import numpy as np

from xtrend.analyses.base import Analysis
from xtrend.analyses.variables import MISFIT, Variable, bounds_of, components, with_interval
from xtrend.arrays import Floats, Named
from xtrend.methods.tally import Tally
from xtrend.models.memo import cached_property
from xtrend.models.regression import Regression
from xtrend.models.sampling import Series
from xtrend.options import Options


def padded(values: Floats, size: int) -> Floats:
    """``values`` with NaN added along the first axis."""
    if len(values) == size:
        return values
    return np.concatenate([values, np.full((size - len(values), *values.shape[1:]), np.nan)])


def seasonal_parts(series: Series, fourier: Floats, covariates: Floats) -> Named:
    """The ``seasonal`` and ``covariate_effect`` components that these coefficients give."""
    sampling = series.sampling
    terms = sampling.shared("grid terms", lambda: sampling.cycles_at(sampling.grid))
    return {
        "seasonal": fourier.T @ terms.T,
        "covariate_effect": sampling.on_grid(covariates.T @ sampling.covariates.T),
    }


def line_components(
    series: Series, model: Regression, coefficients: Floats, knots: Floats
) -> Named:
    """The components under ``model``: the line's design, then a hinge at each of ``knots``."""
    sampling = series.sampling
    x = (sampling.grid - sampling.t[0]) / sampling.span
    shape = np.vstack([np.ones(len(x)), x, np.maximum(x - knots[:, None], 0)])
    trend = np.concatenate([coefficients[:2], coefficients[sampling.covariate_columns.stop :]])
    trend[0] += series.level
    return {
        "trend": trend.T @ shape,
        "residual": sampling.on_grid(series.residuals(model).T),
        **seasonal_parts(
            series,
            coefficients[sampling.seasonal_columns],
            coefficients[sampling.covariate_columns],
        ),
    }


def slope_variables(options: Options, *slopes: Variable) -> list[Variable]:
    """Each slope in the data's units and in percent, and the baseline of the percentages."""
    variables = with_interval(options, *slopes)
    for slope in slopes:
        long_name = f"{slope.long_name}, in percent of the baseline"
        percent = Variable(f"{slope.name}_percent", long_name, "percent", slope.dims)
        variables += [percent, *bounds_of(options, percent)]
    meanings = {"mean": "mean of the trend at the observed times", "start": "the intercept"}
    meaning = meanings.get(str(options.baseline), "as given")
    return [*variables, Variable("baseline", f"baseline of the percentages: {meaning}", "value")]


def percentages(results: Named, slopes: tuple[str, ...]) -> Named:
    return {
        f"{slope}_percent{side}": 100 * results[slope + side] / results["baseline"]
        for slope in slopes
        for side in ("", "_lower", "_upper")
        if slope + side in results
    }


class ParametricTrend(Analysis):
    """A regression on the line's design, then a hinge at each of ``knots``.

    Replicates tally "terms": the deviations of the coefficients, along the first axis.
    """

    slopes: tuple[str, ...]
    model: Regression
    knots: Floats

    @classmethod
    def term_variables(cls, options: Options) -> list[Variable]:
        fourier = [
            Variable(
                f"fourier_{name}",
                f"coefficient of {name}(2 pi harmonic t) in {{}}",
                "value",
                ("harmonic",),
            )
            for name in ("cos", "sin")
            if options.most_harmonics
        ]
        intercept = Variable("intercept", "trend in {} at the first observation", "value")
        return [*with_interval(options, intercept, *fourier), MISFIT, *components(options)]

    def slope_terms(self, coefficients: Floats) -> Named:
        """The slopes, per year, from coefficients along the first axis."""
        return {"slope": coefficients[1] / self.sampling.span}

    def terms(self, coefficients: Floats) -> Named:
        """Named results, linear in the coefficients; a stack or replicates trail."""
        annual = self.sampling.annual
        fourier = coefficients[2 : 2 + len(annual)]
        if len(annual) % 2:
            fourier = np.tensordot(annual.mix, fourier, 1)
        return {
            "intercept": coefficients[0],
            "fourier_cos": padded(fourier[0::2], self.options.most_harmonics),
            "fourier_sin": padded(fourier[1::2], self.options.most_harmonics),
            **self.slope_terms(coefficients),
        }

    @cached_property
    def coefficients(self) -> Floats:
        return self.model.solver @ self.series.values

    @cached_property
    def _term_estimates(self) -> Named:
        terms = self.terms(self.coefficients)
        return terms | {"intercept": terms["intercept"] + self.series.level}

    def baseline(self) -> Floats:
        """The level that percentages refer to; NaN for anomalies, which have none."""
        series, options = self.series, self.options
        if not isinstance(options.baseline, str):
            return np.full(np.shape(series.level), options.baseline)
        mean_terms = self.model.design.mean(axis=0)
        mean_terms[2 : self.sampling.covariate_columns.stop] = 0
        start = options.baseline == "start"
        baseline = series.level + (
            self.coefficients[0] if start else mean_terms @ self.coefficients
        )
        one_signed = series.values.min(axis=0) + series.level >= -series.rounding
        clear = one_signed | (baseline > series.values.std(axis=0))
        return np.where(clear & (baseline > series.rounding) & options.true_zero, baseline, np.nan)

    def estimates(self) -> Named:
        results = {name: value.T for name, value in self._term_estimates.items()}
        if self.options.components:
            results |= line_components(self.series, self.model, self.coefficients, self.knots)
        return results | {"baseline": self.baseline(), "misfit": self.noise.misfit()}

    def summarise(self, tally: Tally) -> Named:
        results: Named = {}
        for name, deviations in self.deviations(tally).items():
            estimate = self._term_estimates[name]
            if estimate.ndim == 2:  # a stack comes first in results
                estimate, deviations = estimate.T, deviations.swapaxes(0, 1)
            results |= self.method.interval(name, estimate, deviations)
        return results

    def deviations(self, tally: Tally) -> Named:
        return self.terms(tally["terms"])

    def results(self, tally: Tally) -> Named:
        results = super().results(tally)
        return results | percentages(results, self.slopes)
