import numpy as np
import pytest

from tests.factory import assert_close
from tests.literal.ranks import quantile_regression
from xtrend.kernels.simplex import optimal_vertices


@pytest.mark.parametrize("seed", range(12))
def test_the_simplex_finds_the_linear_programmes_optimum_or_that_there_is_none(seed):
    rng = np.random.default_rng(seed)
    n, p, q = rng.integers(12, 150), rng.integers(1, 9), rng.uniform(0.02, 0.98)
    design = np.column_stack([np.ones(n), rng.normal(size=(n, p - 1))])
    values, weights = rng.standard_cauchy(n), rng.uniform(0.2, 2, n)
    for tilt in (np.zeros(p), rng.normal(0, 0.5, p), np.full(p, 10.0 * n)):
        (basis,), (scores,), (found,) = optimal_vertices(
            design.T.copy(), design.T @ design, values[None], weights, q, tilt[None]
        )
        expected, _ = quantile_regression(design, values, q, weights, tilt)
        assert found == (expected is not None)
        if found:
            assert_close(np.linalg.solve(design[basis], values[basis]), expected, 1e-7)
            np.testing.assert_allclose(design.T @ scores, -tilt, atol=1e-9)
