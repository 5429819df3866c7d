"""First-order recursions over irregular times."""

import numpy as np

from xtrend.arrays import Floats
from xtrend.kernels.jit import kernel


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
