"""The standard normal draws z[i, b] behind every replicate.

z[i, b] depends only on the seed, the observation's number i and the replicate's number b. Each
block of replicates has a stream of its own, spawned from the seed (numpy's ``SeedSequence``), so
no division of the work changes a result.
"""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.signed_sums import sign_patterns
from xtrend.models.memo import cached_property

BLOCK = 32
"""Replicates per random stream. More would start fewer streams, but make the narrowest batch
larger; the value is a judgement. Changing it changes every seeded result."""

# A batch of 4 MB stays in the processor's cache while an analysis passes over it.
_BATCH_ELEMENTS = 2**19
# The default 999 replicates of a short record are then one batch.
_WIDEST_BATCH = 1024
# Of all the batch-sized arrays that an analysis holds at once: 0.8 GB, of a limit of 2.
_HELD_ELEMENTS = 100_000_000
# Of the draws that are kept for a task's next series: 128 MB, or 999 replicates of 16,000
# observations. Longer series draw again, which trades time for memory.
_KEPT_ELEMENTS = 2**24

Process = Callable[[Floats], Floats]
"""Turns (n, replicate) normal draws into as many multipliers."""


def normals(seed: int, n: int, replicates: range, buffer: Floats | None = None) -> Floats:
    """The (n, replicate) draws z; a larger ``n`` only adds rows.

    Parameters
    ----------
    seed, n, replicates
        The seed, the number of observations, and the replicates' consecutive numbers.
    buffer
        An (n, BLOCK) array to draw into. A single whole block is returned in it.
    """
    buffer = np.empty((n, BLOCK)) if buffer is None else buffer
    is_one_block = len(replicates) == BLOCK and not replicates.start % BLOCK
    draws = buffer if is_one_block else np.empty((n, len(replicates)))
    for block in range(replicates.start // BLOCK, -(-replicates.stop // BLOCK)):
        stream = np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(block,)))
        np.random.Generator(stream).standard_normal(out=buffer)
        if not is_one_block:
            offset = block * BLOCK
            start, stop = max(replicates.start, offset), min(replicates.stop, offset + BLOCK)
            columns = slice(start - replicates.start, stop - replicates.start)
            draws[:, columns] = buffer[:, start - offset : stop - offset]
    return draws


class Scratch:
    """Memory that a task uses again and again, since fresh memory is slow to touch."""

    def __init__(self) -> None:
        self._buffer = np.empty(0)

    def array(self, n_rows: int, n_columns: int) -> Floats:
        """An array of this shape, which the next call overwrites."""
        if self._buffer.size < n_rows * n_columns:
            self._buffer = np.empty(n_rows * n_columns)
        return self._buffer[: n_rows * n_columns].reshape(n_rows, n_columns)


class Batch:
    """The draws of some consecutive replicates.

    Attributes
    ----------
    normals
        (at least n, replicate) draws.
    """

    def __init__(self, replicates: range, normals: Floats, scratch: Scratch) -> None:
        self.replicates, self.normals, self.scratch = replicates, normals, scratch
        self._latest: tuple[Process, int, Floats] | None = None

    def multipliers(self, process: Process, n: int) -> Floats:
        """``n`` rows passed through ``process``; successive series with equal gaps share them."""
        if self._latest is None or self._latest[:2] != (process, n):
            self._latest = None  # free the old ones first
            self._latest = process, n, process(self.normals[:n])
        return self._latest[2]

    @cached_property
    def signs(self) -> Ints:
        """Those of the draws, as bytes: an eighth of the memory to read."""
        signs = np.signbit(self.normals).view(np.int8)
        signs *= -2
        signs += 1
        return signs

    @cached_property
    def sign_patterns(self) -> Ints:
        """The signs of the draws, as ``kernels/signed_sums.py`` reads them."""
        return sign_patterns(self.normals)


class MemberBatch(Batch):
    """What one series of a panel reads of draws that were made along all the panel's times.

    Parameters
    ----------
    whole
        The panel's draws.
    rows
        (n,) places of the series' observations among the panel's ``n_times`` times.
    process
        The panel's multipliers, which replace the series' own.
    """

    def __init__(self, whole: Batch, rows: Ints, process: Process, n_times: int) -> None:
        super().__init__(whole.replicates, whole.normals[rows], whole.scratch)
        self._whole, self._rows, self._process, self._n_times = whole, rows, process, n_times

    def multipliers(self, process: Process, n: int) -> Floats:
        return self._whole.multipliers(self._process, self._n_times)[self._rows]


class Draws:
    """A range of replicates, in batches that stay in cache.

    Parameters
    ----------
    reused
        Whether several series will read them, so that they are worth keeping if they fit.
    """

    def __init__(self, seed: int, replicates: range, *, reused: bool) -> None:
        self._seed, self._replicates, self._reused = seed, replicates, reused
        self._kept: list[Batch] = []
        self._scratch = Scratch()

    def batches(self, n: int, copies: int) -> Iterable[Batch]:
        """With at least ``n`` rows, and so narrow that ``copies`` fit. Each may reuse the last."""
        if self._kept and len(self._kept[0].normals) >= n:
            return self._kept
        if not self._reused or n * len(self._replicates) > _KEPT_ELEMENTS:
            fits_a_block = copies * n * BLOCK <= _HELD_ELEMENTS
            return self._draw(n, copies, np.empty((n, BLOCK)) if fits_a_block else None)
        # Some more rows save drawing again for each slightly longer series.
        self._kept = list(self._draw(n + n // 8 if self._kept else n, copies))
        return self._kept

    def _draw(self, n: int, copies: int, buffer: Floats | None = None) -> Iterator[Batch]:
        width = max(BLOCK, min(_BATCH_ELEMENTS // n, _WIDEST_BATCH) // BLOCK * BLOCK)
        for offset in range(0, len(self._replicates), width):
            remaining = self._replicates[offset : offset + width]
            n_pieces = min(-(-copies * n * len(remaining) // _HELD_ELEMENTS), len(remaining))
            pieces = np.array_split(normals(self._seed, n, remaining, buffer), n_pieces, axis=1)
            # Popped one by one, so that each is freed once it has been used.
            pieces = [np.ascontiguousarray(piece) for piece in reversed(pieces)]
            while pieces:
                size = pieces[-1].shape[1]
                yield Batch(remaining[:size], pieces.pop(), self._scratch)
                remaining = remaining[size:]
