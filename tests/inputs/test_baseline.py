import numpy as np
import pytest
import xarray as xr

from tests import factory
from tests.factory import analyse, assert_close, assert_same

each_slope = pytest.mark.parametrize(
    "analysis",
    [
        *("linear_trend", "quadratic_trend", "quantile_trend", "sen_trend", "season_trends"),
        *("broken_trend", "segmented_trend"),
    ],
)


@pytest.mark.parametrize("analysis", ["linear_trend", "broken_trend", "sen_trend"])
@pytest.mark.parametrize("period", [("2002", "2005"), (2002, 2005), slice("2002-01", "2005-12")])
def test_a_period_means_the_deseasonalized_data_in_it(analysis, period):
    da = factory.dated(factory.network())
    fit = analyse(da, analysis, baseline=period)
    assert_close(fit.baseline, (da - fit.seasonal).sel(time=slice("2002", "2005")).mean("time"))
    assert "baseline's period" not in fit.awb.summary()


def test_a_period_that_a_series_misses_costs_only_its_percentages():
    da = factory.dated(factory.network(size=3))
    da[1, :24] = da[2, :60] = np.nan
    fit = analyse(da, "linear_trend", baseline=("2000", "2003"))
    assert fit.slope.notnull().all()
    assert fit.slope_percent.isnull().values.tolist() == [False, False, True]
    np.testing.assert_allclose(fit.baseline_coverage, [1, 0.5, 0], atol=0.01)
    text = " ".join(fit.awb.summary().split())
    assert "a period that they cover. Applies to s1, s2." in text
    assert "deseasonalized data from 2000 to 2003" in text


@each_slope
def test_an_array_gives_each_series_its_own_level_by_label_and_lazily(analysis):
    da = factory.network(size=3)
    levels = xr.DataArray([0, 40.0, 25], {"station": ["s2", "s1", "s0"]})
    with factory.without_computing():
        fit = analyse(da, analysis, baseline=levels.chunk(station=1))
    assert_same(fit.sel(station="s1"), analyse(da.sel(station="s1"), analysis, baseline=40))
    assert fit.baseline.sel(station="s2").isnull().all()
