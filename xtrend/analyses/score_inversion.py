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
    value_at
        The value at which the score has fallen by so much; None if it cannot.
    """

    estimate: float
    value_at: Callable[[float], float | None]
    reach: float

    def _move(self, fall: float) -> float:
        """From the estimate to the value at which the continued score has fallen so far."""
        reached = float(np.clip(fall, -self.reach, self.reach))
        # Where few values share a season, the score cannot get that far.
        while reached and (value := self.value_at(reached)) is None:
            reached /= 2
        return (value - self.estimate) * fall / reached if reached and value is not None else 0.0

    def interval(self, method: Method, name: str, scores: Floats) -> Named:
        """The bounds and replicates of ``name``, from the (replicate,) values of its score."""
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

    def tested(self, method: Method, name: str, scores: Floats, score_of_zero: float) -> Named:
        """``interval``, and the "p_value" of zero, where the score is ``score_of_zero``."""
        size, towards_zero = abs(score_of_zero), -np.sign(self.estimate)
        if size > self.reach and self.estimate:
            move = abs(self._move(towards_zero * self.reach))
            size = self.reach * abs(self.estimate) / max(move, 1e-9 * abs(self.estimate))
        results = self.interval(method, name, scores)
        low, high = method.limits(0.0, scores)
        if low <= towards_zero * size <= high:
            # The test accepts zero, even if a continued limit stops short of it.
            results[f"{name}_lower"] = min(results[f"{name}_lower"], 0.0)
            results[f"{name}_upper"] = max(results[f"{name}_upper"], 0.0)
        return results | {"p_value": method.p_value(size, scores)}
