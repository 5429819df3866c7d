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

from xtrend.arrays import GOLDEN_RATIO, Bools, Floats, Ints, Named
from xtrend.methods.bands import ScaledBands
from xtrend.methods.bootstrap_errors import Errors, FactoredErrors, Generator
from xtrend.methods.break_dates import ProfiledBreak
from xtrend.methods.curves import CorrectedCurves
from xtrend.methods.filtering import InnovationFilter, blocks_of_replicates
from xtrend.methods.from_reference import ReferenceGenerator
from xtrend.methods.inference import symmetric_interval
from xtrend.methods.method import Method, Studentiser
from xtrend.methods.own_gaps import SeriesBySeries, noise_of_each
from xtrend.methods.streams import Batch
from xtrend.methods.tails import studentised_tail
from xtrend.models.gappy import GappySampling
from xtrend.models.memo import cached_property, memoised
from xtrend.models.noise import Noise
from xtrend.models.noise_posterior import TINY, PosteriorModels, posterior_models, posterior_of_each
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
    """Steps 4 and 5 for the noise of one series or of a stack; see ``ErrorSource``.

    Parameters
    ----------
    noise
        With (n,) or (n, series) residuals.
    models
        Drawn from their posterior, at the quantiles of ``blocks_of_replicates``.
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
    block_shares
        (block,) each block's share of the replicates.
    noise_shares
        (series, block, direction) the phi; None without bends.
    numbers
        (direction,) the cosines that the slow directions come from.
    """

    def __init__(
        self,
        noise: Noise,
        models: PosteriorModels,
        n_boot: int,
        rescaled: bool,
        variance_window: float | None,
    ) -> None:
        block_width, quantiles = blocks_of_replicates(n_boot)
        self.filter = InnovationFilter(noise, models, block_width, variance_window)
        starts = block_width * np.arange(len(quantiles))
        self.block_shares = np.minimum(n_boot - starts, block_width) / n_boot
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

    def directions_of(self, numbers: Ints) -> Ints:
        """The slow directions of some cosines. One that the fit has absorbed goes with the next."""
        return self.numbers.searchsorted(numbers).clip(max=len(self.numbers) - 1)

    def _shown_and_hidden(
        self, observed: Floats, directions: Ints, wanted: Bools
    ) -> tuple[Floats, Floats]:
        """The (wanted, block) sums of (phi_j p_j . u)^2, and the (wanted, block, k) 1 - phi_j."""
        squares = observed.reshape(len(observed), -1).T[wanted, None] ** 2
        shares: Floats = np.ones((len(squares), len(self.block_shares), len(directions)))
        if self.noise_shares is not None:
            shares = self.noise_shares[wanted].take(directions, axis=-1)
        return (shares**2 * squares).sum(axis=-1), 1 - shares

    def tail_probability(
        self, row: Floats, sizes: Floats, wanted: Bools, studentiser: Studentiser | None
    ) -> Floats:
        """That of ``Method``, for the series in the (series,) mask ``wanted`` alone."""
        if not self.filter.holds_all_blocks:  # filtering them again would double the work
            return np.full(np.count_nonzero(wanted), np.nan)
        projection = self.projection
        shown, hidden = self._shown_and_hidden(self.observed, np.arange(len(projection)), wanted)
        if studentiser:
            # The errors were scaled once before. That cancels, except where they complete V.
            powers = np.diagonal(self.filter.covariances(projection, wanted), axis1=-2, axis2=-1)
            first_ratio = (shown + (hidden * powers).sum(axis=-1)) / (powers.sum(axis=-1) + TINY)
            projection, directions = studentiser.projection, self.directions_of(studentiser.numbers)
            shown, hidden = self._shown_and_hidden(studentiser.observed, directions, wanted)
            hidden *= first_ratio[..., None]
        covariances = self.filter.covariances(np.vstack([projection, row]), wanted)
        return studentised_tail(covariances, shown, hidden, sizes[wanted], self.block_shares)


