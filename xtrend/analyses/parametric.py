"""What the trends fitted by least squares share: their terms, components and tests."""

from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar

import numpy as np

from xtrend.analyses.base import Analysis
from xtrend.analyses.baselines import baseline_results, percentages
from xtrend.analyses.chosen_intervals import gets_limits
from xtrend.analyses.pointwise import pointwise_margins
from xtrend.analyses.variables import MISFIT, TREND, Variable, bounds_of, components, with_interval
from xtrend.arrays import GOLDEN_RATIO, Floats, Named
from xtrend.methods.bootstrap_errors import Errors, MovedErrors
from xtrend.methods.break_dates import EstimatedBreak
from xtrend.methods.tally import Tally
from xtrend.models.break_search import hinge
from xtrend.models.memo import cached_property
from xtrend.models.regression import Regression
from xtrend.models.sampling import Series
from xtrend.options import Options

# The shorter side of a given date shows its own noise if it holds a sixth of the values, within
# these limits. Below that, white noise gave up to 38% false alarms.
_SHARE_FOR_OWN_NOISE = 1 / 6
_COUNTS_FOR_OWN_NOISE = (8, 30)
# Times at which the trend's limits are found exactly. A line gets its ends and its middle.
_NODES_PER_TERM = 2


def padded(values: Floats, size: int) -> Floats:
    """``values`` with NaN added along the first axis."""
    if len(values) == size:
        return values
    return np.concatenate([values, np.full((size - len(values), *values.shape[1:]), np.nan)])


def seasonal_parts(series: Series, fourier: Floats, covariates: Floats) -> Named:
    """The ``seasonal`` and ``covariate_effect`` components, along the grid.

    Parameters
    ----------
    fourier, covariates
        The coefficients of each, along the first axis; a stack trails.
    """
    sampling = series.sampling
    return {
        "seasonal": fourier.T @ sampling.cycles_on_grid.T,
        "covariate_effect": sampling.on_grid(covariates.T @ sampling.covariates.T),
    }


def trend_components(
    series: Series,
    coefficients: Floats,
    residuals: Floats,
    bends: Callable[[Floats], Floats] | None = None,
) -> Named:
    """The trend, the cycle, the covariates' effect and the residuals, along the grid.

    Parameters
    ----------
    coefficients
        (p,) or (p, series): those of the line's design, then those of the bends.
    residuals
        (n,) or (n, series).
    bends
        Turns (m,) values of x into a row for each term of the trend beyond the line.
    """
    sampling = series.sampling
    x = sampling.x_on_grid
    shape = np.vstack([np.ones(len(x)), x, *(bends(x) if bends else ())])
    trend = np.concatenate([coefficients[:2], coefficients[sampling.covariate_columns.stop :]])
    trend[0] += series.level
    return {
        "trend": trend.T @ shape,
        "residual": sampling.on_grid(residuals.T),
        **seasonal_parts(
            series,
            coefficients[sampling.seasonal_columns],
            coefficients[sampling.covariate_columns],
        ),
    }


def line_components(
    series: Series, model: Regression, coefficients: Floats, knots: Floats
) -> Named:
    """The components under ``model``: the line's design, then a hinge at each of ``knots``."""
    residuals = series.residuals(model)
    return trend_components(series, coefficients, residuals, lambda x: hinge(x, knots).T)


