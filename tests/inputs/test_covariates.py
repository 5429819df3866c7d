"""Covariates are looked up by calendar period, and their coefficients recovered."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests import factory
from tests.factory import along, analyse, analyse_quietly, assert_close, assert_same
from xtrend import UnusableSeriesError
from xtrend.inputs import timeaxis
from xtrend.status import Status

INDEX = factory.red_noise(48, 0)
MONTHS = pd.date_range("2000", periods=48, freq="MS")
DAYS = pd.date_range("2000", "2003-12-31")
MONTH_OF_DAY = (12 * (DAYS.year - 2000) + DAYS.month - 1).values
TWELFTHS = 2000 + np.arange(48) / 12


def assert_recovers(times, at_times, index):
    """Noise-free data: one observation with the wrong value of the index would show."""
    result = along(times, 5 + 3 * at_times).awb.linear_trend(covariates={"x": index}, n_boot=0)
    assert_close(result.coefficient, [3])
    assert np.abs(result.residual).max() < 1e-9


@pytest.mark.parametrize(
    "stamps",
    [
        MONTHS,
        MONTHS + pd.Timedelta(days=14),
        MONTHS + pd.offsets.MonthEnd(),
        MONTHS.tz_localize("Asia/Tokyo"),
        xr.date_range("2000", periods=48, freq="ME", calendar="360_day"),
        TWELFTHS,
        TWELFTHS.round(2),
        TWELFTHS + 1 / 24,
    ],
    ids=["start", "middle", "end", "zone", "360_day", "twelfths", "rounded", "decimal middle"],
)
def test_a_monthly_index_serves_daily_data(stamps):
    assert_recovers(DAYS, INDEX[MONTH_OF_DAY], along(stamps, INDEX)[::-1])


@pytest.mark.parametrize(
    "times",
    [
        DAYS + pd.Timedelta("23:59:59"),
        DAYS.tz_localize("Europe/Berlin"),
        timeaxis.decimal_years(DAYS),
        timeaxis.decimal_years(DAYS + pd.Timedelta("12h")),
    ],
    ids=["late", "zone", "decimal", "decimal noon"],
)
def test_daily_data_take_the_month_of_their_own_date(times):
    assert_recovers(times, INDEX[MONTH_OF_DAY], along(MONTHS, INDEX))


@pytest.mark.parametrize("times", [TWELFTHS, TWELFTHS.round(2), TWELFTHS.astype("f4")])
def test_monthly_data_at_twelfths_of_the_year(times):
    assert_recovers(times, INDEX, along(MONTHS, INDEX))


@pytest.mark.parametrize("calendar", ["noleap", "all_leap", "360_day", "julian"])
def test_daily_data_of_another_calendar(calendar):
    days = xr.date_range("2000", "2003-12-30", calendar=calendar)
    assert_recovers(days, INDEX[12 * (days.year - 2000) + days.month - 1], along(MONTHS, INDEX))


@pytest.mark.parametrize("stamps", [np.arange(1990, 2038), np.arange(1990, 2038) + 0.997])
def test_an_annual_index_serves_monthly_data(stamps):
    t = factory.months(240)
    assert_recovers(t, INDEX[t.astype(int) - 1990], along(stamps, INDEX))


def test_a_daily_index_serves_flasks_filled_at_any_hour():
    index = factory.proxy(DAYS)
    hours = pd.to_timedelta(np.arange(len(DAYS)) % 24, "h")
    assert_recovers((DAYS + hours)[::5], index.values[::5], index)


def test_another_spacing_gives_the_nearest_value():
    index = factory.proxy(DAYS[::10])
    assert_recovers(DAYS[4::10], index.values[:-1], index)


def test_a_long_index_along_a_dimension_of_another_name():
    hours = pd.date_range("2000", periods=100_000, freq="h")
    index = factory.proxy(hours)
    assert_recovers(hours, index.values, index.rename(time="date"))


@pytest.mark.parametrize("stacked", [False, True])
def test_an_index_for_each_station_is_matched_by_label_and_may_be_lazy(stacked):
    da = factory.dated(factory.network())
    index = da.copy(data=factory.red_noise(da.shape, 5))
    if stacked:
        da, index = (each.expand_dims(z=[1]).stack(cell=("z", "station")).T for each in (da, index))
    shifted = index.assign_coords(time=index.time - np.timedelta64(14, "D"))[::-1].T
    with factory.without_computing():
        lazy = analyse(da, "linear_trend", covariates={"x": shifted.chunk(time=50)})
    assert_same(lazy, analyse(da, "linear_trend", covariates={"x": index}))


@factory.each_method
@pytest.mark.parametrize("analysis", [*factory.OWN_OPTIONS, "compare_trends"])
def test_the_effect_of_a_covariate_goes_to_its_coefficient_alone(analysis, method):
    da = factory.network(size=3)
    index = factory.proxy(da.time.values)
    index = index - index.where(da.notnull()).mean("time")
    options = {"covariates": {"x": index}, "method": method}
    plain, driven = (analyse(each, analysis, **options) for each in (da, da + 7 * index))
    shifted = ["coefficient", "coefficient_lower", "coefficient_upper"]
    assert_same(driven[shifted] - 7, plain[shifted])
    percentages = [name for name in plain if "percent" in name]
    assert_same(driven, plain, ignore=[*shifted, *percentages, "baseline", "covariate_effect"])


@pytest.mark.parametrize("hole", [np.nan, np.inf, -99.99, None])
def test_a_hole_costs_only_the_series_observed_in_it(hole):
    da = factory.network(size=2)
    da[0, 30] = np.nan
    index = factory.proxy(da.time.values)
    index = index.drop_isel(time=30) if hole is None else index.where(da[0].notnull(), hole)
    result = analyse_quietly(da, "linear_trend", covariates={"x": index})
    assert result.status.values.tolist() == [Status.OK, Status.MISSING_COVARIATE]


@pytest.mark.parametrize("analysis", ["linear_trend", "break_test", "smooth_trend"])
@pytest.mark.parametrize(
    "make",
    [lambda t, x: 0 * t + 0.1, lambda t, x: 3 * t, lambda t, x: np.cos(2 * np.pi * t), np.add],
    ids=["constant", "trend", "harmonic", "combination"],
)
def test_collinear_covariates_are_named(analysis, make):
    da = factory.station()
    index = factory.proxy(da.time.values)
    with pytest.raises(UnusableSeriesError, match="collinear"):
        analyse(da, analysis, covariates={"x": index, "y": make(da.time, index)})


@pytest.mark.parametrize(
    ("index", "advice"),
    [
        (along(MONTHS - pd.DateOffset(years=10), INDEX), "check its dates"),
        (along(MONTHS.repeat(2), INDEX.repeat(2)), "average repeats"),
        (factory.proxy(DAYS), "resample"),
        (xr.DataArray(INDEX, dims="time"), "no time coordinate"),
        (along(MONTHS, INDEX).expand_dims(level=2), "may only vary along"),
        (along(MONTHS, INDEX)[1:].expand_dims(level=2), "may only vary along"),
    ],
)
def test_an_index_that_cannot_be_matched_is_refused(index, advice):
    with pytest.raises(ValueError, match=advice):
        along(MONTHS, INDEX**2).awb.linear_trend(covariates={"x": index})


def test_a_finer_index_is_refused_for_times_that_vary_by_station_too():
    da = factory.with_own_times(factory.dated(factory.network()))
    with pytest.raises(ValueError, match="resample"):
        da.awb.linear_trend(covariates={"x": factory.proxy(DAYS)})


@pytest.mark.parametrize(
    ("units", "expected"), [(["1", None], "ppb"), (["K", "K"], "ppb (K)^-1"), (["K", None], None)]
)
def test_a_coefficient_is_in_units_of_the_data_over_the_covariate(units, expected):
    t = factory.months()
    covariates = {
        f"p{i}": factory.proxy(t, i).assign_attrs(units=each) for i, each in enumerate(units)
    }
    fit = analyse(factory.station(t), "linear_trend", covariates=covariates)
    assert fit.coefficient.attrs.get("units") == expected


def test_at_repeated_times_each_series_has_the_covariate_of_its_own_rows():
    index = factory.proxy(factory.months().repeat(2))
    flasks = xr.concat([2 * index.where(np.arange(240) % 2 == k) for k in (0, 1)], "flask")
    assert_close(flasks.awb.linear_trend(covariates={"x": index}, n_boot=0).coefficient, [[2], [2]])


def test_one_month_of_an_index_does_not_stand_for_a_quarter():
    index = along(MONTHS, INDEX)
    with pytest.raises(ValueError, match="a value a quarter"):
        (index**2).resample(time="QS").mean().awb.linear_trend(covariates={"x": index})
