"""Compiled lanes against their meaning in numpy."""

import numpy as np
import pytest

from xtrend.kernels.jit import kernel
from xtrend.kernels.lanes import LANES, any_lane, in_all_lanes, lane, load, prefetch, store, where


def every_operation(values, out):
    n_large, last = 0, 0.0
    for j in range(1, values.shape[1], LANES):
        count = values.shape[1] - j
        a, b = load(values, 0, j, count), load(values, 1, j, count)
        prefetch(values, 1, j)
        total = in_all_lanes(2)
        total += a * b - 3.0 / (1 + abs(b))
        total -= where(a < b, a, 0.5) + where(a >= 0.2, 1, b) * where(a <= b, 2.0, 3.0)
        store(out, 1, j, count, total)
        n_large += any_lane(a > 1.2)
        last = lane(total, LANES - 1)
    return n_large, last


compiled = kernel(every_operation)


@pytest.mark.parametrize("width", [2, 8, 9, 10, 30])
def test_they_agree_and_touch_nothing_beyond_a_ragged_end(width, rng):
    values = rng.normal(size=(2, width))
    values.flags.writeable = False
    plain, fast = np.zeros((2, 3, width))
    assert compiled(values, fast) == pytest.approx(every_operation(values, plain))
    np.testing.assert_allclose(fast, plain, atol=1e-14)
    assert fast[1, 1:].all()
    assert np.count_nonzero(fast) == width - 1
