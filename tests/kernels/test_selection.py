import numpy as np
import pytest

from xtrend.models.order import median, sorted_at

KINDS = {
    "normal": lambda rng, n: rng.normal(size=n),
    "tied": lambda rng, n: rng.integers(3, size=n) * 1.0,
    "all magnitudes": lambda rng, n: rng.normal(size=n) * 10 ** rng.uniform(-307, 307, n),
    "neighbours": lambda rng, n: 1 + rng.integers(3, size=n) * np.finfo(float).eps,
    "subnormal": lambda rng, n: rng.integers(-3, 4, size=n) * 5e-324,
    "not finite": lambda rng, n: rng.choice([-np.inf, -1, 0, 2, 1.7e308, np.inf, np.nan], n),
    "only NaN": lambda rng, n: np.full(n, np.nan),
    "only infinite": lambda rng, n: np.full(n, np.inf),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("n", [1, 7, 8, 99])
def test_every_place_is_that_of_a_sort(kind, n, rng):
    values = np.array([KINDS[kind](rng, n) for _ in range(3)])
    np.testing.assert_array_equal(sorted_at(values, *range(n)).T, np.sort(values))


@pytest.mark.parametrize("n", [20, 21])
def test_the_median(n, rng):
    values = rng.normal(size=(2, 3, n))
    np.testing.assert_array_equal(median(values), np.median(values, axis=-1))
