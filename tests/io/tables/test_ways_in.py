"""Words for missing values, zones, comments and layouts that providers use."""

import calendar
import warnings

import numpy as np
import pandas as pd
import pytest

from xtrend.io import ReadError, ReadWarning
from xtrend.io.tables import clean

pytestmark = pytest.mark.filterwarnings("error")

NAN = np.nan


@pytest.mark.parametrize("delimiter", [",", " "])
@pytest.mark.parametrize(
    ("word", "missing"), [("M", ()), ("No data", ()), ("ICE", "ice"), ("not read", ["not read"])]
)
def test_words_for_a_missing_value(read, delimiter, word, missing):
    rows = [("year", "v", "w"), (2000, word, word), (2001, 1.5, 3), (2002, word, 4), (2003, 2.5, 5)]
    text = "".join(delimiter.join(map(str, row)) + "\n" for row in [*rows, (2004, word, word)])
    np.testing.assert_array_equal(read(text, "v", missing=missing), [NAN, 1.5, NAN, 2.5, NAN])


def test_such_words_are_still_labels_and_units(read):
    text = "date,site,depth (m),flag\n2020-01-01,M,M,M\n2020-01-02,M,2,M\n"
    series = read(text, missing=["M"])
    assert (series.station.item(), series.units, series.count()) == ("M", "m", 1)


def test_a_word_is_offered_as_missing_but_a_trace_is_not(read):
    text = "year,rain\n2001,1.5\n2002,{}\n2003,-999.0\n"
    with pytest.raises(ReadError, match=r"missing=\['broken'\]"):
        read(text.format("broken"))
    assert read(text.format("broken"), missing=["broken", "-999"]).count() == 1
    with pytest.raises(ReadError, match="is a trace") as refusal:
        read(text.format("T"))
    assert "missing=" not in str(refusal.value)
    with pytest.raises(ValueError, match="numbers go in fill_values"):
        read(text, missing=-999)


def months_of_fixed_width(last_row):
    names = "".join(f"{name:>5}" for name in calendar.month_abbr[1:])
    rows = [f"{year}{'   10' * 12}     10   11  {year}" for year in range(2001, 2005)]
    return "\n".join([f"Year{names}    Ann  DJF  Year", *rows, last_row, ""])


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("2005   31   32" + "*" * 50 + "  *****   71  2005", [31, 32]),
        ("2005   31" + "*" * 10 + "   34" + "*" * 40 + "  *****   71  2005", [31, NAN, NAN, 34]),
        ("2005   31-1032" + " " * 50 + "          71  2005", [31, -1032]),
    ],
)
def test_cells_that_run_together_keep_their_columns(read, row, expected):
    with warnings.catch_warnings(action="ignore", category=ReadWarning):  # -1032 lies far out
        last_year = read(months_of_fixed_width(row))[-12:]
    np.testing.assert_array_equal(last_year, expected + [NAN] * (12 - len(expected)))


@pytest.mark.parametrize("row", ["2005 31 32********** 71 2005", "2005 31 32 71 2005"])
def test_a_short_row_that_is_out_of_place_is_refused(read, row):
    with pytest.raises(ReadError, match="line 6 has"):
        read(months_of_fixed_width(row))


def test_a_short_last_year_that_may_end_with_its_sum_is_doubted(read):
    with pytest.warns(ReadWarning, match="line 6 stops short"):
        read(months_of_fixed_width("2005 31 32 63"))


def test_notes_beside_the_rows_and_a_table_about_the_station_above(read):
    text = "Quantity;Unit\nT;degree celsius\n\nOpened;Closed;Height\n"
    text += "1990-01-01;1999-12-31;2.0\n" * 3
    text += "\nDate;Time;T;;Remarks:\n2001-01-01;06:00;0.5;;Checked\n"
    text += "".join(f"2001-01-0{day};06:00;{day}.5\n" for day in range(2, 9))
    series = read(text)
    assert (series.name, series.units, series.size, series[0]) == ("T", "degree celsius", 8, 0.5)


