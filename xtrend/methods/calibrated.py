"""The calibrated errors: the residuals' innovations, re-signed, refiltered and studentised."""

from collections.abc import Callable, Iterator
from functools import partial
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.kalman import filter_gains, innovations, rebuild, rebuilt_products
from xtrend.methods.bands import ScaledBands
from xtrend.methods.break_dates import ProfiledBreak
from xtrend.methods.curves import CorrectedCurves
from xtrend.methods.inference import symmetric_interval
from xtrend.methods.method import Generator, Method
from xtrend.methods.streams import Batch
from xtrend.models.gappy import GappySampling, OwnRows
from xtrend.models.memo import cached_property
from xtrend.models.noise import Noise
from xtrend.models.noise_family import NoiseFamily
from xtrend.models.sampling import Series
from xtrend.models.smoother import Smoother
from xtrend.models.spectrum import Spectrum

_N_MODELS = 16
_LONGEST_FILTERED_AT_ONCE = 50_000
_LEAST_SQUARE = 0.01  # keeps an isolated observation's factor from being Cauchy


class _Filtered(NamedTuple):
    """Rows of ``shocks`` are the innovations of ``series`` under the model of a ``block``."""

    parts: Ints
    gains: Floats
    models: Ints
    series: Ints
    blocks: Ints
    shocks: Floats


