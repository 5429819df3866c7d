"""A series centred on its median, which one huge value cannot blur.

Subtracting a mean of 1e14 would leave ordinary values with two decimals.
"""

from dataclasses import replace

import numpy as np

from xtrend.arrays import Floats
from xtrend.models.order import median, sorted_at
from xtrend.models.sampling import ROUNDING_OF_LEVEL, Series

# Relative to a typical value: ten times the allowance for the largest of an ordinary series.
_ROUNDING_OF_TYPICAL = 1e-10


def typical_size(values: Floats, tolerance: Floats | float) -> Floats:
    """The (...) median sizes of the values that are not zero; zero where all are.

    Parameters
    ----------
    values
        (..., n) values.
    tolerance
        (...) sizes up to this count as zero.
    """
    sizes, n = np.abs(values), values.shape[-1]
    count = np.count_nonzero(sizes > np.asarray(tolerance)[..., None], axis=-1)
    lower, upper = sorted_at(sizes, n - 1 - count // 2, n - 1 - np.maximum(count - 1, 0) // 2)
    return np.where(count > 0, (lower + upper) / 2, 0.0)


def about_the_median(series: Series) -> Series:
    """A stack less its medians, with rounding error judged by its typical values.

    One series becomes a stack of one.
    """
    uncentred = series.values + series.level if series.uncentred is None else series.uncentred
    rows = np.array(uncentred.T, ndmin=2, order="C")
    level = median(rows)
    rows -= level[:, None]
    of_level = ROUNDING_OF_LEVEL * np.abs(level)
    rounding = _ROUNDING_OF_TYPICAL * typical_size(rows, of_level) + of_level
    return replace(series, values=rows.T, level=level, tolerance=rounding, uncentred=None)