def test_a_station_may_start_with_a_hash(read):
    text = "site,date,v\nA,2001-01-01,1\n{},2001-01-01,2\nB,2001-01-01,3\n"
    assert read(text.format('"#2"')).station.values.tolist() == ["A", "#2", "B"]
    with pytest.warns(ReadWarning, match="#2 are passed over as comments"):
        read(text.format("#2"))
    assert read(text.format("#A")).size == 2
    across = "site,2001,2002,2003\nA,1,2,3\n{},4,5,6\n"
    assert read(across.format('"#2"')).station.values.tolist() == ["A", "#2"]
    with pytest.warns(ReadWarning, match="line 3 is passed over as a comment"):
        read(across.format("#2"))


HOURS = "time,v\n2001-01-01 09:00,1\n2001-01-01 10:00,2\n"


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("# Time zone: UTC+09:00\n" + HOURS, "00:00"),
        ("Timezone,GMT-3.5\n" + HOURS, "12:30"),
        ("# utc_offset = -5\n" + HOURS, "14:00"),
        ("lat,utc_offset_seconds,timezone\n5.5,19800,Asia/Kolkata\n\n" + HOURS, "03:30"),
        ("# All times are in local standard time (UTC+1)\n" + HOURS, "08:00"),
        ("# TIME ZONE: UTC +1\n# Times are UTC\n" + HOURS, "09:00"),
        ("# Time zone: UTC+1\n" + HOURS.replace("time", "time_utc"), "09:00"),
        ("# Time zone: UTC+1\n" + HOURS.replace(":00,", ":00+01:00,"), "08:00"),
        ("time,utc_offset,v\n2001-01-01 09:00,2,1\n2001-01-01 09:00,1,1\n", "07:00"),
        ("date,time (UTC+2),v\n2001-01-01,09:00,1\n", "07:00"),
        ("# Time zone: UTC+9\ndate,v\n2001-01-01,1\n", "00:00"),
    ],
)
def test_a_declared_offset_is_applied_once_and_only_to_times_of_day(read, text, first):
    assert read(text, "v").time[0] == np.datetime64(f"2001-01-01T{first}")


@pytest.mark.parametrize(
    "note",
    ["tz: Europe/Oslo", "tz: Etc/GMT+9", "tz: UTC+1, in summer UTC+2", "Local time is UTC+1"],
)
def test_a_zone_that_is_no_plain_offset_is_pointed_out(read, note):
    with pytest.warns(ReadWarning, match="time zone"):
        assert read(f"# {note}\n{HOURS}").time[0] == np.datetime64("2001-01-01T09")


@pytest.mark.parametrize(("suffix", "first"), [("", "2000-12-31T23"), ("Z", "2001-01-01T00")])
def test_a_long_table_keeps_its_zone(read, monkeypatch, suffix, first):
    for name, size in (("_LEAST_CHARACTERS", 0), ("_OPENING", 300), ("_ENDING", 100)):
        monkeypatch.setattr(clean, name, size)
    times = pd.date_range("2001", periods=50, freq="h")
    rows = "".join(f"{time:%Y-%m-%dT%H:%M}{suffix},1.5\n" for time in times)
    assert read("# Time zone: UTC+1\ntime,v\n" + rows).time[0] == np.datetime64(first)


@pytest.mark.parametrize(
    ("titles", "date_format"),
    [
        ("Date(dd:mm:yyyy),Time(hh:mm:ss)", None),
        ("Date,Time", "%d:%m:%Y"),
        ("Date,Time", "%d:%m:%Y %H:%M:%S"),
        ("Wann,Time", "%d:%m:%Y"),
    ],
)
def test_a_format_of_dates_need_not_cover_the_time_of_day(read, titles, date_format):
    text = f"{titles},v\n01:06:2001,16:25:37,1\n02:06:2001,23:00:00,2\n"
    assert read(text, date_format=date_format).time[0] == np.datetime64("2001-06-01T16:25:37")


def test_years_written_with_exponents(read):
    assert read("year,v\n2.0015e+03,1\n2.0025e+03,2\n").time.values.tolist() == [2001.5, 2002.5]
    rows = "".join(f"{2001:e} {month:e} {0.5:e}\n" for month in range(1, 13))
    assert read("# year month v\n" + rows).time.dt.month.values.tolist() == list(range(1, 13))


@pytest.mark.parametrize("title", ["age_CE", "year_AD", "Age (yr AD)"])
def test_an_age_in_the_common_era_is_a_year(read, title):
    assert read(f"{title}\tv\n1990\t1\n850\t2\n").time.values.tolist() == [850, 1990]


