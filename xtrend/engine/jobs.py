"""The work on one chunk of series: fit, replicate, summarise. Knows no analysis by name."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from xtrend.analyses.base import Analysis
from xtrend.analyses.chosen_intervals import chosen
from xtrend.analyses.variables import TIME, Variable, coordinates
from xtrend.arrays import Ints, Named
from xtrend.engine.allocator import reusing_freed_memory
from xtrend.engine.blas import single_threaded_blas
from xtrend.engine.cleaning import VALUES, Chunk, Cleaner
from xtrend.engine.groups import Group, Placement, parted, stack_size
from xtrend.methods import METHODS
from xtrend.methods.streams import Batch, Draws
from xtrend.methods.tally import Tally
from xtrend.models.stacks import MixedStackError
from xtrend.options import Options
from xtrend.status import Status, UnusableSeriesError

Outputs = dict[str, Named]
"""Arrays with a row for each series, by part of the result and variable."""
Tallies = dict[str, Tally]


@dataclass(frozen=True)
class Part:
    """One Dataset of a result: what it holds, and the labels of the dimensions that it adds."""

    analysis: str
    options: Options
    variables: Sequence[Variable]
    labels: Mapping[str, Sequence[Any]]

    def shape_of(self, variable: Variable, n_time: int) -> tuple[int, ...]:
        return tuple(n_time if dim == TIME else len(self.labels[dim]) for dim in variable.dims)

    def blank(self, n_rows: int, n_time: int) -> Named:
        return {
            each.name: np.full((n_rows, *self.shape_of(each, n_time)), each.missing, each.dtype)
            for each in self.variables
        }


class Unit(ABC):
    """Fitted work that reads one set of draws: a series, a stack or a panel."""

    n_draws: int
    batch_copies = Analysis.batch_copies

    @abstractmethod
    def add_batch(self, batch: Batch, tallies: Tallies) -> None: ...

    @abstractmethod
    def write(self, tallies: Tallies, outputs: Outputs) -> None: ...


@dataclass
class Fitted:
    """A chunk between its fit and its replicates."""

    outputs: Outputs
    units: list[Unit]


class Job(ABC):
    """What to do with each chunk, in one task or in three steps."""

    options: Options
    parts: dict[str, Part]
    n_core = 1
    """Trailing axes that a chunk must hold whole."""

    @abstractmethod
    def units(self, chunk: Chunk, outputs: Outputs) -> Iterator[Unit]:
        """Fit the chunk, and record in ``outputs`` what cannot be fitted."""

    @abstractmethod
    def tally_bytes(self, n_time: int) -> float:
        """Roughly what the replicates of one row take."""

    def _blank(self, chunk: Chunk) -> Outputs:
        shape = chunk[VALUES].shape
        n_rows = int(np.prod(shape[: -self.n_core]))
        return {name: part.blank(n_rows, shape[-1]) for name, part in self.parts.items()}

    def _tallied(
        self, units: Iterable[Unit], replicates: range, *, several: bool
    ) -> Iterator[tuple[Unit, Tallies]]:
        draws = Draws(self.options.seed, replicates, reused=several)
        for unit in units:
            tallies = {name: Tally() for name in self.parts}
            for batch in draws.batches(unit.n_draws, unit.batch_copies):
                for tally in tallies.values():
                    tally.replicates = batch.replicates
                unit.add_batch(batch, tallies)
                del batch  # and what it has cached, before the next is drawn
            yield unit, tallies

    @single_threaded_blas()
    @reusing_freed_memory()
    def run(self, chunk: Chunk) -> Outputs:
        """All three steps, a unit at a time, so that little is held at once."""
        outputs, values = self._blank(chunk), chunk[VALUES]
        units, everything = self.units(chunk, outputs), range(self.options.n_boot)
        for unit, tallies in self._tallied(
            units, everything, several=values.size > values.shape[-1]
        ):
            unit.write(tallies, outputs)
        return outputs

    @single_threaded_blas()
    @reusing_freed_memory()
    def fit(self, chunk: Chunk) -> Fitted:
        outputs = self._blank(chunk)
        return Fitted(outputs, list(self.units(chunk, outputs)))

    @single_threaded_blas()
    @reusing_freed_memory()
    def replicate(self, fitted: Fitted, replicates: range) -> list[Tallies]:
        tallied = self._tallied(fitted.units, replicates, several=len(fitted.units) > 1)
        return [tallies for _, tallies in tallied]

    @single_threaded_blas()
    @reusing_freed_memory()
    def summarise(self, fitted: Fitted, pieces: Sequence[list[Tallies]]) -> Outputs:
        outputs = {
            part: {name: array.copy() for name, array in arrays.items()}
            for part, arrays in fitted.outputs.items()
        }
        for unit, *own in zip(fitted.units, *pieces, strict=True):
            merged = {name: Tally.merged([each[name] for each in own]) for name in self.parts}
            unit.write(merged, outputs)
        return outputs


def write_record(record: Named, arrays: Named) -> None:
    """Add what cleaning found, keeping any status that an analysis has set."""
    for name, column in record.items():
        target = arrays[name].reshape(column.shape)
        target[:] = np.where(column, column, target) if name == "status" else column
    status = arrays["status"]
    arrays["outlier"][status != Status.OK] = np.nan
    arrays["completeness"][(status != Status.OK) & (status != Status.INCOMPLETE)] = np.nan


class _SeriesUnit(Unit):
    def __init__(
        self, rows: Any, placement: Placement, analyses: dict[str, Analysis], along_time: set[str]
    ) -> None:
        self._rows, self._placement = rows, placement
        self._analyses, self._along_time = analyses, along_time
        first = next(iter(analyses.values()))
        self.n_draws = first.sampling.n
        self.batch_copies = max(each.batch_copies for each in analyses.values())

    def add_batch(self, batch: Batch, tallies: Tallies) -> None:
        previous = None
        for name, analysis in self._analyses.items():
            if analysis.generator is not previous:  # successive analyses may share their errors
                previous, errors = analysis.generator, analysis.errors(batch)
            analysis.add_batch(errors, tallies[name])

    def write(self, tallies: Tallies, outputs: Outputs) -> None:
        rows, placement = self._rows, self._placement
        for part, analysis in self._analyses.items():
            arrays, results = outputs[part], analysis.published(tallies[part])
            for name, value in results.items():
                if name not in arrays:
                    continue
                if name in self._along_time:
                    placed = np.take(value, placement.of_grid, axis=rows.ndim)
                    if placement.spanned is not None:
                        placed[~placement.spanned] = np.nan
                    arrays[name][rows[..., None], placement.positions] = placed
                else:
                    arrays[name][rows] = value
            if "status" in results and (failed := rows[results["status"] > 0]).size:
                for name in results.keys() & arrays.keys() - {"status"}:
                    arrays[name][failed] = np.nan if arrays[name].dtype.kind == "f" else 0


class SeriesJob(Job):
    """Analyses of each series on its own, which share its fits and its draws."""

    def __init__(self, analyses: Mapping[str, tuple[type[Analysis], Options]]) -> None:
        self._analyses = analyses
        self.options = next(iter(analyses.values()))[1]
        self.parts = {
            name: Part(
                kind.name,
                options,
                chosen(options, kind.variables(options)),
                coordinates(options) | kind.labels,
            )
            for name, (kind, options) in analyses.items()
        }
        self._along_time = {
            each.name
            for part in self.parts.values()
            for each in part.variables
            if TIME in each.dims
        }

    def tally_bytes(self, n_time: int) -> float:
        return sum(kind.tally_bytes(options, n_time) for kind, options in self._analyses.values())

    def _selections(self, group: Group) -> Iterator[int | Ints]:
        """The group's series one by one, or in stacks."""
        places, kinds = np.arange(len(group.rows)), self._analyses.values()
        stacks = all(kind.stacks(options) for kind, options in kinds)
        if not stacks or self.options.reference:  # each series may have a reference of its own
            yield from places.tolist()
            return
        weight = max(kind.stack_weight(options) for kind, options in kinds)
        size = stack_size(group.sampling.n, self.options, weight)
        stack = partial(group.series, places)
        keys: list[Any] = []
        with suppress(UnusableSeriesError):  # the fits will then give each series its status
            keys += [kind.stack_keys(stack, options) for kind, options in kinds]
        keys += [column[group.rows] for column in group.parameters.values()]
        for alike in parted(places, [each for each in keys if each is not None]):
            yield from np.array_split(alike, -(-len(alike) // size))

    def _fitted(self, group: Group, which: int | Ints, outputs: Outputs) -> Iterator[Unit]:
        series, rows, analyses = group.series(which), np.asarray(group.rows[which]), {}
        for name, (kind, options) in self._analyses.items():
            try:
                analyses[name] = kind.of(series, options)
                continue
            except MixedStackError as error:
                parts = parted(np.asarray(which), [error.keys])
            except UnusableSeriesError as error:
                if rows.size == 1:
                    outputs[name]["status"][rows] = Status(error.status)
                    continue
                parts = np.array_split(np.asarray(which), 2)  # only some may be at fault
            for part in parts:
                yield from self._fitted(group, part, outputs)
            return
        if analyses:
            yield _SeriesUnit(rows, group.placement, analyses, self._along_time)

    def units(self, chunk: Chunk, outputs: Outputs) -> Iterator[Unit]:
        gappy = all(kind.stacks_gaps(own) for kind, own in self._analyses.values())
        gappy &= METHODS[self.options.method].stacks_gaps and not self.options.reference
        cleaner = Cleaner(chunk, self.options, stacks_gaps=gappy)
        for group in cleaner:
            for which in self._selections(group):
                yield from self._fitted(group, which, outputs)
        for arrays in outputs.values():
            write_record(cleaner.record, arrays)
