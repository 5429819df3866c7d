"""An interval for the ratio of two estimates, a / b.

It holds the ratios r for which a - r b is not significant (Fieller 1954, Journal of the Royal
Statistical Society B 16, 175-185):

    (a - r b)^2 <= h_a^2 - 2 r c h_a h_b + r^2 h_b^2,

where h_a and h_b are the half-widths of a and b, and c is the correlation of their errors. The
bootstrap's own half-width of a - r b, at one trial ratio near the estimate, fixes c. If b itself is
not significant, no ratio is too large.
"""

import numpy as np

from xtrend.arrays import Floats

# A trial ratio further than this factor from h_a / h_b hardly feels c, and could not fix it. A
# narrower range would more often measure c away from the estimate. The value is a judgement.
_TRIAL_RANGE = 3.0


def trial_ratios(a: float, b: Floats, half_a: float, half_b: Floats) -> Floats:
    """The (k,) ratios at which to measure c.

    Parameters
    ----------
    a, half_a
        The numerator, and the half-width of its interval.
    b, half_b
        (k,) denominators, and theirs.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        balanced = np.nan_to_num(half_a / half_b, nan=1.0, posinf=1.0)
        size = np.nan_to_num(np.abs(a / b)).clip(balanced / _TRIAL_RANGE, balanced * _TRIAL_RANGE)
    return np.where(a * b < 0, -size, size)


def fieller_limits(
    a: float, b: Floats, half_a: float, half_b: Floats, trial: Floats, half_at_trial: Floats
) -> tuple[Floats, Floats]:
    """The (k,) lower and upper limits of a / b.

    Parameters
    ----------
    a, half_a
        The numerator, and the half-width of its interval.
    b, half_b
        (k,) denominators, and theirs.
    trial, half_at_trial
        (k,) ratios r, and the half-widths of a - r b.

    Examples
    --------
    >>> one = np.ones(1)
    >>> np.round(fieller_limits(6.0, 2 * one, 1.0, 0 * one, 3 * one, one), 1).tolist()
    [[2.5], [3.5]]
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        covariance = (half_a**2 + (trial * half_b) ** 2 - half_at_trial**2) / (2 * trial)
        covariance = np.nan_to_num(covariance).clip(-half_a * half_b, half_a * half_b)
        quadratic, linear = b**2 - half_b**2, a * b - covariance
        root = np.sqrt(np.maximum(linear**2 - quadratic * (a**2 - half_a**2), 0))
        lower, upper = (linear - root) / quadratic, (linear + root) / quadratic
    is_bounded = quadratic > 0
    return np.where(is_bounded, lower, -np.inf), np.where(is_bounded, upper, np.inf)
