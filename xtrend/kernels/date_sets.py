"""Searches for several breaks or shifts at once; ``models/shift_sets.py`` has the equations."""

from typing import NamedTuple

import numpy as np

from xtrend.arrays import Bools, Floats, Ints
from xtrend.kernels.jit import helper, kernel

TIE = 1e-9
"""Relative. Whole numbers give equal gains, between which rounding must not choose."""


@helper
def _best_set(gram: Floats, products: Floats, follower: Ints, count: int) -> tuple[Ints, float]:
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
        later = follower[a]
        own, score = factor[depth, later:], left[depth, a] * inverse_root
        row = gram[a, later:]
        for c in range(len(own)):
            own[c] = row[c]
        for level in range(depth):
            part, row = factor[level, a], factor[level, later:]
            for c in range(len(own)):
                own[c] -= part * row[c]
        old_norms, old_left = norms[depth, later:], left[depth, later:]
        new_norms, new_left = norms[depth + 1, later:], left[depth + 1, later:]
        n_better = 0
        for c in range(len(own)):
            own[c] *= inverse_root
            new_norms[c], new_left[c] = old_norms[c] - own[c] ** 2, old_left[c] - own[c] * score
            n_better += new_left[c] ** 2 >= (best_gain - gain) * new_norms[c]
        if depth == count - 2 and not n_better:  # no last candidate would beat the best set
            continue
        depth += 1
        gained[depth] = gain
        chosen[depth] = follower[a] - 1
    return best, best_gain


@kernel
def best_set(gram: Floats, products: Floats, follower: Ints, count: int) -> tuple[Ints, float]:
    """``_best_set``, to be called from Python."""
    return _best_set(gram, products, follower, count)


class Steps(NamedTuple):
    """The steps at all n rows, less their fit by the model.

    Attributes
    ----------
    weights_after, parts
        (n,) their squared norms before that, and (rank, n) their products with the model's basis.
    norms
        (n,) their squared norms at the candidates, and 0 elsewhere.
    shortest
        The fewest rows between two shifts.
    """

    weights_after: Floats
    parts: Floats
    norms: Floats
    shortest: int


@helper
def _gains_beside(steps: Steps, products: Floats, others: Ints) -> tuple[float, Floats]:
    """The gain of shifts at ``others``, and (n,) what one more adds; -1 where none may lie."""
    n, gain = len(products), 0.0
    norms, left, factor = steps.norms.copy(), products.copy(), np.empty((len(others), n))
    for level in range(len(others)):  # each adds a row to a Cholesky factor
        row, own = others[level], factor[level]
        for i in range(n):
            own[i] = min(steps.weights_after[i], steps.weights_after[row])
        for k in range(len(steps.parts)):
            part = steps.parts[k, row]
            for i in range(n):
                own[i] -= part * steps.parts[k, i]
        for k in range(level):
            part = factor[k, row]
            for i in range(n):
                own[i] -= part * factor[k, i]
        inverse_root = 1 / np.sqrt(norms[row])
        score = left[row] * inverse_root
        gain += score * score
        for i in range(n):
            own[i] *= inverse_root
            norms[i] -= own[i] * own[i]
            left[i] -= own[i] * score
    for i in range(n):
        is_distinct = norms[i] > TIE * steps.weights_after[i]
        left[i] = left[i] * left[i] / norms[i] if is_distinct else -1.0
    for row in others:
        for i in range(max(row - steps.shortest + 1, 0), min(row + steps.shortest, n)):
            left[i] = -1.0
    return gain, left


@helper
def _first_best(gains: Floats) -> int:
    """Its row, or -1 if no shift may lie anywhere."""
    most = -1.0
    for gain in gains:
        most = gain if gain > most else most
    for row in range(len(gains) if most >= 0 else 0):
        if gains[row] >= (1 - TIE) * most:
            return row
    return -1


@helper
def _polish(steps: Steps, products: Floats, queue: Ints) -> None:
    """Move each shift in turn to its best row beside the others, until none moves."""
    n_settled = 0
    while n_settled < len(queue):
        row = queue[0]
        of_others, gains = _gains_beside(steps, products, queue[1:])
        moved = _first_best(gains)
        n_settled += 1
        if moved >= 0 and of_others + gains[moved] > (1 + TIE) * (of_others + gains[row]):
            row, n_settled = moved, 1
        for place in range(len(queue) - 1):
            queue[place] = queue[place + 1]
        queue[-1] = row


@helper
def _best_on_grid(steps: Steps, products: Floats, on_grid: Bools, count: int) -> tuple[Ints, float]:
    rows = np.nonzero(on_grid)[0]
    size = len(rows)
    gram, parts = np.empty((size, size)), np.empty((len(steps.parts), size))
    own_products, follower = np.empty(size), np.empty(size, np.int64)
    for a in range(size):
        own_products[a], follower[a] = products[rows[a]], a
        while follower[a] < size and rows[follower[a]] < rows[a] + steps.shortest:
            follower[a] += 1
        for k in range(len(parts)):
            parts[k, a] = steps.parts[k, rows[a]]
    for a in range(size):  # the upper triangle, which is all that is read
        own = gram[a, a:]
        for b in range(len(own)):
            own[b] = steps.weights_after[rows[a + b]]
        for k in range(len(parts)):
            later = parts[k, a:]
            for b in range(len(own)):
                own[b] -= later[0] * later[b]
    chosen, gain = _best_set(gram, own_products, follower, count)
    for place in range(count):
        chosen[place] = rows[chosen[place]] if gain >= 0 else -1
    return chosen, gain


@kernel
def one_more_shift(steps: Steps, products: Floats, fewer: Ints, grid: Bools) -> Ints:
    """The (series, k + 1) best rows, in no order, given the (series, k) best ``fewer``.

    ``products`` are the (series, n) b_r. Every set is tried among the rows of the (n,) mask
    ``grid`` and those that adding one shift to ``fewer`` leads to. The rows are -1 if none fits.
    """
    n_series, count = len(fewer), fewer.shape[1] + 1
    out = np.empty((n_series, count), np.int64)
    for s in range(n_series):
        rows = out[s]
        for place in range(count - 1):
            rows[place] = fewer[s, place]
        rows[-1] = _first_best(_gains_beside(steps, products[s], rows[:-1])[1])
        if count == 1:
            continue
        if rows[-1] >= 0:
            _polish(steps, products[s], rows)
        on_grid = grid.copy()
        for row in rows:
            on_grid[row] |= row >= 0
        chosen, gain = _best_on_grid(steps, products[s], on_grid, count)
        if gain >= 0:
            _polish(steps, products[s], chosen)
        for place in range(count):
            rows[place] = chosen[place]
    return out
