"""Noise of unit variance made of five exponential memories, an oscillation and a white share.

It is a state-space model of seven states, the last two of which turn together. The arrays are:

- ``transitions``, (component, n): what takes a state from observation i - 1 to i;
- ``states_of``, (model, 7): each model's rows of it, the last two being the oscillation's damped
  cosine and sine;
- ``variances``, (model, 6): the shares of the variance that go to its states.
"""

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.jit import kernel
from xtrend.kernels.lanes import LANES, in_all_lanes, load, prefetch, store

STATES = 7
_SEEN = 6  # the oscillation's second state does not enter the observation
# Rows that ``rebuild`` takes across all replicates before going on. They stay in cache, and the
# states are put away and fetched again only once for so many.
_ROWS = 16


@kernel
def filter_gains(transitions: Floats, states_of: Ints, variances: Floats) -> tuple[Floats, Floats]:
    """The Kalman filter's (model, n, state) gains, and its (model, n) innovation variances."""
    n = transitions.shape[1]
    gains = np.empty((len(states_of), n, STATES))
    innovation_variances = np.empty((len(states_of), n))
    keep, link = np.empty(STATES), np.empty(STATES)
    for m in range(len(states_of)):
        known = np.zeros((STATES, STATES))  # covariance of the filtered states, lower triangle
        for i in range(n):
            for a in range(STATES):
                keep[a] = transitions[states_of[m, a], i]
            c, s = keep[5], keep[6]
            for a in range(5):
                for b in range(a + 1):
                    known[a, b] *= keep[a] * keep[b]
                x, y = known[5, a] * keep[a], known[6, a] * keep[a]
                known[5, a], known[6, a] = c * x - s * y, s * x + c * y
            xx, xy, yy = known[5, 5], known[6, 5], known[6, 6]
            known[5, 5] = c * c * xx - 2 * c * s * xy + s * s * yy
            known[6, 5] = c * s * (xx - yy) + (c * c - s * s) * xy
            known[6, 6] = s * s * xx + 2 * c * s * xy + c * c * yy
            variance = 1.0
            for a in range(STATES):
                total = 0.0
                for b in range(_SEEN):
                    total += known[max(a, b), min(a, b)]
                link[a] = -total
                if a < _SEEN:
                    link[a] += variances[m, a]
                    variance -= total
            innovation_variances[m, i] = max(variance, 1e-12)
            inverse = 1.0 / innovation_variances[m, i]
            for a in range(STATES):
                gain = gains[m, i, a] = link[a] * inverse
                for b in range(a + 1):
                    known[a, b] += gain * link[b]
    return gains, innovation_variances


