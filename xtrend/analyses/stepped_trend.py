"""A line, or a constant, that jumps to a new level at several estimated dates."""

import numpy as np

from xtrend.analyses.base import at_edge
from xtrend.analyses.parametric import padded
from xtrend.analyses.shifted_trend import ShiftedTrend
from xtrend.analyses.variables import SEARCHED, Variable, with_interval
from xtrend.arrays import Floats, Named
from xtrend.methods.bootstrap_errors import Errors
from xtrend.methods.break_dates import EstimatedBreak
from xtrend.methods.tally import Tally
from xtrend.models.noise import line_signal
from xtrend.models.shift_search import shift_search
from xtrend.models.shift_sets import ShiftSets, shift_sets, stepped_model
from xtrend.models.steps_or_bends import signal_of_steps
from xtrend.options import Options
from xtrend.status import Status, UnusableSeriesError

_EVENT = ("event",)
# In ninth deciles of the moves between neighbours. For normal noise it is 4.9 of their standard
# deviations, which one move in a million reaches.
_PLAIN_JUMP = 3
_LONGEST_SUDDEN_GAP = 3  # median gaps; across a longer one, slow noise makes jumps


class SteppedTrend(ShiftedTrend):
    """``options.n_shifts`` shifts, or the series' own smaller number."""

    name = "stepped_trend"

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        return [
            Variable("n_shifts", "number of shifts in the level of {}"),
            *with_interval(
                options,
                Variable("shift_year", "first observation of {} at a new level", "year", _EVENT),
                Variable("shift", "shift in the level of {}", "value", _EVENT),
                *[Variable("slope", "slope of {} beside the shifts", "slope")] * options.with_slope,
            ),
            Variable("at_edge", "shift is near a limit of its candidates", dims=_EVENT, dtype=bool),
            Variable(
                "step_advantage",
                "squared error with a curve less that with the shifts, in long-run variances",
            ),
            Variable("unexplained_jump_year", "a sudden jump that the shifts leave", "year"),
            *SEARCHED,
            *cls.term_variables(options),
        ]

    def fit(self) -> None:
        series, sampling, options = self.series, self.sampling, self.options
        chosen = series.parameter("n_shifts")
        count = options.n_shifts if chosen is None else int(chosen)
        sets = shift_sets(series, options.trim, with_slope=options.with_slope)
        if count and not sets.residuals(()).any():
            raise UnusableSeriesError(Status.EXACT_FIT)
        self.rows = sets.best(count)
        self.knots = sampling.x[list(self.rows)]
        model = stepped_model(sampling, self.rows, with_slope=options.with_slope)
        self.model = sampling.checked(model)
        self.residuals = series.residuals(self.model)
        steps = signal_of_steps(series, self.model, count, sets.gain(self.rows))
        signal = line_signal(series) if options.with_slope and not count else steps
        self.noise = self.noise_left_by(self.model, signal)
        self.advantage = sets.advantage_over_curve(self.rows) if count else np.nan
        self.dates = [self._searched_again(sets, place) for place in range(count)]

    def _searched_again(self, sets: ShiftSets, place: int) -> EstimatedBreak:
        row, others = self.rows[place], self.rows[:place] + self.rows[place + 1 :]
        search = sets.search_beside(others, near=row)
        return self.method_class.break_date(
            self.series, self.model, self.residuals, search, row, place, self.options
        )

    def _per_event(self, values: Floats) -> Floats:
        return padded(values, self.options.n_shifts)

    def slope_terms(self, coefficients: Floats) -> Named:
        shifts = coefficients[self.sampling.covariate_columns.stop :]
        return super().slope_terms(coefficients) | {"shift": self._per_event(shifts)}

    def _unexplained_jump(self) -> float:
        """The year of a spike, or of a step that was not fitted; NaN if there is none."""
        sampling = self.sampling
        jumps = np.abs(np.diff(self.residuals * np.sqrt(sampling.weights)))
        jumps[np.diff(sampling.t) > _LONGEST_SUDDEN_GAP * sampling.median_gap] = 0
        usual = max(np.quantile(jumps, 0.9), float(self.series.rounding))
        return sampling.t[jumps.argmax() + 1] if jumps.max() > _PLAIN_JUMP * usual else np.nan

    def estimates(self) -> Named:
        t, options = self.sampling.t, self.options
        searched = shift_search(self.sampling, options.trim, with_slope=options.with_slope)
        edges = np.array([at_edge(each.search.candidates, each.row) for each in self.dates], float)
        return super().estimates() | {
            "step_advantage": self.advantage,
            "unexplained_jump_year": self._unexplained_jump(),
            "n_shifts": len(self.rows),
            "shift_year": self._per_event(t[list(self.rows)]),
            "at_edge": self._per_event(edges) == 1,
            "search_start_year": t[searched.candidates[0]],
            "search_end_year": t[searched.candidates[-1]],
        }

    def replicate(self, errors: Errors, tally: Tally) -> None:
        if not self.dates:
            tally.keep("terms", errors.project(self.model.solver))
        for each in self.dates:
            each.replicate(self.errors_beside_date(errors, tally, each.row), tally)

    def deviations(self, tally: Tally) -> Named:
        return self.largest_moves(self.dates, tally) if self.dates else super().deviations(tally)

    def summarise(self, tally: Tally) -> Named:
        t, n_boot = self.sampling.t, self.options.n_boot
        bounds = np.reshape([each.limits(tally) for each in self.dates], (-1, 2)).clip(t[0], t[-1])
        draws = np.reshape([each.years(tally) for each in self.dates], (-1, n_boot))
        return super().summarise(tally) | {
            "shift_year_lower": self._per_event(bounds[:, 0]),
            "shift_year_upper": self._per_event(bounds[:, 1]),
            "shift_year_replicates": self._per_event(draws),
        }
