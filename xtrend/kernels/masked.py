"""Loops over a stack of series that share their times but not their gaps.

``observed`` and the values are (series, time). Each series skips its gaps, as if they were dropped.
"""

import numpy as np

from xtrend.arrays import Bools, Floats
from xtrend.kernels.jit import kernel


@kernel
def masked_decay(t: Floats, observed: Bools, memory: Floats) -> Floats:
    """exp(-gap / memory) before each observation; 0 before the first, and 1 in the gaps."""
    out = np.ones(observed.shape)
    for s in range(len(observed)):
        last = -np.inf
        for i in range(len(t)):
            if observed[s, i]:
                out[s, i] = np.exp((last - t[i]) / memory[s]) if memory[s] > 0 else 0.0
                last = t[i]
    return out


@kernel
def masked_decayed_products(decay: Floats, values: Floats) -> Floats:
    """Per series, the sum over all pairs of its values, 0 in the gaps, times the decay between."""
    total = np.zeros(len(values))
    for s in range(len(values)):
        carried = own = 0.0
        for i in range(values.shape[1]):
            past = decay[s, i] * carried
            own += values[s, i] * (values[s, i] + 2.0 * past)
            carried = past + values[s, i]
        total[s] = own
    return total


@kernel
def weights_of_draws(decay: Floats, observed: Bools, values: Floats, design: Floats) -> Floats:
    """(series, column, draw): what each draw adds to the sum of column x value x multiplier.

    The multipliers' recursion runs backwards over the few columns, instead of forwards over the
    many replicates. A series' k-th observation reads the k-th draw.
    """
    n, count = design.shape
    out = np.zeros((len(values), count, n))
    for s in range(len(values)):
        state, draw = np.zeros(count), observed[s].sum()
        for i in range(n - 1, -1, -1):
            if observed[s, i]:
                draw, keep = draw - 1, decay[s, i]
                fresh = np.sqrt(1.0 - keep * keep)
                for k in range(count):
                    total = state[k] + design[i, k] * values[s, i]
                    out[s, k, draw], state[k] = fresh * total, keep * total
    return out


@kernel
def masked_cosine_products(observed: Bools, values: Floats, count: int) -> Floats:
    """(cosine, series) products with the orthonormal cosines 1 to ``count`` of each series."""
    out = np.empty((count, len(values)))
    for s in range(len(values)):
        own = values[s][observed[s]]
        twice = 2.0 * np.cos(np.pi / len(own) * np.arange(1, count + 1))
        first, second = np.zeros(count), np.zeros(count)
        for i in range(len(own) - 1, -1, -1):  # Clenshaw's recurrence
            for k in range(count):
                first[k], second[k] = own[i] + twice[k] * first[k] - second[k], first[k]
        for k in range(count):
            out[k, s] = (first[k] - second[k]) * np.sqrt((1.0 + twice[k] / 2) / len(own))
    return out
