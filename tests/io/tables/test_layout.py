import gzip

import numpy as np
import pytest

from xtrend.io import ReadError, ReadWarning

pytestmark = pytest.mark.filterwarnings("error")

PLAIN = "date,ch4\n2020-01-03,1900.25\n2020-02-20,\n2020-03-05,1921.5\n"
DATES = np.array(["2020-01-03", "2020-02-20", "2020-03-05"], "M8[us]")
EVENTS = """\
# comment: simulated flask pairs
# data_fields: sample_site_code sample_year sample_month sample_day sample_hour parameter_formula \
analysis_value analysis_uncertainty analysis_flag analysis_year analysis_month analysis_day
ABC 2005 05 20 22 C2H6 500.0 3.0 ... 2006 08 30
ABC 2005 05 20 22 C2H6 600.0 4.0 ..C 2006 08 31
ABC 2005 06 10 18 C2H6 900.0 3.0 .X. 2006 08 30
ABC 2005 06 10 18 C2H6 100.0 3.0 P.. 2006 08 31
ABC 2005 07 01 18 C2H6 -999.990 -999.990 A.. 2006 08 30
ABC 2005 07 01 18 C2H6 700.0 -999.990 ... 2006 08 31
"""


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        gzip.compress(PLAIN.encode(), mtime=0),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", ",\n"),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",\n", ",NA\n").replace(",", "  "),
        PLAIN.replace("1900.25", '"1,900.25"'),
        PLAIN.replace("1900.25", "1.90025D+03"),
        PLAIN.replace("\n2020-03", "\ndate,ch4\n2020-03"),
        PLAIN.replace("-", ""),
        "Methane at the summit,\n,\n" + PLAIN,
        "# " + PLAIN,
        PLAIN + "Total,3821.75\n",
        PLAIN + "\nSource: simulated, 2020\n1) provisional",
        PLAIN.replace(",\n", ",#DIV/0!\n"),
        PLAIN.replace("ch4\n", "ch4\n%Y-%m-%d,%.2f\n"),
        "Station,Summit\nElevation,3210\nStart,2020-01-03\n" + PLAIN,
        "when,ch4\n2020/1/3,1900.25\n2020/2/20,\n2020/3/5,1921.5\n",
        "date,ch4\n03/01/2020,1900.25\n20/02/2020,\n05/03/2020,1921.5\n",
        "date,ch4\n1/3/2020,1900.25\n2/20/2020,\n3/5/2020,1921.5\n",
        "date,ch4\n3 Jan 2020,1900.25\n20 Feb 2020,\n5 Mar 2020,1921.5\n",
        "year,month,day,ch4\n2020,1,3,1900.25\n2020,2,20,\n2020,3,5,1921.5\n",
        "year,doy,ch4\n2020,3,1900.25\n2020,51,\n2020,65,1921.5\n",
        "date,ch4\n2020-01-03T02:00+02:00,1900.25\n2020-02-20T00:00Z,\n2020-03-05,1921.5\n",
    ],
)
def test_spellings_of_one_table_agree(read, content):
    series = read(content)
    assert series.name == "ch4"
    np.testing.assert_array_equal(series.time, DATES)
    np.testing.assert_array_equal(series, [1900.25, np.nan, 1921.5])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("date,v\n01/02/2020,1\n01/03/2020,2\n", "line 2.*ambiguous.*date_format"),
        ("date,v\n13/02/2020,1\n02/13/2020,2\n", "cannot read"),
        ("date,v\n01/02/20,1\n21/03/20,2\n", "four-digit year"),
        ("date,v\n2020-01-01,1\n2020-13-01,2\n", "line 3"),
        ("date,v\n2020-01-01,1\n2020-02-30,2\n", "line 3"),
        ("year,month,day,v\n2020,1,101,1\n", "line 2"),
        ("time,v\n43833,1\n43834,2\n", "43833"),
        ("time,v\n1,5\n2,6\n", "cannot read '1'"),
        ("date;v\n2020-01-01;1.234\n2020-01-02;987\n", "thousands separator.*decimal"),
        ("date\tv\n2020-01-01\t1.234\n2020-01-02\t987\n", "thousands separator.*decimal"),
        ('date,v\n2020-01-01,"1,234"\n', "thousands separator"),
        ("date,v\n2020-01-01,1,5\n2020-01-02,2,5\n", "line 2 has 3 cells"),
        (PLAIN.replace("1921.5", "<0.5"), "line 4: '<0.5'"),
        (PLAIN + "April,1930.5\n", "line 5"),
        (PLAIN.replace("2020-01-03", "2O20-01-03"), "line 2"),
        (PLAIN.replace("2020-02-20,", "spring,1910"), "line 3"),
        (PLAIN + "2020-04", "truncated"),
        (PLAIN + "2020-04-01,1930.5\n2020-05-01,19", "truncated"),
        ('date,v,note\n2020-01-01,1,"a\n2020-01-02,2,b\n2020-01-03,3,c\n', "line 2 opens a quote"),
        ("date,v,v\n2020-01-01,1,2\n", "among v 1, v 2"),
        ("date,a,b\n2020-01-01,1,2\n", "variable=.*a, b"),
        ("date,site,v\n2020-01-01,A,1\n2020-01-02,,2\n", "line 3 has no station"),
        ("date,site,v\n2020-01-01,Šťastná,1\n".encode("cp1250"), "line 2.*encoding"),
        ("date,gas,value\n2020-01-01,co2,400\n2020-01-02,ch4,1800\n", "'gas' tells several"),
        ("date,value,unit\n2020-01-01,1.8,ppm\n2020-01-02,1800,ppb\n", "conflicting units"),
        ("date,v\n2020-01-01,(3.5)\n2020-01-02,(4.5)\n", "line 2.*not a number"),
        (
            "date,site,v\n2020-01-01,Zürich,1\n".encode() + b"2020-01-02,Z\xfcrich,2\n",
            "line 3 is not",
        ),
        ("date,v\n", "no data rows"),
        ("", "empty"),
    ],
)
def test_doubtful_tables_are_refused(read, content, message):
    with pytest.raises(ReadError, match=f"site.csv: .*{message}"):
        read(content)


