"""The slow directions of a fit's residuals, and the power that noise models expect in them."""

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.jit import kernel
from xtrend.kernels.lanes import LANES, in_all_lanes, load, store


@kernel
def orthonormal_mix(gram: Floats, least: float, most: int) -> tuple[Ints, Floats]:
    """Gram-Schmidt on vectors whose products are ``gram``, until ``most`` are kept.

    One that adds a squared length under ``least`` is skipped. Returns those kept and, in rows, the
    combinations of all that are orthonormal.
    """
    size = len(gram)
    kept, mix, products = np.empty(most, np.int64), np.zeros((most, size)), np.zeros((most, size))
    count = 0
    for k in range(size):
        if count == most:
            break
        new, own = mix[count], products[count]
        for j in range(size):
            new[j], own[j] = 0.0, gram[k, j]
        new[k] = 1.0
        for earlier in range(count):
            overlap = products[earlier, k]
            for j in range(size):
                new[j] -= overlap * mix[earlier, j]
                own[j] -= overlap * products[earlier, j]
        if own[k] >= least:
            inverse = 1.0 / np.sqrt(own[k])
            for j in range(size):
                new[j] *= inverse
                own[j] *= inverse
            kept[count] = k
            count += 1
    return kept[:count], mix[:count]


@kernel
def component_powers(transitions: Floats, n_memories: int, directions: Floats) -> Floats:
    """(component, direction) variances of the products of unit noises with unit ``directions``.

    The first rows of ``transitions`` are exponential memories, and the rest pairs that oscillate.
    """
    n, width = directions.shape
    out = np.zeros(((len(transitions) + n_memories) // 2, width))
    zero, last = in_all_lanes(0.0), n_memories - 1
    for j in range(0, width, LANES):
        count = width - j
        for a in range(0, n_memories, 4):  # four at once, since each waits for its last step
            keep_a, keep_b = transitions[a], transitions[min(a + 1, last)]
            keep_c, keep_d = transitions[min(a + 2, last)], transitions[min(a + 3, last)]
            xa = xb = xc = xd = sa = sb = sc = sd = zero
            for i in range(n):
                own = load(directions, i, j, count)
                xa, xb, xc, xd = keep_a[i] * xa, keep_b[i] * xb, keep_c[i] * xc, keep_d[i] * xd
                sa, sb, sc, sd = sa + xa * own, sb + xb * own, sc + xc * own, sd + xd * own
                xa, xb, xc, xd = xa + own, xb + own, xc + own, xd + own
            for offset, total in enumerate((sa, sb, sc, sd)):
                store(out, min(a + offset, last), j, count, 1.0 + 2.0 * total)
        for c in range(n_memories, len(out)):
            cosines, sines = transitions[2 * c - n_memories], transitions[2 * c - n_memories + 1]
            x = y = total = zero
            for i in range(n):
                own = load(directions, i, j, count)
                past, y = cosines[i] * x - sines[i] * y, sines[i] * x + cosines[i] * y
                total, x = total + past * own, past + own
            store(out, c, j, count, 1.0 + 2.0 * total)
    return out


@kernel
def cosine_columns(n: int, count: int) -> Floats:
    """The orthonormal cosines 1 to ``count`` of the discrete cosine transform, by recurrence."""
    out = np.empty((n, count))
    for i in range(n):
        twice = 2.0 * np.cos((i + 0.5) * np.pi / n)
        before, value = np.sqrt(2.0 / n), np.sqrt(0.5 / n) * twice
        for k in range(count):
            out[i, k] = value
            before, value = value, twice * value - before
    return out


@kernel
def state_transitions(t: Floats, memories: Floats, periods: Floats, fading: float) -> Floats:
    """Over the gap before each time: each memory's decay, then each period's damped turn."""
    out = np.empty((len(memories) + 2 * len(periods), len(t)))
    for i in range(len(t)):
        gap = t[i] - t[max(i - 1, 0)]
        # Most records have few distinct gaps, so one of the last is often the same.
        same = -1
        for j in range(i - 1, max(i - 13, 0), -1):
            if t[j] - t[j - 1] == gap:
                same = j
                break
        if same > 0:
            for c in range(len(out)):
                out[c, i] = out[c, same]
            continue
        for c in range(len(memories)):
            out[c, i] = np.exp(-gap / memories[c])
        for p in range(len(periods)):
            size, angle = np.exp(-gap / (fading * periods[p])), 2.0 * np.pi * gap / periods[p]
            out[len(memories) + 2 * p, i] = size * np.cos(angle)
            out[len(memories) + 2 * p + 1, i] = size * np.sin(angle)
    return out


@kernel
def chosen_cosines(n: int, numbers: Ints) -> Floats:
    """As ``cosine_columns``, for any ``numbers``; each turns by its own angle from row to row."""
    out = np.empty((n, len(numbers)))
    for first in range(0, n, 1024):
        for k in range(len(numbers)):
            angle = np.pi * numbers[k] / n
            c, s, size = np.cos(angle), np.sin(angle), np.sqrt(2.0 / n)
            x, y = size * np.cos((first + 0.5) * angle), size * np.sin((first + 0.5) * angle)
            for i in range(first, min(first + 1024, n)):
                out[i, k] = x
                x, y = c * x - s * y, s * x + c * y
    return out
