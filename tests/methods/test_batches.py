import copy

import numpy as np
import pytest

from xtrend.methods import streams


@pytest.mark.parametrize("largest", [1, 700, 10**9])
def test_batches_of_any_size_hold_the_same_draws(largest, monkeypatch):
    monkeypatch.setattr(streams, "_HELD_ELEMENTS", largest)
    replicates = range(5, 110)
    batches = list(map(copy.deepcopy, streams.Draws(3, replicates, reused=False).batches(50, 1)))
    assert [number for batch in batches for number in batch.replicates] == list(replicates)
    assert max(batch.normals.size for batch in batches) <= max(largest, 50) + 50
    joined = np.hstack([batch.normals for batch in batches])
    np.testing.assert_array_equal(joined, streams.normals(3, 50, replicates))
