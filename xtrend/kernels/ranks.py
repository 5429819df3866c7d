"""Passes along sorted values."""

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.jit import kernel


@kernel
def distinct_ranks(values: Floats, order: Ints, tolerances: Floats) -> Ints:
    """(series, n) ranks, which rise wherever the sorted values do by more than the tolerance."""
    ranks = np.empty(values.shape, np.int64)
    for s in range(len(values)):
        rank, previous = 0, values[s, order[s, 0]]
        for i in order[s]:
            rank += values[s, i] - previous > tolerances[s]
            ranks[s, i], previous = rank, values[s, i]
    return ranks


@kernel
def close_pairs(ordered: Floats, distances: Floats) -> Floats:
    """The (series,) numbers of pairs of sorted (series, n) values that are nearer than so far."""
    n, counts = ordered.shape[1], np.zeros(len(ordered))
    for s in range(len(ordered)):
        beyond = 0
        for i in range(n):
            while beyond < n and ordered[s, beyond] < ordered[s, i] + distances[s]:
                beyond += 1
            counts[s] += beyond - i - 1
    return counts
