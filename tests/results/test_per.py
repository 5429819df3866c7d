import numpy as np
import pytest
import xarray as xr

from tests import factory
from tests.factory import analyse, assert_close, assert_same


@pytest.mark.parametrize("analysis", [*factory.OWN_OPTIONS, "compare_trends"])
def test_whatever_has_a_year_in_its_units_is_scaled_and_nothing_else(analysis):
    yearly = analyse(factory.network(size=2), analysis, keep_replicates=True)
    before = yearly.copy(deep=True)
    decadal = yearly.awb.per("decade")
    xr.testing.assert_identical(yearly, before)
    for name, values in yearly.data_vars.items():
        units = values.attrs.get("units", "")
        power = int(units[-1]) if " year-" in units else 0
        assert_close(decadal[name], values * 10**power, name=name)
        assert decadal[name].attrs.get("units", "") == units.replace("year-", "decade-")
    assert "per year" not in decadal.awb.summary()
    assert_same(decadal.awb.per("century").awb.per("year"), yearly)


def test_data_that_are_rates_themselves_keep_their_levels():
    yearly = analyse(factory.station().assign_attrs(units="mm year-1"), "linear_trend")
    decadal = yearly.awb.per("decade")
    xr.testing.assert_identical(decadal.intercept, yearly.intercept)
    assert decadal.slope.units == "mm year-1 decade-1"


def test_a_tree_stays_lazy_and_its_unit_survives_saving(tmp_path):
    with factory.without_computing():
        tree = analyse(factory.station().chunk(), "analyze", bandwidth=0.15).awb.per("century")
    tree.to_netcdf(tmp_path / "tree.nc")
    line = xr.load_datatree(tmp_path / "tree.nc")["linear_trend"].to_dataset()
    assert_close(line.slope, 100 * analyse(factory.station(), "linear_trend").slope)
    assert "ppb per century" in line.awb.summary()


def test_a_users_coordinate_named_slope_is_left_alone():
    da = factory.network(size=2).assign_coords(slope=("station", [3.0, 4]))
    yearly = analyse(da, "linear_trend")
    decadal = yearly.awb.per("decade")
    np.testing.assert_array_equal(decadal.slope, [3, 4])
    assert_close(decadal.awb_slope, 10 * yearly.awb_slope)


@pytest.mark.parametrize("unit", ["month", 10, None, ["decade"]])
def test_other_units_are_refused(unit):
    with pytest.raises(ValueError, match="'decade' or 'century'"):
        analyse(factory.station(), "linear_trend").awb.per(unit)
