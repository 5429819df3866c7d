"""The calibrated bootstrap: "The calibrated method" of docs/methods.md, step by step.

1. *Residuals* u come from the widest trend in question (``models/noise.py``).
2. *Their spectrum* is their power in slow cosines and fast bands (``models/spectrum.py``).
3. *Models* of the noise (``models/noise_family.py``, with the weights of ``models/noise_prior.py``)
   are drawn from their posterior (``models/noise_posterior.py``), one for each block of replicates.
   Under ``max_memory="auto"`` they are weighed together with the trend's own *bends*
   (``models/bends.py``), which leave the noise a share phi of each slow cosine.
4. *Replicates* u* are the residuals' innovations under that model, given random signs and
   filtered back (``methods/filtering.py``).
5. *Studentising* scales each to the data's long-run variance V (``models/studentising.py``):

       u** = u* sqrt(V(u) / V(u*)).

6. *Intervals* are symmetric (``methods/inference.py``); those of dates, curves and bands are in
   ``break_dates.py``, ``curves.py`` and ``bands.py``.

With ``noise=``, steps 3 and 5 read a reference instead (``methods/from_reference.py``).

``span_widening`` comes from ``models/noise_posterior.py``, and ``misfit`` from ``models/noise.py``.
The number of models, the cap on leverage and the Student-like factors are in ``filtering.py``; the
cosines, memory and variance window of a band are in ``curves.py``.

It is xtrend's own, supported by simulation (docs/calibration.md) and not by a proof.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from xtrend.arrays import GOLDEN_RATIO, Floats, Ints, Named
from xtrend.methods.bands import ScaledBands
from xtrend.methods.bootstrap_errors import Errors, FactoredErrors, Generator
from xtrend.methods.break_dates import ProfiledBreak
from xtrend.methods.curves import CorrectedCurves
from xtrend.methods.filtering import InnovationFilter, blocks_of_replicates
from xtrend.methods.from_reference import ReferenceGenerator
from xtrend.methods.inference import symmetric_interval
from xtrend.methods.method import Method
from xtrend.methods.own_gaps import SeriesBySeries, noise_of_each
from xtrend.methods.streams import Batch
from xtrend.models.gappy import GappySampling
from xtrend.models.memo import cached_property, memoised
from xtrend.models.noise import Noise
from xtrend.models.noise_posterior import posterior_models
from xtrend.models.sampling import Series
from xtrend.models.spectrum import spectrum_of
from xtrend.models.studentising import (
    LINE_FREEDOM,
    NoiseShares,
    long_run_projection,
    variance_ratio,
)
from xtrend.options import Options

# A shorter record rules out less slow noise. On white noise its interval is 1.3 times the errors'
# spread at 200 values, and 1.8 times at 30: this power of the length.
_COST_OF_BREVITY = 0.2


class CalibratedGenerator:
    """Steps 2 to 5 for the noise of one series or of a stack; see ``ErrorSource``.

    Parameters
    ----------
    noise
        With (n,) or (n, series) residuals.
    n_boot
        The number of replicates in all batches together.
    rescaled, variance_window
        As in ``ErrorSource``.

    Attributes
    ----------
    projection
        (k, n) the matrix P of V; it has no rows unless ``rescaled``.
    observed
        (k, series) the products P u.
    noise_shares
        (series, block, direction) the phi; None without bends.
    numbers
        (direction,) the cosines that the slow directions come from.
    """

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
        self.noise_shares, self.numbers = models.noise_shares, spectrum_of(noise.model).numbers
        self.diagnostics: Named = {}
        if models.span_widening is not None:
            self.diagnostics["span_widening"] = models.span_widening.reshape(self.stack_shape)

    def __call__(self, batch: Batch) -> "_CalibratedErrors":
        return _CalibratedErrors(self, batch)


@dataclass
class _CalibratedErrors(Errors):
    generator: CalibratedGenerator
    batch: Batch

    def _shares(self, directions: Ints, series: slice) -> NoiseShares | None:
        """The (direction, series, block) values of phi."""
        shares, replicates = self.generator.noise_shares, self.batch.replicates
        if shares is None:
            return None
        blocks = np.arange(replicates.start, replicates.stop) // self.generator.filter.block_width
        by_block = shares[series][:, blocks[0] : blocks[-1] + 1][..., directions].transpose(2, 0, 1)
        return NoiseShares(by_block, np.bincount(blocks - blocks[0]))

    def noise_shares(self, numbers: Ints) -> NoiseShares | None:
        # A cosine that the fit has absorbed goes with the next one that it has left.
        left = self.generator.numbers
        shares = self._shares(left.searchsorted(numbers).clip(max=len(left) - 1), slice(None))
        if shares is None or self.generator.stack_shape:
            return shares
        return shares._replace(by_block=shares.by_block[:, 0])

    def _scales(self, replicated: Floats, series: slice) -> Floats:
        """(series, replicate) factors sqrt(V(u) / V(u*)), from the products P u*."""
        shares = self._shares(np.arange(len(replicated)), series)
        return np.sqrt(variance_ratio(self.generator.observed[:, series], replicated, shares))

    def _formed(self, series: int, out: Floats) -> Floats:
        """One series' (n, replicate) errors u**, in ``out``."""
        generator = self.generator
        generator.filter.fill(out, series, self.batch)
        if generator.projection.size:
            out *= self._scales((generator.projection @ out)[:, None], slice(series, series + 1))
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
            products *= self._scales(replicated, slice(None))
        return products