class CalibratedGenerator:
    """Errors with the gaps, changing variance and persistence of the residuals.

    Each block of consecutive replicates has a noise model of its own. Each replicate is scaled so
    that its residuals have the long-run variance of the data's. For any statistic that scales with
    the noise, that is the same as studentising both.
    """

    def __init__(self, noise: Noise, n_boot: int) -> None:
        self.noise, sampling, longest = noise, noise.sampling, noise.longest_memory
        rows, spectrum = np.atleast_2d(noise.residuals.T), Spectrum.of(noise.model)
        # The size of an oscillation that the fit has absorbed could only be guessed.
        limits = longest, 2 * sampling.span / spectrum.numbers[:1].max(initial=4)
        self.family = sampling.shared(
            ("noise family", limits), lambda: NoiseFamily(sampling.t, sampling.median_gap, *limits)
        )
        self.width = 4 * -(-n_boot // (4 * _N_MODELS))
        edges = np.arange(0, n_boot + self.width, self.width) / n_boot
        edges[-1] = 1
        self._models = self.family.plausible(spectrum, rows, (edges[1:] + edges[:-1]) / 2)
        self._rows, self.scale = np.ascontiguousarray(rows * spectrum.root), 1 / spectrum.root
        self.local = noise.window and Smoother(sampling.t, sampling.weights, noise.window)
        self._last: tuple[range, _Filtered] | None = None
        if sampling.n <= _LONGEST_FILTERED_AT_ONCE:
            self.filtered(range(n_boot))

    def filtered(self, replicates: range) -> _Filtered:
        """For these replicates at least. A long series keeps only the blocks last asked for."""
        blocks = range(replicates[0] // self.width, replicates[-1] // self.width + 1)
        last = self._last
        if last and blocks[0] in last[0] and blocks[-1] in last[0]:
            return last[1]
        drawn = self._models[:, blocks.start : blocks.stop].ravel()
        order = drawn.argsort()
        distinct = np.bincount(drawn).nonzero()[0]
        models, (series, block) = distinct.searchsorted(drawn[order]), np.divmod(order, len(blocks))
        parts, carry, model = self.family.parts[distinct], self.family.carry, self.noise.model
        gains = filter_gains(carry, parts, self.family.shares[distinct])
        shocks = innovations(carry, parts, gains, models, series, self._rows)
        # A fit follows the noise most closely at the ends, where trends are most sensitive to it.
        shocks /= 1 - np.minimum(
            model.weights * np.einsum("ij,ij->i", model.basis, model.basis), 0.5
        )
        self._last = last = (
            blocks,
            _Filtered(parts, gains, models, series, block + blocks[0], shocks),
        )
        return last[1]

    def __call__(self, batch: Batch) -> "_FilteredErrors":
        return _FilteredErrors(self, batch)


class _FilteredErrors:
    def __init__(self, generator: CalibratedGenerator, batch: Batch) -> None:
        self._generator, self._batch, self._noise = generator, batch, generator.noise
        self._own = generator.filtered(batch.replicates)
        starts = self._own.blocks * generator.width - batch.replicates.start
        self._bounds = np.add.outer(starts, (0, generator.width)).clip(0, len(batch.replicates))

    def _factors(self) -> Floats:
        """What multiplies the innovations: random signs or, for a band, Student-like numbers.

        The few innovations in a window only estimate the variance there. Dividing by a chi-square
        of as many terms gives each replicate that doubt; reversing time makes it independent.
        """
        n, local = self._noise.sampling.n, self._generator.local
        if not local:
            return self._batch.normals[:n]
        normals = self._batch.normals[:n]
        chi = local(normals[::-1] ** 2 + _LEAST_SQUARE)
        return np.divide(normals, np.sqrt(chi, out=chi), out=chi)

    def _rebuilt(self, place: int, errors: Floats) -> Floats:
        own, noise, generator = self._own, self._noise, self._generator
        mine = np.flatnonzero(own.series == place) if own.series.any() else slice(None)
        rebuild(
            generator.family.carry, own.parts, own.gains, own.models[mine], own.shocks[mine],
            self._bounds[mine], self._factors(), not generator.local, generator.scale, errors,
        )  # fmt: skip
        if noise.rescaled:
            errors *= np.sqrt(np.atleast_2d(noise.variance_ratio(noise.yardstick @ errors))[place])
        return errors

    @cached_property
    def values(self) -> Floats:
        return self._rebuilt(0, np.empty((self._noise.sampling.n, len(self._batch.replicates))))

    def factored(self) -> Iterator[tuple[Floats, Floats]]:
        n, count = self._noise.sampling.n, self._noise.residuals[0].size
        for place in range(count):
            errors = self._rebuilt(place, self._batch.room(n))
            if count == 1:
                vars(self)["values"] = errors
            yield np.ones(n), errors

    def project(self, rows: Floats) -> Floats:
        own, noise, generator = self._own, self._noise, self._generator
        stack = noise.residuals.shape[1:]
        narrow = len(self._batch.replicates) < generator.width
        if not stack or (stack == (1,) and (narrow or "values" in vars(self))):
            return (rows @ self.values).reshape(len(rows), *stack, -1)
        columns = np.vstack([rows, noise.yardstick]) if noise.rescaled else rows
        products = rebuilt_products(
            generator.family.carry, own.parts, own.gains, own.models, own.series, own.shocks,
            self._bounds, self._batch.signs_by_replicate, (columns * generator.scale).T.copy(),
        )  # fmt: skip
        if noise.rescaled:
            products[: len(rows)] *= np.sqrt(noise.variance_ratio(products[len(rows) :]))
        return products[: len(rows)]


class _OwnGenerators:
    """For a stack whose series have their own gaps, and so their own filters."""

    def __init__(self, sampling: GappySampling, residuals: Floats, n_boot: int) -> None:
        self._sampling, self._residuals, self._n_boot = sampling, residuals, n_boot
        self._kept: dict[int, CalibratedGenerator] = {}

    def __call__(self, batch: Batch) -> Any:
        return SimpleNamespace(project=partial(self._project, batch))

    def _project(self, batch: Batch, rows: OwnRows) -> Floats:
        products = []
        for place, known in enumerate(self._sampling.known):
            if (generator := self._kept.get(place)) is None:
                own = self._sampling.alone(place)
                noise = Noise(own, self._residuals[known, place, None], own.line, own.span)
                generator = CalibratedGenerator(noise, self._n_boot)
                if len(batch.replicates) < self._n_boot:  # other batches will need it
                    self._kept[place] = generator
            own_rows = rows.mix[place] @ generator.noise.model.design.T
            products.append(generator(batch).project(own_rows))
        return np.concatenate(products, axis=1)


class Calibrated(Method):
    description = (
        "xtrend's calibrated bootstrap, which departs from the paper's by modelling the noise's "
        "persistence and studentising"
    )
    stacks = stacks_gaps = models_memory = True
    bands, break_date, curves = ScaledBands, ProfiledBreak, CorrectedCurves

    def generator(self, series: Series, noise: Noise, residuals: Floats) -> Generator:
        if isinstance(series.sampling, GappySampling):
            return _OwnGenerators(series.sampling, residuals, self.options.n_boot)
        return series.shared(noise, lambda: CalibratedGenerator(noise, self.options.n_boot))

    def limits(self, estimate: Any, deviations: Floats) -> tuple[Floats, Floats]:
        return symmetric_interval(estimate, deviations, self.options.alpha)

    def scaling(self, ratio: Callable[[], Floats]) -> Floats:
        return ratio()
