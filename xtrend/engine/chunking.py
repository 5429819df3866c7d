"""How series and replicates are divided among tasks."""

import math
import sys
from collections.abc import Sequence

from dask.system import CPU_COUNT

from xtrend.engine.jobs import Job
from xtrend.engine.limits import result_bytes
from xtrend.methods.streams import BLOCK

Chunks = tuple[tuple[int, ...], ...]

_CHUNK_BYTES = 2**26
_TASKS_PER_WORKER = 4


def cluster_threads() -> int | None:
    """Of the active ``distributed`` client, if there is one."""
    if "distributed" not in sys.modules:
        return None
    try:
        client = sys.modules["distributed"].default_client()
    except ValueError:
        return None
    return None if client.asynchronous else sum(client.nthreads().values())


def n_workers() -> int:
    return max(cluster_threads() or CPU_COUNT, 2)


def _split(size: int, most: int) -> list[int]:
    count = -(-size // most)
    return [size // count + (i < size % count) for i in range(count)]


def limited(chunks: Sequence[Sequence[int]], most_rows: int) -> Chunks:
    """``chunks`` split, leading axes first, until none holds more than ``most_rows``."""
    split: list[tuple[int, ...]] = []
    for sizes in reversed(chunks):
        split.append(tuple(piece for size in sizes for piece in _split(size, most_rows)))
        most_rows = max(most_rows // max(split[-1]), 1)
    return tuple(reversed(split))


def series_chunks(job: Job, shape: tuple[int, ...], given: Chunks | None, workers: int) -> Chunks:
    """Chunks of the leading axes: the given ones, split only to fit memory or to fill workers."""
    leading = shape[: -job.n_core]
    chunks = given[: -job.n_core] if given else tuple((size,) for size in leading)
    row_bytes = 8.0 * math.prod(shape[-job.n_core :]) + result_bytes(job, shape[-1])
    if job.options.reference:
        row_bytes += 8.0 * job.options.reference.values_per_series
    if job.options.replicate_chunks:  # then a chunk's replicates are all held at once
        row_bytes += job.tally_bytes(shape[-1])
    most_rows = int(_CHUNK_BYTES / row_bytes)
    if not given:
        most_rows = min(most_rows, -(-math.prod(leading) // (_TASKS_PER_WORKER * workers)))
    elif math.prod(map(len, chunks)) < workers:
        most_rows = min(most_rows, -(-math.prod(leading) // workers))
    return limited(chunks, max(most_rows, 1))


def replicate_ranges(job: Job, n_series_chunks: int, workers: int) -> list[range]:
    """The ones asked for, or as many as keep every worker busy."""
    n_boot, size = job.options.n_boot, job.options.replicate_chunks
    if size is None:
        pieces = -(-workers // n_series_chunks)
        size = BLOCK * max(-(-n_boot // (pieces * BLOCK)), 1)
    return [range(start, min(start + size, n_boot)) for start in range(0, n_boot, size)]
