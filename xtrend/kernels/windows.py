"""Kernel-weighted sums over a sliding window, in O(n) for any spacing."""

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.jit import helper, kernel
from xtrend.kernels.lanes import LANES, in_all_lanes, load, prefetch, store

COSINE = -1

_MOST_SUMS = 7  # of the second moment under the quartic kernel
# What to do with the sums: zero them, add a row of the values, or write or add to a result's row.
_CLEAR, _ADD, _WRITE, _ACCUMULATE = range(4)
_STEPS_AT_ONCE = 18  # the rows that they touch stay in cache while all columns are served


@helper
def _carry_out(
    steps: Ints, factors: Floats, n_steps: int, size: int, values: Floats, sums: Floats, out: Floats
) -> None:
    """Apply (step, 2) actions and rows, with their (step, sum) factors, to the running ``sums``."""
    width = values.shape[1]
    for j in range(0, width, LANES):
        count = width - j
        s0, s1, s2 = load(sums, 0, j, LANES), load(sums, 1, j, LANES), load(sums, 2, j, LANES)
        s3, s4, s5 = load(sums, 3, j, LANES), load(sums, 4, j, LANES), load(sums, 5, j, LANES)
        s6 = load(sums, 6, j, LANES)
        for k in range(np.uint64(n_steps)):
            action, row = steps[k, 0], steps[k, 1]
            if action == _ADD:
                prefetch(values, row, j)
                own = load(values, row, j, count)
                s0, s1 = s0 + factors[k, 0] * own, s1 + factors[k, 1] * own
                s2, s3 = s2 + factors[k, 2] * own, s3 + factors[k, 3] * own
                if size > 4:
                    s4, s5 = s4 + factors[k, 4] * own, s5 + factors[k, 5] * own
                    s6 += factors[k, 6] * own
            elif action != _CLEAR:
                prefetch(out, row, j)
                total = factors[k, 0] * s0 + factors[k, 1] * s1 + factors[k, 2] * s2
                total += factors[k, 3] * s3
                if size > 4:
                    total += factors[k, 4] * s4 + factors[k, 5] * s5 + factors[k, 6] * s6
                if action == _ACCUMULATE:
                    total += load(out, row, j, count)
                store(out, row, j, count, total)
            else:
                s0 = s1 = s2 = s3 = s4 = s5 = s6 = in_all_lanes(0.0)
        for place, kept in enumerate((s0, s1, s2, s3, s4, s5, s6)):
            store(sums, place, j, LANES, kept)


@kernel
def window_sums(
    t: Floats,
    weights: Floats,
    values: Floats,
    at: Floats,
    lower: Ints,
    upper: Ints,
    half_width: float,
    power: int,
    polynomial: Floats,
    out: Floats,
    accumulate: bool,
) -> None:
    """Set ``out[e]`` to the sum of w_i K(d) P_e(d) values[i] over ``lower[e] <= i < upper[e]``.

    d is (t_i - at[e]) / half_width, K is (1 - d^2)^power or, for ``COSINE``, cos(pi d / 2), and
    P_e has the coefficients ``polynomial[e]``. K P is a combination of a few functions of t_i
    alone, whose sums slide with the window. The sums restart from a new origin whenever the
    window has moved by its width or lost most of its weight, so rounding never builds up.

    With ``accumulate`` the sums are added to ``out``.
    """
    width = values.shape[1]
    terms = polynomial.shape[1]
    stride = 2 if power == COSINE else 1
    n_base = 2 if power == COSINE else 2 * power + 1
    size = n_base + stride * (terms - 1)
    if size > _MOST_SUMS:
        raise ValueError("the polynomial has too many terms")
    sums = np.zeros((_MOST_SUMS, width + LANES))
    # The steps are the same for all columns, so they are listed first and then carried out.
    steps, n_steps = np.empty((_STEPS_AT_ONCE + 2, 2), np.int64), 0
    factors = np.zeros((len(steps), _MOST_SUMS))
    base, mix = np.zeros(size), np.zeros(size)
    origin = -np.inf
    first = last = 0
    held = most_held = 0.0
    for e in range(len(at)):
        for i in range(first, min(lower[e], last)):
            held -= weights[i]
        if at[e] - origin > half_width or lower[e] >= last or held < 0.1 * most_held:
            origin = at[e] + half_width
            first = last = lower[e]
            held = most_held = 0.0
            steps[n_steps, 0] = _CLEAR
            n_steps += 1

        leaving = lower[e] - first
        for move in range(leaving + upper[e] - last):
            if move < leaving:
                i = first + move
                weight = -weights[i]
            else:
                i = last + move - leaving
                weight = weights[i]
                held += weight
            x = (t[i] - origin) / half_width
            factors[n_steps, 0] = weight
            if power == COSINE:
                factors[n_steps, 0] = weight * np.cos(0.5 * np.pi * x)
                factors[n_steps, 1] = weight * np.sin(0.5 * np.pi * x)
            for k in range(stride, size):
                factors[n_steps, k] = factors[n_steps, k - stride] * x
            steps[n_steps, 0], steps[n_steps, 1] = _ADD, i
            n_steps += 1
            if n_steps >= _STEPS_AT_ONCE:
                _carry_out(steps, factors, n_steps, size, values, sums, out)
                n_steps = 0
        first, last = lower[e], upper[e]
        most_held = max(most_held, held)

        shift = (at[e] - origin) / half_width
        for k in range(size):
            base[k] = mix[k] = 0.0
        base[0] = 1.0
        if power == COSINE:
            base[0] = np.cos(0.5 * np.pi * shift)
            base[1] = np.sin(0.5 * np.pi * shift)
        for _ in range(power):
            for k in range(n_base - 1, -1, -1):
                base[k] *= 1.0 - shift * shift
                if k >= 1:
                    base[k] += 2.0 * shift * base[k - 1]
                if k >= 2:
                    base[k] -= base[k - 2]
        for term in range(terms - 1, -1, -1):  # Horner's rule in d = x - shift
            for k in range(size - 1, -1, -1):
                mix[k] = polynomial[e, term] * base[k] - shift * mix[k]
                if k >= stride:
                    mix[k] += mix[k - stride]
        for k in range(size):
            factors[n_steps, k] = mix[k]
        steps[n_steps, 0], steps[n_steps, 1] = (_ACCUMULATE if accumulate else _WRITE), e
        n_steps += 1
        if n_steps >= _STEPS_AT_ONCE or e == len(at) - 1:
            _carry_out(steps, factors, n_steps, size, values, sums, out)
            n_steps = 0
