import numpy as np
import pytest
from scipy import stats

from xtrend.methods.streams import Draws, normals


def test_a_draw_depends_only_on_seed_observation_and_replicate():
    whole = normals(5, 50, range(150))
    np.testing.assert_array_equal(normals(5, 20, range(31, 99)), whole[:20, 31:99])
    np.testing.assert_array_equal(normals(5, 50, range(64, 96)), whole[:, 64:96])
    assert not np.isin(normals(6, 50, range(150)), whole).any()


def test_draws_are_independent_standard_normals():
    draws = normals(0, 2000, range(100))
    assert stats.kstest(draws.ravel(), "norm").pvalue > 0.001
    assert np.abs(np.corrcoef(draws.T) - np.eye(100)).max() < 5.5 / np.sqrt(2000)


@pytest.mark.parametrize("reused", [False, True])
def test_batches_cover_the_replicates_for_series_of_any_length(reused):
    draws = Draws(5, range(7, 1300), reused=reused)
    for n in (10, 700, 30):
        joined = np.hstack([batch.normals[:n].copy() for batch in draws.batches(n, 1)])
        np.testing.assert_array_equal(joined, normals(5, n, range(7, 1300)))
