"""An interval and a p-value for an estimate that sets a bounded score to zero."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xtrend.arrays import Floats, Named
from xtrend.methods.method import Method

LINEAR_TAU = 0.5
"""Kendall's tau is nearly linear in the slope up to here, and then levels off towards 1."""


@dataclass
class ScoreInversion:
    """The interval holds the values at which the score is no larger than its replicates.

    That needs no estimate of a density, which ties and thin tails would spoil. But a score of
    signs or ranks levels off, and its replicates, being linear, do not. So beyond ``reach`` it is
    continued along the straight line from the estimate.

    Attributes
    ----------
    estimate
        (series,) values.
    value_at
        Turns (series,) falls of the score into the values at which it has fallen by so much. It
        gives NaN where it cannot, and skips the falls that are NaN.
    """

    estimate: Floats
    value_at: Callable[[Floats], Floats]
    reach: float

    def _move(self, fall: Floats) -> Floats:
        """From the estimate to the value at which the continued score has fallen so far."""
        reached, moves = fall.clip(-self.reach, self.reach), np.zeros(len(fall))
        sought = np.abs(reached) > 0
        while sought.any():
            values = self.value_at(np.where(sought, reached, np.nan))
            found = sought & ~np.isnan(values)
            moves[found] = (values - self.estimate)[found] * fall[found] / reached[found]
            # Where few values share a season, the score cannot get that far.
            reached = reached / 2
            sought &= ~found & (reached != 0)
        return moves

    def interval(self, method: Method, name: str, scores: Floats) -> Named:
        """The bounds and replicates of ``name``, from its (series, replicate) scores."""
        low, high = method.limits(0.0, scores)
        down, up = self._move(low), self._move(high)
        up = np.maximum(down, up)  # where very many pairs share a slope, only rounding parts them
        results: Named = {
            f"{name}_lower": self.estimate + down,
            f"{name}_upper": self.estimate + up,
        }
        if method.options.keep_replicates:
            per_score = (up - down) / np.where(high > low, high - low, np.inf)
            results[f"{name}_replicates"] = self.estimate[:, None] + per_score[:, None] * scores
        return results

    def size_at_zero(self, score_of_zero: Floats) -> Floats:
        """The (series,) size of the continued score at a value of zero: the test's statistic."""
        size, estimate = np.abs(score_of_zero), np.abs(self.estimate)
        is_beyond = (size > self.reach) & (estimate > 0)
        move = np.abs(self._move(-np.sign(self.estimate) * self.reach * is_beyond))
        continued = self.reach * estimate[is_beyond] / np.maximum(move, 1e-9 * estimate)[is_beyond]
        size[is_beyond] = continued
        return size

    def tested(self, method: Method, name: str, scores: Floats, size: Floats) -> Named:
        """``interval``, and the "p_value" of zero, where the score has that ``size_at_zero``."""
        results = self.interval(method, name, scores)
        low, high = method.limits(0.0, scores)
        at_zero = -np.sign(self.estimate) * size
        # The test may accept zero, even if a continued limit stops short of it.
        included = np.where((low <= at_zero) & (at_zero <= high), 0.0, np.nan)
        results[f"{name}_lower"] = np.fmin(results[f"{name}_lower"], included)
        results[f"{name}_upper"] = np.fmax(results[f"{name}_upper"], included)
        return results | {"p_value": method.p_value(size, scores)}
