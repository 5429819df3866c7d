"""A continuous line with any number of breaks; Algorithm 2 for each of them."""

import numpy as np

from xtrend.analyses.base import at_edge
from xtrend.analyses.baselines import slope_variables
from xtrend.analyses.parametric import ParametricTrend, padded
from xtrend.analyses.variables import SEARCHED, Variable, with_interval
from xtrend.arrays import Floats, Named
from xtrend.methods.bootstrap_errors import Errors
from xtrend.methods.break_dates import EstimatedBreak
from xtrend.methods.tally import Tally
from xtrend.models.break_search import (
    best_breaks,
    hinge,
    movable_breaks,
    search_beside,
    searched_years,
)
from xtrend.models.noise import Signal, line_signal
from xtrend.options import Options

# Across a date's interval, for the trend's limits. More would only smooth their outline.
_DATES_TRIED = 9


class SegmentedTrend(ParametricTrend):
    """``options.n_breaks`` breaks, or the series' own smaller number."""

    name = "segmented_trend"
    slopes: tuple[str, ...] = ("slope",)

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        return [
            Variable("n_breaks", "number of breaks in {}"),
            *with_interval(options, Variable("break_year", "break in {}", "year", ("break",))),
            *slope_variables(options, Variable("slope", "slope of {}", "slope", ("segment",))),
            Variable(
                "at_edge", "break is near a limit of its candidates", dims=("break",), dtype=bool
            ),
            *SEARCHED,
            *cls.term_variables(options),
        ]

    def fit(self) -> None:
        chosen = self.series.parameter("n_breaks")
        count = self.options.n_breaks if chosen is None else int(chosen)
        rows = best_breaks(self.series, count, self.options.trim)
        self.fit_knots(self.sampling.t[list(rows)], movable_breaks(self.sampling.x, rows)[count:])
        self.breaks = [self._searched_again(rows, place) for place in range(count)]

    def _searched_again(self, rows: tuple[int, ...], place: int) -> EstimatedBreak:
        """Break ``place``, while the others move a little."""
        row, others, options = rows[place], rows[:place] + rows[place + 1 :], self.options
        search = search_beside(self.sampling, others, options.trim, near=row)
        return self.method_class.break_date(
            self.series, self.model, self.residuals, search, row, place, options
        )

    def fit_knots(self, years: Floats, date_terms: list[Floats]) -> None:
        """Fit with breaks at ``years``; ``date_terms`` are what estimating them has absorbed."""
        series, sampling = self.series, self.sampling
        self.years, self.knots = years, (years - sampling.t[0]) / sampling.span
        self.model = sampling.checked(sampling.line.extended(*hinge(sampling.x, self.knots).T))
        self.residuals = series.residuals(self.model)
        signal = line_signal(series)
        if len(years):
            straight = self.model.squares(series.residuals(sampling.line))
            signal = Signal(straight - self.model.squares(self.residuals), cosine=2)
        self.noise = self.noise_left_by(self.model.extended(*date_terms), signal)

    def segment_slopes(self, coefficients: Floats) -> Floats:
        changes = coefficients[self.sampling.covariate_columns.stop :]
        return np.cumsum(np.concatenate([coefficients[1:2], changes]), axis=0) / self.sampling.span

    def slope_terms(self, coefficients: Floats) -> Named:
        return {"slope": padded(self.segment_slopes(coefficients), self.options.n_breaks + 1)}

    def per_break(self, values: Floats) -> Floats:
        """An array with a row for each break found, as the result holds it."""
        return padded(values, self.options.n_breaks)

    def estimates(self) -> Named:
        edges = np.array([at_edge(each.search.candidates, each.row) for each in self.breaks], float)
        given = len(self.years) > len(self.breaks)
        return super().estimates() | {
            **({} if given else searched_years(self.sampling.t, self.options.trim)),
            "n_breaks": len(self.years),
            "break_year": self.per_break(self.years),
            "at_edge": self.per_break(edges if self.breaks else 0 * self.years) == 1,
        }

    def replicate(self, errors: Errors, tally: Tally) -> None:
        if not len(self.years) or (self.breaks and self.options.components):
            tally.keep("terms", errors.project(self.model.solver))
        elif not self.breaks:
            row = int(np.searchsorted(self.sampling.t, self.years[0]))
            tally.keep(
                "terms", self.errors_beside_date(errors, tally, row).project(self.model.solver)
            )
        for each in self.breaks:
            each.replicate(errors, tally)

    def deviations(self, tally: Tally) -> Named:
        return self.largest_moves(self.breaks, tally) if self.breaks else super().deviations(tally)

    def _moves_with_date(self, place: int, years: Floats) -> Floats:
        """(date, ..., m) how the fitted trend would move, were break ``place`` at these years."""
        sampling, knot = self.sampling, self.knots[place]
        knots = np.ravel(years - sampling.t[0]) / sampling.span
        # The hinge changes, and the other terms make up part of that.
        at_observations = hinge(sampling.x, knots) - hinge(sampling.x, knot)[:, None]
        on_grid = hinge(sampling.x_on_grid, knots).T - hinge(sampling.x_on_grid, knot)
        made_up = self.of_trend(self.model.solver @ at_observations)
        on_grid -= made_up.T @ self.trend_terms(sampling.x_on_grid)
        change = np.expand_dims(self.of_trend(self.coefficients)[2 + place], -1)
        return change * on_grid.reshape(*years.shape, -1)

    def trend_margins(self, tally: Tally) -> tuple[Floats, Floats]:
        below, above = super().trend_margins(tally)
        for place, each in enumerate(self.breaks):
            earliest, latest = np.clip(each.limits(tally), *self.sampling.t[[0, -1]])
            moves = self._moves_with_date(place, np.linspace(earliest, latest, _DATES_TRIED))
            # These are independent of the errors at a known date, so their squares add.
            below = -np.hypot(below, moves.min(axis=0).clip(max=0))
            above = np.hypot(above, moves.max(axis=0).clip(min=0))
        return below, above

    def summarise(self, tally: Tally) -> Named:
        t, stack_shape = self.sampling.t, self.series.values.shape[1:]
        # A given date has no uncertainty.
        bounds = np.multiply.outer(self.years, np.ones((2, *stack_shape)))
        draws = np.multiply.outer(self.years, np.ones((*stack_shape, self.options.n_boot)))
        for place, each in enumerate(self.breaks):
            draws[place], bounds[place] = each.years(tally), each.limits(tally)
        bounds = bounds.clip(t[0], t[-1])
        return super().summarise(tally) | {
            "break_year_lower": self.per_break(bounds[:, 0]),
            "break_year_upper": self.per_break(bounds[:, 1]),
            "break_year_replicates": self.per_break(draws),
        }
