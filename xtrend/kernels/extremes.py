"""Extreme values among replicates, and local minima along time."""

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.jit import helper, kernel
from xtrend.kernels.lanes import LANES, any_lane, load


@helper
def _sink(heaps: Floats, labels: Ints, i: int, parent: int, value: float, label: int) -> None:
    """Put ``value`` at the place ``parent`` of the i-th min-heap, or as far below as it belongs."""
    size, child = heaps.shape[1], 2 * parent + 1
    while child < size:
        child += heaps[i, min(child + 1, size - 1)] < heaps[i, child]
        if heaps[i, child] >= value:
            break
        heaps[i, parent], labels[i, parent] = heaps[i, child], labels[i, child]
        parent, child = child, 2 * child + 1
    heaps[i, parent], labels[i, parent] = value, label


@kernel
def push_largest(values: Floats, labels: Ints, heaps: Floats, heap_labels: Ints) -> None:
    """Offer each row of ``values`` to that row's min-heap of the largest values so far.

    ``labels`` has a row for each row of ``values``, or one of consecutive numbers for them all.
    """
    size, width = heaps.shape[1], values.shape[1]
    offered_at = np.full(width, -1)
    was_empty = False
    for i in range(len(values)):
        # Curves are smooth, so an empty heap starts from the columns that were largest just before.
        is_empty = len(labels) == 1 and heaps[i, 0] == -np.inf and heaps[i].max() == -np.inf
        if is_empty and was_empty and heaps[i - 1, 0] > -np.inf:
            for place in range(size - 1, -1, -1):
                label = heap_labels[i - 1, place]
                j = label - labels[0, 0]
                offered_at[j], value = i, values[i, j]
                _sink(heaps, heap_labels, i, place, value if value > -np.inf else -np.inf, label)
        was_empty, own = is_empty, min(i, len(labels) - 1)
        for first in range(0, width, LANES):
            if any_lane(load(values, i, first, width - first) > heaps[i, 0]):
                for j in range(np.uint64(first), np.uint64(min(first + LANES, width))):
                    if (values[i, j] > heaps[i, 0]) & (offered_at[j] != i):
                        _sink(heaps, heap_labels, i, 0, values[i, j], labels[own, j])


@kernel
def nearest_local_minimum(curves: Floats, distance: Floats, tie: float) -> Ints:
    """Per column, the interior local minimum with the least ``distance``, or -1.

    A flat bottom, level to within ``tie``, counts once, at its first row.
    """
    n, width = curves.shape
    nearest = np.zeros(width, np.int64)
    bottom = np.zeros(width, np.int64)
    for i in range(1, n):
        for j in range(width):
            change = curves[i, j] - curves[i - 1, j]
            if change < -tie:
                bottom[j] = i
            elif change > tie and bottom[j] > 0:
                if nearest[j] == 0 or distance[bottom[j]] < distance[nearest[j]]:
                    nearest[j] = bottom[j]
                bottom[j] = 0
    for j in range(width):
        if nearest[j] == 0:
            nearest[j] = -1
    return nearest