def test_options_settle_the_doubts(read):
    text = "date;site;v\n01/02/2020;Zürich;1.234\n".encode("cp1252")
    series = read(text, date_format="%d/%m/%Y", decimal=",", encoding="cp1252")
    assert (series.item(), series.station.item()) == (1234, "Zürich")
    assert series.time[0] == np.datetime64("2020-02-01")


def test_station_labels_stay_text_and_accents_compose(read):
    text = "date,site,v\n2020-01-01,007,1\n2020-01-01,NA,2\n2020-01-01,Zu\u0308rich,3\n"
    assert read(text).station.values.tolist() == ["007", "NA", "Z\u00fcrich"]


@pytest.mark.parametrize("titles", ["date,CH4 (ppb)\n", "date,CH4\nUTC,ppb\n"])
def test_units_come_from_the_titles(read, titles):
    series = read(titles + "2020-01-01,1900\n2020-01-02,1901\n")
    assert (series.name, series.units, series.size) == ("CH4", "ppb", 2)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("year,v\n2020.25,1\n", 2020.25),
        ("year,month,v\n2020,3,1\n", np.datetime64("2020-03-15")),
        ("date,v\n2020-03,1\n", np.datetime64("2020-03-15")),
        ("date,time,v\n2020-03-01,14:30,1\n", np.datetime64("2020-03-01T14:30")),
        ("date,hour,v\n2020-03-01,14,1\n", np.datetime64("2020-03-01T14:00")),
    ],
)
def test_kinds_of_time(read, text, expected):
    assert read(text).time.values[0] == expected


