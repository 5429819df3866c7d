import numpy as np
import pytest

from tests import factory
from tests.factory import analyse, assert_close


@pytest.mark.parametrize("analysis", ["quantile_trend", "sen_trend"])
@pytest.mark.parametrize("size", [1e6, 1e12])
def test_it_does_not_matter_how_wild_an_outlier_is(analysis, size):
    t = factory.months(240)
    da = factory.proxy(t) + 0.03 * (t - 2000) + np.cos(2 * np.pi * t)
    spike = np.arange(240) == 100
    wild, expected = (analyse(da + each * spike, analysis, n_boot=199) for each in (size, 1e2))
    for name in ("slope", "slope_lower", "slope_upper", "p_value"):
        assert_close(wild[name], expected[name], 1e-3, name)
