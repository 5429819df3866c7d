"""Names, units, fills and times go to the right column, and advice leads to the right numbers."""

import datetime
import re
import shlex

import numpy as np
import pytest

from xtrend.io import ReadError, ReadWarning

pytestmark = pytest.mark.filterwarnings("error")

YEARS = (2001, 2002, 2003)


def monthly(template):
    return "".join(
        template.format(y=y, m=m, v=y + m / 100) + "\n" for y in YEARS for m in range(1, 13)
    )


@pytest.mark.parametrize(
    ("text", "variable", "units"),
    [
        ("date,T (max)\n2020-01-01,5\n", "T", None),
        ("date,T (Mauna Loa)\n2020-01-01,5\n", "T", None),
        ("date,T (1961-1990)\n2020-01-01,5\n", "T", None),
        ("date,limit (2.5%)\n2020-01-01,5\n", "limit", None),
        ("date,T (max) (°C)\n2020-01-01,5\n", "T (max)", "°C"),
        ("date,k [W/(m2 K)]\n2020-01-01,5\n", "k", "W/(m2 K)"),
        ("date,T (K)\n-,-\n2020-01-01,5\n", "T", "K"),
        ("date,T\n,filled\n2020-01-01,5\n", "T", None),
        ("date,T\n20d,14n\n2020-01-01,5\n", "T", None),
        ("date,T\nTS,degC\n,Avg\n2020-01-01,5\n", "T", "degC"),
        (",T,p\ndate,K,hPa\n2020-01-01,5,6\n", "p", "hPa"),
        ("date,T,co2,unit\n2020-01-01,5,400,ppm\n", "T", None),
        ("date,T,co2,unit\n2020-01-01,5,400,ppm\n", "co2", "ppm"),
        ("date,T,unit,co2,unit\n2020-01-01,5,K,400,ppm\n", "T", "K"),
        ("date,T,unit,co2,unit\n2020-01-01,5,K,400,ppm\n", "co2", "ppm"),
        ("date,T,co2,T_unit\n2020-01-01,5,400,K\n", "T", "K"),
        ("date,poc,units,value\n2020-01-01,1,ppb,30\n", "value", "ppb"),
        ("TG : Mean temperature in 0.1 &#176;C\n\ndate,TG\n2020-01-01,5\n", "TG", "0.1 °C"),
        ("# TG : temperature (2 m)\ndate,TG\n2020-01-01,5\n", "TG", None),
        ("Units: Degrees Celsius\ndate,T,unc\n2020-01-01,5,1\n", "T", "Degrees Celsius"),
        ("Units: Degrees Celsius\ndate,T,rain\n2020-01-01,5,1\n", "rain", None),
        ("# Site\n# Samples were dried in °C steps\ndate,v\n2020-01-01,5\n", "v", None),
    ],
)
def test_units_are_neither_lost_nor_invented(read, text, variable, units):
    assert read(text, variable).attrs.get("units") == units


def test_units_from_prose_can_be_overruled(read):
    text = "# CO2 expressed as a mole fraction, abbreviated as ppm\nyear,increase\n2001,1.5\n"
    assert (read(text).units, read(text, units="ppm/yr").units) == ("ppm", "ppm/yr")


def test_repeated_names_take_their_neighbour_or_the_row_above(read):
    text = "YR MON A ANOM B ANOM\n2001 1 20 0.1 30 0.2\n"
    assert read(text, "B ANOM").item() == 0.2
    text = "%            Monthly     Annual\n% Year, Month, Anomaly, Unc., Anomaly, Unc.\n"
    text += "2001 1 1 2 3 4\n"
    assert read(text, "annual anomaly").item() == 3
    assert read(",North,,South,\ndate,T,p,T,p\n2001-01-01,1,2,3,4\n", "South p").item() == 4


