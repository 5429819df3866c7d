"""The calibrated bootstrap: "The calibrated method" of docs/methods.md, step by step.

1. *Residuals* u come from the widest trend in question (``models/noise.py``).
2. *Their spectrum* is their power in slow cosines and fast bands (``models/spectrum.py``).
3. *Models* of the noise (``models/noise_family.py``, with the weights of ``models/noise_prior.py``)
   are drawn from their posterior (``models/noise_posterior.py``), one for each block of replicates.
4. *Replicates* u* are the residuals' innovations under that model, given random signs and
   filtered back (``methods/filtering.py``).
5. *Studentising* scales each to the data's long-run variance V (``models/studentising.py``):

       u** = u* sqrt(V(u) / V(u*)).

6. *Intervals* are symmetric (``methods/inference.py``); those of dates, curves and bands are in
   ``break_dates.py``, ``curves.py`` and ``bands.py``.

It is xtrend's own, supported by simulation (docs/calibration.md) and not by a proof.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from xtrend.arrays import Floats
from xtrend.methods.bands import ScaledBands
from xtrend.methods.break_dates import ProfiledBreak
from xtrend.methods.curves import CorrectedCurves
from xtrend.methods.errors import FactoredErrors, Generator
from xtrend.methods.filtering import InnovationFilter
from xtrend.methods.inference import symmetric_interval
from xtrend.methods.method import Method
from xtrend.methods.own_gaps import SeriesBySeries
from xtrend.methods.streams import Batch
from xtrend.models.gappy import GappySampling
from xtrend.models.memo import cached_property, memoised
from xtrend.models.noise import Noise
from xtrend.models.noise_posterior import posterior_models
from xtrend.models.sampling import Series
from xtrend.models.studentising import long_run_projection, variance_ratio

# Each then stands for 6% of the posterior, about as much as the tail that an interval leaves out.
_MOST_MODELS = 16
# Blocks are whole multiples of the processor's vector of four numbers.
_VECTOR = 4


def blocks_of_replicates(n_boot: int) -> tuple[int, Floats]:
    """The replicates in a block, and the (block,) quantiles of the posterior at their middles."""
    width = _VECTOR * -(-n_boot // (_VECTOR * _MOST_MODELS))
    edges = np.arange(0, n_boot + width, width) / n_boot
    edges[-1] = 1
    return width, (edges[1:] + edges[:-1]) / 2


class CalibratedGenerator:
    """Steps 2 to 5 for the noise of one series or of a stack; see ``ErrorSource``."""

    def __init__(
        self, noise: Noise, n_boot: int, rescaled: bool, variance_window: float | None
    ) -> None:
        block_width, quantiles = blocks_of_replicates(n_boot)
        models = posterior_models(noise, quantiles)
        self.filter = InnovationFilter(noise, models, block_width, variance_window)
        self.stack_shape = noise.residuals.shape[1:]
        # With no rows, nothing is rescaled.
        self.projection = long_run_projection(noise)[: None if rescaled else 0]
        self.observed = self.projection @ noise.residuals.reshape(noise.times.n, -1)

    def __call__(self, batch: Batch) -> "_CalibratedErrors":
        return _CalibratedErrors(self, batch)


@dataclass
class _CalibratedErrors:
    generator: CalibratedGenerator
    batch: Batch

    def _formed(self, series: int, out: Floats) -> Floats:
        """One series' (n, replicate) errors u**, in ``out``."""
        generator = self.generator
        generator.filter.fill(out, series, self.batch)
        if generator.projection.size:
            replicated = generator.projection @ out
            out *= np.sqrt(variance_ratio(generator.observed[:, series], replicated))
        return out

    @cached_property
    def values(self) -> Floats:
        return self._formed(0, np.empty((self.generator.filter.n, len(self.batch.replicates))))

    def by_series(self) -> Iterator[FactoredErrors]:
        n, batch = self.generator.filter.n, self.batch
        for series in range(self.generator.observed.shape[1]):
            errors = self._formed(series, batch.scratch.array(n, len(batch.replicates)))
            yield FactoredErrors(np.ones(n), errors)

    def project(self, rows: Floats) -> Floats:
        generator, shape = self.generator, self.generator.stack_shape
        # The adjoint pays if it serves a whole block of replicates, or several series.
        is_narrow = len(self.batch.replicates) < generator.filter.block_width
        if not shape or (shape == (1,) and is_narrow):
            return (rows @ self.values).reshape(len(rows), *shape, -1)
        products = generator.filter.products(np.vstack([rows, generator.projection]), self.batch)
        products, replicated = products[: len(rows)], products[len(rows) :]
        if generator.projection.size:
            products *= np.sqrt(variance_ratio(generator.observed, replicated))
        return products


@memoised
def _shared_generator(
    series: Series, noise: Noise, n_boot: int, rescaled: bool, variance_window: float | None
) -> CalibratedGenerator:
    """Analyses of a series that leave the same noise then share their errors too."""
    return CalibratedGenerator(noise, n_boot, rescaled, variance_window)


class Calibrated(Method):
    description = (
        "xtrend's calibrated bootstrap, which departs from the paper's by modelling the noise's "
        "persistence and studentising"
    )
    stacks_gaps = studentises = models_memory = True
    bands, break_date, curves = ScaledBands, ProfiledBreak, CorrectedCurves

    def generator(self) -> Generator:
        source, n_boot = self.source, self.options.n_boot
        if isinstance(source.series.sampling, GappySampling):
            alone = partial(
                CalibratedGenerator, n_boot=n_boot, rescaled=source.rescaled, variance_window=None
            )
            return SeriesBySeries(source.series.sampling, source.noise, alone, n_boot)
        return _shared_generator(
            source.series, source.noise, n_boot, source.rescaled, source.variance_window
        )

    def limits(self, estimate: Any, deviations: Floats) -> tuple[Floats, Floats]:
        return symmetric_interval(estimate, deviations, self.options.alpha)
