"""The search over the steps 1{x >= x_c} of a shifted level."""

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.jit import kernel
from xtrend.kernels.lanes import LANES, load, store, where

_TIE = 1 - 1e-10  # whole numbers give equal gains, between which rounding must not choose
_ROWS = 16  # taken across all columns before going on, so that they stay in cache


@kernel
def best_step(
    weights: Floats, inverse_norms: Floats, offsets: Floats, values: Floats, parts: Floats,
    fitted: Floats,
) -> tuple[Ints, Floats]:  # fmt: skip
    """Per column, the first row whose step gains most, and its product with the residuals.

    ``inverse_norms`` is 1 / |projected step|^2 at the candidates and 0 elsewhere. ``parts`` are
    the steps' products with the model's basis, and ``fitted`` those of the columns. The (n,)
    ``offsets`` are added to every column's products.
    """
    n, width = values.shape
    state = np.zeros((4, width))  # the tail's sum; the best gain, with its product and its row
    own = np.empty((parts.shape[1], LANES))
    for start in range(n - 1, 0, -_ROWS):
        for j in range(0, width, LANES):
            count = width - j
            for k in range(len(own)):
                store(own, k, 0, LANES, load(fitted, k, j, count))
            tail, most = load(state, 0, j, count), load(state, 1, j, count)
            its_product, its_row = load(state, 2, j, count), load(state, 3, j, count)
            for c in range(start, max(start - _ROWS, 0), -1):
                i = np.uint64(c)
                tail += weights[i] * load(values, c, j, count)
                if inverse_norms[i] > 0.0:
                    product = tail + offsets[i]
                    for k in range(len(own)):
                        product -= parts[i, k] * load(own, k, 0, LANES)
                    gain = product * product * inverse_norms[i]
                    is_best = gain >= _TIE * most
                    most = where(is_best, gain, most)
                    its_product = where(is_best, product, its_product)
                    its_row = where(is_best, c, its_row)
            for place, kept in enumerate((tail, most, its_product, its_row)):
                store(state, place, j, count, kept)
    return state[3].astype(np.int64), state[2]
