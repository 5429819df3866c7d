"""Values as people hold them give the numbers, and the units, of plain ones."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests import factory
from tests.factory import along, assert_close, assert_same, months, red_noise, station
from xtrend import UnusableSeriesError


def fitted(da, **options):
    return da.awb.linear_trend(n_boot=39, seed=1, **options)


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("key", ["_FillValue", "missing_value"])
def test_fills_and_packing_in_attrs_are_applied(key, lazy):
    packed = ((station() - 20) * 100).round().astype("i2")
    packed[::7] = -1234
    packed.attrs |= {key: np.int16(-1234), "scale_factor": 0.01, "add_offset": 20.0}
    decoded = xr.decode_cf(packed.to_dataset())["gas"]
    assert_same(fitted(packed.chunk() if lazy else packed), fitted(decoded))
    assert key in packed.attrs


@pytest.mark.parametrize("dtype", ["Float64", "Int64", "object"])
def test_nullable_types(dtype):
    da = (10 * station()).round()
    da[5] = np.nan
    assert_same(fitted(da.to_series().astype(dtype).to_xarray()), fitted(da))


def test_durations_are_days():
    da = station()
    fit = fitted(da.copy(data=pd.to_timedelta(da.values, "D").values).drop_attrs())
    assert_close(fit.slope, fitted(da).slope)
    assert fit.slope.units == "days year-1"


def test_pint_quantities_keep_their_units():
    pint = pytest.importorskip("pint")
    da = station()
    fit = fitted(xr.DataArray(pint.Quantity(da.values, "mm"), da.coords))
    assert_close(fit.slope, fitted(da).slope)
    assert fit.slope.units == "mm year-1"


def test_text_is_refused_without_harmful_advice():
    with pytest.raises(TypeError, match="is not a gap"):
        fitted(along(months(12), ["<0.05"] + ["1.0"] * 11))


@pytest.mark.parametrize(
    ("units", "turn"), [("degrees", 360), ("degree_true", 360), ("rad", 2 * np.pi)]
)
def test_directions_are_unwrapped(units, turn):
    t = months(240)
    true = (350 + (t - 2000) + 5 * red_noise(240, 0)) * turn / 360
    fit = fitted(along(t, true % turn).assign_attrs(units=units))
    assert_close(fit.slope, fitted(along(t, true)).slope)
    assert np.isnan(fit.slope_percent)


def test_directions_all_round_the_circle_are_refused():
    angles = np.random.default_rng(0).uniform(0, 360, 240)
    with pytest.raises(UnusableSeriesError, match="sine and cosine"):
        fitted(along(months(240), angles).assign_attrs(units="degrees"))


@pytest.mark.parametrize(
    "attrs",
    [{"units": each} for each in ("degC", "°C", "degree_Celsius", "deg F", "permil")]
    + [{"units": "K", "long_name": "Temperature anomaly"}],
)
def test_no_percentages_without_a_true_zero(attrs):
    da = station().assign_attrs(attrs)
    assert np.isnan(fitted(da).slope_percent)
    assert_close(fitted(da, baseline=10.0).slope_percent, 10 * fitted(da).slope)


@pytest.mark.parametrize("units", ["K", "ppb", "DU", "Pg C", "mm"])
def test_percentages_with_a_true_zero(units):
    assert np.isfinite(fitted(station().assign_attrs(units=units)).slope_percent)


@pytest.mark.parametrize(
    "described",
    [{"is_dayofyear": 1}, {"units": "day of year"}, {"long_name": "Onset DOY", "units": "days"}],
)
def test_days_of_the_year_are_followed_across_new_year(described):
    years = np.arange(1981, 2021)
    days = (355 + 0.5 * (years - 1981) + 5 * red_noise(40, 0)).round()
    fit = fitted(along(years, (days - 1) % 365 + 1).drop_attrs().assign_attrs(described))
    assert_close(fit.slope, np.polyfit(years, days, 1)[0])


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize(
    ("dtype", "declared"),
    [
        ("u1", {"scale_factor": np.float32(0.01), "valid_range": np.array([0, 200], "u1")}),
        ("i2", {"scale_factor": -0.1, "add_offset": 30.0, "valid_max": np.int16(200)}),
        ("i2", {"scale_factor": 0.01, "valid_range": np.array([0, 2], "f4")}),
        ("i1", {"_Unsigned": "true", "valid_range": np.array([0, -56], "i1")}),
        ("f4", {"valid_range": "0, 200", "_FillValue": np.float32(-1)}),
        ("i2", {"valid_min": 0, "valid_max": 200}),
    ],
)
def test_a_valid_range_applies_after_decoding_as_before(dtype, declared, lazy):
    stored = (8 * station(months())).round().clip(max=200)
    stored[:20] = 251
    stored = stored.astype("i2").astype(dtype).assign_attrs(declared)
    decoded = xr.decode_cf(stored.to_dataset())["gas"]
    fit = fitted(decoded.chunk() if lazy else decoded)
    assert (fit.n_obs, fit.n_invalid) == (100, 20)
    assert_close(fit.slope, fitted(decoded[20:].drop_attrs()).slope)
    assert "valid range were taken as missing: 20" in fit.awb.summary()


def test_a_range_that_may_be_out_of_date_masks_nothing():
    kelvin = (260 + station()).assign_attrs(valid_range=[150.0, 350.0])
    celsius = kelvin.copy(data=kelvin.values - 273.15)
    assert fitted(celsius).n_obs == 90
    assert "valid range" not in fitted(celsius).awb.summary()
    kelvin[3] = 400
    assert "valid range in attrs were kept, 1 in all" in fitted(kelvin).awb.summary()


def test_a_valid_range_that_masks_much_of_the_record_warns():
    da = factory.station()
    da.attrs["valid_range"] = [0, 22]
    da.encoding["dtype"] = da.dtype
    with pytest.warns(UserWarning, match=r"\d+% of the values lie beyond .* change of units"):
        fit = da.awb.linear_trend(n_boot=0)
    assert fit.n_invalid == (da > 22).sum()
