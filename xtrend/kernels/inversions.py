"""The pairs of observations that an ordering reverses, without visiting all pairs."""

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.jit import kernel


@kernel
def reversed_pairs(order: Ints, weights: Floats) -> tuple[float, float]:
    """The sum of w_i w_j over the pairs i < j that ``order`` puts j before i, and their number."""
    n = len(order)
    tree = np.zeros((n + 1, 2))  # Fenwick's, from the last observation backwards
    total = count = 0.0
    for i in order:
        node, later = n - 1 - i, 0.0
        while node > 0:
            later += tree[node, 0]
            count += tree[node, 1]
            node -= node & -node
        total += weights[i] * later
        node = n - i
        while node <= n:
            tree[node, 0] += weights[i]
            tree[node, 1] += 1.0
            node += node & -node
    return total, count


@kernel
def swapped_pairs(first: Ints, second: Ints, room: int) -> tuple[Ints, Ints]:
    """Up to ``room`` of the pairs that two orderings put differently, by insertion sort."""
    n = len(first)
    place = np.empty(n, np.int64)
    for k in range(n):
        place[second[k]] = k
    order, left, right = first.copy(), np.empty(room, np.int64), np.empty(room, np.int64)
    count = 0
    for k in range(1, n):
        own, j = order[k], k
        while j > 0 and count < room and place[order[j - 1]] > place[own]:
            left[count], right[count], order[j] = order[j - 1], own, order[j - 1]
            count, j = count + 1, j - 1
        order[j] = own
    return left[:count], right[:count]
