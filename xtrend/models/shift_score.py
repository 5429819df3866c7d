"""The best shift's squared t-statistic, once the series has been prewhitened.

Red noise makes large slow steps of its own, but no sudden ones. With rho the lag-one
autocorrelation of the residuals about the shift, the filter u_i - rho u_(i-1) (Cochrane and Orcutt
1949, JASA 44, 32-61) turns a product of two series into

    (1 - rho)^2 sum(a_i b_i) + rho sum(diff(a)_i diff(b)_i),

but for the end values. A step has one difference that is not zero. So, with N its squared norm
beside the model, d its fitted size and J the data's jump at its date,

    score = ((1 - rho)^2 N d + rho J)^2 / (((1 - rho)^2 N + rho) s^2),

where s^2 is the variance of the filtered residuals. It need not be exact, since every replicate is
scored in the same way, with its own date and its own rho.
"""

import numpy as np

from xtrend.arrays import Floats
from xtrend.models.shift_search import ShiftSearch

# Keeps the filtered variance above zero where the residuals are a smooth curve.
_MOST_CORRELATION = 0.99


def shift_scores(search: ShiftSearch, values: Floats, rounding: float) -> tuple[Floats, Floats]:
    """The (column,) scores of the best shifts, and the (column,) falls in squared error.

    Parameters
    ----------
    values
        (n, column) values.
    rounding
        The least scatter that is more than floating-point error.
    """
    n, weights, columns = len(values), search.model.weights, np.arange(values.shape[1])
    rows, shifts, gains = search.best(values)
    residuals = search.model.residuals(values - shifts * (np.arange(n)[:, None] >= rows))
    jumps = shifts + residuals[rows, columns] - residuals[rows - 1, columns]
    jump_weights = 2 / (1 / weights[rows] + 1 / weights[rows - 1])

    residuals *= np.sqrt(weights)[:, None]
    squares = np.maximum(np.einsum("ic,ic->c", residuals, residuals), n * rounding**2)
    rho = (np.einsum("ic,ic->c", residuals[1:], residuals[:-1]) / squares).clip(
        0, _MOST_CORRELATION
    )
    of_levels, of_jump = (1 - rho) ** 2 / search.inverse_norms[rows], rho * jump_weights
    variances = (of_levels + of_jump) * (1 - rho**2) * squares / n
    return (of_levels * shifts + of_jump * jumps) ** 2 / variances, gains
