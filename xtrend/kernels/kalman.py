"""Noise of unit variance made of five exponential memories, an oscillation and a white share.

It is a state-space model of seven states, the last two of which turn together. The arrays are:

- ``transitions``, (component, n): what takes a state from observation i - 1 to i;
- ``states_of``, (model, 7): each model's rows of it, the last two being the oscillation's damped
  cosine and sine;
- ``variances``, (model, 6): the shares of the variance that go to its states.
"""

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.jit import kernel, summing_kernel

STATES = 7
_SEEN = 6  # the oscillation's second state does not enter the observation
_TILE = 64  # constant offsets between the states let the compiler vectorise over a tile
_ROWS = 8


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
    transitions: Floats, states_of: Ints, gains: Floats, models: Ints, series: Ints, values: Floats
) -> Floats:
    """Row k holds the one-step prediction errors of ``values[series[k]]`` under ``models[k]``."""
    out = np.empty((len(models), values.shape[1]))
    for k in range(len(models)):
        p, gain, own = states_of[models[k]], gains[models[k]], values[series[k]]
        c0, c1, c2, c3, c4 = (
            transitions[p[0]],
            transitions[p[1]],
            transitions[p[2]],
            transitions[p[3]],
            transitions[p[4]],
        )
        cosine, sine = transitions[p[5]], transitions[p[6]]
        s0 = s1 = s2 = s3 = s4 = x = y = 0.0
        for i in range(len(own)):
            s0, s1, s2, s3, s4 = c0[i] * s0, c1[i] * s1, c2[i] * s2, c3[i] * s3, c4[i] * s4
            x, y = cosine[i] * x - sine[i] * y, sine[i] * x + cosine[i] * y
            shock = out[k, i] = ((own[i] - s0) - (s1 + s2)) - ((s3 + s4) + x)
            s0, s1, s2 = s0 + gain[i, 0] * shock, s1 + gain[i, 1] * shock, s2 + gain[i, 2] * shock
            s3, s4 = s3 + gain[i, 3] * shock, s4 + gain[i, 4] * shock
            x, y = x + gain[i, 5] * shock, y + gain[i, 6] * shock
    return out


