"""Values as people hold them give the numbers, and the units, of plain ones."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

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
