"""The dask graph of a job.

A series chunk is one task or, when its replicates are divided, a fit, a task for each replicate
chunk and a summary.
"""

import itertools
import uuid
from functools import partial
from typing import Any

import dask
import dask.array
import numpy as np
from dask.delayed import Delayed
from dask.highlevelgraph import HighLevelGraph

from xtrend.arrays import Floats
from xtrend.engine.chunking import (
    Chunks,
    cluster_threads,
    n_workers,
    replicate_ranges,
    series_chunks,
)
from xtrend.engine.cleaning import VALUES, Chunk
from xtrend.engine.jobs import Fitted, Job, Outputs, Tallies
from xtrend.engine.spill import joined_along_time

_LARGEST_RECHUNK_IN_MEMORY = 2**29


def _run(names: list[str], job: Job, blocks: list[Floats]) -> Outputs:
    return job.run(dict(zip(names, blocks, strict=True)))


def _fit(names: list[str], job: Job, blocks: list[Floats]) -> Fitted:
    return job.fit(dict(zip(names, blocks, strict=True)))


def _replicate(replicates: range, job: Job, fitted: Fitted) -> list[Tallies]:
    return job.replicate(fitted, replicates)


def _pick(part: str, name: str, shape: tuple[int, ...], outputs: Outputs) -> Floats:
    return outputs[part][name].reshape(shape)


def in_series_chunks(array: Any, leading: Chunks) -> Any:
    """``array`` in the series chunks, whole along the other axes and those it broadcasts over."""
    chunks = tuple(
        leading[axis] if axis < len(leading) and size > 1 else (size,)
        for axis, size in enumerate(array.shape)
    )
    if not isinstance(array, dask.array.Array):
        return dask.array.from_array(array, chunks, name=False)
    large = array.nbytes > _LARGEST_RECHUNK_IN_MEMORY and array.numblocks[-1] > 1
    only_splits = all(
        set(itertools.accumulate(old)) <= set(itertools.accumulate(new))
        for old, new in zip(array.chunks[:-1], chunks, strict=False)
    )
    # A cluster rechunks through its workers' disks by itself.
    if large and only_splits and cluster_threads() is None:
        return joined_along_time(array, chunks)
    return array.rechunk(chunks)


def _places(leading: Chunks) -> dict[tuple[int, ...], tuple[slice, ...]]:
    """Where each series chunk lies, by its index."""
    axes = [itertools.pairwise(itertools.accumulate(sizes, initial=0)) for sizes in leading]
    slices = itertools.product(*([slice(*ends) for ends in axis] for axis in axes))
    return dict(zip(np.ndindex(tuple(map(len, leading))), slices, strict=True))


def _tasks(job: Job, inputs: dict[str, Any], leading: Chunks, workers: int) -> tuple[str, dict]:
    """The tasks that read ``inputs``, and the name of those that give each chunk's outputs.

    An input is a dask array or, for eager work, a numpy array to slice.
    """
    token, names = uuid.uuid4().hex, list(inputs)
    shared, fit, replicate, done = (
        f"xtrend-{step}-{token}" for step in ("job", "fit", "replicate", "result")
    )
    places = _places(leading)
    ranges = replicate_ranges(job, len(places), workers)
    layer: dict[Any, Any] = {shared: job}
    for index, place in places.items():
        blocks = [_block(array, index, place) for array in inputs.values()]
        if len(ranges) <= 1:
            layer[(done, *index)] = (partial(_run, names), shared, blocks)
            continue
        layer[(fit, *index, 0)] = (partial(_fit, names), shared, blocks)
        pieces = [(replicate, *index, number) for number in range(len(ranges))]
        for key, replicates in zip(pieces, ranges, strict=True):
            layer[key] = (partial(_replicate, replicates), shared, (fit, *index, 0))
        layer[(done, *index)] = (type(job).summarise, shared, (fit, *index, 0), pieces)
    return done, layer


def _block(array: Any, index: tuple[int, ...], place: tuple[slice, ...]) -> Any:
    """The key of a dask array's block, or a view of a numpy array's."""
    if isinstance(array, dask.array.Array):
        own = (i if count > 1 else 0 for i, count in zip(index, array.numblocks, strict=False))
        return (array.name, *own, *[0] * (array.ndim - len(index)))
    where = zip(place, array.shape, strict=False)
    return array[tuple(part if size > 1 else slice(None) for part, size in where)]


def lazy_outputs(job: Job, arrays: Chunk) -> Outputs:
    values, workers = arrays[VALUES], n_workers()
    given = getattr(values, "chunks", None) or tuple((size,) for size in values.shape)
    leading = series_chunks(job, values.shape, given, workers)
    inputs = {name: in_series_chunks(array, leading) for name, array in arrays.items()}
    done, layer = _tasks(job, inputs, leading, workers)
    base = HighLevelGraph.from_collections(done, layer, dependencies=list(inputs.values()))
    shapes = dict(zip(_places(leading), itertools.product(*leading), strict=True))

    outputs: Outputs = {}
    for part_name, part in job.parts.items():
        outputs[part_name] = {}
        for variable in part.variables:
            own = part.shape_of(variable, values.shape[-1])
            name = f"{part_name}-{variable.name}-{done}"
            picks: dict[Any, Any] = {
                (name, *index, *[0] * len(own)): (
                    partial(_pick, part_name, variable.name, shape + own),
                    (done, *index),
                )
                for index, shape in shapes.items()
            }
            graph = HighLevelGraph(
                {**base.layers, name: picks}, {**base.dependencies, name: {done}}
            )
            chunks = leading + tuple((size,) for size in own)
            meta: Any = np.empty((0,) * len(chunks), variable.dtype)
            outputs[part_name][variable.name] = dask.array.Array(graph, name, chunks, meta=meta)
    return outputs


def computed_outputs(job: Job, arrays: Chunk) -> Outputs:
    """The same tasks, run now by the active scheduler, without a task for each variable."""
    shape, workers = arrays[VALUES].shape, n_workers()
    leading = series_chunks(job, shape, None, workers)
    done, layer = _tasks(job, dict(arrays), leading, workers)
    places = _places(leading)
    layer[f"all-{done}"] = [(done, *index) for index in places]
    pieces = Delayed(f"all-{done}", layer).compute(optimize_graph=False)

    outputs: Outputs = {part: {} for part in job.parts}
    for part, named in outputs.items():
        for name, first in list(pieces[0][part].items()):
            whole = named[name] = np.empty(shape[: -job.n_core] + first.shape[1:], first.dtype)
            for place, piece in zip(places.values(), pieces, strict=True):
                target = whole[(*place, ...)]  # type: ignore[arg-type]
                target[...] = piece[part].pop(name).reshape(target.shape)
    return outputs
