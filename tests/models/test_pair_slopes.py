import numpy as np
import pytest

from tests.literal.ranks import pair_slope
from xtrend.models.pair_slopes import PairSlopes

KINDS = {
    "heavy tails": lambda x, rng: x + rng.standard_cauchy(len(x)),
    "whole numbers": lambda x, rng: (5 * x + rng.normal(size=len(x))).round(),
    "mostly zero": lambda x, rng: np.maximum(x + rng.normal(size=len(x)) - 1, 0),
    "mostly on a line": lambda x, rng: 3 * x + rng.normal(size=len(x)) * (rng.random(len(x)) < 0.2),
    "one step": lambda x, rng: 1.0 * (x > 0.5),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("n", [8, 9, 301, 400])
@pytest.mark.parametrize("weighted", [False, True])
def test_quantiles_equal_those_of_all_pairs(kind, n, weighted):
    rng, x = np.random.default_rng(n), np.linspace(0, 1, n)
    values, weights = KINDS[kind](x, rng), rng.uniform(0.2, 2, n) if weighted else None
    pairs = PairSlopes(
        x, values[None], np.ones(n) if weights is None else weights, np.array([1e-11])
    )
    for fall in (0, -0.3137, 0.4711):
        expected = pair_slope(x, values, (1 + fall) / 2, weights)
        assert pairs.at(fall)[0] == pytest.approx(expected, abs=1e-9)
