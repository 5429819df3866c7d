"""Products of a few rows with many replicates of ``kalman.rebuild``, which are never formed.

A replicate is linear in its signs s_i, so its product with a row is sum_i s_i e_i a_i, where e are
the innovations and a is the row passed through the filter's adjoint. Four signs have only sixteen
patterns. Their sums are tabulated, and each replicate looks its own up: the method of the four
Russians (Arlazarov, Dinic, Kronrod and Faradzev 1970, Soviet Mathematics Doklady 11, 1209-1210).
"""

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.jit import helper, kernel
from xtrend.kernels.lanes import LANES, Lanes, in_all_lanes, load, store

# In a pattern. For a block of 64 replicates, five would cost as much in tables as it saved.
_SIGNS = 4
_PATTERNS = 2**_SIGNS
_TABLES = 8  # read at once; together they take 8 kB, and stay in the nearest cache
_STRETCH = _SIGNS * _TABLES


@kernel
def sign_patterns(draws: Floats) -> Ints:
    """(stretch, replicate, table) places of the sums that the signs of (n, replicate) draws select.

    Bit b of a pattern is set if the b-th of its four draws is negative.
    """
    n, width = draws.shape
    patterns = np.empty((-(-n // _STRETCH), width, _TABLES), np.uint16)
    bits = np.empty(width, np.uint16)
    for group in range(len(patterns) * _TABLES):
        stretch, table = divmod(group, _TABLES)
        bits[:] = table * _PATTERNS
        for i in range(group * _SIGNS, min((group + 1) * _SIGNS, n)):
            for j in range(width):
                bits[j] += (draws[i, j] < 0) << (i % _SIGNS)
        for j in range(width):
            patterns[stretch, j, table] = bits[j] * LANES
    return patterns


@helper
def _adjoint(transitions: Floats, states: Ints, gain: Floats, columns: Floats, out: Floats) -> None:
    """Fill ``out`` so that ``out.T @ shocks`` is ``columns.T`` times the rebuilt shocks.

    The filter then runs over the few (n, column) ``columns`` instead of the many replicates.
    Their number is a multiple of ``LANES``. ``states`` and ``gain`` are those of one model.
    """
    n, width = columns.shape
    p0, p1, p2, p3, p4, p5, p6 = states
    for j in range(0, width, LANES):
        s0 = s1 = s2 = s3 = s4 = x = y = in_all_lanes(0.0)
        for i in range(n - 1, -1, -1):
            own = load(columns, i, j, LANES)
            of_memories = (gain[i, 0] * s0 + gain[i, 1] * s1) + (gain[i, 2] * s2 + gain[i, 3] * s3)
            of_the_rest = (own + gain[i, 4] * s4) + (gain[i, 5] * x + gain[i, 6] * y)
            store(out, i, j, LANES, of_memories + of_the_rest)
            s0, s1 = transitions[p0, i] * (s0 + own), transitions[p1, i] * (s1 + own)
            s2, s3 = transitions[p2, i] * (s2 + own), transitions[p3, i] * (s3 + own)
            s4, cosine, sine = (
                transitions[p4, i] * (s4 + own),
                transitions[p5, i],
                transitions[p6, i],
            )
            x, y = cosine * (x + own) + sine * y, cosine * y - sine * (x + own)


@helper
def _tabulate(a: Lanes, b: Lanes, c: Lanes, d: Lanes, tables: Floats, first: int) -> None:
    """Write the sixteen sums of +-a +-b +-c +-d, side by side from the column ``first`` on."""
    for high, of_last in enumerate((c + d, d - c, c - d, 0.0 - (c + d))):
        place = first + 4 * high * LANES
        store(tables, 0, place, LANES, of_last + (a + b))
        store(tables, 0, place + LANES, LANES, of_last - (a - b))
        store(tables, 0, place + 2 * LANES, LANES, of_last + (a - b))
        store(tables, 0, place + 3 * LANES, LANES, of_last - (a + b))


@helper
def _aligned(n_rows: int, n_columns: int) -> Floats:
    """A matrix of zeros that starts on a cache line, so that no lanes straddle two."""
    spare = np.zeros(n_rows * n_columns + LANES)
    skipped = (LANES - np.int64(spare.ctypes.data) // 8 % LANES) % LANES
    return spare[skipped : skipped + n_rows * n_columns].reshape(n_rows, n_columns)


@helper
def _as_columns(rows: Floats) -> Floats:
    """The transpose, with columns of zeros up to a multiple of ``LANES``."""
    n_rows, n = rows.shape
    columns = _aligned(n, -(-n_rows // LANES) * LANES)
    for r in range(n_rows):
        for i in range(n):
            columns[i, r] = rows[r, i]
    return columns


@kernel
def rebuilt_products(
    transitions: Floats, states_of: Ints, gains: Floats, models: Ints, series: Ints, shocks: Floats,
    blocks: Ints, patterns: Ints, rows: Floats,
) -> Floats:  # fmt: skip
    """(row, series, replicate) products of (row, n) ``rows`` with what ``rebuild`` would give.

    ``shocks[k]`` serves the replicates ``blocks[k]``, whose signs are ``patterns``. Equal
    ``models`` should be adjacent, to share the adjoint. ``kalman.py`` describes the other arrays.
    """
    n_rows, n = rows.shape
    columns, n_stretches = _as_columns(rows), -(-n // _STRETCH)
    width = columns.shape[1]
    out = np.empty((n_rows, series.max() + 1, patterns.shape[1]))
    # Zeros fill the last stretch.
    pulled, shock = _aligned(n_stretches * _STRETCH, width), np.zeros(n_stretches * _STRETCH)
    tables, sums = _aligned(1, _TABLES * _PATTERNS * LANES), _aligned(patterns.shape[1], LANES)
    pulled_for = -1
    for k in range(len(models)):
        start, stop = blocks[k, 0], blocks[k, 1]
        if start == stop:
            continue
        if models[k] != pulled_for:
            pulled_for = models[k]
            _adjoint(transitions, states_of[pulled_for], gains[pulled_for], columns, pulled)
        for i in range(n):
            shock[i] = shocks[k, i]
        for first in range(0, width, LANES):
            for j in range(start, stop):
                store(sums, j, 0, LANES, in_all_lanes(0.0))
            for stretch in range(n_stretches):
                for table in range(_TABLES):
                    i = stretch * _STRETCH + table * _SIGNS
                    _tabulate(
                        shock[i] * load(pulled, i, first, LANES),
                        shock[i + 1] * load(pulled, i + 1, first, LANES),
                        shock[i + 2] * load(pulled, i + 2, first, LANES),
                        shock[i + 3] * load(pulled, i + 3, first, LANES),
                        tables,
                        table * _PATTERNS * LANES,
                    )
                for j in range(np.uint64(start), np.uint64(stop)):
                    total = load(sums, j, 0, LANES)
                    for table in range(_TABLES):
                        total += load(tables, 0, patterns[stretch, j, table], LANES)
                    store(sums, j, 0, LANES, total)
            for r in range(first, min(first + LANES, n_rows)):
                target = out[r, series[k], start:stop]
                for j in range(stop - start):
                    target[j] = sums[start + j, r - first]
    return out


@kernel
def rebuilt_covariances(
    transitions: Floats, states_of: Ints, gains: Floats, models: Ints, shocks: Floats, pairs: Ints,
    rows: Floats,
) -> Floats:  # fmt: skip
    """(pair, row, row) covariances of ``rebuilt_products`` over all signs, for some ``pairs``.

    Only the lower triangles are sure to be filled.
    """
    n_rows, n = rows.shape
    columns = _as_columns(rows)
    out = np.zeros((len(pairs), n_rows + 3, n_rows))
    pulled, pulled_for = _aligned(n, columns.shape[1]), -1
    for case in range(len(pairs)):
        shock, target = shocks[pairs[case]], out[case]
        if models[pairs[case]] != pulled_for:
            pulled_for = models[pairs[case]]
            _adjoint(transitions, states_of[pulled_for], gains[pulled_for], columns, pulled)
        for r in range(0, n_rows, 4):  # four sums at once, since each waits for its last term
            for first in range(0, r + 1, LANES):
                a = b = c = d = in_all_lanes(0.0)
                for i in range(np.uint64(n)):
                    own = (shock[i] * shock[i]) * load(pulled, i, first, LANES)
                    a, b = a + pulled[i, r] * own, b + pulled[i, r + 1] * own
                    c, d = c + pulled[i, r + 2] * own, d + pulled[i, r + 3] * own
                for offset, total in enumerate((a, b, c, d)):
                    store(target, r + offset, first, n_rows - first, total)
    return out[:, :n_rows].copy()
