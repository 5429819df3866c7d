"""Pooling as two tasks: one cleans and sums a chunk of series, the other solves the total."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xtrend.arrays import Bools, Floats
from xtrend.engine.blas import single_threaded_blas
from xtrend.engine.cleaning import HEIGHT, VALUES, YEARS, Chunk
from xtrend.engine.shared_times import SharedTimes
from xtrend.fills import holds_suspect_fill
from xtrend.models.calendars import DECIMAL
from xtrend.models.outliers import far_outliers
from xtrend.models.pool_fit import Findings, pooled_series
from xtrend.models.pool_steps import Steps
from xtrend.models.pool_sums import PoolSums

WEIGHTS, STEP = "weights", "step"
"""Names of arrays of a chunk: each series' weight, and the step that holds each time."""

# Values that are cleaned and summed at once: 4 MB, so that the temporary arrays stay small.
_VALUES_AT_ONCE = 2**19


def check_weights(weights: Floats) -> None:
    """Raise unless all are finite and none is negative."""
    if not (np.isfinite(weights) & (weights >= 0)).all():
        raise ValueError(
            "weights cannot be negative, infinite or missing; pass 0 for a series that is to be "
            "left out, as in weights.fillna(0)."
        )


@dataclass(frozen=True)
class PoolJob:
    """Pools arrays whose axes are: ``n_kept`` that stay, then those pooled over, then time."""

    steps: Steps
    n_kept: int

    @cached_property
    def n_sums(self) -> int:
        """The length of the sums of one pool."""
        return len(PoolSums(self.steps).flat)

    @property
    def n_outputs(self) -> int:
        """The length of what ``solve`` gives for one pool."""
        return 2 * self.steps.n_results + len(Findings._fields)

    def summed(self, chunk: Chunk) -> Floats:
        """(*kept, sum) the sums of a chunk's series, for each of its pools."""
        check_weights(chunk[WEIGHTS])
        shape = chunk[VALUES].shape
        flat = np.zeros((*shape[: self.n_kept], self.n_sums))
        at_once = max(_VALUES_AT_ONCE, self.n_sums) // shape[-1] + 1
        with single_threaded_blas():
            for pool in np.ndindex(shape[: self.n_kept]):
                sums = PoolSums(self.steps, flat[pool])
                rows = {name: self._as_rows(array, shape, pool) for name, array in chunk.items()}
                for first in range(0, math.prod(shape[self.n_kept : -1]), at_once):
                    part = slice(first, first + at_once)
                    _add(sums, {name: each[part] for name, each in rows.items()}, len(self.steps))
        return flat

    @staticmethod
    def _as_rows(array: Floats, shape: tuple[int, ...], pool: tuple[int, ...]) -> Floats:
        """(series, time or 1) of one pool. What the series share is repeated without a copy."""
        whole = np.broadcast_to(array, (*shape[:-1], array.shape[-1]))
        return whole[pool].reshape(-1, array.shape[-1])

    def solve(self, flat: Floats) -> Floats:
        """From (*kept, sum) to (*kept, output), which ``unpacked`` takes apart."""
        outputs = np.empty((*flat.shape[:-1], self.n_outputs))
        with single_threaded_blas():
            for pool in np.ndindex(flat.shape[:-1]):
                sums = PoolSums(self.steps, flat[pool])
                pooled, findings = pooled_series(sums, self.steps)
                n_series = np.where(np.isnan(pooled), 0, sums.n_series)
                outputs[pool] = np.concatenate([pooled, n_series, findings])
        return outputs

    def unpacked(self, outputs: Floats) -> tuple[Floats, Floats, Floats]:
        """The (*kept, result) pooled values and counts, and the (*kept, field) ``Findings``."""
        n = self.steps.n_results
        return outputs[..., :n], outputs[..., n : 2 * n].astype(int), outputs[..., 2 * n :]


def _add(sums: PoolSums, rows: Chunk, n_steps: int) -> None:
    """Clean some series, and add those that are usable."""
    years, steps = rows[YEARS], rows[STEP]
    values, weights = rows[VALUES].astype(float), rows[WEIGHTS][:, 0].astype(float)
    is_shared = len(years) == 1 or not years.strides[0]
    present = np.isfinite(values) & np.isfinite(years[0] if is_shared else years)
    values[~present] = np.nan
    wanted = present.any(axis=1) & (weights > 0)
    filled = wanted & holds_suspect_fill(values)
    mixed = wanted & ~filled & _mixes_heights(rows, present)
    is_usable = wanted & ~filled & ~mixed
    far = is_usable & np.isfinite(far_outliers(values))
    sums.suspects += filled.sum(), mixed.sum(), far.sum()
    usable = np.flatnonzero(is_usable)
    if not len(usable):
        return
    if is_shared:
        on_steps = _step_means(values[usable], years[0], steps[0], n_steps)
    else:
        own = [_step_means(values[[row]], years[row], steps[row], n_steps) for row in usable]
        on_steps = np.concatenate(own)
    sums.add(on_steps, weights[usable])


def _mixes_heights(rows: Chunk, present: Bools) -> Bools:
    """(series,) which hold values from several intakes, whose levels differ."""
    mixed = np.zeros(len(present), bool)
    for name in rows:
        if name.startswith(HEIGHT):
            used = np.where(present, rows[name], np.nan)
            mixed |= np.fmin.reduce(used, axis=1) < np.fmax.reduce(used, axis=1)
    return mixed


def _step_means(values: Floats, years: Floats, steps: Floats, n_steps: int) -> Floats:
    """From (series, time) to (series, step). Values at one timestamp count as one."""
    if np.array_equal(steps, np.arange(n_steps)):
        return values
    from scipy.sparse import csr_array

    axis = SharedTimes(years, DECIMAL, None)  # only for its order, which no calendar changes
    values = axis.means(values, ~np.isnan(values))
    n_times = len(axis.times)
    step_of_time = np.empty(n_times, int)
    step_of_time[axis.place] = steps[axis.order]
    holds = csr_array((np.ones(n_times), (np.arange(n_times), step_of_time)), (n_times, n_steps))
    present = ~np.isnan(values)
    with np.errstate(invalid="ignore"):  # a step without a value is a gap
        return (np.where(present, values, 0.0) @ holds) / (present.astype(float) @ holds)
