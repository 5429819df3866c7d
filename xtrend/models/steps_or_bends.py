"""Whether fitted steps may be no more than a trend's bends. The rule is xtrend's own.

A line with steps follows a curve better than a line does, so any curve has steps by least squares.
Unlike a slope, such a step describes nothing. A real one stays when a flexible trend is fitted
beside it; if it does not, the bends must count as noise.
"""

import numpy as np

from xtrend.arrays import Floats
from xtrend.models.noise import Signal
from xtrend.models.regression import Regression
from xtrend.models.sampling import Series
from xtrend.models.slow_terms import FLEXIBLE_COSINES, with_slow_terms
from xtrend.models.stacks import shared

# Of a step: its change beside a flexible trend, plus its standard error there. Those of Mauna Loa's
# CO2 and of global temperature lose over two thirds. A weak step fails too, but without bends it
# matters little how they are counted.
_MOST_DOUBT = 0.5


def signal_of_steps(
    series: Series, model: Regression, count: int, gain: Floats | float
) -> Signal | None:
    """The steps as the term in question; None, so that bends are noise, if they may be bends.

    Parameters
    ----------
    series
        One series, or a stack, whose series must agree in the answer.
    model
        A regression whose last ``count`` columns are steps.
    gain
        () or (series,) the fall in squared error that is in question.
    """
    steps = slice(model.design.shape[1] - count, model.design.shape[1])
    flexible = with_slow_terms(series.sampling, model, FLEXIBLE_COSINES, cubic=True)
    alone, beside_bends = (each.solver[steps] @ series.values for each in (model, flexible))
    freedom = max(series.sampling.n - flexible.basis.shape[1], 1)
    variance = flexible.squares(series.residuals(flexible)) / freedom
    per_variance = flexible.solver[steps] ** 2 @ (1 / flexible.weights)
    errors = np.sqrt(np.multiply.outer(per_variance, variance))
    if shared((np.abs(alone - beside_bends) + errors > _MOST_DOUBT * np.abs(alone)).any(axis=0)):
        return None
    return Signal(np.asarray(gain), cosine=2)
