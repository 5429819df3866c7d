"""First-order recursions over irregular times."""

import numpy as np

from xtrend.arrays import Floats
from xtrend.kernels.jit import kernel, summing_kernel


@kernel
def autoregress(decay: Floats, normals: Floats, out: Floats) -> None:
    """Fill ``out`` with unit-variance AR(1) columns; ``decay[i]`` links rows i - 1 and i."""
    n, width = out.shape
    for j in range(width):
        out[0, j] = normals[0, j]
    for i in range(1, n):
        keep = decay[i]
        fresh = np.sqrt(1.0 - keep * keep)
        previous, row, draws = out[i - 1], out[i], normals[i]
        for j in range(width):
            row[j] = keep * previous[j] + fresh * draws[j]


@kernel
def decayed_products(decay: Floats, scale: Floats, values: Floats) -> Floats:
    """Per column, the sum over all i and k of v_i v_k times the decay between them.

    v is ``values`` times ``scale``, row by row.
    """
    n, width = values.shape
    carried = np.zeros(width)
    total = np.zeros(width)
    for i in range(n):
        keep, factor, row = decay[i], scale[i], values[i]
        for j in range(width):
            value = factor * row[j]
            past = keep * carried[j]
            total[j] += value * (value + 2.0 * past)
            carried[j] = past + value
    return total


@summing_kernel
def autoregressed_products(decay: Floats, rows: Floats, draws: Floats) -> Floats:
    """``rows`` times what ``autoregress`` would make of ``draws``, which are (replicate, time).

    The recursion runs backwards over the few rows, instead of forwards over the many replicates.
    """
    count, n = rows.shape
    pulled, state = np.zeros((-(-count // 4) * 4, n)), np.zeros(count)
    for i in range(n - 1, -1, -1):
        keep = decay[i] if i else 0.0
        fresh = np.sqrt(1.0 - keep * keep)
        for r in range(count):
            total = state[r] + rows[r, i]
            pulled[r, i], state[r] = fresh * total, keep * total
    out, last = np.empty((count, len(draws))), len(draws) - 1
    for j in range(0, len(draws), 3):  # sums of four rows by three replicates stay in registers
        u, v, w = draws[j], draws[min(j + 1, last)], draws[min(j + 2, last)]
        for r in range(0, count, 4):
            f0, f1, f2, f3 = pulled[r], pulled[r + 1], pulled[r + 2], pulled[r + 3]
            u0 = u1 = u2 = u3 = v0 = v1 = v2 = v3 = w0 = w1 = w2 = w3 = 0.0
            for i in range(n):
                u0, v0, w0 = u0 + f0[i] * u[i], v0 + f0[i] * v[i], w0 + f0[i] * w[i]
                u1, v1, w1 = u1 + f1[i] * u[i], v1 + f1[i] * v[i], w1 + f1[i] * w[i]
                u2, v2, w2 = u2 + f2[i] * u[i], v2 + f2[i] * v[i], w2 + f2[i] * w[i]
                u3, v3, w3 = u3 + f3[i] * u[i], v3 + f3[i] * v[i], w3 + f3[i] * w[i]
            sums = (u0, u1, u2, u3, v0, v1, v2, v3, w0, w1, w2, w3)
            for b in range(min(3, len(draws) - j)):
                for a in range(min(4, count - r)):
                    out[r + a, j + b] = sums[4 * b + a]
    return out
