import numpy as np

from tests.factory import assert_close
from tests.literal import bootstrap
from xtrend.methods.multipliers import Multipliers, decay_between, long_run_variance


def test_the_multipliers_covariance_is_gamma_to_the_distance(t):
    # Fed the identity, a linear map returns its own matrix: no sampling error.
    matrix = Multipliers(t, 0.9, 0.05)(np.eye(len(t)))
    assert_close(matrix @ matrix.T, 0.9 ** (np.abs(np.subtract.outer(t, t)) / 0.05), 1e-12)


def test_long_run_variance_equals_the_double_sum(t, w, rng):
    block = rng.normal(size=(len(t), 3))
    slow = [bootstrap.long_run_variance(t, np.sqrt(w) * column, 2.0) for column in block.T]
    assert_close(long_run_variance(block, decay_between(t, 2.0), w), slow, 1e-11)


def test_long_run_variance_of_100_000_observations():
    n, decay = 100_000, np.exp(-1e-4)
    lags = np.arange(1, n)
    exact = 1 + 2 * np.sum((n - lags) * decay**lags) / n
    ones = np.ones(n)
    assert_close(long_run_variance(ones, decay_between(np.arange(1.0 * n), 1e4), ones), exact, 1e-9)
