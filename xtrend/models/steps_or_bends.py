"""Whether fitted steps may be no more than a trend's bends. The rule is xtrend's own.

A line with steps follows a curve better than a line does, so any curve has steps by least squares.
Unlike a slope, such a step describes nothing. A real one stays when a flexible trend is fitted
beside it; if it does not, the bends must count as noise.
"""

import numpy as np

from xtrend.models.noise import Signal
from xtrend.models.regression import Regression
from xtrend.models.sampling import Series
from xtrend.models.slow_terms import FLEXIBLE_COSINES, with_slow_terms

# Of a step. Those of Mauna Loa's CO2 and of global temperature lose over two thirds. Noise alone
# may change a weak step by more, but without bends it matters little how they are counted.
_MOST_CHANGE = 1 / 3


def signal_of_steps(series: Series, model: Regression, count: int, gain: float) -> Signal | None:
    """The steps as the term in question; None, so that bends are noise, if they may be bends.

    Parameters
    ----------
    series
        With (n,) values.
    model
        A regression whose last ``count`` columns are steps.
    gain
        The fall in squared error that is in question.
    """
    steps = slice(model.design.shape[1] - count, model.design.shape[1])
    flexible = with_slow_terms(series.sampling, model, FLEXIBLE_COSINES, cubic=True)
    alone, beside_bends = (each.solver[steps] @ series.values for each in (model, flexible))
    if (np.abs(alone - beside_bends) > _MOST_CHANGE * np.abs(alone)).any():
        return None
    return Signal(np.asarray(gain), cosine=2)