def test_places_under_an_unknown_title_are_not_pooled(read):
    rows = [f"2020-01-0{day},{city},{day}\n" for day in (1, 2, 3) for city in ("Bern", "Oslo")]
    text = "date,city,v\n" + "".join(rows)
    with pytest.raises(ReadError, match="station_column='city'"):
        read(text)
    assert read(text, station_column="city").sizes == {"station": 2, "time": 3}
    assert read(text, select={"city": "Oslo"}).values.tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("quality", "kept"), [("valid", [500, 600, 900, 700]), ("background", [500, 600, 700])]
)
def test_noaa_events_use_the_sample_time_and_the_flags(read, quality, kept):
    series = read(EVENTS, quality=quality).dropna("time")
    assert (series.name, series.station.item()) == ("c2h6", "ABC")
    assert series.values.tolist() == kept
    assert series.time[0] == np.datetime64("2005-05-20T22")


def test_undeclared_fill_is_reported_and_not_averaged(read):
    with pytest.warns(ReadWarning, match="ABC: 1 value.*-999.99.*undeclared fill"):
        series = read(EVENTS, quality="all", average="daily")
    assert series.values.tolist() == [550, 500, 700]
    assert series.equals(read(EVENTS, quality="all", average="daily", fill_values=[-999.99]))


def test_uncertainty_follows_the_mean(read):
    series = read(EVENTS, "c2h6", uncertainty="analysis_uncertainty", average="monthly")
    np.testing.assert_array_equal(series.uncertainty, [2.5, 3.0, np.nan])
    assert series.time[0] == np.datetime64("2005-05-15")


def test_header_declares_fill_units_and_station(read):
    header = "# site_code : XYZ\n# value:_FillValue : -1\n# value:units : ppm\n"
    series = read(header + "year month day value\n2020 1 1 -1\n2020 1 2 410\n")
    assert (series.station.item(), series.units, series.count()) == ("XYZ", "ppm", 1)


def test_unknown_flag_is_pointed_out_and_can_be_applied(read):
    text = "date,v,flag\n2020-01-01,1,0\n2020-01-02,2,4.0\n2020-01-03,3,9\n"
    with pytest.warns(ReadWarning, match="'flag' is not applied"):
        read(text)
    assert read(text, select={"flag": [0, 4]}).values.tolist() == [1, 2]
    with pytest.raises(ReadError, match="no observations that select"):
        read(text, select={"flag": 7})


def test_daily_means_of_decimal_years(read):
    series = read("year,v\n2001.00273972,1\n2001.004,3\n2001.5,7\n", average="daily")
    assert series.values.tolist() == [2, 7]
    assert series.time[0] == np.datetime64("2001-01-02")


@pytest.mark.parametrize(
    "options",
    [{"quality": "good"}, {"average": "weekly"}, {"fill_values": "x"}, {"intake_height": "top"}],
)
def test_wrong_option_is_named(read, options):
    with pytest.raises(ValueError, match=f"{next(iter(options))} must"):
        read(PLAIN, **options)


def test_twelfths_of_a_year_stay_in_their_own_months(read):
    series = read("year,v\n2001.0,1\n2001.0833,3\n2001.1667,7\n", average="monthly")
    assert series.time.dt.month.values.tolist() == [1, 2, 3]


def test_a_measurement_may_be_named_like_a_part_of_a_date(read):
    assert read("date,mm\n2020-01-01,12.5\n").item() == 12.5


def test_model_years_count_from_one(read):
    series = read("year,tas\n" + "".join(f"{year},{year / 4}\n" for year in range(1, 100)))
    assert series.time.values.tolist() == list(range(1, 100))
    assert series.time.units == "year"


@pytest.mark.parametrize("years", [[98, 99, 0, 1], [0, 1, 98, 99], [*range(25, 100), *range(25)]])
def test_years_that_lost_their_century_are_not_model_years(read, years):
    with pytest.raises(ReadError, match="four digits"):
        read("year,v\n" + "".join(f"{year:02},1\n" for year in years))


def test_nobody_is_told_to_empty_a_cell_below_the_detection_limit(read):
    with pytest.raises(ReadError, match="Leaving such values out biases a trend"):
        read(PLAIN.replace("1921.5", "<0.05"))
