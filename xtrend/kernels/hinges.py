"""Searches over the hinges max(x - x_c, 0) of a broken line."""

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.jit import kernel

_TILE = 128


@kernel
def best_hinge(
    x: Floats,
    weights: Floats,
    inverse_norms: Floats,
    sizes: Floats,
    values: Floats,
    basis: Floats,
    fitted: Floats,
) -> tuple[Ints, Floats]:
    """Per column of ``sizes * values - basis @ fitted``: the best hinge's row, and its product.

    ``inverse_norms`` is 1 / |projected hinge|^2 at the candidates and 0 elsewhere. ``fitted`` has
    a multiple of four rows. A tile of the residuals is made a row at a time, and never stored.
    """
    n, width = values.shape
    best_row, best_product = np.empty(width, np.int64), np.empty(width)
    earliest = 0
    while earliest < n and inverse_norms[earliest] == 0.0:
        earliest += 1
    for first in range(0, width, _TILE):
        size = min(_TILE, width - first)
        own = np.zeros(len(fitted) * _TILE)
        for k in range(len(fitted)):
            for j in range(size):
                own[k * _TILE + j] = fitted[k, first + j]
        # The fit, the tail's sum, the product; the best gain, with its product and its row.
        state = np.zeros(6 * _TILE)
        for c in range(n - 2, earliest - 1, -1):
            weight, gap, inverse = weights[c + 1], x[c + 1] - x[c], inverse_norms[c]
            own_size, row = sizes[c + 1], values[c + 1, first:]
            for k in range(0, len(fitted), 4):
                b0, b1, b2, b3 = (
                    basis[c + 1, k],
                    basis[c + 1, k + 1],
                    basis[c + 1, k + 2],
                    basis[c + 1, k + 3],
                )
                a, keep = own[k * _TILE :], 1.0 * (k > 0)
                for j in range(min(size, _TILE)):
                    state[j] = (
                        keep * state[j]
                        + b0 * a[j]
                        + b1 * a[j + _TILE]
                        + b2 * a[j + 2 * _TILE]
                        + b3 * a[j + 3 * _TILE]
                    )
            for j in range(min(size, _TILE)):
                tail = state[j + _TILE] + weight * (own_size * row[j] - state[j])
                product = state[j + 2 * _TILE] + gap * tail
                state[j + _TILE], state[j + 2 * _TILE] = tail, product
            if inverse > 0.0:
                for j in range(min(size, _TILE)):
                    product, most = state[j + 2 * _TILE], state[j + 3 * _TILE]
                    gain = product * product * inverse
                    state[j + 3 * _TILE] = gain if gain >= most else most
                    state[j + 4 * _TILE] = product if gain >= most else state[j + 4 * _TILE]
                    state[j + 5 * _TILE] = c if gain >= most else state[j + 5 * _TILE]
        for j in range(size):
            best_product[first + j], best_row[first + j] = (
                state[j + 4 * _TILE],
                state[j + 5 * _TILE],
            )
    return best_row, best_product


@kernel
def best_hinge_set(
    gram: Floats, products: Floats, follower: Ints, count: int
) -> tuple[Ints, float]:
    """The ``count`` candidates that together gain most, by trying every admissible set.

    ``follower[a]`` is the first candidate allowed after a. The search is depth first and
    extends a Cholesky factor, so that a set costs O(count). The gain is -1 if none is admissible.
    """
    size = len(products)
    factor = np.zeros((count, size))
    norms = np.zeros((count, size))
    left = np.zeros((count, size))
    for c in range(size):
        norms[0, c] = gram[c, c]
        left[0, c] = products[c]
    gained = np.zeros(count)
    chosen = np.zeros(count, np.int64)
    best = np.zeros(count, np.int64)
    best_gain = -1.0
    depth = 0
    chosen[0] = -1
    while depth >= 0:
        chosen[depth] += 1
        a = chosen[depth]
        if a >= size:
            depth -= 1
            continue
        norm = norms[depth, a]
        if norm <= 1e-9 * gram[a, a]:
            continue
        gain = gained[depth] + left[depth, a] ** 2 / norm
        if depth == count - 1:
            if gain > best_gain:
                best_gain = gain
                for level in range(count):
                    best[level] = chosen[level]
            continue
        inverse_root = 1.0 / np.sqrt(norm)
        for c in range(follower[a], size):
            entry = gram[a, c]
            for level in range(depth):
                entry -= factor[level, a] * factor[level, c]
            entry *= inverse_root
            factor[depth, c] = entry
            norms[depth + 1, c] = norms[depth, c] - entry * entry
            left[depth + 1, c] = left[depth, c] - entry * left[depth, a] * inverse_root
        depth += 1
        gained[depth] = gain
        chosen[depth] = follower[a] - 1
    return best, best_gain
