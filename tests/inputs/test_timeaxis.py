import calendar as gregorian
import datetime

import cftime
import numpy as np
import pandas as pd
import pytest

from tests import factory
from tests.factory import analyse, assert_same
from xtrend.inputs import timeaxis
from xtrend.models.calendars import dates_of, months_and_days

YEAR_LENGTHS = {  # of 1900 and 2000
    "standard": (365, 366),
    "proleptic_gregorian": (365, 366),
    "julian": (366, 366),
    "noleap": (365, 365),
    "all_leap": (366, 366),
    "360_day": (360, 360),
}
each_calendar = pytest.mark.parametrize("calendar", YEAR_LENGTHS)


def days_of(year, calendar):
    length = YEAR_LENGTHS[calendar][year == 2000]
    return cftime.num2date(np.arange(length), f"days since {year}-01-01", calendar)


@pytest.mark.parametrize("unit", ["Y", "M", "D", "h", "s", "ms", "us", "ns"])
def test_datetime64_of_any_resolution(unit):
    times = np.array(["1900-03-01T06", "1969-12-31", "2000-07-02", "NaT"], "M8[h]")
    times = times.astype(f"M8[{unit}]")
    stamps = pd.to_datetime(times[:3].astype("M8[s]"))
    expected = [
        each.year + (each.day_of_year - 1 + each.hour / 24) / (365 + gregorian.isleap(each.year))
        for each in stamps
    ]
    np.testing.assert_allclose(timeaxis.decimal_years(times), [*expected, np.nan], 1e-15)


@each_calendar
@pytest.mark.parametrize("year", [1900, 2000])
def test_every_day_of_every_calendar(calendar, year):
    days = days_of(year, calendar)
    years = timeaxis.decimal_years(days)
    np.testing.assert_allclose(years, year + np.arange(len(days)) / len(days), 1e-15)
    months, day_numbers = months_and_days(years, calendar)
    assert months.tolist() == [12 * year + day.month - 1 for day in days]
    assert day_numbers.tolist() == [day.day - 1 for day in days]


def test_dates_come_back_from_decimal_years_to_the_millisecond():
    dates = np.random.default_rng(0).integers(-3e13, 3e13, 1000).astype("M8[ms]")
    dates[0] = np.datetime64("NaT", "ms")
    np.testing.assert_array_equal(dates_of(timeaxis.decimal_years(dates)), dates)


@pytest.mark.parametrize(
    "moment",
    [
        2004.5,
        "2004.5",
        "2004-07-02",
        "2004-7-2 00:00",
        "2004-07-02T00:00:00Z",
        datetime.date(2004, 7, 2),
        np.datetime64("2004-07-02"),
        pd.Timestamp("2004-07-02 02:00", tz="Europe/Berlin"),
        cftime.DatetimeNoLeap(2004, 7, 2),
    ],
    ids=repr,
)
def test_ways_to_name_a_moment(moment):
    assert timeaxis.year_of(moment, timeaxis.GREGORIAN, "break_date") == 2004.5


@pytest.mark.parametrize(
    ("text", "after"), [("2004", 2005), ("2004-06", 2004.5), ("2004-02-30", 2004 + 1 / 6)]
)
def test_a_string_that_ends_a_period_means_its_last_moment(text, after):
    assert 0 < after - timeaxis.year_of(text, "360_day", "period", inclusive_end=True) < 1e-8


@pytest.mark.parametrize(
    ("duration", "years"),
    [
        ("720D", 2),
        ("2 years", 2),
        ("18 months", 1.5),
        (datetime.timedelta(days=36), 0.1),
        (np.timedelta64(8640, "h"), 1),
        *((ambiguous, None) for ambiguous in ("720", "6M", "6m", "6MS", "soon", 3)),
    ],
    ids=repr,
)
def test_durations(duration, years):
    assert timeaxis.duration_years(duration, "360_day") == years


def assert_as_with_decimal_years(da, years):
    result, plain = (analyse(each, "broken_trend") for each in (da, da.assign_coords(time=years)))
    assert_same(result[list(plain)], plain)
    return result


@each_calendar
def test_an_analysis_in_each_calendar(calendar):
    da = factory.dated(factory.network(), calendar)
    common, leap = YEAR_LENGTHS[calendar][0] - (calendar == "julian"), YEAR_LENGTHS[calendar][1]
    years = [
        day.year + (day.dayofyr - 1) / (common if day.year % 4 else leap) for day in da.time.values
    ]
    result = assert_as_with_decimal_years(da, years)
    assert result.attrs["calendar"] == calendar
    assert "break_date" not in result


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_an_analysis_of_datetime64(unit, zone):
    da = factory.dated(factory.network())
    utc = da.indexes["time"].as_unit(unit)
    times = utc.tz_localize("UTC").tz_convert(zone) if zone else utc
    years = utc.year + (utc.day_of_year - 1) / (365 + utc.is_leap_year)
    result = assert_as_with_decimal_years(da.assign_coords(time=times), years.values)
    places = np.abs(result.break_year.values[:, None] - years.values).argmin(axis=1)
    np.testing.assert_array_equal(result.break_date, utc[places])


def test_dates_beyond_the_range_of_nanoseconds():
    da = factory.network()
    times = np.arange("1200-01", "1210-01", dtype="M8[M]").astype("M8[s]")
    assert analyse(da.assign_coords(time=times), "linear_trend").first_date[0] == times[0]


@pytest.mark.parametrize(
    "options",
    [
        {"break_date": "2004-07-01"},
        {"step": "30D"},
        {"covariates": {"x": factory.proxy(factory.months())}},
    ],
    ids=["date", "duration", "covariate"],
)
def test_the_calendar_of_lazy_dates_is_never_guessed(options):
    da = factory.dated(factory.network(), "360_day").swap_dims(time="obs")
    lazy = da.chunk()
    assert_same(analyse(lazy, "broken_trend"), analyse(da, "broken_trend"))
    with pytest.raises(ValueError, match="calendar of the lazy"):
        analyse(lazy, "broken_trend", **options)
    lazy.time.encoding["calendar"] = "360_day"
    assert_same(analyse(lazy, "broken_trend", **options), analyse(da, "broken_trend", **options))
