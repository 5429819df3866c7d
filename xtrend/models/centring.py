"""A series centred on its median, which one huge value cannot blur.

Subtracting a mean of 1e14 would leave ordinary values with two decimals.
"""

from dataclasses import replace

import numpy as np

from xtrend.arrays import Floats
from xtrend.models.sampling import ROUNDING_OF_LEVEL, Series

# Relative to a typical value: ten times the allowance for the largest of an ordinary series.
_ROUNDING_OF_TYPICAL = 1e-10


def typical_size(values: Floats, tolerance: Floats | float) -> float:
    """The median size of the values that are not zero; zero if all are.

    Parameters
    ----------
    values
        (n,) values.
    tolerance
        Sizes up to this count as zero.
    """
    sizes = np.abs(values[np.abs(values) > tolerance])
    return float(np.median(sizes)) if sizes.size else 0.0


def about_the_median(series: Series) -> Series:
    """One series less its median, with rounding error judged by its typical values."""
    uncentred = series.values + series.level if series.uncentred is None else series.uncentred
    median = np.asarray(np.median(uncentred))
    values = uncentred - median
    of_level = ROUNDING_OF_LEVEL * abs(median)
    rounding = _ROUNDING_OF_TYPICAL * typical_size(values, of_level) + of_level
    return replace(series, values=values, level=median, tolerance=float(rounding))
