"""Eight numbers that a kernel treats as one, so that they stay in a vector register.

numba vectorises a simple inner loop by itself, but keeps whatever an outer loop carries in memory.
A filter that runs down many replicates is then several times slower than it need be. A kernel
instead ``load``s eight neighbours, does its ordinary arithmetic on them, and ``store``s them.

The functions here say in numpy what each operation means. ``lane_instructions.py`` compiles them.
"""

from typing import Any

import numpy as np

from xtrend.arrays import Bools, Floats

LANES = 8
"""The widest registers hold eight doubles. On other processors they take two or four."""

Lanes = Floats
"""(LANES,) values. They take + - * /, abs and comparisons, with each other or with a number."""


def load(matrix: Floats, row: int, column: int, count: int) -> Lanes:
    """``count`` values of a C-contiguous matrix from (row, column) on, but at most eight.

    It holds doubles or bytes. The other lanes are zero. Compiled code checks no bounds.

    Examples
    --------
    >>> load(np.ones((2, 5)), 1, 2, 3).tolist()
    [1.0, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0]
    """
    values = matrix[row, column : column + min(count, LANES)]
    return np.pad(values, (0, LANES - len(values))).astype(float)


def store(matrix: Floats, row: int, column: int, count: int, values: Lanes) -> None:
    """Write the first ``count`` lanes to a matrix of doubles, where ``load`` would read them."""
    matrix[row, column : column + min(count, LANES)] = values[:count]


def prefetch(matrix: Floats, row: int, column: int) -> None:
    """Hint that the columns a little further along this row will soon be needed.

    It changes nothing, and they need not exist. A kernel that goes along many rows at once is up
    to twice as fast with it.
    """


def in_all_lanes(value: float) -> Lanes:
    return np.full(LANES, float(value))


def where(condition: Bools, if_true: Any, if_false: Any) -> Lanes:
    """As numpy's; each choice is lanes or a number."""
    return np.where(condition, if_true, if_false)


def any_lane(condition: Bools) -> bool:
    return bool(condition.any())


def lane(values: Lanes, place: int) -> float:
    return float(values[place])
