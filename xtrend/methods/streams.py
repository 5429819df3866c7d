"""The normal draws behind every replicate."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Protocol

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.models.memo import cached_property

BLOCK = 32
"""Replicates per random stream. Changing it changes every seeded result."""

_BATCH_ELEMENTS = 2**19
_WIDEST_BATCH = 1024
_HELD_ELEMENTS = 100_000_000
_KEPT_ELEMENTS = 2**24

Process = Callable[[Floats], Floats]


class Errors(Protocol):
    """A batch of bootstrap errors."""

    @property
    def values(self) -> Floats:
        """(n, replicates), not to be written to."""

    def project(self, rows: Any) -> Floats:
        """``rows @ values``: (p, replicates), or (p, series, replicates) for a stack."""

    def factored(self) -> Iterator[tuple[Floats, Floats]]:
        """For each series, (n,) sizes and an (n, replicates) array whose product is ``values``."""


def normals(seed: int, n: int, replicates: range, drawn: Floats | None = None) -> Floats:
    """Draws indexed (observation, replicate); a larger ``n`` only adds rows.

    ``drawn`` is an (n, BLOCK) array to draw into, which a single block is returned in.
    """
    drawn = np.empty((n, BLOCK)) if drawn is None else drawn
    whole_block = len(replicates) == BLOCK and not replicates.start % BLOCK
    out = drawn if whole_block else np.empty((n, len(replicates)))
    for block in range(replicates.start // BLOCK, -(-replicates.stop // BLOCK)):
        stream = np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(block,)))
        np.random.Generator(stream).standard_normal(out=drawn)
        if whole_block:
            break
        offset = block * BLOCK
        start, stop = max(replicates.start, offset), min(replicates.stop, offset + BLOCK)
        columns = slice(start - replicates.start, stop - replicates.start)
        out[:, columns] = drawn[:, start - offset : stop - offset]
    return out


class Batch:
    """The draws of some consecutive replicates."""

    def __init__(self, replicates: range, normals: Floats) -> None:
        self.replicates, self.normals = replicates, normals
        self.spare = [np.empty(0)]
        self._last: tuple[Process, int, Floats] | None = None

    def multipliers(self, process: Process, n: int) -> Floats:
        """``n`` rows passed through ``process``; successive series with equal gaps share them."""
        if self._last is None or self._last[:2] != (process, n):
            self._last = None  # free the old ones first
            self._last = process, n, process(self.normals[:n])
        return self._last[2]

    def room(self, n: int) -> Floats:
        """An (n, replicates) array, valid until the next call on any batch of the same task."""
        size = n * len(self.replicates)
        if self.spare[0].size < size:
            self.spare[0] = np.empty(size)
        return self.spare[0][:size].reshape(n, -1)

    @cached_property
    def signs_by_replicate(self) -> Floats:
        return np.copysign(1.0, self.normals.T, order="C")


class MemberBatch(Batch):
    """What one series of a panel reads: ``places`` of draws made along all the panel's times."""

    def __init__(self, whole: Batch, places: Ints, process: Process, n: int) -> None:
        super().__init__(whole.replicates, whole.normals[places])
        self._shared = lambda: whole.multipliers(process, n)[places]

    def multipliers(self, process: Process, n: int) -> Floats:
        return self._shared()


class Draws:
    """A range of replicates, in batches that stay in cache; kept for reuse where they fit."""

    def __init__(self, seed: int, replicates: range, *, reused: bool) -> None:
        self._seed, self._replicates, self._reused = seed, replicates, reused
        self._kept: list[Batch] = []
        self._spare = [np.empty(0)]
        # glibc hands freed memory back, to be faulted in again for the next batch, until it has
        # seen a larger block freed (see M_MMAP_THRESHOLD in mallopt(3)). This one is never touched.
        np.empty(30 * 2**20, np.uint8)

    def batches(self, n: int, copies: int) -> Iterable[Batch]:
        """With at least ``n`` rows, and so narrow that ``copies`` fit. Each may reuse the last."""
        if self._kept and len(self._kept[0].normals) >= n:
            return self._kept
        if not self._reused or n * len(self._replicates) > _KEPT_ELEMENTS:
            # Fresh memory is slow to touch, so whole blocks are drawn into one array.
            whole = copies * n * BLOCK <= _HELD_ELEMENTS
            return self._draw(n, copies, np.empty((n, BLOCK)) if whole else None)
        # Some spare rows save drawing again for each slightly longer series.
        self._kept = list(self._draw(n + n // 8 if self._kept else n, copies))
        return self._kept

    def _draw(self, n: int, copies: int, drawn: Floats | None = None) -> Iterator[Batch]:
        width = max(BLOCK, min(_BATCH_ELEMENTS // n, _WIDEST_BATCH) // BLOCK * BLOCK)
        for offset in range(0, len(self._replicates), width):
            part = self._replicates[offset : offset + width]
            count = min(-(-copies * n * len(part) // _HELD_ELEMENTS), len(part))
            pieces = np.array_split(normals(self._seed, n, part, drawn), count, axis=1)
            pieces = [np.ascontiguousarray(piece) for piece in reversed(pieces)]
            while pieces:
                size = pieces[-1].shape[1]
                batch = Batch(part[:size], pieces.pop())
                batch.spare = self._spare
                yield batch
                del batch
                part = part[size:]
