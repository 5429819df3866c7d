"""Weighted least squares on a fixed design, for data and for blocks of replicates alike.

    coefficients = (X' W X)^+ X' W y.

A well-conditioned design is factorised through its normal equations, which is fast, and any other
by its singular values (Golub and Van Loan 2013, "Matrix Computations", chapter 5).
"""

import numpy as np

from xtrend.arrays import Floats
from xtrend.models.memo import Memo, cached_property

# Relative to the largest singular value. Below it a direction is rounding error, and is dropped.
_RANK_TOLERANCE = 1e-9
# Above this ratio of eigenvalues, the normal equations lose at most three digits.
_WELL_CONDITIONED = 1e-3


def _factorised(weighted: Floats) -> tuple[Floats, Floats]:
    """(p, rank) mixes of some (p, n) rows that are orthonormal, and those (rank, n) rows."""
    gram = weighted @ weighted.T
    lengths = np.sqrt(gram.diagonal())
    lengths[lengths == 0] = 1.0
    squares, right = np.linalg.eigh(gram / np.outer(lengths, lengths))
    if squares[0] > _WELL_CONDITIONED * squares[-1]:
        mix = right / np.sqrt(squares) / lengths[:, None]
        return mix, mix.T @ weighted
    right, singular, left = np.linalg.svd(weighted / lengths[:, None], full_matrices=False)
    rank = int((singular > _RANK_TOLERANCE * singular[0]).sum())
    return right[:, :rank] / singular[:rank] / lengths[:, None], left[:rank]


class Regression(Memo):
    """A design matrix, factorised once. Values have time on their first axis.

    Parameters
    ----------
    design
        (n, p) regressors X.
    weights
        (n,) diagonal of W.
    mix
        (p, p) weights of the columns that make them orthonormal, if they are known.

    Attributes
    ----------
    basis
        (n, rank) columns that span the design and are orthonormal under the weights.
    dual
        (rank, n) rows that turn values into coefficients of ``basis``.
    """

    def __init__(self, design: Floats, weights: Floats, mix: Floats | None = None) -> None:
        self.design, self.weights = design, weights
        root = np.sqrt(weights)
        weighted = design.T * root
        self._mix, left = _factorised(weighted) if mix is None else (mix, mix.T @ weighted)
        self.basis, self.dual = np.ascontiguousarray((left / root).T), left * root

    @cached_property
    def solver(self) -> Floats:
        """The (p, n) matrix that turns values into coefficients."""
        return self._mix @ self.dual

    def residuals(self, values: Floats) -> Floats:
        """(n, ...) values less their fit."""
        fitted = self.basis @ (self.dual @ values)
        return np.subtract(values, fitted, out=fitted)

    def gain(self, column: int, values: Floats) -> Floats:
        """The (...) rise in the squared error of (n, ...) values, were this column left out."""
        row = self.solver[column]
        return (row @ values) ** 2 / (row**2 @ (1 / self.weights))

    def squares(self, residuals: Floats) -> Floats:
        """The (...) weighted sums of squares of (n, ...) residuals."""
        return np.einsum("i,i...,i...->...", self.weights, residuals, residuals)

    def extended(self, *columns: Floats) -> "Regression":
        """The regression with more (n,) columns, which come last."""
        if not columns:
            return self
        return Regression(np.column_stack([self.design, *columns]), self.weights)
