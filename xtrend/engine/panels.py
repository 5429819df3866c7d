"""The work on chunks of panels: series that are analysed together, along one dimension."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xtrend.analyses.panel import MEMBER, OTHER, PanelAnalysis
from xtrend.analyses.variables import coordinates
from xtrend.arrays import Ints
from xtrend.engine.cleaning import VALUES, Chunk, Cleaner
from xtrend.engine.jobs import Job, Outputs, Part, Tallies, Unit, write_record
from xtrend.methods.streams import Batch, MemberBatch
from xtrend.options import Options
from xtrend.status import UnusableSeriesError


class _PanelUnit(Unit):
    def __init__(self, row: int, usable: Ints, panel: PanelAnalysis, part: Part) -> None:
        self._row, self._usable, self._panel, self._part = row, usable, panel, part
        self.n_draws = len(panel.t)

    def add_batch(self, batch: Batch, tallies: Tallies) -> None:
        errors = (
            member.errors(MemberBatch(batch, places, self._panel.multipliers, self.n_draws))
            for member, places in zip(self._panel.members, self._panel.places, strict=True)
        )
        self._panel.replicate(errors, tallies[self._part.analysis])

    def write(self, tallies: Tallies, outputs: Outputs) -> None:
        results = self._panel.results(tallies[self._part.analysis])
        for variable in self._part.variables:
            if variable.name in results:
                members = np.ix_(*(self._usable for dim in variable.dims if dim in (MEMBER, OTHER)))
                target = outputs[self._part.analysis][variable.name]
                target[(self._row, *members)] = results[variable.name]


class PanelJob(Job):
    """The members lie along the axis before time."""

    n_core = 2

    def __init__(self, kind: type[PanelAnalysis], options: Options, n_members: int) -> None:
        self._kind, self.options, self._n_members = kind, options, n_members
        of_members = [
            replace(each, dims=(MEMBER, *each.dims)) for each in kind.member_variables(options)
        ]
        labels = coordinates(options) | dict.fromkeys((MEMBER, OTHER), range(n_members))
        self.parts = {
            kind.name: Part(kind.name, options, kind.variables(options) + of_members, labels)
        }

    def tally_bytes(self, n_time: int) -> float:
        return self._kind.tally_bytes(self.options, self._n_members)

    def units(self, chunk: Chunk, outputs: Outputs) -> Iterator[Unit]:
        cleaner, arrays = Cleaner(chunk, self.options), outputs[self._kind.name]
        by_row = {int(row): (group, i) for group in cleaner for i, row in enumerate(group.rows)}
        write_record(cleaner.record, arrays)
        for row, status in enumerate(arrays["status"]):
            usable = np.flatnonzero(status == 0)
            found = (by_row[row * chunk[VALUES].shape[-2] + place] for place in usable)
            try:
                panel = self._kind([group.series(i) for group, i in found], self.options)
            except UnusableSeriesError as error:
                status[usable] = error.status
                continue
            yield _PanelUnit(row, usable, panel, self.parts[self._kind.name])
