"""Numbers along a time axis are converted to calendar years, or refused."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.factory import along, assert_close, assert_same, red_noise

AGES = np.arange(0.0, 12_000, 100)
WARMING = -2e-4 * AGES + 0.05 * red_noise(len(AGES), 0)
MONTHS = pd.date_range("1990-01-01", periods=240, freq="MS")


def on_axis(numbers, name="time", **attrs):
    return xr.DataArray(WARMING, {name: (name, numbers, attrs)}, attrs={"units": "K"})


@pytest.mark.parametrize(
    ("units", "numbers"),
    [
        ("yr BP", AGES),
        ("cal yr B.P.", AGES),
        ("years before present", AGES),
        ("ka", AGES / 1e3),
        ("kyr BP", AGES / 1e3),
        ("Ma", AGES / 1e6),
        ("yr b2k", AGES + 50),
        ("years before 1950", AGES),
        ("year CE", 1950 - AGES),
    ],
)
def test_ages_become_calendar_years(units, numbers):
    fit = on_axis(numbers, units=units).awb.linear_trend(n_boot=0)
    assert_close(fit.slope, np.polyfit(-AGES, WARMING, 1)[0])
    assert_close([fit.first_year, fit.last_year], [1950 - AGES[-1], 1950])
    assert fit.harmonics == 0


@pytest.mark.parametrize(
    "attrs",
    [{"units": each} for each in ("decades", "kyr", "months", "furlongs", "days since 1850-01-01")]
    + [{"long_name": "ice age"}],
)
def test_other_units_are_refused(attrs):
    with pytest.raises(ValueError, match="time coordinate 'time'"):
        on_axis(AGES / 100, **attrs).awb.linear_trend()


def test_a_date_on_an_axis_of_ages_needs_its_units():
    da = on_axis(AGES / 1e3, units="ka BP")
    assert da.awb.broken_trend(break_date="8.2 ka BP", n_boot=0).break_year == pytest.approx(-6250)
    with pytest.raises(ValueError, match="give its units"):
        da.awb.broken_trend(break_date=8.2)


def test_a_bare_count_is_cautioned_and_declared_model_years_are_not():
    count = np.arange(len(AGES))
    assert "bare numbers" in on_axis(count).awb.linear_trend(n_boot=0).awb.summary()
    assert "bare" not in on_axis(count, units="year").awb.linear_trend(n_boot=0).awb.summary()
    assert "bare" not in on_axis(1900 + count).awb.linear_trend(n_boot=0).awb.summary()


def test_periods_count_from_their_start(tmp_path):
    da = along(MONTHS, red_noise(240, 0))
    fit = da.assign_coords(time=MONTHS.to_period()).awb.linear_trend(seed=1)
    assert_close(fit.slope_upper, da.awb.linear_trend(seed=1).slope_upper)
    fit.to_netcdf(tmp_path / "fit.nc")


def test_dates_win_over_a_helper_year():
    da = along(MONTHS, red_noise(240, 0))
    helped = da.assign_coords(year=da.time.dt.year).rename(time="date")
    assert_same(helped.awb.linear_trend(seed=1).rename(date="time"), da.awb.linear_trend(seed=1))


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("stamps", [MONTHS + pd.offsets.MonthEnd(), MONTHS + pd.Timedelta("14D")])
def test_stamps_anywhere_within_a_month_meet_its_covariate(stamps):
    index = along(MONTHS, np.random.default_rng(0).normal(size=240))
    fit = along(stamps, 2 * index.values).awb.linear_trend(covariates={"x": index}, n_boot=0)
    assert_close(fit.coefficient, [2])


def test_stamps_that_may_close_the_month_before_are_not_matched_in_silence():
    long = pd.date_range("1989-01-01", periods=300, freq="MS") + pd.Timedelta("14D")
    index = along(long, np.random.default_rng(0).normal(size=300))
    da = along(MONTHS + pd.offsets.MonthBegin(), 2 * index.values[12:252])
    with pytest.warns(UserWarning, match="a month out"):
        da.awb.linear_trend(covariates={"x": index}, n_boot=0)
    ds = da.to_dataset().assign(bnds=(("time", "nv"), np.column_stack([MONTHS, da.time])))
    ds.time.attrs["bounds"] = "bnds"
    assert_close(ds.awb.linear_trend(covariates={"x": index}, n_boot=0)["gas"].coefficient, [2])
