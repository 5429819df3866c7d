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
        left = self._of_regressors.take(found.rows, axis=1)
        left *= found.changes
        np.subtract(products, left, out=left)
        return variance_ratio(self._observed, left, errors.noise_shares(self._numbers))


def searched(
    errors: Errors, search: BreakSearch, rows: Floats, offsets: Floats | None = None
) -> tuple[Breaks, Floats, Floats]:
    """The best breaks of the replicates, and the errors' products with two sets of rows.

    Parameters
    ----------
    rows
        (k, n) the second set. The first is the ``dual`` of the search's model.
    offsets
        (..., n) as for ``BreakSearch.best``, to plant a break in each series' replicates.

    Returns
    -------
    tuple
        Breaks of (..., replicate) arrays, and (rank, ..., replicate) and (k, ..., replicate)
        products. The leading shape is () for one series, and (series,) for a stack.
    """
    # One product serves both, since reading the errors takes most of its time.
    rank = len(search.model.dual)
    products = errors.project(np.vstack([search.model.dual, rows]))
    fitted, shape = products[:rank], products.shape[1:]
    each_found = [
        search.best(
            factored.factors,
            factored.sizes,
            fitted.reshape(rank, -1, shape[-1])[:, place],
            None if offsets is None else np.atleast_2d(offsets)[place],
        )
        for place, factored in enumerate(errors.by_series())
    ]
    found = Breaks(*(np.reshape(part, shape) for part in zip(*each_found, strict=True)))
    return found, fitted, products[rank:]


def searched_gains(errors: Errors, search: BreakSearch, variance: SearchVariance | None) -> Floats:
    """The (..., replicate) gains of the best break in errors that have none.

    They are studentised by ``variance``, if there is one.
    """
    if not variance:
        return searched(errors, search, np.empty((0, len(search.x))))[0].gains
    found, _, products = searched(errors, search, variance.projection)
    return found.gains * variance.ratio(products, found, errors)
