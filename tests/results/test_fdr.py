import numpy as np
import pytest
import xarray as xr
from scipy.stats import false_discovery_control

from tests import factory
from tests.factory import analyse, analyse_quietly, assert_close, assert_same


@pytest.fixture(scope="module")
def grid():
    slopes = np.linspace(0, 0.1, 12).reshape(3, 4, 1)
    values = slopes * np.arange(40) + factory.red_noise((3, 4, 40), 0)
    values[0, 1] = np.nan
    return xr.DataArray(values, {"time": np.arange(1980, 2020)}, ("lat", "lon", "time"))


@pytest.fixture(scope="module")
def trends(grid):
    return analyse_quietly(grid, "linear_trend", n_boot=499)


def adjusted(p_values):
    p_values = np.asarray(p_values)
    q_values, known = p_values.copy(), np.isfinite(p_values)
    q_values[known] = false_discovery_control(p_values[known])
    return q_values


def test_equals_scipy_and_skips_unusable_series(trends):
    result = trends.awb.fdr(0.1)
    assert_close(result.q_value, adjusted(trends.p_value))
    np.testing.assert_array_equal(result.significant, adjusted(trends.p_value) <= 0.1)
    assert 0 < result.significant.sum() < result.attrs["fdr_tests"] == 11
    assert "q_value" not in trends


def test_families_along_one_dimension(trends):
    assert_close(trends.awb.fdr(dim="lon").q_value, [adjusted(row) for row in trends.p_value])


def test_one_series_is_its_own_family(trends):
    assert trends.isel(lat=1, lon=1).awb.fdr().q_value == trends.p_value[1, 1]


def test_a_lazy_result_stays_lazy(grid, trends):
    with factory.without_computing():
        lazy = analyse(grid.chunk(lat=1), "linear_trend", n_boot=499).awb.fdr()
    assert_same(lazy, trends.awb.fdr())


def test_each_test_of_a_tree_is_its_own_family():
    tree = analyse(factory.network(), "analyze", n_boot=99).awb.fdr()
    tests = tree["monotonicity_test"]
    assert_close(tests["q_value"].T, [adjusted(each) for each in tests["p_value"].T])
    assert "q_value" in tree["break_test"]
    assert "q_value" not in tree["extremum"]


def test_each_pair_of_a_comparison_counts_once():
    da = factory.network()
    result = analyse(da + np.outer([0, 0.05, 0.1, 0.2], da.time), "compare_trends", n_boot=199)
    q_values, upper = result.awb.fdr().q_value.values, np.triu_indices(4, 1)
    assert_close(q_values[upper], adjusted(result.difference_p_value.values[upper]))
    np.testing.assert_array_equal(q_values, q_values.T)
    for selection in (2, [2, 3], [1, 0, 3, 2]):
        with pytest.raises(ValueError, match="before selecting"):
            result.isel(station=selection).awb.fdr()


def test_too_few_replicates_for_a_lone_discovery(grid):
    with pytest.warns(UserWarning, match="n_boot=219 would resolve one"):
        analyse_quietly(grid, "linear_trend", n_boot=218).awb.fdr()
    enough = analyse_quietly(grid, "linear_trend", n_boot=219).awb.fdr()
    assert enough.attrs["fdr_fewest_discoveries"] == 1


@pytest.mark.parametrize("options", [{"alpha": 5}, {"dim": "time"}])
def test_wrong_arguments(trends, options):
    with pytest.raises(ValueError, match="; pass "):
        trends.awb.fdr(**options)


def test_a_result_without_p_values():
    with pytest.raises(ValueError, match="no p_value"):
        analyse(factory.network(), "broken_trend").awb.fdr()


def test_each_slope_of_a_broken_trend_has_its_own_p_value_and_fdr():
    from xtrend.report.plots.significance import significance
    from xtrend.report.view import View

    t = factory.months()
    after = np.outer([1, 0, 0], np.maximum(t - 2005, 0))
    values = after - np.minimum(t - 2005, 0) + 0.2 * factory.red_noise(after.shape, 0)
    da = xr.DataArray(values, {"station": ["a", "b", "c"], "time": t})
    fit = da.awb.broken_trend(break_date=2005, method="ar1")
    for side in ("before", "after", "change"):
        excludes = fit[f"slope_{side}_lower"] * fit[f"slope_{side}_upper"] > 0
        np.testing.assert_array_equal(fit[f"p_value_{side}"] <= 0.05, excludes)
    with pytest.raises(ValueError, match="p_value_after"):
        fit.awb.fdr()
    with pytest.raises(ValueError, match="p_value_after"):
        fit.awb.fdr(variable="slope_after")
    adjusted = fit.awb.fdr(0.01, variable="p_value_after")
    assert_close(adjusted.q_value, false_discovery_control(fit.p_value_after))
    view = View(adjusted)
    assert significance(view, "slope_after_percent")[1] == "false discovery rate 0.01"
    assert significance(view, "slope_before")[0].all()


def test_seasons_are_families_of_their_own_unless_pooled():
    fit = analyse(factory.network(), "season_trends", n_boot=399)
    assert fit.awb.fdr().attrs["fdr_tests"] == 4
    assert fit.awb.fdr(dim=["station", "season"]).attrs["fdr_tests"] == 16
    common = fit.awb.fdr(variable="p_value_common")
    assert common.q_value.dims == ("station",)
    assert "those of p_value_common" in " ".join(common.awb.summary().split())
