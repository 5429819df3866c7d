"""Errors for a stack whose series have gaps of their own (``models/gappy.py``).

Each series gets the errors that it would get alone: its k-th observation reads the k-th draw. They
are only ever projected, by the rows of each series' own least-squares solver.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from xtrend.arrays import Floats
from xtrend.kernels.masked import weights_of_draws
from xtrend.methods.errors import FactoredErrors, Generator
from xtrend.methods.multipliers import GappyMultipliers
from xtrend.methods.streams import Batch
from xtrend.models.gappy import GappyRows, GappySampling
from xtrend.models.noise import Noise


class _OnlyProjected:
    @property
    def values(self) -> Floats:
        raise TypeError("The errors of a stack with gaps of its own can only be projected.")

    def by_series(self) -> Iterator[FactoredErrors]:
        raise TypeError("The errors of a stack with gaps of its own can only be projected.")


@dataclass
class GappyWildErrors(_OnlyProjected):
    """(time, series) residuals, 0 in the gaps, times multipliers that are never formed."""

    residuals: Floats
    process: GappyMultipliers
    batch: Batch

    def project(self, rows: GappyRows) -> Floats:
        """(row, series, replicate) products."""
        present, residuals = self.process.present, np.ascontiguousarray(self.residuals.T)
        of_columns = weights_of_draws(self.process.decay, present, residuals, rows.design)
        n_draws = present.sum(axis=1).max()
        of_rows = rows.mix @ of_columns[..., :n_draws]
        products = of_rows.reshape(-1, n_draws) @ self.batch.normals[:n_draws]
        return products.reshape(*of_rows.shape[:2], -1).swapaxes(0, 1)


class SeriesBySeries:
    """For a method whose work on each series is its own: one generator after another.

    Parameters
    ----------
    sampling, noise
        Of the stack.
    generator_of
        Makes the generator of one series from its noise, as the method does for any other.
    """

    def __init__(
        self,
        sampling: GappySampling,
        noise: Noise,
        generator_of: Callable[[Noise], Generator],
        n_boot: int,
    ) -> None:
        self._sampling, self._noise = sampling, noise
        self._generator_of, self._n_boot = generator_of, n_boot
        self._kept: dict[int, Generator] = {}

    def __call__(self, batch: Batch) -> "_SeriesBySeriesErrors":
        return _SeriesBySeriesErrors(self, batch)

    def _generator(self, place: int, batch: Batch) -> Generator:
        if place in self._kept:
            return self._kept[place]
        times, line = self._sampling.alone(place)
        residuals = self._noise.residuals[self._sampling.present[place], place, None]
        generator = self._generator_of(Noise(times, residuals, line, times.span))
        if len(batch.replicates) < self._n_boot:  # other batches will need it
            self._kept[place] = generator
        return generator

    def project(self, batch: Batch, rows: GappyRows) -> Floats:
        products = [
            self._generator(place, batch)(batch).project(rows.mix[place] @ rows.design[present].T)
            for place, present in enumerate(self._sampling.present)
        ]
        return np.concatenate(products, axis=1)


@dataclass
class _SeriesBySeriesErrors(_OnlyProjected):
    generators: SeriesBySeries
    batch: Batch

    def project(self, rows: GappyRows) -> Floats:
        return self.generators.project(self.batch, rows)
