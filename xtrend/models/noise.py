"""What counts as a series' noise: the residuals of the widest trend that an analysis entertains.

With ``max_memory`` M, the residuals first lose a flexible trend of 0.35 span / M cosines. See
"What counts as noise" in docs/methods.md.
"""

from dataclasses import dataclass

import numpy as np

from xtrend.arrays import Floats
from xtrend.models.observation_times import ObservationTimes
from xtrend.models.regression import Regression
from xtrend.models.sampling import Series
from xtrend.models.slow_terms import with_slow_terms

# For each memory M in the span. Cosine j has the period 2 span / j, so the last one's is about
# 2 pi M: the period at which noise of that memory has lost half of its power.
_COSINES_PER_MEMORY = 0.35


@dataclass(frozen=True, eq=False)
class Noise:
    """Residuals, with what is needed to learn a model of them.

    Attributes
    ----------
    residuals
        (n,), or (n, series) for a stack.
    model
        The regression that left them.
    longest_memory
        In years.
    flexible
        Whether the model holds a flexible trend, which leaves only faster variation.
    """

    times: ObservationTimes
    residuals: Floats
    model: Regression
    longest_memory: float
    flexible: bool = False

    @classmethod
    def left_by(
        cls,
        series: Series,
        model: Regression,
        max_memory: float | None,
        residuals: Floats | None = None,
        least_cosines: int = 0,
    ) -> "Noise":
        """What ``model`` leaves of a series, less any variation slower than ``max_memory``.

        Parameters
        ----------
        series
            One series, or a stack.
        model
            A regression with an (n, p) design.
        max_memory
            In years; None or infinite for no limit.
        residuals
            (n,) or (n, series), in place of the model's own. They may be a narrower fit's.
        least_cosines
            Slow cosines to take out whatever the limit.
        """
        sampling = series.sampling
        residuals = series.residuals(model) if residuals is None else residuals
        longest = min(max_memory or np.inf, sampling.span)
        count = round(_COSINES_PER_MEMORY * sampling.span / longest + 1e-9)
        if not (count or least_cosines):
            return cls(sampling, residuals, model, longest)
        count, cubic = max(count, least_cosines), count > 1
        model = with_slow_terms(sampling, model, count, cubic=cubic)
        residuals = series.significant(model.residuals(residuals))
        return cls(sampling, residuals, model, longest, flexible=count > 1)

    def misfit(self) -> Floats:
        """The residuals' mean power in the 8 slowest cosines over that in the 17th to the 48th."""
        powers = self.times.slow_products(self.residuals) ** 2
        slow, fast = powers[: len(powers) // 6], powers[len(powers) // 3 :]
        slow, fast = slow.sum(axis=0) / len(slow), fast.sum(axis=0) / len(fast)
        return np.divide(slow, fast, out=np.zeros_like(fast), where=fast > 0)
