"""Results describe themselves and survive saving."""

import netCDF4
import numpy as np
import pytest
import xarray as xr

import xtrend
from tests import factory
from tests.factory import analyse, analyse_quietly
from xtrend.status import Status

each_dataset = pytest.mark.parametrize("analysis", [*factory.OWN_OPTIONS, "compare_trends"])


@pytest.fixture
def da():
    da = factory.dated(factory.network())
    da[1] = np.nan
    da.attrs["long_name"] = "ethane"
    da.time.attrs["bounds"] = "time_bnds"
    return da.assign_coords(lat=("station", [1.0, 2, 3, 4], {"units": "degrees_north"}), level=2)


def assert_survives_saving(result, folder):
    result.to_netcdf(folder / "result.nc")
    load = xr.load_dataset if isinstance(result, xr.Dataset) else xr.load_datatree
    xr.testing.assert_identical(load(folder / "result.nc"), result.compute())


@each_dataset
def test_a_full_result_survives_saving(analysis, da, tmp_path):
    options = {"sigma": factory.sigma_like(da), "covariates": {"x": factory.proxy(da.time.values)}}
    options |= {"seed": 2**100, "keep_replicates": True, "step": np.timedelta64(30, "D")}
    result = analyse_quietly(da, analysis, **options)
    assert {type(value) for value in result.attrs.values()} <= {str, int, float}
    assert all(each.attrs["long_name"] for each in result.data_vars.values())
    xr.testing.assert_identical(result.lat, da.lat)
    assert_survives_saving(result, tmp_path)
    assert da.time.attrs == {"bounds": "time_bnds"}


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize(
    "change",
    [
        lambda da: da.assign_coords(time=da.indexes["time"].as_unit("ns")),
        lambda da: da * np.nan,
        lambda da: da[0],
        lambda da: factory.dated(da, "360_day"),
        factory.with_own_times,
    ],
    ids=["nanoseconds", "all unusable", "one series", "360_day", "own times"],
)
def test_any_record_survives_saving(change, lazy, da, tmp_path):
    da = change(da)
    assert_survives_saving(analyse_quietly(da.chunk() if lazy else da, "broken_trend"), tmp_path)


def test_a_tree_survives_saving(da, tmp_path):
    assert_survives_saving(analyse_quietly(da, "analyze"), tmp_path)


def test_other_readers_see_a_missing_date_as_missing(da, tmp_path):
    analyse_quietly(da, "broken_trend").to_netcdf(tmp_path / "result.nc")
    with netCDF4.Dataset(tmp_path / "result.nc") as file:
        assert file["break_date"][:].mask.tolist() == [False, True, False, False]


def test_units_names_and_provenance(da):
    result = analyse_quietly(da, "broken_trend", alpha=0.1, trim=0.2, method="calibrated")
    units = {"slope_after": "ppb year-1", "slope_after_percent": "% year-1", "intercept": "ppb"}
    assert {name: result[name].attrs["units"] for name in units} == units
    assert result.break_date_lower.attrs["long_name"] == "break in ethane, lower 90% limit"
    recorded = {"analysis": "broken_trend", "method": "calibrated", "seed": "7", "trim": 0.2}
    assert result.attrs.items() >= (recorded | {"xtrend_version": xtrend.__version__}).items()
    flags = result.status.attrs
    meanings = dict(zip(flags["flag_values"], flags["flag_meanings"].split(), strict=True))
    assert meanings[result.status.values[1]] == Status.EMPTY.name.lower()


def test_deseasonalize_keeps_the_name_the_order_and_what_is_still_true():
    da = factory.network().T.assign_attrs(source="flasks", valid_range=[0, 99])
    flat = da.awb.deseasonalize()
    assert (flat.name, flat.dims, flat.attrs["source"]) == ("gas", da.dims, "flasks")
    assert "valid_range" not in flat.attrs
    xr.testing.assert_equal(flat.isnull(), da.isnull())


@pytest.mark.parametrize(
    ("analysis", "name"),
    [
        ("linear_trend", "harmonic"),
        ("linear_trend", "slope"),
        ("linear_trend", "first_date"),
        ("segmented_trend", "break"),
        ("linearity_test", "test"),
        ("compare_trends", "station_other"),
    ],
)
def test_a_name_that_the_result_needs_stays_the_users(analysis, name, da):
    result = analyse(da.expand_dims({name: 2}), analysis)
    assert result.sizes[name] == 2
    assert f"awb_{name}" in result.variables
    assert result.awb.summary()


def test_a_result_can_be_analysed_in_its_turn():
    residual = analyse(factory.network(), "linear_trend").residual.assign_coords(harmonic=1)
    assert np.abs(analyse(residual, "linear_trend").slope).max() < 1e-12


@pytest.mark.parametrize("dim", ["time", "obs"])
def test_times_with_a_zone_come_back_in_utc_and_survive_saving(dim, da, tmp_path):
    utc = da.indexes["time"]
    local = utc.tz_localize("UTC").tz_convert("Asia/Tokyo")
    zoned = xr.DataArray(da.values[0], {"time": (dim, local)}, dim)
    result = analyse(zoned, "broken_trend")
    np.testing.assert_array_equal(result.time, utc)
    assert_survives_saving(result, tmp_path)
    assert zoned.awb.deseasonalize().time.dtype == zoned.time.dtype == local.dtype


def test_the_smooth_trend_stays_when_analyze_leaves_out_the_components():
    da = factory.station()
    bare = analyse(da, "analyze", bandwidth=0.15, components=False)["smooth_trend"]
    assert "residual" not in bare
    xr.testing.assert_allclose(bare["trend"], analyse(da, "smooth_trend").trend)
