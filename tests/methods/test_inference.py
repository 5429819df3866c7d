import numpy as np
import pytest

from tests.literal import bootstrap
from xtrend.methods import inference


@pytest.mark.parametrize("count", [1, 2, 19, 20, 100, 999, 1000])
def test_quantiles_are_the_papers_order_statistics(count):
    draws = np.random.default_rng(count).normal(size=count)
    levels = [0, 0.025, 0.07, 0.5, 1 - 0.05, 1 - 0.1 / 2, 1]
    expected = [bootstrap.quantile(draws, level) for level in levels]
    np.testing.assert_array_equal(inference.quantiles(draws, *levels), expected)


@pytest.mark.parametrize(
    ("statistic", "expected"), [(4.0, 0.2), (0.1 + 0.2, 0.6), (0.0, 0.8), (-1.0, 1.0)]
)
def test_p_values_count_ties_and_are_never_zero(statistic, expected):
    assert inference.p_value(statistic, np.array([-1.0, 0.0, 0.3, 2.0])) == expected


@pytest.mark.parametrize("count", [1, 2, 19, 999])
@pytest.mark.parametrize("alpha", [0.01, 0.05, 0.9])
def test_basic_intervals_of_draws_of_any_shape(count, alpha):
    normal = np.random.default_rng(count).normal(size=(20, count))
    draws = np.stack([normal, np.exp(3 * normal), normal.round(), 0 * normal, np.nan * normal])
    lower, upper = inference.basic_interval(0.0, draws, alpha)
    np.testing.assert_array_equal(
        inference.quantiles(draws, alpha / 2, 1 - alpha / 2), [-upper, -lower]
    )
