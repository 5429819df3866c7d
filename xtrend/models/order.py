"""Order statistics and medians along the last axis, for one series or many."""

from typing import Any

import numpy as np

from xtrend.arrays import Floats
from xtrend.kernels.order_statistics import order_statistics


def sorted_at(values: Floats, *places: Any) -> Floats:
    """The (place, ...) values that sorting (..., m) ``values`` would put at some places.

    Each place counts from 0, and is a whole number or a (...) array of them.

    Examples
    --------
    >>> sorted_at(np.array([[3.0, 1.0, 2.0], [9.0, 7.0, 8.0]]), 0, [2, 1]).tolist()
    [[1.0, 7.0], [3.0, 8.0]]
    """
    shape = values.shape[:-1]
    rows = np.ascontiguousarray(values, float).reshape(-1, values.shape[-1])
    wanted = np.empty((*shape, len(places)), np.int64)
    for column, place in enumerate(places):
        wanted[..., column] = place
    found = order_statistics(rows, wanted.reshape(len(rows), len(places)))
    return found.T.reshape(len(places), *shape)


def median(values: Floats) -> Floats:
    """The (...) medians of (..., m) ``values``."""
    count = values.shape[-1]
    lower, upper = sorted_at(values, (count - 1) // 2, count // 2)
    return (lower + upper) / 2
