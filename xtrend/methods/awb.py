"""The autoregressive wild bootstrap: residuals times AR(1) multipliers."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from xtrend.arrays import Floats
from xtrend.methods.bands import RankBands
from xtrend.methods.break_dates import FixedBreak
from xtrend.methods.curves import PilotCurves
from xtrend.methods.inference import basic_interval
from xtrend.methods.method import Generator, Method
from xtrend.methods.multipliers import Multipliers, OwnMultipliers
from xtrend.methods.phases import PhaseRows
from xtrend.methods.streams import Batch
from xtrend.models.memo import cached_property
from xtrend.models.noise import Noise
from xtrend.models.sampling import Sampling, Series

_FEWEST_FOR_PHASES = 8


@dataclass
class _WildErrors:
    sampling: Sampling
    residuals: Floats
    process: Multipliers
    batch: Batch

    @cached_property
    def multipliers(self) -> Floats:
        return self.batch.multipliers(self.process, len(self.residuals))

    @cached_property
    def values(self) -> Floats:
        return self.residuals[:, None] * self.multipliers

    def factored(self) -> Iterator[tuple[Floats, Floats]]:
        return ((own, self.multipliers) for own in np.array(self.residuals.T, ndmin=2, order="C"))

    def _phased(self, rows: Floats) -> PhaseRows | None:
        sampling = self.sampling
        dense = np.vstack([sampling.x, sampling.covariates.T])
        return sampling.shared(rows.tobytes(), lambda: PhaseRows.of(rows, sampling.t, dense))

    def project(self, rows: Any) -> Floats:
        if isinstance(self.process, OwnMultipliers):
            return self.process.project(rows, self.residuals, self.batch.normals)
        if self.residuals[0].size >= _FEWEST_FOR_PHASES and (phased := self._phased(rows)):
            return phased.project(self.residuals, self.multipliers)
        stack = self.residuals.shape[1:]
        # Folding the residuals into the rows makes a whole stack one matrix product.
        folded = rows[:, None, :] * np.ascontiguousarray(np.atleast_2d(self.residuals.T))
        product = folded.reshape(-1, rows.shape[1]) @ self.multipliers
        return product.reshape(len(rows), *stack, -1)


class Wild(Method):
    description = "the paper's autoregressive wild bootstrap"
    stacks = stacks_gaps = True
    bands, break_date, curves = RankBands, FixedBreak, PilotCurves

    def generator(self, series: Series, noise: Noise, residuals: Floats) -> Generator:
        return partial(
            _WildErrors, series.sampling, residuals, Multipliers.of(series.sampling, self.options)
        )

    def limits(self, estimate: Any, deviations: Floats) -> tuple[Floats, Floats]:
        return basic_interval(estimate, deviations, self.options.alpha)
