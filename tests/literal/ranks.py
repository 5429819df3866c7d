"""Quantile regression as a linear programme, and Sen's slope from all pairs."""

import numpy as np
from scipy.optimize import linprog


def check_loss(residuals, q, weights=1.0):
    return np.sum(weights * residuals * (q - (residuals < 0)))


def quantile_regression(design, values, q, weights=None, tilt=None):
    """The coefficients and the least loss; ``tilt`` times the coefficients is taken off it."""
    n, p = design.shape
    weights = np.ones(n) if weights is None else weights
    costs = np.r_[np.zeros(p) if tilt is None else -tilt, q * weights, (1 - q) * weights]
    equations = np.hstack([design, np.eye(n), -np.eye(n)])
    bounds = [(None, None)] * p + [(0, None)] * (2 * n)
    solution = linprog(costs, A_eq=equations, b_eq=values, bounds=bounds)
    return (solution.x[:p], solution.fun) if solution.success else (None, -np.inf)


def pair_slope(t, values, share=0.5, weights=None):
    """The slope below which lies this share of the pairs' weight."""
    i, j = np.triu_indices(len(t), 1)
    slopes = (values[j] - values[i]) / (t[j] - t[i])
    pairs = None if weights is None else weights[i] * weights[j]
    method = "averaged_inverted_cdf" if weights is None else "inverted_cdf"
    return np.quantile(slopes, share, method=method, weights=pairs)
