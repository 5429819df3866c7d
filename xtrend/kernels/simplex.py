"""Quantile regression by the simplex method, with Barrodale and Roberts' long steps."""

import numpy as np

from xtrend.arrays import Bools, Floats, Ints
from xtrend.kernels.jit import helper, summing_kernel

_FLAT = 1e-11
_MOST_STEPS_PER_COLUMN = 1000


@helper
def _optimal_vertex(
    columns: Floats, gram: Floats, values: Floats, weights: Floats, q: float, tilt: Floats
) -> tuple[Ints, Floats, bool]:
    """Minimise sum w_i rho_q(values_i - x_i b) - tilt b; ``columns`` is (p, n) and has full rank.

    Gives the p observations that the fit passes through, each observation's weighted score
    w (q - 1{residual < 0}) with the balancing values for those p, and whether there is a minimum.
    No more than p residuals may be zero at once.
    """
    p, n = columns.shape
    residuals = values.copy()
    scores = np.empty(n)
    for i in range(n):
        scores[i] = weights[i] * (q - (residuals[i] < 0))
    pull = tilt.copy()
    edges = np.zeros((p, p))  # row j moves the fit at basis[j] alone, by one
    for j in range(p):
        edges[j, j] = 1.0
        for i in range(n):
            pull[j] += columns[j, i] * scores[i]
    basis = np.full(p, -1)
    moves, reach, crossed = np.empty(n), np.empty(n), np.empty(n + 1, np.int64)
    along = np.empty(p)
    for step in range(_MOST_STEPS_PER_COLUMN * p):
        # The steepest edge; at first, each coordinate in turn.
        leaving, steepest, gain = -1, _FLAT, 0.0
        for j in range(p):
            along[j] = length = 0.0
            for a in range(p):
                along[j] += edges[j, a] * pull[a]
                for b in range(p):
                    length += edges[j, a] * gram[a, b] * edges[j, b]
            if step >= p:
                own = abs(along[j]) - weights[basis[j]] * (1 - q if along[j] > 0 else q)
                if own > steepest * np.sqrt(length):
                    leaving, steepest, gain = j, own / np.sqrt(length), own
        if step < p:
            leaving, gain = step, abs(along[step])
        elif leaving < 0:
            for j in range(p):
                scores[basis[j]] = -along[j]
            return basis, scores, True
        sign = 1.0 if along[leaving] > 0 else -1.0
        for i in range(n):
            moves[i] = 0.0
        for a in range(p):
            factor, column = sign * edges[leaving, a], columns[a]
            for i in range(n):
                moves[i] += factor * column[i]
        count = 0
        for i in range(n):
            crossed[count], reach[count] = i, abs(residuals[i] / moves[i])
            count += (scores[i] * moves[i] > 0) & (abs(moves[i]) > _FLAT)

        # Each residual that changes sign flattens the descent: select the one that ends it.
        low, high, entering, distance = 0, count, -1, 0.0
        while low < high:
            middle, last = (low + high) // 2, high - 1
            pivot, candidate = reach[middle], crossed[middle]
            reach[middle], crossed[middle] = reach[last], crossed[last]
            split = low
            for k in range(low, last):
                own_reach, own_row = reach[k], crossed[k]
                reach[k], crossed[k] = reach[split], crossed[split]
                reach[split], crossed[split] = own_reach, own_row
                split += own_reach < pivot
            reach[last], crossed[last] = reach[split], crossed[split]
            reach[split], crossed[split] = pivot, candidate
            nearer = 0.0
            for k in range(low, split):
                nearer += weights[crossed[k]] * abs(moves[crossed[k]])
            if split > low and nearer >= gain:
                high = split
                continue
            gain -= nearer + weights[candidate] * abs(moves[candidate])
            low, entering, distance = split + 1, candidate, pivot
            if gain <= 0:
                break
        if entering < 0 or (gain > 0 and low == count):
            return basis, scores, False

        for i in range(n):
            residuals[i] -= distance * moves[i]
        crossed[low] = basis[leaving]
        for k in range(low + (basis[leaving] >= 0)):
            i = crossed[k]
            score = 0.0 if i == entering else weights[i] * (q - (moves[i] > 0))
            for a in range(p):
                pull[a] += (score - scores[i]) * columns[a, i]
            scores[i] = score
        residuals[entering], basis[leaving] = 0.0, entering
        for j in range(p):
            along[j] = 0.0
            for a in range(p):
                along[j] += edges[j, a] * columns[a, entering]
        for a in range(p):
            edges[leaving, a] /= along[leaving]
            for j in range(p):
                if j != leaving:
                    edges[j, a] -= along[j] * edges[leaving, a]
    return basis, scores, False


@summing_kernel
def optimal_vertices(
    columns: Floats, gram: Floats, values: Floats, weights: Floats, q: float, tilts: Floats
) -> tuple[Ints, Floats, Bools]:
    """``_optimal_vertex`` for (series, n) ``values`` and (series, p) ``tilts``."""
    bases, scores = np.empty(tilts.shape, np.int64), np.empty(values.shape)
    found = np.empty(len(values), np.bool_)
    for s in range(len(values)):
        basis, own, found[s] = _optimal_vertex(columns, gram, values[s], weights, q, tilts[s])
        for j in range(len(basis)):
            bases[s, j] = basis[j]
        for i in range(len(own)):
            scores[s, i] = own[i]
    return bases, scores, found
