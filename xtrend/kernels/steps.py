"""The search over the steps 1{x >= x_c} of a shifted level."""

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.jit import kernel

_TIE = 1 - 1e-10  # whole numbers give equal gains, between which rounding must not choose


@kernel
def best_step(
    weights: Floats, inverse_norms: Floats, values: Floats, parts: Floats, fitted: Floats
) -> tuple[Ints, Floats]:
    """Per column, the first row whose step gains most, and its product with the residuals.

    ``inverse_norms`` is 1 / |projected step|^2 at the candidates and 0 elsewhere. ``parts`` are
    the steps' products with the model's basis, and ``fitted`` those of the columns.
    """
    n, width = values.shape
    tail, product = np.zeros(width), np.zeros(width)
    best_gain = np.zeros(width)
    best_product = np.zeros(width)
    best_row = np.zeros(width, np.int64)
    for c in range(n - 1, 0, -1):
        weight, inverse, row = weights[c], inverse_norms[c], values[c]
        for j in range(width):
            tail[j] += weight * row[j]
        if inverse > 0.0:
            for j in range(width):
                product[j] = tail[j]
            for k in range(parts.shape[1]):
                part, own = parts[c, k], fitted[k]
                for j in range(width):
                    product[j] -= part * own[j]
            for j in range(width):
                gain = product[j] * product[j] * inverse
                better = gain >= _TIE * best_gain[j]
                best_gain[j] = gain if better else best_gain[j]
                best_product[j] = product[j] if better else best_product[j]
                best_row[j] = c if better else best_row[j]
    return best_row, best_product
