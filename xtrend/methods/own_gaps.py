"""Errors for a stack whose series have gaps of their own (``models/gappy.py``).

Each series gets the errors that it would get alone: its k-th observation reads the k-th draw. They
are only ever projected, by the rows of each series' own least-squares solver.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from xtrend.arrays import Bools, Floats
from xtrend.kernels.masked import weights_of_draws
from xtrend.methods.bootstrap_errors import Errors, Generator
from xtrend.methods.multipliers import GappyMultipliers
from xtrend.methods.streams import Batch
from xtrend.models.gappy import GappyRows, GappySampling
from xtrend.models.noise import Noise, Signal


@dataclass
class GappyWildErrors(Errors):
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


def noise_of_each(sampling: GappySampling, noise: Noise) -> Iterator[Noise]:
    """The noise of each series of a stack, as it would be alone: a stack of one.

    ``noise`` has (time, series) residuals, and each result (n, 1), without the gaps.
    """
    for place, present in enumerate(sampling.present):
        times, line = sampling.alone(place)
        signal = noise.signal and Signal(noise.signal.power[place, None], noise.signal.cosine)
        yield Noise(times, noise.residuals[present, place, None], line, times.span, signal=signal)


@dataclass
class SeriesBySeries:
    """For a method whose work on each series is its own: a generator for each.

    Attributes
    ----------
    present
        (series, time) where each has a value.
    """

    generators: Sequence[Generator]
    present: Bools

    def __call__(self, batch: Batch) -> "_SeriesBySeriesErrors":
        return _SeriesBySeriesErrors(self, batch)

    def rows_of(self, rows: GappyRows, place: int) -> Floats:
        """One series' (row, n) rows, without its gaps."""
        return rows.mix[place] @ rows.design[self.present[place]].T


@dataclass
class _SeriesBySeriesErrors(Errors):
    stack: SeriesBySeries
    batch: Batch

    def project(self, rows: GappyRows) -> Floats:
        products = [
            generator(self.batch).project(self.stack.rows_of(rows, place))
            for place, generator in enumerate(self.stack.generators)
        ]
        return np.concatenate(products, axis=1)
