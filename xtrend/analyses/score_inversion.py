"""An interval and a p-value for an estimate that sets a bounded score to zero."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xtrend.arrays import Floats, Named
from xtrend.methods.method import Method


@dataclass
class ScoreInversion:
    """The interval holds the values at which the score is no larger than its replicates.

    That needs no estimate of a density, which ties and thin tails would spoil. But a score of
    signs or ranks levels off, and its replicates, being linear, do not. So beyond ``reach`` it is
    continued along the straight line from the estimate.

    Attributes
    ----------
    value_at
        The value at which the score has fallen by so much; None if it cannot.
    """

    estimate: float
    value_at: Callable[[float], float | None]
    reach: float

    def _move(self, fall: float) -> float:
        held = float(np.clip(fall, -self.reach, self.reach))
        while held and (value := self.value_at(held)) is None:
            held /= 2
        return (value - self.estimate) * fall / held if held and value is not None else 0.0

    def interval(self, method: Method, name: str, scores: Floats) -> Named:
        """The bounds and replicates of ``name``, from the replicates of its score."""
        low, high = (float(each) for each in method.limits(0.0, scores))
        down, up = self._move(low), self._move(high)
        results: Named = {
            f"{name}_lower": self.estimate + down,
            f"{name}_upper": self.estimate + up,
        }
        if method.options.keep_replicates:
            per_score = (up - down) / (high - low) if high > low else 0.0
            results[f"{name}_replicates"] = self.estimate + per_score * scores
        return results

    def p_value(self, method: Method, score_of_zero: float, scores: Floats) -> Floats:
        size = abs(score_of_zero)
        if size > self.reach and self.estimate:
            move = abs(self._move(-np.sign(self.estimate) * self.reach))
            size = self.reach * abs(self.estimate) / max(move, 1e-9 * abs(self.estimate))
        return method.p_value(size, scores)
