"""Runs a pooling: at once, or as a graph that sums each chunk and adds the sums up in a tree."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from xtrend.arrays import Floats
from xtrend.engine.cleaning import VALUES, Chunk
from xtrend.engine.pool_job import PoolJob

_CHUNK_VALUES = 2**22  # 32 MB; an eager array that fits in one chunk needs no graph
_MOST_ADDED_AT_ONCE = 8

Report = Callable[[Floats], None]
"""Warns or raises, from the (..., field) findings of some pools."""


def run_pool(job: PoolJob, arrays: Chunk, report: Report) -> tuple[Any, Any]:
    """The (*kept, result) pooled values and counts. If lazy, they report when they are computed."""
    values = arrays[VALUES]
    if any(hasattr(array, "dask") for array in arrays.values()):
        outputs = _lazy_outputs(job, arrays)
        outputs = outputs.map_blocks(partial(_reported, job, report), meta=outputs._meta)
    elif values.size + math.prod(values.shape[: job.n_kept]) * job.n_sums <= _CHUNK_VALUES:
        outputs = _reported(job, report, job.solve(job.summed(arrays)))
    else:
        outputs = _reported(job, report, _lazy_outputs(job, arrays).compute())
    return job.unpacked(outputs)[:2]


def _reported(job: PoolJob, report: Report, outputs: Floats) -> Floats:
    report(job.unpacked(outputs)[2])
    return outputs


def _summed(job: PoolJob, names: list[str], *blocks: Floats) -> Floats:
    """The sums of a chunk, with an axis of length 1 for each that is pooled over."""
    sums = job.summed(dict(zip(names, blocks, strict=True)))
    return sums.reshape(*sums.shape[:-1], *[1] * (blocks[0].ndim - sums.ndim), -1)


def _lazy_outputs(job: PoolJob, arrays: Chunk) -> Any:
    import dask.array  # slow to import

    from xtrend.engine.chunking import limited
    from xtrend.engine.graph import in_series_chunks

    values, n_kept = arrays[VALUES], job.n_kept
    given = getattr(values, "chunks", None) or tuple((size,) for size in values.shape)
    # A chunk smaller than its own sums would save no memory.
    most_series = max(_CHUNK_VALUES, job.n_sums) // values.shape[-1] + 1
    over = limited(given[n_kept:-1], most_series)
    per_pool = math.prod(map(max, over)) * values.shape[-1] + job.n_sums
    kept = limited(given[:n_kept], max(_CHUNK_VALUES // per_pool, 1))

    sums = dask.array.map_blocks(
        partial(_summed, job, list(arrays)),
        *(in_series_chunks(array, kept + over) for array in arrays.values()),
        chunks=(*kept, *((1,) * len(sizes) for sizes in over), (job.n_sums,)),
        meta=np.empty((0,) * values.ndim),
    )
    at_once = _MOST_ADDED_AT_ONCE if job.n_sums < _CHUNK_VALUES else 2
    total = sums.sum(axis=tuple(range(n_kept, values.ndim - 1)), split_every=at_once)
    return total.map_blocks(job.solve, chunks=(*kept, (job.n_outputs,)), meta=total._meta)