class ParametricTrend(Analysis):
    """A regression on the line's design, then ``bends``: by default a hinge at each of ``knots``.

    Replicates tally "terms": the deviations of the coefficients, along the first axis.
    """

    slopes: tuple[str, ...]
    tests: ClassVar[Mapping[str, tuple[str, int]]] = {}
    """For a term that is tested against zero: its p-value's name, and its power of 1 / year."""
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
        along_time = components(options, *bounds_of(options, TREND))
        return [*with_interval(options, intercept, *fourier), MISFIT, *along_time]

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
            "intercept": self.sampling.line_at_start(coefficients),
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

    def bends(self, x: Floats) -> Floats:
        """A row for each term of the trend beyond the line."""
        return hinge(x, self.knots).T

    def baseline(self) -> Named:
        sampling, coefficients = self.sampling, self.coefficients
        of_trend = coefficients.copy()
        of_trend[2 : sampling.covariate_columns.stop] = 0
        return baseline_results(
            self.series,
            self.options,
            sampling.line_at_start(coefficients),
            sampling.mean(self.model.design @ of_trend),
            lambda: sampling.fourier @ coefficients[sampling.seasonal_columns],
        )

    def estimates(self) -> Named:
        results = {name: value.T for name, value in self._term_estimates.items()}
        if self.options.components:
            residuals = self.series.residuals(self.model)
            results |= trend_components(self.series, self.coefficients, residuals, self.bends)
        return results | self.baseline() | {"misfit": self.noise.misfit()}

    def errors_beside_date(self, errors: Errors, tally: Tally, row: int) -> Errors:
        """Those for a fit that changes at the observation ``row``.

        A few values beyond the date fit themselves, and their residuals say nothing of the noise.
        Each replicate then moves its errors round the record, so that others stand in for them,
        as in the end-of-sample test of Andrews (2003, Econometrica 71, 1661-1694).
        """
        n, sigma = self.sampling.n, 1 / np.sqrt(self.sampling.weights)
        enough = np.clip(_SHARE_FOR_OWN_NOISE * n, *_COUNTS_FOR_OWN_NOISE)
        if min(row, n - row) >= enough or not self.method.draws:
            return errors
        moves = (n * (GOLDEN_RATIO * np.array(tally.replicates) % 1)).astype(int)
        sources = (np.arange(n)[:, None] + moves) % n
        return MovedErrors(errors, sources, sigma, self.series.values.shape[1:])

    def summarise(self, tally: Tally) -> Named:
        results: Named = {}
        for name, deviations in self.deviations(tally).items():
            estimate = self._term_estimates[name]
            if estimate.ndim == 2:  # a stack comes first in results
                estimate, deviations = estimate.T, deviations.swapaxes(0, 1)
            if gets_limits(self.options, name):
                results |= self.method.interval(name, estimate, deviations)
            if name in self.tests:
                p_name, power = self.tests[name]
                real = np.abs(estimate) * self.sampling.span**power > self.series.rounding
                results[p_name] = self.method.p_value(estimate * real, deviations)
        return results

    @property
    def covariate_solver(self) -> Floats:
        return self.model.solver[self.sampling.covariate_columns]

    def deviations(self, tally: Tally) -> Named:
        return self.terms(tally["terms"])

    def largest_moves(self, dates: Sequence[EstimatedBreak], tally: Tally) -> Named:
        """The terms' deviations. Each date's search moves them in its own way: take the largest."""
        searches = [self.terms(each.term_deviations(tally)) for each in dates]
        largest = searches[0]
        for terms in searches[1:]:
            for name, move in terms.items():
                largest[name] = np.where(np.abs(move) > np.abs(largest[name]), move, largest[name])
        return largest

    def trend_terms(self, x: Floats) -> Floats:
        """(k, ...) the constant, the line and the bends at (...) values of x."""
        bends = self.bends(x) if x.ndim == 1 else ()  # only lines have times of their own
        return np.array([np.ones(x.shape), x, *bends])

    def of_trend(self, coefficients: Floats) -> Floats:
        """Those of the line and the bends, along the first axis."""
        return np.concatenate(
            [coefficients[:2], coefficients[self.sampling.covariate_columns.stop :]]
        )

    def margins(self, deviations: Floats) -> tuple[Floats, Floats]:
        """The trend's limits less itself, along the grid, from the coefficients' deviations."""
        sampling, of_trend = self.sampling, self.of_trend(deviations)
        nodes = np.linspace(*sampling.ends, _NODES_PER_TERM * len(of_trend) - 1, axis=-1)
        return pointwise_margins(self.method, of_trend, self.trend_terms, nodes, sampling.x_on_grid)

    def trend_margins(self, tally: Tally) -> tuple[Floats, Floats]:
        """Those of ``margins``, to which a fit that searched adds the doubt about its dates."""
        return self.margins(tally["terms"])

    def results(self, tally: Tally) -> Named:
        results = super().results(tally)
        if self.options.components and self.options.n_boot and gets_limits(self.options, "trend"):
            below, above = self.trend_margins(tally)
            results["trend_lower"] = results["trend"] + below
            results["trend_upper"] = results["trend"] + above
        return results | percentages(results, self.slopes)
