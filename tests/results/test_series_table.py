import numpy as np
import xarray as xr

from tests import factory
from tests.factory import analyse, analyse_quietly, assert_close


def test_a_row_for_each_series_with_short_dimensions_as_columns():
    da = factory.dated(factory.network()).assign_coords(station=["=1+1", "007", "c", "d"])
    da[3] = np.nan
    covariates = {"x": factory.proxy(da.time.values)}
    fit = analyse_quietly(da.chunk(station=2), "quantile_trend", covariates=covariates)
    table = fit.awb.table()
    assert table["station"].tolist() == ["=1+1", "007", "c", "d"]
    assert table["quantile_trend.status"].tolist() == ["ok", "ok", "ok", "empty"]
    assert (set(table["variable"]), set(table["units"])) == ({"gas"}, {"ppb"})
    np.testing.assert_array_equal(table["first_date"], fit.first_date)
    assert_close(table["quantile_trend.slope.0.95"], fit.slope[:, 2])
    assert_close(table["quantile_trend.coefficient.0.5.x"], fit.coefficient[:, 1, 0])


def test_variables_are_rows_and_analyses_are_columns():
    da = factory.network(size=2)
    ds = xr.Dataset({"a": da, "b": (2 * da).assign_attrs(units="ppm")})
    tree = analyse(ds, "analyze", bandwidth=0.15)
    table = tree.awb.table()
    assert table["units"].tolist() == ["ppb", "ppb", "ppm", "ppm"]
    assert_close(table["linear_trend.slope"][2:], tree["b/linear_trend"]["slope"])
    assert "linearity_test.p_value.ave" in table


def test_one_series_and_a_comparison():
    assert len(analyse(factory.station(), "season_trends").awb.table()) == 1
    pairs = analyse(factory.network(), "compare_trends")
    assert_close(pairs.awb.table()["compare_trends.slope"], pairs.slope)
