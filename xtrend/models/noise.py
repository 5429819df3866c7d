"""What counts as a series' noise: the residuals of the widest trend that an analysis entertains.

With ``max_memory`` M, the residuals first lose a flexible trend of 0.35 span / M cosines. See
"What counts as noise" in docs/methods.md. The rule is xtrend's own.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xtrend.arrays import Floats
from xtrend.models.observation_times import ObservationTimes
from xtrend.models.regression import Regression
from xtrend.models.sampling import Series
from xtrend.models.slow_terms import with_slow_terms

# For each memory M in the span. Cosine j has the period 2 span / j, so the last one's is about
# 2 pi M: the period at which noise of that memory has lost half of its power.
_COSINES_PER_MEMORY = 0.35


class Signal(NamedTuple):
    """The term of a fit that is in question: a slope, a kink, a step.

    Attributes
    ----------
    power
        () or (series,) the fall in squared error that it gives.
    cosine
        The number of the cosine that it most resembles: 1 for a slope, 2 for one bend or step,
        3 for a curve.
    """

    power: Floats
    cosine: int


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
    signal
        Under ``max_memory="auto"``, which allows that the residuals hold bends of the trend.
    in_data_units
        (n,) residuals of the data, where ``residuals`` are scores.
    """

    times: ObservationTimes
    residuals: Floats
    model: Regression
    longest_memory: float
    flexible: bool = False
    signal: Signal | None = None
    in_data_units: Floats | None = None

    @classmethod
    def left_by(
        cls,
        series: Series,
        model: Regression,
        max_memory: float | None,
        residuals: Floats | None = None,
        least_cosines: int = 0,
        signal: Signal | None = None,
    ) -> "Noise":
        """What ``model`` leaves of a series, less any variation slower than ``max_memory``.

        Parameters
        ----------
        series
            One series, or a stack.
        model
            A regression with an (n, p) design.
        max_memory
            In years; infinite for "span", and None for "auto".
        residuals
            (n,) or (n, series), in place of the model's own. They may be a narrower fit's.
        least_cosines
            Slow cosines to take out whatever the limit.
        signal
            The term in question. Without one, "auto" is "span".
        """
        sampling = series.sampling
        residuals = series.residuals(model) if residuals is None else residuals
        longest = min(max_memory or np.inf, sampling.span)
        count = round(_COSINES_PER_MEMORY * sampling.span / longest + 1e-9)
        signal = signal if max_memory is None else None
        if not (count or least_cosines):
            return cls(sampling, residuals, model, longest, signal=signal)
        count, cubic = max(count, least_cosines), count > 1
        model = with_slow_terms(sampling, model, count, cubic=cubic)
        residuals = series.significant(model.residuals(residuals))
        return cls(sampling, residuals, model, longest, flexible=count > 1, signal=signal)

    def misfit(self) -> Floats:
        """The residuals' mean power in the 8 slowest cosines over that in the 17th to the 48th.

        It is () or (series,). With under 48 cosines, it is their first sixth over their last two
        thirds.
        """
        powers = self.times.slow_products(self.residuals) ** 2
        slow, fast = powers[: len(powers) // 6], powers[len(powers) // 3 :]
        slow, fast = slow.sum(axis=0) / len(slow), fast.sum(axis=0) / len(fast)
        return np.divide(slow, fast, out=np.zeros_like(fast), where=fast > 0)


def line_signal(series: Series) -> Signal:
    """The slope of one series or of a stack, as the term in question."""
    return Signal(series.sampling.line.gain(1, series.values), cosine=1)