@kernel
def rebuild(
    transitions: Floats, states_of: Ints, gains: Floats, models: Ints, shocks: Floats,
    blocks: Ints, factors: Floats, signs_only: bool, scale: Floats, out: Floats,
) -> None:  # fmt: skip
    """The filter's inverse on ``shocks[k]`` times the columns ``blocks[k]`` of ``factors``.

    Row i of ``out`` is multiplied by ``scale[i]``.
    """
    tiles = 1
    for k in range(len(models)):
        tiles = max(tiles, -((blocks[k, 0] - blocks[k, 1]) // _TILE))
    states = np.zeros((len(models) * tiles, STATES * _TILE))
    for start in range(0, len(out), _ROWS):  # a few whole rows at a time, for the cache's sake
        for k in range(len(models)):
            p, gain = states_of[models[k]], gains[models[k]]
            for first in range(blocks[k, 0], blocks[k, 1], _TILE):
                last = min(first + _TILE, blocks[k, 1])
                state = states[k * tiles + (first - blocks[k, 0]) // _TILE]
                for i in range(start, min(start + _ROWS, len(out))):
                    c0, c1, c2, c3 = (
                        transitions[p[0], i],
                        transitions[p[1], i],
                        transitions[p[2], i],
                        transitions[p[3], i],
                    )
                    g0, g1, g2, g3 = gain[i, 0], gain[i, 1], gain[i, 2], gain[i, 3]
                    c4, g4, size, factor = transitions[p[4], i], gain[i, 4], shocks[k, i], scale[i]
                    draws, row = factors[i, first:last], out[i, first:last]
                    for j in range(min(len(row), _TILE)):
                        shock = size * (np.copysign(1.0, draws[j]) if signs_only else draws[j])
                        s0, s1, s2 = c0 * state[j], c1 * state[j + _TILE], c2 * state[j + 2 * _TILE]
                        s3, s4 = c3 * state[j + 3 * _TILE], c4 * state[j + 4 * _TILE]
                        row[j] = factor * (((shock + s0) + (s1 + s2)) + (s3 + s4))
                        state[j], state[j + _TILE] = s0 + g0 * shock, s1 + g1 * shock
                        state[j + 2 * _TILE], state[j + 3 * _TILE] = (
                            s2 + g2 * shock,
                            s3 + g3 * shock,
                        )
                        state[j + 4 * _TILE] = s4 + g4 * shock
                    if p[5] == p[6]:  # no oscillation
                        continue
                    cosine, sine, g5, g6 = (
                        transitions[p[5], i],
                        transitions[p[6], i],
                        gain[i, 5],
                        gain[i, 6],
                    )
                    for j in range(min(len(row), _TILE)):
                        shock = size * (np.copysign(1.0, draws[j]) if signs_only else draws[j])
                        x, y = state[j + 5 * _TILE], state[j + 6 * _TILE]
                        x, y = cosine * x - sine * y, sine * x + cosine * y
                        row[j] += factor * x
                        state[j + 5 * _TILE], state[j + 6 * _TILE] = x + g5 * shock, y + g6 * shock


@summing_kernel
def rebuilt_products(
    transitions: Floats, states_of: Ints, gains: Floats, models: Ints, series: Ints, shocks: Floats,
    blocks: Ints, factors: Floats, columns: Floats,
) -> Floats:  # fmt: skip
    """(column, series, replicate) products of ``columns`` with what ``rebuild`` would give.

    They are linear in the factors, so the filter's adjoint runs over the few columns instead of the
    filter over the many replicates. ``shocks[k]`` serves the rows ``blocks[k]`` of ``factors``,
    which are (replicate, observation). Equal ``models`` should be adjacent, to share the adjoint.
    """
    n, count = columns.shape
    out = np.empty((count, series.max() + 1, len(factors)))
    adjoint, folded, pulled = np.empty((count, n)), np.zeros((4, n)), np.empty(_TILE)
    pulled_for = -1
    for k in range(len(models)):
        if blocks[k, 0] == blocks[k, 1]:
            continue
        p, gain = states_of[models[k]], gains[models[k]]
        fresh, pulled_for = pulled_for != models[k], models[k]
        for first in range(0, count if fresh else 0, _TILE):
            state = np.zeros(STATES * _TILE)
            for i in range(n - 1, -1, -1):
                c0, c1, c2, c3 = (
                    transitions[p[0], i],
                    transitions[p[1], i],
                    transitions[p[2], i],
                    transitions[p[3], i],
                )
                c4, cosine, sine = transitions[p[4], i], transitions[p[5], i], transitions[p[6], i]
                g0, g1, g2, g3 = gain[i, 0], gain[i, 1], gain[i, 2], gain[i, 3]
                g4, g5, g6, row = gain[i, 4], gain[i, 5], gain[i, 6], columns[i, first:]
                for j in range(min(len(row), _TILE)):
                    s0, s1, s2, own = state[j], state[j + _TILE], state[j + 2 * _TILE], row[j]
                    s3, s4 = state[j + 3 * _TILE], state[j + 4 * _TILE]
                    x, y = state[j + 5 * _TILE], state[j + 6 * _TILE]
                    pulled[j] = (
                        own + g0 * s0 + g1 * s1 + g2 * s2 + g3 * s3 + g4 * s4 + g5 * x + g6 * y
                    )
                    state[j], state[j + _TILE] = c0 * (s0 + own), c1 * (s1 + own)
                    state[j + 2 * _TILE], state[j + 3 * _TILE] = c2 * (s2 + own), c3 * (s3 + own)
                    state[j + 4 * _TILE] = c4 * (s4 + own)
                    state[j + 5 * _TILE] = cosine * (x + own) + sine * y
                    state[j + 6 * _TILE] = cosine * y - sine * (x + own)
                for j in range(min(len(row), _TILE)):
                    adjoint[first + j, i] = pulled[j]

        # Sums of four columns by three replicates stay in registers.
        stop, shock, target = blocks[k, 1], shocks[k], out[:, series[k]]
        for r in range(0, count, 4):
            for a in range(min(4, count - r)):
                for i in range(n):
                    folded[a, i] = adjoint[r + a, i] * shock[i]
            f0, f1, f2, f3 = folded[0], folded[1], folded[2], folded[3]
            for j in range(blocks[k, 0], stop, 3):
                u, v, w = factors[j], factors[min(j + 1, stop - 1)], factors[min(j + 2, stop - 1)]
                u0 = u1 = u2 = u3 = v0 = v1 = v2 = v3 = w0 = w1 = w2 = w3 = 0.0
                for i in range(n):
                    u0, v0, w0 = u0 + f0[i] * u[i], v0 + f0[i] * v[i], w0 + f0[i] * w[i]
                    u1, v1, w1 = u1 + f1[i] * u[i], v1 + f1[i] * v[i], w1 + f1[i] * w[i]
                    u2, v2, w2 = u2 + f2[i] * u[i], v2 + f2[i] * v[i], w2 + f2[i] * w[i]
                    u3, v3, w3 = u3 + f3[i] * u[i], v3 + f3[i] * v[i], w3 + f3[i] * w[i]
                sums = (u0, u1, u2, u3, v0, v1, v2, v3, w0, w1, w2, w3)
                for b in range(min(3, stop - j)):
                    for a in range(min(4, count - r)):
                        target[r + a, j + b] = sums[4 * b + a]
    return out
