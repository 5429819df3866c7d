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

from xtrend.arrays import Bools, Floats
from xtrend.models.cycles import fourier_terms
from xtrend.models.memo import memoised
from xtrend.models.regression import Regression
from xtrend.models.sampling import Sampling
from xtrend.models.slow_terms import FLEXIBLE_COSINES, with_slow_terms

# The trend then follows swings of four years and longer, and takes nothing from the seasons.
_COSINES_A_YEAR = 0.5
# Two a day, and a multiple of 24, so that the start and the middle of each month are among them.
_PHASES = np.arange(720) / 720
# Of the mean month's. At the edge of a polar night, a few values leave the harmonics free to swing.
_LEAST_SHARE_OF_VALUES = 1 / 3


@memoised
def changing_cycle_model(sampling: Sampling) -> Regression:
    """The line's design, the annual terms times years from mid-record, then a flexible trend."""
    from_middle = (sampling.x - 0.5) * sampling.span
    changes = sampling.fourier[:, : len(sampling.annual)].T * from_middle
    sampling.require(sampling.line.design.shape[1] + len(changes))
    count = max(round(_COSINES_A_YEAR * sampling.span + 1e-6), FLEXIBLE_COSINES)
    model = with_slow_terms(sampling, sampling.line.extended(*changes), count, cubic=True)
    return sampling.checked(model)


@memoised
def _observed_terms(sampling: Sampling) -> tuple[Bools, Floats]:
    """The (phase,) well observed times of the year, and the centred (observed, k) terms there."""
    terms = sampling.annual(_PHASES)
    counts = np.bincount(sampling.stamps.months % 12, minlength=12)
    # With few values a year, the months between them are interpolated and not thinly observed.
    is_thin = (counts > 0) & (counts < _LEAST_SHARE_OF_VALUES * counts[counts > 0].mean())
    observed = np.isfinite(terms).all(axis=1) & ~is_thin[(12 * _PHASES).astype(int)]
    return observed, terms[observed] - terms[observed].mean(axis=0)


def range_slope(sampling: Sampling, of_cycle: Floats, of_change: Floats) -> float:
    """How fast the range of the fitted cycle grows from the first year to the last.

    It is the amplitude slope, unless the peak or the trough moves. The (k,) arrays are the
    coefficients of c and of d.
    """
    _, terms = _observed_terms(sampling)
    first, last = (
        np.ptp(terms @ (of_cycle + half * sampling.span * of_change)) for half in (-0.5, 0.5)
    )
    return float((last - first) / sampling.span)


def cycle_contrasts(sampling: Sampling, coefficients: Floats) -> tuple[Floats, Floats]:
    """What turns the coefficients of d into the amplitude slope, and into the phase slope.

    Only the part of the year that was well observed counts.

    Parameters
    ----------
    sampling
        With k annual terms.
    coefficients
        (k,) those of c, not all zero.

    Returns
    -------
    peak_less_trough, delay : (k,) arrays
        The first also turns the coefficients of c into the amplitude. The second gives years.
    """
    cycle, (observed, terms) = sampling.annual, _observed_terms(sampling)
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
