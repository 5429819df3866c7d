"""Weighted least squares on a fixed design, for data and for blocks of replicates alike."""

import numpy as np

from xtrend.arrays import Floats
from xtrend.models.memo import Memo

_RANK_TOLERANCE = 1e-9


class Regression(Memo):
    """A design matrix, factorised once. Values have time on their first axis.

    Attributes
    ----------
    basis
        (n, rank) columns that span the design and are orthonormal under the weights.
    solver
        (p, n) matrix that turns values into coefficients.
    """

    def __init__(self, design: Floats, weights: Floats) -> None:
        self.design, self.weights = design, weights
        root = np.sqrt(weights)[:, None]
        weighted = design * root
        lengths = np.sqrt(np.einsum("ij,ij->j", weighted, weighted))
        lengths[lengths == 0] = 1.0
        left, singular, right = np.linalg.svd(weighted / lengths, full_matrices=False)
        rank = int((singular > _RANK_TOLERANCE * singular[0]).sum())
        self.basis = left[:, :rank] / root
        self._dual = np.ascontiguousarray((left[:, :rank] * root).T)
        self.solver = (right[:rank].T / singular[:rank] / lengths[:, None]) @ self._dual

    def residuals(self, values: Floats) -> Floats:
        fitted = self.basis @ (self._dual @ values)
        return np.subtract(values, fitted, out=fitted)

    def extended(self, *columns: Floats) -> "Regression":
        """The regression with more columns, which come last."""
        if not columns:
            return self
        return Regression(np.column_stack([self.design, *columns]), self.weights)