@dataclass
class _CalibratedErrors(Errors):
    generator: CalibratedGenerator
    batch: Batch

    def _shares(self, directions: Ints) -> NoiseShares | None:
        """The (direction, series, block) values of phi."""
        shares, replicates = self.generator.noise_shares, self.batch.replicates
        if shares is None:
            return None
        blocks = np.arange(replicates.start, replicates.stop) // self.generator.filter.block_width
        by_block = shares[:, blocks[0] : blocks[-1] + 1][..., directions].transpose(2, 0, 1)
        return NoiseShares(by_block, np.bincount(blocks - blocks[0]))

    def noise_shares(self, numbers: Ints) -> NoiseShares | None:
        shares = self._shares(self.generator.directions_of(numbers))
        if shares is None or self.generator.stack_shape:
            return shares
        return shares._replace(by_block=shares.by_block[:, 0])

    def _scales(self, replicated: Floats) -> Floats:
        """(series, replicate) factors sqrt(V(u) / V(u*)), from the products P u*."""
        shares = self._shares(np.arange(len(replicated)))
        return np.sqrt(variance_ratio(self.generator.observed, replicated, shares))

    @cached_property
    def values(self) -> Floats:
        generator = self.generator
        errors = np.empty((generator.filter.n, len(self.batch.replicates)))
        generator.filter.fill(errors, 0, self.batch)
        if generator.projection.size:
            errors *= self._scales((generator.projection @ errors)[:, None])
        return errors

    @cached_property
    def _scales_of_stack(self) -> Floats:
        generator = self.generator
        if not generator.projection.size:
            return np.ones((generator.observed.shape[1], len(self.batch.replicates)))
        return self._scales(generator.filter.products(generator.projection, self.batch))

    @property
    def _is_formed(self) -> bool:
        """Whether to make ``values``. The adjoint pays for a whole block, or several series."""
        shape = self.generator.stack_shape
        is_narrow = len(self.batch.replicates) < self.generator.filter.block_width
        return not shape or (shape == (1,) and is_narrow)

    def by_series(self) -> Iterator[FactoredErrors]:
        n, batch = self.generator.filter.n, self.batch
        if self._is_formed:
            yield FactoredErrors(np.ones(n), self.values)
            return
        for series, scales in enumerate(self._scales_of_stack):
            errors = batch.scratch.array(n, len(batch.replicates))
            self.generator.filter.fill(errors, series, batch, scales)
            yield FactoredErrors(np.ones(n), errors)

    def project(self, rows: Floats) -> Floats:
        generator = self.generator
        if self._is_formed:
            return (rows @ self.values).reshape(len(rows), *generator.stack_shape, -1)
        products = generator.filter.products(np.vstack([rows, generator.projection]), self.batch)
        products, replicated = products[: len(rows)], products[len(rows) :]
        if generator.projection.size:
            self._scales_of_stack = self._scales(replicated)  # spares ``by_series`` the work
            products *= self._scales_of_stack
        return products


@memoised
def _shared_generator(
    series: Series, noise: Noise, n_boot: int, rescaled: bool, variance_window: float | None
) -> Generator:
    """Analyses of a series that leave the same noise then share their errors too."""
    if series.reference is not None:
        return ReferenceGenerator(series, noise, n_boot, variance_window)
    models = posterior_models(noise, blocks_of_replicates(n_boot)[1])
    return CalibratedGenerator(noise, models, n_boot, rescaled, variance_window)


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
            noises = list(noise_of_each(sampling, source.noise))
            each_models = posterior_of_each(noises, blocks_of_replicates(n_boot)[1])
            generators = [
                CalibratedGenerator(noise, models, n_boot, source.rescaled, None)
                for noise, models in zip(noises, each_models, strict=True)
            ]
            return SeriesBySeries(generators, sampling.present)
        return _shared_generator(
            source.series, source.noise, n_boot, source.rescaled, source.variance_window
        )

    def limits(self, estimate: Any, deviations: Floats) -> tuple[Floats, Floats]:
        return symmetric_interval(estimate, deviations, self.options.alpha)

    def tail_probability(
        self,
        generator: Any,
        row: Any,
        sizes: Floats,
        wanted: Bools,
        studentiser: Studentiser | None = None,
    ) -> Floats:
        found = np.full(np.shape(sizes), np.nan)
        if isinstance(generator, ReferenceGenerator):
            return found
        if isinstance(generator, SeriesBySeries):
            for place in np.flatnonzero(wanted).tolist():
                own = slice(place, place + 1)
                found[own] = self.tail_probability(
                    generator.generators[place],
                    generator.rows_of(row, place),
                    sizes[own],
                    wanted[own],
                )
            return found
        found[wanted] = generator.tail_probability(
            row, np.abs(np.ravel(sizes)), wanted.ravel(), studentiser
        )
        return found

    def _doubt_of_critical_value(self, n_boot: int) -> Floats:
        from scipy.special import fdtri

        if self.options.reference is not None:  # the same reference would serve that record too
            return np.ones(n_boot)
        # That record's long-run variance over this one's: two estimates of the same.
        evenly = (0.5 + GOLDEN_RATIO * np.arange(n_boot)) % 1
        return np.sqrt(fdtri(LINE_FREEDOM, LINE_FREEDOM, evenly))

    def widening_of_part(self, share: Floats) -> Floats:
        return np.ones_like(share) if self.options.reference else share**-_COST_OF_BREVITY