@pytest.mark.parametrize("title", ["age_calBP", "age", "age_b2k", "Age (ka)"])
def test_other_ages_are_refused_as_such(read, title):
    with pytest.raises(ReadError, match=r"ages.*origin that the file states"):
        read(f"{title}\tv\n1990\t1\n1850\t2\n")


def test_a_header_marked_by_a_word_may_list_the_columns(read):
    text = "HDR Simulated mass, from 2001, in a glacier\nHDR\nHDR column description\n"
    text += "HDR 1 TIME (year.decimal)\nHDR 2 mass (Gt)\nHDR 3 melt (mm)\n2001.5 -1.5 7.5\n"
    series = read(text + "2002.5 -2.5 8.5\n", "melt")
    assert (series.values.tolist(), series.units) == ([7.5, 8.5], "mm")


def test_a_sentence_is_no_row_of_titles(read):
    text = "Simulated data\n" + "and so on and on and on\n" * 6 + "2001 1.5\n2002 2.5\n"
    assert read(text).values.tolist() == [1.5, 2.5]


@pytest.mark.parametrize(
    ("notes", "units"),
    [
        ("R = som in tienden/\n    amount in 0.1 mm over the day\n", "0.1 mm"),
        ("Corrected:\n   R:   no\nUnits:\n   R:   mm\n", "mm"),
        ("#  R     Peak flow in cfs\n", "cfs"),
        ("R: load in mg P per litre\n", None),
        ("R: mm\nR: cm\n", None),
    ],
)
def test_units_that_the_notes_give_for_a_column(read, notes, units):
    assert read(f"{notes}\ndate,R,S\n2001-01-01,1,2\n", "R").attrs.get("units") == units


def test_units_after_a_status(read):
    assert read("date,NO2,Status\n2001-01-01,1,V ugm-3\n").units == "ugm-3"


@pytest.mark.parametrize("title", ["{}", "X{}", "Y{}", "{0} [YR{0}]"])
@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_years_across(read, title, delimiter):
    rows = [["gas", "sector", "units", *map(title.format, (2001, 2002, 2003))]]
    rows += [["CH4", "farms", "kt", 1.5, "", 3.5], ["CH4", "mines", "kt", 1990, 1991, 1992]]
    rows += [["CO2", "mines", "Mt", 7, 8, 9], [], ["Simulated"]]
    text = "Updated,2020-01-01\n" + "".join(delimiter.join(map(str, row)) + "\n" for row in rows)
    series = read(text, "CH4")
    assert (series.name, series.units) == ("CH4", "kt")
    assert series.station.values.tolist() == ["farms", "mines"]
    assert series.time.values.tolist() == [2001, 2002, 2003]
    np.testing.assert_array_equal(series, [[1.5, NAN, 3.5], [1990, 1991, 1992]])
    assert read(text, select={"gas": "CO2"}).values.tolist() == [7, 8, 9]
    with pytest.raises(ReadError, match="conflicting units"):
        read(text)
    with pytest.raises(ReadError, match="line 3 has 5 cells"):
        read(text.replace(f"1.5{delimiter}", ""), "CH4")


def test_years_across_and_months_down_are_one_series(read):
    series = read("Month,2001,2002,2003\nJan,1,3,5\nFeb,2,4,6\n")
    assert series.values.tolist() == [1, 2, 3, 4, 5, 6]
    assert series.time[3] == np.datetime64("2002-02-15")


def test_years_in_a_remark_are_no_titles(read):
    assert read("Years used,2001,2002,2003\n\nyear,v\n2001,1\n2002,2\n").values.tolist() == [1, 2]


def test_stations_numbered_like_years_are_no_years(read):
    series = read("date,1001,1002,1003\n2001-01-01,1,2,3\n2001-01-02,4,5,6\n", "1002")
    assert series.values.tolist() == [2, 5]


def test_years_for_titles_are_never_taken_for_a_row(read):
    assert read("site,2003,2001,2002\nA,3,1,2\n").values.tolist() == [1, 2, 3]
    assert read("2003,2002,2001,site\n1903,1902,1901,A\n").values.tolist() == [1901, 1902, 1903]
    with pytest.raises(ReadError, match="no data rows"):
        read("site,2001,2002,2003\n")
