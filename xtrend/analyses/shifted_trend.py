"""What the trends with shifts in level share: their steps, and the limits of their course."""

from dataclasses import replace

import numpy as np

from xtrend.analyses.parametric import ParametricTrend
from xtrend.arrays import Floats
from xtrend.methods.break_dates import EstimatedBreak
from xtrend.methods.method import ErrorSource
from xtrend.methods.tally import Tally
from xtrend.models.shift_sets import steps_at


class ShiftedTrend(ParametricTrend):
    """A line, or a constant, with a step at each of ``knots``."""

    slopes = ()
    dates: list[EstimatedBreak]
    """Those that were searched for."""

    def bends(self, x: Floats) -> Floats:
        return steps_at(x, self.knots)

    def error_source(self) -> ErrorSource:
        # A search studentises for itself, so then only the covariates need rescaled errors.
        rescaled = not self.dates or bool(self.options.covariates)
        return replace(super().error_source(), rescaled=rescaled)

    def trend_margins(self, tally: Tally) -> tuple[Floats, Floats]:
        if not self.dates:
            return super().trend_margins(tally)
        # Each date's search moves the levels in its own way: take the widest limits.
        searches = np.array([self.margins(date.term_deviations(tally)) for date in self.dates])
        below, above = searches[:, 0].min(axis=0), searches[:, 1].max(axis=0)
        # Within a date's interval the trend may be at either level, with that level's own error.
        grid, shifts = self.sampling.grid, self.of_trend(self.coefficients)[2:]
        is_after = self.bends(self.sampling.x_on_grid) == 1
        for date, shift, after in zip(self.dates, shifts, is_after, strict=True):
            earliest, latest = np.expand_dims(date.limits(tally), -1)
            in_doubt = (grid >= earliest) & (grid < latest)
            to_other_level = np.multiply.outer(shift, np.where(after, -1, 1)) * in_doubt
            below, above = below + to_other_level.clip(max=0), above + to_other_level.clip(min=0)
        return below, above
