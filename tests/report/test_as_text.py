import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from tests import factory
from xtrend.inputs.timeaxis import decimal_years
from xtrend.report import as_text


@given(st.floats(-1e3, 1e3), st.floats(1e-3, 1e3), st.integers(-20, 20))
def test_rounding_is_small_beside_the_interval(centre, reach, power):
    values = np.array([centre, centre - reach, centre + reach]) * 10.0**power
    text = as_text.number(*values)
    shown = [float(each) for each in text.replace("[", ",").strip("]").split(",")]
    np.testing.assert_allclose(shown, values, rtol=0, atol=0.051 * (values[2] - values[1]))


@pytest.mark.parametrize(
    ("values", "text"),
    [
        ((0.0,), "0"),
        ((1.23456e-9,), "1.235e-9"),
        ((123456.0,), "123456"),
        ((np.nan, 1, 2), "n/a"),
        ((2.0, np.nan, np.nan), "2 [n/a, n/a]"),
        ((2.0, 2.0, 2.0), "2.000 [2.000, 2.000]"),
    ],
)
def test_numbers(values, text):
    assert as_text.number(*values) == text


@pytest.mark.parametrize("calendar", ["proleptic_gregorian", "noleap", "360_day", "julian"])
def test_every_day_keeps_its_date(calendar):
    days = xr.date_range("1899-12-01", periods=500, calendar=calendar, use_cftime=True).values
    shown = [as_text.date(calendar, year) for year in decimal_years(days)]
    assert shown == [day.strftime("%Y-%m-%d") for day in days]


def test_no_day_is_named_in_an_unknown_calendar():
    da = factory.dated(factory.network(), "360_day")[0]
    lazy = xr.DataArray(da.values, {"time": ("obs", da.time.values)}, "obs").chunk()
    result = lazy.awb.broken_trend(n_boot=0).compute()
    assert result.attrs["calendar"] == "unknown"
    assert f"{result.break_year:.3f}" in result.awb.summary()
