"""The search over the hinges max(x - x_c, 0) of a broken line."""

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.jit import kernel
from xtrend.kernels.lanes import LANES, load, store, where

# A symmetric record has equal gains, between which rounding must not choose. Neighbours differ by
# more than this in records of up to a million values.
_TIE = 1 - 1e-12
_ROWS = 16  # taken across all columns before going on, so that they stay in cache


@kernel
def best_hinge(
    x: Floats, weights: Floats, inverse_norms: Floats, offsets: Floats, sizes: Floats,
    values: Floats, basis: Floats, fitted: Floats,
) -> tuple[Ints, Floats]:  # fmt: skip
    """Per column of ``sizes * values - basis @ fitted``: the best hinge's row, and its product.

    ``inverse_norms`` is 1 / |projected hinge|^2 at the candidates and 0 elsewhere. The (n,)
    ``offsets`` are added to every column's products. The residuals are never stored.
    """
    n, width = values.shape
    earliest = 0
    while earliest < n and inverse_norms[earliest] == 0.0:
        earliest += 1
    # The tail's sum, the product; the best gain, with its product and its row.
    state = np.zeros((5, width))
    own = np.empty((len(fitted), LANES))
    for start in range(n - 2, earliest - 1, -_ROWS):
        for j in range(0, width, LANES):
            count = width - j
            for k in range(len(fitted)):
                store(own, k, 0, LANES, load(fitted, k, j, count))
            tail, product = load(state, 0, j, count), load(state, 1, j, count)
            most, its_product = load(state, 2, j, count), load(state, 3, j, count)
            its_row = load(state, 4, j, count)
            for c in range(start, max(start - _ROWS, earliest - 1), -1):
                i = np.uint64(c + 1)
                residual = sizes[i] * load(values, c + 1, j, count)
                for k in range(len(fitted)):
                    residual -= basis[i, k] * load(own, k, 0, LANES)
                tail += weights[i] * residual
                product += (x[i] - x[c]) * tail
                if inverse_norms[c] > 0.0:
                    whole = product + offsets[c]
                    gain = whole * whole * inverse_norms[c]
                    is_best = gain >= _TIE * most
                    most, its_product = (
                        where(is_best, gain, most),
                        where(is_best, whole, its_product),
                    )
                    its_row = where(is_best, c, its_row)
            for place, kept in enumerate((tail, product, most, its_product, its_row)):
                store(state, place, j, count, kept)
    return state[4].astype(np.int64), state[3]