def test_a_letter_in_a_title_heads_a_column_of_flags(read):
    text = "Wind (0.1 m/s)\n\nYYYYMM  70hPaN 10hPaN\n"
    text += "200101   -60 0\n200102    12    -30\n200103    15 7  -35\n"
    assert read(text, "70hPa").values.tolist() == [-60, 12, 15]
    np.testing.assert_array_equal(high := read(text, "10hPa"), [np.nan, -30, -35])
    assert high.units == "0.1 m/s"


@pytest.mark.parametrize(
    "note",
    ["MISSING VALUE CODE = -99.9", "# (-99.9 = no data)", "Missing values are\ndenoted by -99.9"],
)
def test_a_fill_that_the_notes_declare_needs_no_warning(read, note):
    assert read(f"{note}\ndate,v\n2020-01-01,-99.9\n2020-01-02,-90\n2020-01-03,80\n").count() == 2


def test_nd_is_missing_only_if_the_notes_say_so(read):
    text = "date,v\n2020-01-01,nd\n2020-01-02,2\n"
    assert read(text + '\n* nd indicates "not determined"\n').count() == 1
    with pytest.raises(ReadError, match="detection limit"):
        read(text)


def test_marked_estimates_are_kept_aloud(read):
    text = "Estimates are marked with a *\nyyyy mm t\n2001 1 4.5*\n2001 2 5.5\n"
    with pytest.warns(ReadWarning, match="footnote"):
        assert read(text).values.tolist() == [4.5, 5.5]


def test_minus_one_among_counts_is_pointed_out(read):
    with pytest.warns(ReadWarning, match="fill_values=-1"):
        read("year,spots\n2001,-1\n2002,-1\n2003,80\n2004,-1\n")


@pytest.mark.parametrize("last", ["2002 13.5", "2002 13.5" + "-999.9" * 11])
def test_a_year_that_has_just_begun_is_no_note(read, last):
    text = "YEAR JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC\n"
    text += "".join(f"{year}{' 1.5' * 12}\n" for year in (2000, 2001))
    assert read(f"{text}{last}\n", fill_values=-999.9).dropna("time")[24:].values.tolist() == [13.5]


def test_a_month_column_is_still_a_series_of_whole_years(read):
    text = "Year,Jan,Feb,Mar\n2001,1,2,3\n2002,4,5,6\n"
    assert read(text, "Feb").to_series().to_dict() == {2001: 2, 2002: 5}
    assert read(text).time.dt.month.values.tolist() == [1, 2, 3] * 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Year,Nov,Dec,Jan\n2001,1,2,3\n", "turn of the year"),
        ("Year,Jan,Feb,Mar\n2001,1,2,3\n2001,80,81,82\n", "several rows of months"),
        ("year (BP),v\n1200,1\n1300,2\n", "ages"),
        ("year,month,v\n98,1,1\n98,2,2\n", "century"),
        (
            "year,a,b,v\n" + "".join(f"2001,{d},{m},1.5\n" for m in (1, 2, 3) for d in (1, 15, 28)),
            "columns=",
        ),
        (
            "year,part,v\n" + "".join(f"{y},{s},1.5\n" for y in YEARS for s in ("wet", "dry")),
            "columns=",
        ),
        ("year,member,v\n" + monthly("{y},{m},{v}"), "'member' tells several"),
        ("year value\n2001 1 2 3\n2002 1 2 3\n", "columns="),
    ],
)
def test_times_in_doubt_are_refused(read, text, message):
    with pytest.raises(ReadError, match=message):
        read(text, "v" if ",v\n" in text else None)


def test_naming_the_year_does_not_lose_the_month(read):
    series = read("AN,MM,v\n" + monthly("{y},{m},{v}"), time_column="AN")
    assert series.time.dt.month.values.tolist() == list(range(1, 13)) * 3


