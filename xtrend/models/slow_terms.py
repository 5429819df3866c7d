"""A flexible trend: the regressors that take slow variation out of a fit's residuals.

    g(x) = a (2x - 1)^2 + b (2x - 1)^3 + sum_{j=1..J} c_j cos(pi j x),    0 <= x <= 1.

The cosines are the low-frequency projection of Müller and Watson (2008, Econometrica 76,
979-1016). They are flat at the ends, so a steep and bending trend needs the cubic too.
"""

import numpy as np

from xtrend.models.memo import memoised
from xtrend.models.regression import Regression
from xtrend.models.sampling import SPARE_OBSERVATIONS, Sampling

FLEXIBLE_COSINES = 5
"""Of the smooth analyses' flexible trend. They follow what the pilot does at bandwidth 0.1."""

# Bounds the work, which grows with the square of the count. It binds only for a memory under 0.35%
# of the span. The value is a judgement.
_MOST_COSINES = 100
# The slow terms may take one in so many of the observations that the model leaves, so that two
# thirds remain to learn the noise from. More terms would follow a faster trend. The value is a
# judgement.
_OBSERVATIONS_PER_TERM = 3
# With less room than this, the cubic would leave no more than two cosines.
_LEAST_ROOM_FOR_CUBIC = 5


def with_slow_terms(
    sampling: Sampling, model: Regression, count: int, *, cubic: bool
) -> Regression:
    """``model`` with a flexible trend added, as far as the record has room for one.

    Parameters
    ----------
    sampling
        The times of the n rows of ``model``.
    model
        A regression with an (n, p) design.
    count
        The most cosines to add. None is as fast as the seasons.
    cubic
        Whether to add the square and the cube as well.
    """
    room = (sampling.n - model.design.shape[1] - SPARE_OBSERVATIONS) // _OBSERVATIONS_PER_TERM
    powers = (2, 3) if cubic and room >= _LEAST_ROOM_FOR_CUBIC else ()
    slower_than_seasons = int(sampling.span) if len(sampling.annual) else count
    count = min(count, room - len(powers), slower_than_seasons, _MOST_COSINES)
    return _extended(model, sampling, count, powers)


@memoised
def _extended(
    model: Regression, sampling: Sampling, count: int, powers: tuple[int, ...]
) -> Regression:
    waves = np.cos(np.pi * np.outer(np.arange(1, count + 1), sampling.x))
    return model.extended(*waves, *((2 * sampling.x - 1) ** power for power in powers))
