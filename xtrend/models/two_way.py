"""The effects of the columns in a two-way table with gaps, by weighted least squares.

    y[i, t] = row[i] + column[t] + noise,  with the weight w[i].

Eliminating the rows' effects leaves the reduced normal equations of an incomplete block design
(Yates's intra-block analysis):

    (diag(A 1) - A) column = b,
    A[t, u] = sum_i w[i] m[i, t] m[i, u] / n[i],    b[t] = sum_i w[i] m[i, t] (y[i, t] - mean[i]),

where m marks the values that are present, and row i has n[i] of them. A and b are sums over the
rows, so a table can be read a few rows at a time. Columns that no chain of rows links cannot be
compared: each linked group has an arbitrary constant.
"""

from typing import NamedTuple

import numpy as np

from xtrend.arrays import Bools, Floats, Ints

# Of a link, over the geometric mean of its two columns' own weights. Rounding would leave a
# weaker one under six digits; the cosine of 90 degrees gives such links.
_WEAKEST_LINK = 1e-10


class CentredRows(NamedTuple):
    """A table with each row's mean taken out.

    Attributes
    ----------
    means : (row,) array
        0 for an empty row.
    departures : (row, column) array
        From the means; 0 in the gaps.
    present : (row, column) array
        1 for a value, 0 for a gap.
    shares : (row, column) array
        Of each value in its row's mean: m / n.
    """

    means: Floats
    departures: Floats
    present: Floats
    shares: Floats

    @classmethod
    def of(cls, table: Floats) -> "CentredRows":
        """From a (row, column) table with NaN in its gaps."""
        is_present = ~np.isnan(table)
        present = is_present.astype(float)
        shares = present / np.maximum(present.sum(axis=1, keepdims=True), 1)
        departures = np.where(is_present, table, 0.0)
        means = np.einsum("it,it->i", departures, shares)
        departures -= means[:, None]
        departures *= present
        return cls(means, departures, present, shares)

    def overlaps(self, weights: Floats) -> Floats:
        """(column, column) the matrix A, from (row,) weights."""
        return (self.shares.T * weights) @ self.present


class NormalEquations:
    """The reduced normal equations, factorised.

    Parameters
    ----------
    overlaps : (column, column) array
        The matrix A.

    Attributes
    ----------
    groups : (column,) array
        Equal for columns that are linked; -1 for those without a value.
    """

    def __init__(self, overlaps: Floats) -> None:
        from scipy.linalg import cho_factor
        from scipy.sparse.csgraph import connected_components

        root = np.sqrt(overlaps.diagonal())
        is_link = overlaps > _WEAKEST_LINK * np.outer(root, root)
        labels = connected_components(is_link, directed=False)[1]
        self.groups: Ints = np.where(root > 0, labels, -1)

        matrix = np.where(labels[:, None] == labels, -overlaps, 0.0)
        np.fill_diagonal(matrix, 0.0)
        np.fill_diagonal(matrix, -matrix.sum(axis=1))
        # Holding the heaviest column of each group at zero makes the solution unique.
        heaviest_first = np.argsort(-root, kind="stable")
        held = heaviest_first[np.unique(labels[heaviest_first], return_index=True)[1]]
        self._free = np.setdiff1d(np.arange(len(root)), held)
        free_part = matrix[np.ix_(self._free, self._free)]
        self._factor = cho_factor(free_part, check_finite=False) if len(self._free) else None

    @property
    def rank(self) -> int:
        """The number of differences between columns that can be estimated."""
        return len(self._free)

    @property
    def largest_group(self) -> Bools:
        """(column,) which belong to the group with the most columns; of equals, the first."""
        used = self.groups >= 0
        return self.groups == np.bincount(self.groups[used]).argmax() if used.any() else used

    def solve(self, totals: Floats) -> Floats:
        """(column,) effects, from the (column,) right-hand side b."""
        from scipy.linalg import cho_solve

        effects = np.zeros(len(totals))
        if self._factor is not None:
            effects[self._free] = cho_solve(self._factor, totals[self._free], check_finite=False)
        return effects


def additive_fit(table: Floats) -> Floats:
    """Row effect plus column effect for every cell, gaps included, with equal weights.

    Parameters
    ----------
    table : (row, column) array
        NaN in the gaps.

    Returns
    -------
    (row, column) array
        NaN outside the largest linked group of columns, and in rows that have no value in it.

    Examples
    --------
    >>> additive_fit(np.array([[1.0, 2.0], [11.0, np.nan]])).round(9).tolist()
    [[1.0, 2.0], [11.0, 12.0]]
    """
    rows = CentredRows.of(table)
    equations = NormalEquations(rows.overlaps(np.ones(len(table))))
    column_effects = equations.solve(rows.departures.sum(axis=0))
    row_effects = rows.means - rows.shares @ column_effects
    linked = equations.largest_group
    known = np.outer(rows.present[:, linked].any(axis=1), linked)
    return np.where(known, row_effects[:, None] + column_effects, np.nan)
