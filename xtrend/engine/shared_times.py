"""A raw time axis put in order, with each time once."""

import datetime

import numpy as np

from xtrend.arrays import Bools, Floats
from xtrend.models.stamps import Stamps


class SharedTimes:
    """The distinct times among ``years``, in order, and the means of values that share one.

    Parameters
    ----------
    years : (n,) array
        Decimal years in any order, perhaps repeated, and NaN where missing.
    calendar, zone
        As for ``Stamps``.

    Attributes
    ----------
    order
        The positions of the finite ``years``, sorted by time; ``place`` gives theirs in ``times``.
    is_clean
        Whether ``times`` is ``years`` itself.
    """

    def __init__(self, years: Floats, calendar: str, zone: datetime.tzinfo | None) -> None:
        dated = np.flatnonzero(np.isfinite(years))
        self.order = dated[np.argsort(years[dated], kind="stable")]
        self.times, self._starts, self.place = np.unique(
            years[self.order], return_index=True, return_inverse=True
        )
        self.is_clean = len(self.times) == len(years) and bool((years == self.times).all())
        self.stamps = Stamps(self.times, calendar, zone)

    def sums(self, values: Floats) -> Floats:
        """From (..., n) to (..., times)."""
        if self.is_clean or not len(self.times):
            return values[..., : len(self.times)]
        return np.add.reduceat(values[..., self.order], self._starts, axis=-1)

    def means(self, values: Floats, weights: Floats | Bools) -> Floats:
        """From (..., n) to (..., times); NaN where nothing has weight."""
        if self.is_clean:
            return values
        with np.errstate(invalid="ignore"):
            return self.sums(np.where(weights > 0, values, 0.0) * (1.0 * weights)) / self.sums(
                1.0 * weights
            )
