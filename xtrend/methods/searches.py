"""Replicates that search for a break or a shift, and are studentised by what their own one leaves.

The data's long-run variance V is taken after their best break, so each replicate's must be too. If
it finds the change d at the row r, whose regressor is h_r, then by linearity

    P (u* - d h_r) = P u* - d (P h_r),

and P h_r is tabulated once for all rows. P is the projection of ``models/studentising.py``.

The scheme is xtrend's own.
"""

import numpy as np

from xtrend.arrays import Floats
from xtrend.methods.bootstrap_errors import Errors
from xtrend.models.break_search import Breaks, BreakSearch
from xtrend.models.noise import Noise
from xtrend.models.studentising import long_run_projection, long_run_window, variance_ratio


class SearchVariance:
    """The long-run variance of the data and of replicates, each less its best break.

    Parameters
    ----------
    noise
        The data's (n,) or (n, series) residuals after their best break, under the model of
        ``search``.
    """

    def __init__(self, noise: Noise, search: BreakSearch) -> None:
        self.projection = long_run_projection(noise)
        self._numbers = long_run_window(noise).numbers
        self._observed = self.projection @ noise.residuals
        self._of_regressors = search.products(self.projection.T).T.copy()

    def ratio(self, products: Floats, found: Breaks, errors: Errors) -> Floats:
        """The (..., replicate) ratios of the data's V to the replicates'.

        Parameters
        ----------
        products
            (k, ..., replicate) products P u*.
        found
            The replicates' best breaks, in (..., replicate) arrays.
        errors
            Those u*, for the noise's shares phi.
        """
        left = products - self._of_regressors[:, found.rows] * found.changes
        return variance_ratio(self._observed, left, errors.noise_shares(self._numbers))


def searched_gains(
    errors: Errors,
    search: BreakSearch,
    variance: SearchVariance | None,
    stack_shape: tuple[int, ...],
) -> Floats:
    """The (..., replicate) gains of the best break in errors that have none.

    Parameters
    ----------
    variance
        By which to studentise them, if at all.
    stack_shape
        () for one series, or (series,).
    """
    each_found, each_products = [], []
    # One product serves both, since reading the errors takes most of its time.
    n_fitting = len(search.fitting_rows)
    rows = np.vstack([search.fitting_rows, *([variance.projection] if variance else [])])
    for factored in errors.by_series():
        products = factored.project(rows)
        each_found.append(search.best(factored.factors, factored.sizes, products[:n_fitting]))
        each_products.append(products[n_fitting:])
    found = Breaks(
        *(np.reshape(part, (*stack_shape, -1)) for part in zip(*each_found, strict=True))
    )
    if not variance:
        return found.gains
    products = np.stack(each_products, axis=1).reshape(-1, *found.gains.shape)
    return found.gains * variance.ratio(products, found, errors)
