"""Order statistics, by counting the values below a threshold and moving it.

A count needs no branch and moves no value, so a dozen of them take less time than one partition.
"""

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.jit import helper, kernel
from xtrend.kernels.lanes import LANES, in_all_lanes, lane, load, where

_LARGEST = np.finfo(float).max


@helper
def _split(values: Floats, row: int, threshold: float) -> tuple[float, float, float]:
    """How many are at most ``threshold``, the greatest of them, and the least of the others."""
    n = values.shape[1]
    counts, lows, highs = in_all_lanes(0.0), in_all_lanes(-np.inf), in_all_lanes(np.inf)
    for j in range(0, n - LANES + 1, LANES):
        own = load(values, row, j, LANES)
        counts += where(own <= threshold, 1.0, 0.0)
        low, high = where(own <= threshold, own, -np.inf), where(own <= threshold, np.inf, own)
        lows, highs = where(low > lows, low, lows), where(high < highs, high, highs)
    count, below, above = 0.0, -np.inf, np.inf
    for k in range(LANES):
        count += lane(counts, k)
        below, above = max(below, lane(lows, k)), min(above, lane(highs, k))
    for j in range(n - n % LANES, n):
        value = values[row, j]
        if value <= threshold:
            count, below = count + 1, max(below, value)
        elif value < above:
            above = value
    return count, below, above


@kernel
def order_statistics(values: Floats, places: Ints) -> Floats:
    """(row, k) what sorting each row of ``values`` would put at its (row, k) ``places``.

    As in numpy, NaN comes last.
    """
    out = np.empty(places.shape)
    for row in range(len(values)):
        n_lowest, _, lowest = _split(values, row, -np.inf)
        n_numbers, highest, _ = _split(values, row, np.inf)
        for k in range(places.shape[1]):
            place, low, high = places[row, k], lowest, highest
            if place < n_lowest or place >= n_numbers:
                out[row, k] = -np.inf if place < n_lowest else np.nan
                continue
            while low < high:  # both are among the values, and the answer is between them
                middle = low / 2 + high / 2 if high < np.inf else _LARGEST
                count, below, above = _split(values, row, middle if low < middle < high else low)
                if count > place:
                    low, high = (below if count == place + 1 else low), below
                else:
                    low, high = above, (above if count == place else high)
            out[row, k] = low
    return out
