"""What keeps a wild value out of the fits that are meant to ignore it."""

import numpy as np

from xtrend.arrays import Floats
from xtrend.models.sampling import Series

_CLIP = (3.0, 0.8)  # so many times this quantile of the absolute residuals: 3.8 normal sd
_MOST_PASSES = 20


def typical_size(values: Floats, tie: Floats | float) -> float:
    """The median size of those that are not zero; zero if all are."""
    sizes = np.abs(values[np.abs(values) > tie])
    return float(np.median(sizes)) if sizes.size else 0.0


def about_the_median(series: Series) -> Series:
    """Centred on its median, with rounding judged by its typical values, not its largest."""
    middle = np.median(series.values)
    own = Series(series.sampling, series.values - middle, series.level + middle, series.parameters)
    inherited = 1e-13 * abs(middle) + 4e-16 * abs(series.level)
    rounding = 1e-10 * typical_size(own.values, inherited) + inherited
    own.rounding = np.minimum(series.rounding, rounding)
    return own


def resistant_fit(series: Series) -> tuple[Floats, Floats]:
    """The line's coefficients and residuals by least squares, with wild residuals cut back.

    Otherwise one outlier would enter the seasonal cycle, and through it every value.
    """
    line, root = series.sampling.line, np.sqrt(series.sampling.weights)
    coefficients, rank = line.solver @ series.values, int(_CLIP[1] * len(root))
    for _ in range(_MOST_PASSES):
        residuals = series.values - line.design @ coefficients
        limit = _CLIP[0] * np.partition(np.abs(residuals) * root, rank)[rank] / root
        clipped = residuals.clip(-limit, limit)
        step = line.solver @ clipped
        coefficients = coefficients + step
        if np.abs(step).max() <= series.rounding:
            break
    return coefficients, series.significant(line.residuals(clipped))
