"""A line, or a constant, that jumps to a new level at an estimated or a given date."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import numpy as np

from xtrend.analyses.base import at_edge
from xtrend.analyses.shifted_trend import ShiftedTrend
from xtrend.analyses.variables import (
    SEARCHED,
    STEP_ADVANTAGE,
    Variable,
    bootstrapped,
    resolved,
    with_interval,
)
from xtrend.arrays import Floats, Ints, Named
from xtrend.methods.bootstrap_errors import Errors, PairedErrors
from xtrend.methods.break_dates import EstimatedBreak
from xtrend.methods.inference import p_value
from xtrend.methods.method import ErrorSource
from xtrend.methods.searches import SearchVariance, searched_gains
from xtrend.methods.tally import Tally
from xtrend.models.break_search import hinge, search_beside
from xtrend.models.memo import cached_property
from xtrend.models.noise import Noise
from xtrend.models.sampling import Series
from xtrend.models.shift_search import (
    CLEAR_ADVANTAGE,
    best_step_anywhere,
    shift_search,
    step_advantage,
    unshifted_model,
)
from xtrend.models.shift_sets import shift_sets
from xtrend.models.stacks import shared
from xtrend.models.stamps import SAME_TIME
from xtrend.models.steps_or_bends import signal_of_steps
from xtrend.options import Options
from xtrend.status import Status, UnusableSeriesError

# Its gain over the squared error that it leaves: a step of about five standard deviations. From 1
# to 5, false alarms on red noise and on curves hardly change; above 2, larger steps lose power.
_PLAIN_STEP = 1.5


class LevelShift(ShiftedTrend):
    name = "level_shift"
    tests: ClassVar[Mapping[str, tuple[str, int]]] = {"shift": ("p_value", 0)}
    date: EstimatedBreak | None = None

    @classmethod
    def stacks(cls, options: Options) -> bool:
        return True

    @classmethod
    def stack_weight(cls, options: Options) -> float:
        return 3

    @classmethod
    def stack_keys(cls, stack: Callable[[], Series], options: Options) -> Ints | None:
        """Series with their shift at the same row share their regression."""
        series = stack()
        if "shift_date" in series.parameters:
            return None
        search = shift_search(series.sampling, options.trim, with_slope=options.with_slope)
        return search.best_rows(series)

    @classmethod
    def is_linear(cls, arguments: Mapping[str, Any]) -> bool:
        return arguments["shift_date"] is not None

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        return [
            *with_interval(
                options,
                Variable("shift_year", "first observation of {} at the new level", "year"),
                Variable("shift", "shift in the level of {}", "value"),
                *[Variable("slope", "slope of {} beside the shift", "slope")] * options.with_slope,
            ),
            *bootstrapped(options, Variable("p_value", "p-value of no shift")),
            *resolved(options),
            Variable("at_edge", "shift is in the outer 2% of the candidates", dtype=bool),
            STEP_ADVANTAGE,
            Variable("further_advantage", "gain of each further shift, in long-run variances"),
            Variable("unsearched_shift_year", "a clearly better shift that trim left out", "year"),
            *SEARCHED,
            *cls.term_variables(options),
        ]

    def fit(self) -> None:
        series, sampling, options = self.series, self.sampling, self.options
        unshifted = unshifted_model(sampling, with_slope=options.with_slope)
        self.null_residuals = series.residuals(unshifted)
        year = series.parameter("shift_date")
        if year is None:
            if not self.null_residuals.any(axis=0).all():
                raise UnusableSeriesError(Status.EXACT_FIT)
            search = shift_search(sampling, options.trim, with_slope=options.with_slope)
            found = search.best(self.null_residuals.reshape(sampling.n, -1))
            self.row, self.gain = shared(found.rows), found.gains.reshape(np.shape(series.level))
        else:
            self.row = np.searchsorted(sampling.t, year - SAME_TIME)
            if not 2 <= self.row <= sampling.n - 2:
                raise UnusableSeriesError(Status.BREAK_OUTSIDE_RECORD)
        self.knots = sampling.x[[self.row]]
        self.model = sampling.checked(unshifted.extended(*self.bends(sampling.x)))
        if self.model.basis.shape[1] == unshifted.basis.shape[1]:
            raise UnusableSeriesError(Status.COLLINEAR_COVARIATES)
        self.residuals = series.residuals(self.model)
        self.step = None
        if options.max_memory is None and self.method_class.models_memory:
            self.step = signal_of_steps(series, self.model, 1, self.model.gain(-1, series.values))
        self.noise = self.noise_left_by(self.model, self.step)
        if year is None:
            self.date = self.method_class.break_date(
                series, self.model, self.residuals, search, self.row, 0, options
            )
            sets = shift_sets(series, options.trim, with_slope=options.with_slope)
            self.further_advantage = sets.advantage_of_several()
        self.dates = [self.date] if self.date else []

    def test_source(self) -> ErrorSource | None:
        if not self.date:
            return None
        # The best step takes up the reddest part of the noise, so the test cannot do without it.
        # But a step that dwarfs all else is no noise, and left in would weaken its own test.
        is_plain = self.step and shared(
            self.gain > _PLAIN_STEP * self.model.squares(self.residuals)
        )
        noise = self.noise if is_plain else self._noise_beside_search(self.null_residuals)
        return ErrorSource(self.series, noise, self.null_residuals, rescaled=False)

    def _noise_beside_search(self, residuals: Floats) -> Noise:
        assert self.date
        model, max_memory = self.date.search.model, self.options.max_memory
        return Noise.left_by(self.series, model, max_memory, residuals, signal=self.step)

    def slope_terms(self, coefficients: Floats) -> Named:
        return super().slope_terms(coefficients) | {"shift": coefficients[-1]}

    def _step_advantage(self, of_step: Floats) -> Floats:
        series, search = self.series, search_beside(self.sampling, (), self.options.trim)
        x, values = self.sampling.x, series.values.reshape(self.sampling.n, -1)
        rows, changes, _ = search.best(series.residuals(search.model).reshape(values.shape))
        of_kink = search.model.residuals(values - changes * hinge(x, x[rows]))
        of_kink = of_kink.reshape(series.values.shape)
        return step_advantage(series, series.significant(of_kink), of_step)

    def estimates(self) -> Named:
        t = self.sampling.t
        results = {
            "shift_year": t[self.row],
            "step_advantage": self._step_advantage(self.residuals),
        }
        if self.date:
            candidates = self.date.search.candidates
            results["at_edge"] = at_edge(candidates, self.row)
            results["search_start_year"], results["search_end_year"] = t[candidates[[0, -1]]]
            results["further_advantage"] = self.further_advantage
            rows, residuals = best_step_anywhere(self.series, with_slope=self.options.with_slope)
            is_better = step_advantage(self.series, self.residuals, residuals) > CLEAR_ADVANTAGE
            if is_better.any():
                years = t[rows].reshape(is_better.shape)
                results["unsearched_shift_year"] = np.where(is_better, years, np.nan)
                of_better = self._step_advantage(residuals)
                results["step_advantage"] = np.where(
                    is_better, of_better, results["step_advantage"]
                )
        return super().estimates() | results

    @cached_property
    def _variance(self) -> SearchVariance | None:
        if not (self.date and self.method.studentises):
            return None
        return SearchVariance(self._noise_beside_search(self.residuals), self.date.search)

    def replicate(self, errors: Errors, tally: Tally) -> None:
        for_intervals = self.errors_beside_date(errors, tally, self.row)
        if not self.date:
            tally.keep("terms", for_intervals.project(self.model.solver))
            return
        assert isinstance(errors, PairedErrors)
        self.date.replicate(for_intervals, tally)
        tally.keep("gain", searched_gains(errors.for_test, self.date.search, self._variance))

    def deviations(self, tally: Tally) -> Named:
        return self.terms(self.date.term_deviations(tally) if self.date else tally["terms"])

    def _statistic_and_null(self, tally: Tally) -> tuple[Floats, Floats]:
        if self.date:
            return self.gain, tally["gain"]
        return self.coefficients[-1], tally["terms"][-1]

    def summarise(self, tally: Tally) -> Named:
        results, t = super().summarise(tally), self.sampling.t
        draws = np.full(self.options.n_boot, t[self.row])  # a given date has no uncertainty
        bounds = draws[[0, 0]]
        if self.date:
            draws, bounds = self.date.years(tally), np.clip(self.date.limits(tally), t[0], t[-1])
            results["p_value"] = p_value(self.gain, tally["gain"])  # allows for the search
        statistic, null = self._statistic_and_null(tally)
        results |= self.resolved(results["p_value"], statistic, null)
        return results | {
            "shift_year_lower": bounds[0],
            "shift_year_upper": bounds[1],
            "shift_year_replicates": draws,
        }