def test_seasons_are_times_unless_they_are_asked_for_apart(read):
    text = "year,season,v\n" + "".join(f"{y},{s},1\n" for y in YEARS for s in ("DJF", "JJA"))
    assert read(text).time.dt.month.values.tolist() == [1, 7] * 3
    assert read(text, select={"season": "JJA"}).time.values.tolist() == list(YEARS)
    assert read(text, station_column="season").sizes == {"station": 2, "time": 3}


def test_model_years_may_have_months(read):
    series = read("year,month,v\n" + "".join(f"{y},{m},1\n" for y in (1, 2) for m in (1, 7)))
    assert series.time.values[-1] == np.datetime64("0002-07-15")


def test_an_annual_mean_headed_year_is_not_the_time(read):
    text = "          JAN   FEB   MAR   YEAR\n 1659     3.0   4.0   6.0   8.87\n"
    text += " 1660     0.0   4.0   6.0   9.10\n"
    assert read(text, "FEB").time.values.tolist() == [1659, 1660]
    assert read(text).values.tolist() == [3, 4, 6, 0, 4, 6]


@pytest.mark.parametrize(
    "template",
    [
        "{y}-{m:02}-01,{days},{v}",  # the date again, as a spreadsheet counts it
        "7,{y}-{m:02}-01,466462,{v}",  # the values need not follow a time that does not lead
        "{y},{m}" + ",{v}" * 31,  # days across
    ],
)
def test_no_unnamed_column_is_picked_where_that_would_be_a_guess(read, template):
    rows = [
        template.format(y=y, m=m, v=m / 7, days=datetime.date(y, m, 1).toordinal())
        for y in YEARS
        for m in range(1, 13)
    ]
    with pytest.raises(ReadError, match="no time series 'co2'"):
        read("\n".join([*rows, ""]), "co2")


def test_a_label_may_start_like_a_comment(read):
    text = "site,date,v\n% cover,2020-01-01,1\n* east,2020-01-01,2\n"
    assert read(text).station.values.tolist() == ["% cover", "* east"]
    assert read("% Simulated\n" + text).station == "* east"


@pytest.mark.parametrize("level", [1900, 200001])
@pytest.mark.parametrize("title", ["when", "year"])
def test_values_that_look_like_times_are_not_taken_for_them(read, level, title):
    times = [f"{year}/01/13" if title == "when" else year for year in range(2001, 2005)]
    rows = zip(["NA", level, level + 1, 7], times, strict=True)
    series = read(f"v,{title}\n" + "".join(f"{value},{time}\n" for value, time in rows))
    np.testing.assert_array_equal(series, [np.nan, level, level + 1, 7])


def test_quarters(read):
    assert read("year,quarter,v\n2001,Q1,5\n2001,Q4,6\n").time.dt.month.values.tolist() == [2, 11]


def test_columns_name_what_the_file_does_not(read):
    series = read("15 3 2001 7.5\n16 3 2001 8.5\n", columns=["day", "month", "year", "T (K)"])
    assert (series.name, series.units, str(series.time.values[1])[:10]) == ("T", "K", "2001-03-16")
    with pytest.raises(ReadError, match="a name for each"):
        read("2001 1 7.5\n2001 2 8.5\n", columns=["year", "v"])
    with pytest.raises(ValueError, match="columns must be a list"):
        read("2001 7.5\n", columns="year,v")


def test_the_choice_among_unnamed_columns_is_said_aloud(read):
    text = "2001.04; 6905; 0;010\n2001.12; 6931; 2;000\n"
    with pytest.warns(ReadWarning, match="column_2, the first after the time"):
        assert read(text).values.tolist() == [6905, 6931]
    assert read(text, "column_3").values.tolist() == [0, 2]


@pytest.mark.parametrize(
    "between", ["% over water\n", "STANDARDIZED\nyear month v\n", "year month w\n"]
)
def test_a_second_table_is_not_pooled_with_the_first(read, between):
    text = "year month v\n" + monthly("{y} {m} 1.5") + between + monthly("{y} {m} 2.5")
    with pytest.warns(ReadWarning, match="another table starts at line 38"):
        assert read(text).values.tolist() == [1.5] * 36
    assert read(text, sheet="table2").values.tolist() == [2.5] * 36


