"""Times that parse without fault, but could be others than the table means."""

import numpy as np
import pytest

from xtrend.io import ReadError, ReadWarning

pytestmark = pytest.mark.filterwarnings("error::xtrend.io.ReadWarning")

WATER_MONTHS = [10, 11, 12, *range(1, 10)]


def times(series):
    return np.datetime_as_string(series.time.values, "m").tolist()


def monthly(title, months):
    rows = [f"{year},{month},1.5\n" for year in (2001, 2002) for month in months]
    return f"{title},month,flow\n" + "".join(rows)


@pytest.mark.parametrize("cells", [("2001-02", "2002-03"), ("1999/00", "2000/01")])
def test_a_winter_is_no_month(read, cells):
    with pytest.raises(ReadError, match="span two years"):
        read("year,snow\n{},7\n{},8\n".format(*cells))


def test_months_that_look_like_winters_can_be_read(read):
    assert times(read("date,x\n2001-02,7\n2001-03,8\n"))[1] == "2001-03-15T00:00"
    series = read("date,x\n2001-02,7\n2002-03,8\n", date_format="%Y-%m")
    assert series.time.dt.month.values.tolist() == [2, 3]


@pytest.mark.parametrize("title", ["water_year", "Hydrological year", "year (fiscal)"])
def test_months_of_a_water_year_are_refused(read, title):
    text = monthly(title, WATER_MONTHS)
    with pytest.raises(ReadError, match="need not start in January"):
        read(text)
    assert read(f"{title},flow\n2001,1\n2002,2\n").time.values.tolist() == [2001, 2002]


def test_a_year_that_changes_in_october_is_doubted(read):
    with pytest.warns(ReadWarning, match="as a water year does"):
        read(monthly("year", WATER_MONTHS))
    read(monthly("year", range(1, 13)))
    read(monthly("year", sorted(range(1, 13), key=str)))


@pytest.mark.parametrize("clocks", [("0630", "1245"), ("6.5", "12.75")])
def test_a_clock_in_digits_is_not_dropped_in_silence(read, clocks):
    text = "date,time,x\n2001-01-01,{},1\n2001-01-02,{},2\n".format(*clocks)
    with pytest.warns(ReadWarning, match="dated by the day alone"):
        read(text)
    series = read(text, columns=["date", "hour", "x"])
    assert times(series) == ["2001-01-01T06:30", "2001-01-02T12:45"]


def test_a_decimal_year_beside_the_date_is_no_clock(read):
    read("date,time,x\n2001-01-01,2001.0,1\n2001-07-02,2001.5,2\n")


def test_am_and_pm_in_a_column_of_their_own(read):
    rows = ["12:10,AM", "01:00,AM", "12:10,PM", "01:00,pm"]
    series = read("date,time,half,x\n" + "".join(f"2001-01-01,{row},1\n" for row in rows))
    assert [time[11:] for time in times(series)] == ["00:10", "01:00", "12:10", "13:00"]
    series = read("date,time,half,x\n2001-01-01,09:00,AM,1\n2001-01-01,15:00,PM,2\n")
    assert times(series)[1] == "2001-01-01T15:00"


def test_a_date_keeps_the_clock_of_its_own_zone(read):
    text = "Date Local,Time Local,Date GMT,Time GMT,x\n2001-01-01,20:00,2001-01-02,02:00,1\n"
    assert times(read(text)) == times(read(text, time_column="Date GMT")) == ["2001-01-02T02:00"]
    with pytest.warns(ReadWarning, match="time zone"):
        assert times(read(text, time_column="Date Local")) == ["2001-01-01T20:00"]


@pytest.mark.parametrize(
    "text",
    [
        "time (UTC\u221203:00),x\n2001-01-01 10:00,1\n",
        "# Time zone: UTC\u20133\ntime,x\n2001-01-01 10:00,1\n",
        "time,utc_offset,x\n2001-01-01 10:00,-3,1\n",
    ],
)
def test_ways_to_write_an_offset_west_of_greenwich(read, text):
    assert times(read(text)) == ["2001-01-01T13:00"]


@pytest.mark.parametrize(
    "text",
    [
        "time (CET),x\n2001-01-01 10:00,1\n",
        "time_local,x\n2001-01-01 10:00,1\n",
        "time,timezone,x\n2001-01-01 10:00,PST,1\n",
    ],
)
def test_a_zone_named_in_a_title_or_a_column_is_pointed_out(read, text):
    with pytest.warns(ReadWarning, match="does not settle the offset"):
        assert times(read(text)) == ["2001-01-01T10:00"]