@kernel
def innovations(
    transitions: Floats, states_of: Ints, gains: Floats, models: Ints, series: Ints, values: Floats,
    directions: Floats, amounts: Floats,
) -> Floats:  # fmt: skip
    """The (pair, n) one-step prediction errors of ``values[series[k]] - directions @ amounts[k]``.

    Pair k has the model ``models[k]``. Equal models should be adjacent, to be filtered together.
    ``directions`` is (n, direction) and ``amounts`` (pair, direction).
    """
    n, n_directions = directions.shape
    out = np.empty((len(models), n))
    tile, tile_amounts = np.zeros((n + 3, LANES)), np.zeros((n_directions, LANES))
    first = 0
    while first < len(models):
        count = 1
        while count < LANES and first + count < len(models):
            if models[first + count] != models[first]:
                break
            count += 1
        for k in range(count):
            for i in range(n):
                tile[i, k] = values[series[first + k], i]
            for d in range(n_directions):
                tile_amounts[d, k] = amounts[first + k, d]
        for i in range(0, n, 4):  # four sums at once, since each waits for its last term
            j, k, m = min(i + 1, n - 1), min(i + 2, n - 1), min(i + 3, n - 1)
            a, b = load(tile, i, 0, LANES), load(tile, i + 1, 0, LANES)
            c, e = load(tile, i + 2, 0, LANES), load(tile, i + 3, 0, LANES)
            for d in range(n_directions):
                amount = load(tile_amounts, d, 0, LANES)
                a, b = a - directions[i, d] * amount, b - directions[j, d] * amount
                c, e = c - directions[k, d] * amount, e - directions[m, d] * amount
            for offset, left in enumerate((a, b, c, e)):
                store(tile, i + offset, 0, LANES, left)

        p0, p1, p2, p3, p4, p5, p6 = states_of[models[first]]
        gain = gains[models[first]]
        s0 = s1 = s2 = s3 = s4 = x = y = in_all_lanes(0.0)
        for i in range(n):
            s0, s1, s2 = transitions[p0, i] * s0, transitions[p1, i] * s1, transitions[p2, i] * s2
            s3, s4 = transitions[p3, i] * s3, transitions[p4, i] * s4
            cosine, sine = transitions[p5, i], transitions[p6, i]
            x, y = cosine * x - sine * y, sine * x + cosine * y
            shock = ((load(tile, i, 0, LANES) - s0) - (s1 + s2)) - ((s3 + s4) + x)
            store(tile, i, 0, LANES, shock)
            s0, s1, s2 = s0 + gain[i, 0] * shock, s1 + gain[i, 1] * shock, s2 + gain[i, 2] * shock
            s3, s4 = s3 + gain[i, 3] * shock, s4 + gain[i, 4] * shock
            x, y = x + gain[i, 5] * shock, y + gain[i, 6] * shock
        for k in range(count):
            for i in range(n):
                out[first + k, i] = tile[i, k]
        first += count
    return out


@kernel
def rebuild(
    transitions: Floats, states_of: Ints, gains: Floats, models: Ints, shocks: Floats,
    blocks: Ints, pairs: Ints, factors: Floats, row_scale: Floats,
    column_scale: Floats, out: Floats,
) -> None:  # fmt: skip
    """The filter's inverse on ``shocks[k]`` times the columns ``blocks[k]`` of ``factors``.

    It is run for each k of ``pairs``. The (n, replicate) ``out`` is multiplied by the (n,) and
    (1, replicate) scales.
    """
    n, width = out.shape
    states = np.zeros((STATES, width))
    for start in range(0, n, _ROWS):
        for k in pairs:
            p0, p1, p2, p3, p4, p5, p6 = states_of[models[k]]
            gain, oscillates = gains[models[k]], p5 != p6
            for j in range(blocks[k, 0], blocks[k, 1], LANES):
                count = blocks[k, 1] - j
                s0, s1 = load(states, 0, j, count), load(states, 1, j, count)
                s2, s3 = load(states, 2, j, count), load(states, 3, j, count)
                s4, scale = load(states, 4, j, count), load(column_scale, 0, j, count)
                x, y = load(states, 5, j, count), load(states, 6, j, count)
                for i in range(np.uint64(start), np.uint64(min(start + _ROWS, n))):
                    prefetch(factors, i, j)
                    prefetch(out, i, j)
                    shock = shocks[k, i] * load(factors, i, j, count)
                    s0, s1 = transitions[p0, i] * s0, transitions[p1, i] * s1
                    s2, s3 = transitions[p2, i] * s2, transitions[p3, i] * s3
                    s4 = transitions[p4, i] * s4
                    value = ((shock + s0) + (s1 + s2)) + (s3 + s4)
                    s0, s1 = s0 + gain[i, 0] * shock, s1 + gain[i, 1] * shock
                    s2, s3 = s2 + gain[i, 2] * shock, s3 + gain[i, 3] * shock
                    s4 = s4 + gain[i, 4] * shock
                    if oscillates:
                        cosine, sine = transitions[p5, i], transitions[p6, i]
                        x, y = cosine * x - sine * y, sine * x + cosine * y
                        value += x
                        x, y = x + gain[i, 5] * shock, y + gain[i, 6] * shock
                    store(out, i, j, count, value * (row_scale[i] * scale))
                for state, kept in enumerate((s0, s1, s2, s3, s4, x, y)):
                    store(states, state, j, count, kept)
