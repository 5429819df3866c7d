"""Extreme values among replicates, and local minima along time."""

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.jit import kernel


@kernel
def push_largest(values: Floats, labels: Ints, heaps: Floats, heap_labels: Ints) -> None:
    """Offer each row of ``values`` to that row's min-heap of the largest values so far.

    ``labels`` has a row for each row of ``values``, or one for them all.
    """
    size = heaps.shape[1]
    for i in range(values.shape[0]):
        heap, names, row = heaps[i], heap_labels[i], values[i]
        offered = labels[min(i, len(labels) - 1)]
        for j in range(len(row)):
            value = row[j]
            if value > heap[0]:
                parent, child = 0, 1
                while child < size:
                    child += heap[min(child + 1, size - 1)] < heap[child]
                    if heap[child] >= value:
                        break
                    heap[parent] = heap[child]
                    names[parent] = names[child]
                    parent, child = child, 2 * child + 1
                heap[parent] = value
                names[parent] = offered[j]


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