@memoised
def _shared_generator(
    series: Series, noise: Noise, n_boot: int, rescaled: bool, variance_window: float | None
) -> Generator:
    """Analyses of a series that leave the same noise then share their errors too."""
    if series.reference is not None:
        return ReferenceGenerator(series, noise, n_boot, variance_window)
    return CalibratedGenerator(noise, n_boot, rescaled, variance_window)


class Calibrated(Method):
    """``method="calibrated"``, for (n,) or (n, series) residuals; ``Method`` has the shapes."""

    description = (
        "xtrend's calibrated bootstrap, which departs from the paper's by modelling the noise's "
        "persistence and studentising"
    )
    stacks_gaps = studentises = models_memory = True
    bands, break_date, curves = ScaledBands, ProfiledBreak, CorrectedCurves

    @classmethod
    def diagnostics(cls, options: Options) -> dict[str, str]:
        if not options.n_boot:
            return {}
        if options.reference is not None:
            return {"noise_ratio": "variance of the residuals over that of the reference noise"}
        if options.max_memory is None:
            return {"span_widening": 'about how many times as wide max_memory="span" would be'}
        return {}

    def report(self, generator: Any) -> Named:
        if isinstance(generator, SeriesBySeries):
            reports = [self.report(of_one) for of_one in generator.generators]
            return {name: np.concatenate([one[name] for one in reports]) for name in reports[0]}
        return {} if generator is None else generator.diagnostics

    def generator(self) -> Generator:
        source, n_boot, sampling = self.source, self.options.n_boot, self.source.series.sampling
        if isinstance(sampling, GappySampling):
            generators = [
                CalibratedGenerator(noise, n_boot, source.rescaled, None)
                for noise in noise_of_each(sampling, source.noise)
            ]
            return SeriesBySeries(generators, sampling.present)
        return _shared_generator(
            source.series, source.noise, n_boot, source.rescaled, source.variance_window
        )

    def limits(self, estimate: Any, deviations: Floats) -> tuple[Floats, Floats]:
        return symmetric_interval(estimate, deviations, self.options.alpha)

    def _doubt_of_critical_value(self, n_boot: int) -> Floats:
        from scipy.special import fdtri

        if self.options.reference is not None:  # the same reference would serve that record too
            return np.ones(n_boot)
        # That record's long-run variance over this one's: two estimates of the same.
        evenly = (0.5 + GOLDEN_RATIO * np.arange(n_boot)) % 1
        return np.sqrt(fdtri(LINE_FREEDOM, LINE_FREEDOM, evenly))

    def widening_of_part(self, share: Floats) -> Floats:
        return np.ones_like(share) if self.options.reference else share**-_COST_OF_BREVITY
