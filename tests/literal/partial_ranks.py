"""Kendall's S within seasons and with detection limits, pair by pair."""

import numpy as np


def known_order(values, censored):
    """(n, n): 1 where the row's value is known to be the greater, -1 the less, and else 0."""
    row, column = values[:, None], values[None]
    above = ~censored[:, None] & ((row > column) | ((row == column) & censored[None]))
    return 1.0 * above - above.T


def kendall_s(times, values, censored, strata, weights):
    """S, and the weight of the pairs that it is over."""
    pairs = (times[:, None] > times) * (strata[:, None] == strata) * np.outer(weights, weights)
    return (pairs * known_order(values, censored)).sum(), pairs.sum()


def root_of_s(times, values, censored, strata, weights):
    """The middle of the slopes whose removal leaves S at zero, or at which S changes sign."""
    i, j = np.nonzero((times[:, None] > times) & (strata[:, None] == strata))
    slopes = np.unique(((values[i] - values[j]) / (times[i] - times[j])).round(11))
    between = (slopes[1:] + slopes[:-1]) / 2
    s = np.array(
        [kendall_s(times, values - b * times, censored, strata, weights)[0] for b in between]
    )
    return (slopes[np.count_nonzero(s > 1e-9)] + slopes[np.count_nonzero(s > -1e-9)]) / 2
