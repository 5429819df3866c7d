"""A seasonal cycle that changes steadily, beside a flexible trend.

    y(t) = trend(t) + c(t) + (t - t_mid) d(t) + noise,

where c, the cycle at mid-record, and d, its change in a year, are sums of the same harmonics
(Thoning, Tans and Komhyr 1989, Journal of Geophysical Research 94, 8549-8565, fit such a curve to
CO2). With the peak and the trough those of c,

    amplitude = c(peak) - c(trough),    amplitude slope = d(peak) - d(trough).

A cycle that comes s years later each year has d = -s c'. So the phase slope is

    s = -sum(h d) / sum(h c'),

over the days of the year. h is c' with harmonic j divided by j^2, which weighs each harmonic's own
delay by its variance. h is made orthogonal to c, so that growth is never read as a delay.
"""

import numpy as np

from xtrend.arrays import Floats
from xtrend.models.cycles import Cycle, fourier_terms
from xtrend.models.memo import memoised
from xtrend.models.regression import Regression
from xtrend.models.sampling import Sampling
from xtrend.models.slow_terms import FLEXIBLE_COSINES, with_slow_terms

# The trend then follows swings of four years and longer, and takes nothing from the seasons.
_COSINES_A_YEAR = 0.5
# Two a day, and a multiple of 24, so that the start and the middle of each month are among them.
_PHASES = np.arange(720) / 720


@memoised
def changing_cycle_model(sampling: Sampling) -> Regression:
    """The line's design, the annual terms times years from mid-record, then a flexible trend."""
    from_middle = (sampling.x - 0.5) * sampling.span
    changes = sampling.fourier[:, : len(sampling.annual)].T * from_middle
    sampling.require(sampling.line.design.shape[1] + len(changes))
    count = max(round(_COSINES_A_YEAR * sampling.span + 1e-6), FLEXIBLE_COSINES)
    model = with_slow_terms(sampling, sampling.line.extended(*changes), count, cubic=True)
    return sampling.checked(model)


def cycle_contrasts(cycle: Cycle, coefficients: Floats) -> tuple[Floats, Floats]:
    """What turns the coefficients of d into the amplitude slope, and into the phase slope.

    Only the part of the year that was observed counts.

    Parameters
    ----------
    cycle
        The k annual terms.
    coefficients
        (k,) those of c, not all zero.

    Returns
    -------
    peak_less_trough, delay : (k,) arrays
        The first also turns the coefficients of c into the amplitude. The second gives years.
    """
    terms = cycle(_PHASES)
    observed = np.isfinite(terms).all(axis=1)
    terms = terms[observed] - terms[observed].mean(axis=0)
    course = terms @ coefficients
    peak_less_trough = terms[course.argmax()] - terms[course.argmin()]

    # The derivative of a cos + b sin is 2 pi j (b cos - a sin).
    cosines, sines = (cycle.mix @ coefficients).reshape(-1, 2).T
    numbers = np.arange(1, cycle.harmonics + 1).repeat(2)
    of_derivative = 2 * np.pi * numbers * np.column_stack([sines, -cosines]).ravel()
    waves = fourier_terms(_PHASES[observed], cycle.harmonics)
    derivative, weights = waves @ of_derivative, waves @ (of_derivative / numbers**2)
    weights -= weights.mean() + course * (weights @ course) / (course @ course)
    return peak_less_trough, -(weights @ terms) / (weights @ derivative)