def test_files_of_stations_may_be_concatenated(read):
    text = "".join(f"date,site,v\n2020-01-01,{site},1\n2020-01-02,{site},2\n" for site in "AB")
    assert read(text).sizes == {"station": 2, "time": 2}


def test_a_note_among_the_rows_is_passed_over_aloud(read):
    with pytest.warns(ReadWarning, match="line 3.*new inlet"):
        assert read("date,v\n2020-01-01,1\nnew inlet\n2020-01-03,3\n").size == 2


@pytest.mark.parametrize("clock", ["", " 14:30", " 2:30:00 PM"])
@pytest.mark.parametrize("mark", "/.-")
def test_the_format_that_a_refusal_offers_works(read, mark, clock):
    text = f"date,v\n01{mark}02{mark}2020{clock},1\n01{mark}03{mark}2020{clock},2\n"
    with pytest.raises(ReadError) as refusal:
        read(text)
    (format,) = shlex.split(re.search(r"--date-format (.*?)\) if the day", str(refusal.value))[1])
    assert read(text, date_format=format).time.dt.month.values.tolist() == [2, 3]


def test_two_digit_years_are_not_scattered_over_two_centuries(read):
    with pytest.raises(ReadError, match="four digits"):
        read("date,v\n01/02/67,1\n01/02/70,2\n", date_format="%d/%m/%y")


def test_gases_are_not_offered_in_place_of_stations(read):
    with pytest.raises(ReadError, match="keep one with select") as refusal:
        read("date,site,gas,value\n2020-01-01,A,co2,400\n2020-01-02,B,ch4,1800\n")
    assert "station_column" not in str(refusal.value)


@pytest.mark.parametrize(
    "flags", [["0.0", "-9.0", ""], ["0.0", "nan", "1.0"], ["ok.", "bad", "ok."]]
)
def test_other_flags_are_not_taken_for_noaa_s(read, flags):
    rows = "".join(f"2020-01-0{day},{day},{flag}\n" for day, flag in enumerate(flags, start=1))
    with pytest.warns(ReadWarning, match="not applied"):
        assert read("date,v,flag\n" + rows).count() == 3


def test_a_flag_judges_only_the_column_that_it_is_named_after(read):
    text = "date,co2,co2_flag,TG,Q_TG\n2020-01-01,400,*..,5,0\n2020-01-02,401,...,6,1\n"
    assert read(text, "co2").count() == 1
    with pytest.warns(ReadWarning, match="'Q_TG' is not applied"):
        assert read(text, "TG").count() == 2


def test_spaces_of_any_kind_make_no_other_station(read):
    names = ["North Cape", "North\xa0Cape", "North  Cape", "North Cape\u200b"]
    text = "date,site,v\n" + "".join(f"2020-01-0{n + 1},{name},1\n" for n, name in enumerate(names))
    assert read(text).station.item() == "North Cape"
    assert read(text, select={"site": "North Cape"}).size == 4


def test_excel_s_code_page_is_read_and_doubted_only_for_letters(read):
    assert read("date,T (°C)\n2020-01-01,5\n".encode("cp1252")).units == "°C"
    with pytest.warns(ReadWarning, match="cp1252"):
        assert read("date,site,v\n2020-01-01,Zürich,1\n".encode("cp1252")).station == "Zürich"


@pytest.mark.parametrize("reading", [100, 1000, 10000])
def test_a_round_reading_is_no_run_of_nines(read, reading):
    rows = f"year,x\n2001,{0.55 * reading}\n2002,{0.6 * reading}\n2003,"
    assert read(f"{rows}{reading}\n").values[-1] == reading
    with pytest.warns(ReadWarning, match="undeclared fill"):
        assert np.isnan(read(f"{rows}{reading - 1}.9999\n").values[-1])
