"""The searches over the hinges max(x - x_c, 0) of a broken line, and the steps 1{x >= x_c}."""

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.jit import helper, kernel
from xtrend.kernels.lanes import LANES, Lanes, load, prefetch, store, where

# A symmetric record has equal gains, between which rounding must not choose. Neighbours differ by
# more than this in records of up to a million values.
_TIE_OF_HINGES = 1 - 1e-12
_TIE_OF_STEPS = 1 - 1e-10  # whole numbers give equal gains too
_ROWS = 16  # taken across all columns before going on, so that they stay in cache
_HELD = 8  # coefficients of each column that stay in registers: a line's, with three harmonics


@helper
def _padded(terms: Floats) -> Floats:
    """(n, k) ``terms`` with columns of zeros up to ``_HELD``."""
    if terms.shape[1] >= _HELD:
        return terms
    padded = np.zeros((len(terms), _HELD))
    for i in range(len(terms)):
        for k in range(terms.shape[1]):
            padded[i, k] = terms[i, k]
    return padded


@helper
def _held(fitted: Floats, j: int, count: int) -> tuple[Lanes, ...]:
    """The first rows of ``fitted`` from column j on. The last stands in for any that it lacks."""
    last = len(fitted) - 1
    return (
        load(fitted, 0, j, count), load(fitted, min(1, last), j, count),
        load(fitted, min(2, last), j, count), load(fitted, min(3, last), j, count),
        load(fitted, min(4, last), j, count), load(fitted, min(5, last), j, count),
        load(fitted, min(6, last), j, count), load(fitted, min(7, last), j, count),
    )  # fmt: skip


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
    b = _padded(basis)
    for start in range(n - 2, earliest - 1, -_ROWS):
        for j in range(0, width, LANES):
            count = width - j
            a0, a1, a2, a3, a4, a5, a6, a7 = _held(fitted, j, count)
            tail, product = load(state, 0, j, count), load(state, 1, j, count)
            most, its_product = load(state, 2, j, count), load(state, 3, j, count)
            its_row = load(state, 4, j, count)
            for c in range(start, max(start - _ROWS, earliest - 1), -1):
                prefetch(values, c + 1, j)
                i, before = np.uint64(c + 1), np.uint64(c)
                fit = b[i, 0] * a0 + b[i, 1] * a1 + b[i, 2] * a2 + b[i, 3] * a3
                fit += b[i, 4] * a4 + b[i, 5] * a5 + b[i, 6] * a6 + b[i, 7] * a7
                for k in range(_HELD, len(fitted)):
                    fit += b[i, k] * load(fitted, k, j, count)
                tail += weights[i] * (sizes[i] * load(values, c + 1, j, count) - fit)
                product += (x[i] - x[before]) * tail
                if inverse_norms[before] > 0.0:
                    whole = product + offsets[before]
                    gain = whole * whole * inverse_norms[before]
                    is_best = gain >= _TIE_OF_HINGES * most
                    most, its_product = (
                        where(is_best, gain, most),
                        where(is_best, whole, its_product),
                    )
                    its_row = where(is_best, c, its_row)
            for place, kept in enumerate((tail, product, most, its_product, its_row)):
                store(state, place, j, count, kept)
    return state[4].astype(np.int64), state[3]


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
    b = _padded(parts)
    for start in range(n - 1, 0, -_ROWS):
        for j in range(0, width, LANES):
            count = width - j
            a0, a1, a2, a3, a4, a5, a6, a7 = _held(fitted, j, count)
            tail, most = load(state, 0, j, count), load(state, 1, j, count)
            its_product, its_row = load(state, 2, j, count), load(state, 3, j, count)
            for c in range(start, max(start - _ROWS, 0), -1):
                prefetch(values, c, j)
                i = np.uint64(c)
                tail += weights[i] * load(values, c, j, count)
                if inverse_norms[i] > 0.0:
                    fit = b[i, 0] * a0 + b[i, 1] * a1 + b[i, 2] * a2 + b[i, 3] * a3
                    fit += b[i, 4] * a4 + b[i, 5] * a5 + b[i, 6] * a6 + b[i, 7] * a7
                    for k in range(_HELD, len(fitted)):
                        fit += b[i, k] * load(fitted, k, j, count)
                    product = tail + offsets[i] - fit
                    gain = product * product * inverse_norms[i]
                    is_best = gain >= _TIE_OF_STEPS * most
                    most = where(is_best, gain, most)
                    its_product = where(is_best, product, its_product)
                    its_row = where(is_best, c, its_row)
            for place, kept in enumerate((tail, most, its_product, its_row)):
                store(state, place, j, count, kept)
    return state[3].astype(np.int64), state[2]
