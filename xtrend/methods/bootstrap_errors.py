"""Bootstrap errors, as an analysis sees them: (n, replicate) arrays that need not be formed."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.methods.streams import Batch
from xtrend.models.studentising import NoiseShares


class FactoredErrors(NamedTuple):
    """One series' errors, as ``sizes[:, None] * factors``.

    Attributes
    ----------
    sizes
        (n,) values.
    factors
        (n, replicate) values, which all the series of a stack may share.
    """

    sizes: Floats
    factors: Floats

    def project(self, rows: Floats) -> Floats:
        """The (p, replicate) products with (p, n) rows."""
        return (rows * self.sizes) @ self.factors


class Errors(ABC):
    """The errors of a batch of replicates, for one series or a stack."""

    @property
    def values(self) -> Floats:
        """(n, replicate) errors of one series, not to be written to."""
        raise TypeError("These errors can only be projected.")

    @abstractmethod
    def project(self, rows: Any) -> Floats:
        """``rows @ values`` for (p, n) rows: (p, replicate), or (p, series, replicate)."""

    def by_series(self) -> Iterator[FactoredErrors]:
        """Each series' errors in turn. Each may overwrite the last."""
        yield FactoredErrors(np.ones(len(self.values)), self.values)

    def noise_shares(self, numbers: Ints) -> NoiseShares | None:
        """What share of the data's cosines, with these (k,) numbers, each replicate takes as noise.

        The shares are (k, block), or (k, series, block) for a stack. None means all of it.
        """
        return None


@dataclass
class MovedErrors(Errors):
    """``errors`` in another order for each replicate, and scaled to the times that they move to.

    Attributes
    ----------
    sources
        (n, replicate) the rows that they come from.
    sigma
        (n,) the size of the noise at each time, up to a factor.
    stack_shape
        () or (series,).
    """

    errors: Errors
    sources: Ints
    sigma: Floats
    stack_shape: tuple[int, ...]

    def by_series(self) -> Iterator[FactoredErrors]:
        for sizes, factors in self.errors.by_series():
            standard = (sizes / self.sigma)[:, None] * factors
            yield FactoredErrors(self.sigma, np.take_along_axis(standard, self.sources, axis=0))

    def project(self, rows: Floats) -> Floats:
        products = np.stack([each.project(rows) for each in self.by_series()], axis=1)
        return products.reshape(len(rows), *self.stack_shape, -1)

    def noise_shares(self, numbers: Ints) -> NoiseShares | None:
        return self.errors.noise_shares(numbers)


Generator = Callable[[Batch], Errors]
"""Turns the normal draws of a batch into errors."""


@dataclass
class PairedErrors(Errors):
    """Errors for an analysis' intervals, with others, from the same draws, for its test."""

    for_intervals: Errors
    for_test: Errors

    @property
    def values(self) -> Floats:
        return self.for_intervals.values

    def project(self, rows: Any) -> Floats:
        return self.for_intervals.project(rows)

    def by_series(self) -> Iterator[FactoredErrors]:
        return self.for_intervals.by_series()

    def noise_shares(self, numbers: Ints) -> NoiseShares | None:
        return self.for_intervals.noise_shares(numbers)


@dataclass(frozen=True)
class PairedGenerator:
    """Gives one batch of draws to two generators, for ``PairedErrors``."""

    for_intervals: Generator
    for_test: Generator

    def __call__(self, batch: Batch) -> PairedErrors:
        return PairedErrors(self.for_intervals(batch), self.for_test(batch))
