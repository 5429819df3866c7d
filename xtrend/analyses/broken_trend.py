"""Algorithm 2: a continuous line with one break, at an estimated or a given date."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import numpy as np

from xtrend.analyses.baselines import slope_variables
from xtrend.analyses.segmented_trend import SegmentedTrend
from xtrend.analyses.variables import (
    SEARCHED,
    STEP_ADVANTAGE,
    Variable,
    bootstrapped,
    with_interval,
)
from xtrend.arrays import Floats, Ints, Named
from xtrend.models.break_search import search_beside
from xtrend.models.sampling import Series
from xtrend.models.shift_search import step_advantage_over
from xtrend.options import Options
from xtrend.status import Status, UnusableSeriesError


class BrokenTrend(SegmentedTrend):
    name = "broken_trend"
    slopes = ("slope_before", "slope_after", "slope_change")
    tests: ClassVar[Mapping[str, tuple[str, int]]] = {
        slope: (slope.replace("slope", "p_value"), 1) for slope in slopes
    }

    @classmethod
    def stacks(cls, options: Options) -> bool:
        return True

    @classmethod
    def stack_weight(cls, options: Options) -> float:
        return 3

    @classmethod
    def stack_keys(cls, stack: Callable[[], Series], options: Options) -> Ints | None:
        """Series with their break at the same row share their regression."""
        series = stack()
        if "break_date" in series.parameters:
            return None
        return search_beside(series.sampling, (), options.trim).best_rows(series)

    @classmethod
    def is_linear(cls, arguments: Mapping[str, Any]) -> bool:
        return arguments["break_date"] is not None

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        return [
            *with_interval(options, Variable("break_year", "break in {}", "year")),
            *slope_variables(
                options,
                Variable("slope_before", "slope of {} before the break", "slope"),
                Variable("slope_after", "slope of {} after the break", "slope"),
                Variable("slope_change", "change in the slope of {} at the break", "slope"),
            ),
            *bootstrapped(
                options,
                Variable("p_value_before", "two-sided p-value of a zero slope before the break"),
                Variable("p_value_after", "two-sided p-value of a zero slope after the break"),
                Variable("p_value_change", "two-sided p-value of no change at the break's date"),
            ),
            STEP_ADVANTAGE,
            Variable("at_edge", "break is in the outer 2% of the candidates", dtype=bool),
            *SEARCHED,
            *cls.term_variables(options),
        ]

    def fit(self) -> None:
        year, t = self.series.parameter("break_date"), self.sampling.t
        if year is None:
            super().fit()
            return
        if not t[1] <= year <= t[-2]:
            raise UnusableSeriesError(Status.BREAK_OUTSIDE_RECORD)
        self.fit_knots(np.array([year]), [])
        self.breaks = []

    def slope_terms(self, coefficients: Floats) -> Named:
        before, after = self.segment_slopes(coefficients)
        return {"slope_before": before, "slope_after": after, "slope_change": after - before}

    def estimates(self) -> Named:
        advantage = step_advantage_over(self.series, self.residuals)
        return super().estimates() | {"step_advantage": advantage}

    def per_break(self, values: Floats) -> Floats:
        return values[0]
