"""Joins chunks along time through temporary files, for arrays too large to hold.

Every series needs every time chunk, so dask's own rechunking on one machine keeps the whole
array in memory. Here each chunk is read once and parked on disk until its series are wanted.
"""

import itertools
import os
import tempfile
import threading
import uuid
import weakref
from functools import partial
from typing import Any

import dask
import dask.array
import numpy as np
from dask.highlevelgraph import HighLevelGraph

from xtrend.arrays import Floats
from xtrend.engine.chunking import Chunks

_FILE_BYTES = 2**30  # a file for each block would use up a process's open files


class _File:
    """Has no name, so the system frees it when the process ends, however that happens."""

    def __init__(self, folder: str | None) -> None:
        self._file = tempfile.TemporaryFile(prefix="xtrend-", dir=folder)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._lock = threading.Lock()
        self.size = 0

    def append(self, block: Floats) -> int:
        """Returns where the block starts."""
        with self._lock:
            start = self._file.seek(self.size)
            self._file.write(np.ascontiguousarray(block).reshape(-1).view(np.uint8).data)
            self._file.flush()
            self.size = start + block.nbytes
        return start

    def mapped(self, start: int, dtype: np.dtype, shape: tuple[int, ...]) -> Floats:
        with self._lock:  # numpy moves the file's position
            return np.memmap(self._file, dtype, "r", start, shape)


_filling: weakref.WeakValueDictionary[tuple[int, str | None], _File] = weakref.WeakValueDictionary()


def _file_with_room() -> _File:
    folder = dask.config.get("temporary-directory", None)
    key = os.getpid(), folder  # a forked process must not write to its parent's
    if (file := _filling.get(key)) is None or file.size >= _FILE_BYTES:
        if folder:  # dask makes it only when it needs it itself
            os.makedirs(folder, exist_ok=True)
        file = _filling[key] = _File(folder)
    return file


class _Parked:
    """An array in a file that lasts as long as any of its arrays. Pickled, it is the array."""

    def __init__(self, block: Floats) -> None:
        self._dtype, self._shape = block.dtype, block.shape
        try:
            self._file = _file_with_room()
            self._start = self._file.append(block)
        except OSError as error:
            raise OSError(
                f"Cannot write the temporary files that join an array's chunks along time "
                f"({error}); name a folder with room for the array, as in "
                "dask.config.set({'temporary-directory': folder}), or open the data with "
                "chunks that hold all times."
            ) from error

    def __getitem__(self, where: Any) -> Floats:
        if 0 in self._shape:  # nothing cannot be mapped
            return np.empty(self._shape, self._dtype)[where]
        return np.array(self._file.mapped(self._start, self._dtype, self._shape)[where])

    def __reduce__(self) -> tuple[Any, ...]:
        return np.asarray, (self[...],)


def _join(where: tuple[slice, ...], blocks: list[_Parked]) -> Floats:
    return np.concatenate([block[where] for block in blocks], axis=-1)


def _pieces(old: tuple[int, ...], new: tuple[int, ...]) -> list[tuple[int, slice]]:
    """For each new chunk, the old chunk that holds it and where."""
    old_starts, starts = np.cumsum((0, *old)), np.cumsum((0, *new[:-1]))
    holders = np.searchsorted(old_starts, starts, side="right") - 1
    offsets = starts - old_starts[holders]
    return [
        (int(holder), slice(int(offset), int(offset) + size))
        for holder, offset, size in zip(holders, offsets, new, strict=True)
    ]


def joined_along_time(array: Any, chunks: Chunks) -> dask.array.Array:
    """``array`` with ``chunks``: one along time, and splits of its own along the other axes."""
    token = uuid.uuid4().hex
    parked, joined = f"xtrend-park-{token}", f"xtrend-join-{token}"
    layer: dict[Any, Any] = {
        (parked, *index): (_Parked, (array.name, *index)) for index in np.ndindex(array.numblocks)
    }
    axes = [
        list(enumerate(_pieces(*pair))) for pair in zip(array.chunks, chunks[:-1], strict=False)
    ]
    for cell in itertools.product(*axes):
        holder = [old for _, (old, _) in cell]
        blocks = [(parked, *holder, step) for step in range(array.numblocks[-1])]
        where = tuple(within for _, (_, within) in cell)
        layer[(joined, *(new for new, _ in cell), 0)] = (partial(_join, where), blocks)
    graph = HighLevelGraph.from_collections(joined, layer, dependencies=[array])
    return dask.array.Array(graph, joined, chunks, meta=array._meta)
