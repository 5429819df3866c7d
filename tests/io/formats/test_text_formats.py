"""Simulated series in the providers' standard formats, written by their specifications."""

import numpy as np
import pandas as pd
import pytest

from xtrend.io import ReadError, ReadWarning, open_series, sizes

pytestmark = pytest.mark.filterwarnings("error")

START = pd.Timestamp("2015-03-01")
NAN = np.nan


def ames(independent, variables, rows, comments=(), factors=None, fills=None, comma=" "):
    def numbers(values):
        return comma.join(map(str, values))

    header = ["Nobody", "Nowhere", "Simulated", "Tests", numbers([1, 1])]
    header += [numbers([2015, 3, 1, 2020, 1, 1]), "0", independent, str(len(variables))]
    header += [numbers(factors or [1] * len(variables)), numbers(fills or [9999] * len(variables))]
    header += [*variables, "0", str(len(comments)), *comments]
    return "\n".join([numbers([len(header) + 1, 1001]), *header, *map(numbers, rows), ""])


def ebas(variables, rows, scale="SIM-1", matrix="air"):
    comments = ["Data definition: EBAS_1.1", "Station code: XX0001G", "Station latitude: 46.5"]
    comments += [f"Calibration scale: {scale}", f"Matrix: {matrix}", "starttime endtime"]
    variables = ["end_time of measurement, days from the file reference point", *variables]
    return ames("days from file reference point", variables, rows, comments)


def wdcgg(rows, zone="UTC"):
    parts = "year month day hour minute second"
    return (
        "# header_lines : 13\n# site_gaw_id : SIM\n# site_latitude : 46.5\n"
        f"# dataset_parameter : ch4\n# dataset_selection_tag : hourly\n"
        f"# dataset_time_zone : {zone}\n"
        "# scale_1_code : 3\n# scale_1_name : SIM-1\n# scale_2_code : 4\n# scale_2_name : SIM-2\n"
        "# value:_FillValue : -999.999\n# value:units : ppb\n"
        f"# site_gaw_id {parts} {parts} value ORG_QCflag QCflag scale\n"
    ) + "".join(f"SIM {t} -999 -9 -9 -9 -9 -9 {rest}\n" for t, rest in rows)


def icos(rows):
    return (
        "# TITLE: simulated\n# HEADER LINES: 8\n# STATION CODE: SIM\n# LATITUDE: 46.5 N\n"
        "# PARAMETER: CH4\n# MEASUREMENT UNIT: ppb\n# MEASUREMENT SCALE: SIM-1\n"
        "#Site;SamplingHeight;Year;Month;Day;Hour;Minute;ch4;Stdev;NbPoints;Flag;InstrumentId\n"
    ) + "".join(f"SIM;10;{t:%Y;%m;%d;%H;%M};{v};0.1;3;{flag};7\n" for t, v, flag in rows)


def woudc(tables):
    return (
        "* simulated\n#CONTENT\nClass,Category,Level,Form\nWOUDC,TotalOzone,1.0,1\n\n"
        "#DATA_GENERATION\nDate,Agency\n2020-01-01,SIM\n\n#PLATFORM\nType,ID,Name\nSTN,001,SIM\n\n"
        "#LOCATION\nLatitude,Longitude,Height\n46.5,8,100\n\n"
        f"#TIMESTAMP\nUTCOffset,Date,Time\n-02:00:00,2015-03-01\n\n{tables}"
    )


def days(time):
    return f"{(time - START) / pd.Timedelta('1D'):.6f}"


WRITERS = {
    "EBAS": lambda rows: ebas(
        ["methane, ppb", "methane, ppb, Statistics=precision", "numflag, no unit"],
        [(days(t), days(t), v, 1, "0.000" if ok else "0.456") for t, v, ok in rows],
    ),
    "WDCGG": lambda rows: wdcgg(
        [(f"{t:%Y %m %d %H %M %S}", f"{v} N.. {2 if ok else 3} 3") for t, v, ok in rows]
    ),
    "ICOS": lambda rows: icos([(t, v, "O" if ok else "K") for t, v, ok in rows]),
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("format", WRITERS)
def test_values_flags_units_scale_and_station_survive(read, format, seed):
    rng = np.random.default_rng(seed)
    time = START + pd.to_timedelta(np.sort(rng.choice(500_000, 60, replace=False)), "min")
    values, good = rng.normal(1900, 30, 60).round(2), rng.random(60) < 0.8
    text = WRITERS[format](zip(time, values, good, strict=True))
    series = read(text)
    np.testing.assert_array_equal(series.time, time)
    np.testing.assert_array_equal(series, np.where(good, values, NAN))
    np.testing.assert_array_equal(read(text, quality="all"), values)
    assert (series.units, series.calibration_scale, series.latitude) == ("ppb", "SIM-1", 46.5)
    assert series.station.item() in ("SIM", "XX0001G")


@pytest.mark.parametrize(
    ("independent", "first", "comma"),
    [
        ("Start_UTC, seconds", 43200, ", "),
        ("Time_Start, s, Time_Start, elapsed time from 0000 UTC", 43200, ","),
        ("Time in UT seconds from 0000 hours on the data date", 43200, " "),
        ("UT (hours)", 12, " "),
        ("Day of year, with 1 January as day 1", 60.5, " "),
        ("Time (fractional days)", 59.5, " "),
        ("time (days since 2015-02-28)", 1.5, " "),
        ("Time (seconds since 1 January 1970)", 1425211200, " "),
        ("Seconds since 1/2/2015", 28.5 * 86400, " "),
        ("Seconds since 2/1/2015", 28.5 * 86400, " "),
        ("Hours from start of year", 59.5 * 24, " "),
        ("Seconds of the day", 43200, " "),
        ("Time, ms", 43200000, ","),
    ],
)
def test_ames_applies_its_time_units_factors_and_fills(read, independent, first, comma):
    rows = [(first, 305), (first + 1, 9999)]
    series = read(ames(independent, ["O3 (ppbv)"], rows, factors=[0.1], comma=comma))
    assert (series.name, series.units) == ("O3", "ppbv")
    assert series.time[0] == np.datetime64("2015-03-01T12")
    np.testing.assert_allclose(series, [30.5, NAN])


def test_ames_records_may_run_over_lines_but_not_be_cut(read):
    text = ames("UT (s)", ["a (K)", "b (K)"], [(0, 1), (2,), (60, 3), (4,)])
    assert read("a line of NDACC's\n" + text, "b").values.tolist() == [2, 4]
    with pytest.raises(ReadError, match="truncated"):
        read(text[:-2], "b")
    with pytest.raises(ReadError, match="reads only 1001"):
        read(text.replace("1001", "2110"))
    with pytest.raises(ReadError, match="does not fit"):
        read("\n".join(text.split("\n")[:12]))


def test_ames_times_that_start_again_at_midnight_are_doubted(read):
    with pytest.warns(ReadWarning, match="runs backwards at line 18"):
        read(ames("UT (s)", ["a (K)"], [(86300, 1), (86360, 2), (20, 3)]))


def test_icartt_codes_for_detection_limits_are_no_values(read):
    rows = [(0, 5), (1, -8888), (2, -7777)]
    text = ames("Start_UTC, s", ["NO, pptv"], rows, ["ULOD_FLAG: -7777", "LLOD_FLAG: -8888"])
    with pytest.warns(ReadWarning, match="2 value.*biases a trend"):
        np.testing.assert_array_equal(read(text), [5, NAN, NAN])


def test_codes_for_lower_limits_can_be_kept(read):
    rows, flag = [(0, 5), (1, -8888)], "LLOD_FLAG: -8888"
    text = ames("Start_UTC, s", ["NO, pptv"], rows, [flag, "LLOD_VALUE: 2"])
    flagged = ebas(["x, ppt", "numflag x, no unit"], [(0, 0, 5, "0.000"), (1, 1, 2, "0.781")])
    for kept in (read(text, censored="keep"), read(flagged, censored="keep")):
        assert (kept.values.tolist(), kept.censored.values.tolist()) == ([5, 2], [False, True])
    with pytest.raises(ReadError, match="LLOD_VALUE"):
        read(text.replace("LLOD_VALUE: 2", "LLOD_VALUE: N/A"), censored="keep")


def test_ebas_flags_belong_to_the_columns_before_them(read):
    variables = [
        "ethane, ppt",
        "numflag ethane, no unit",
        "ozone, ug/m3",
        "ozone, ppb",
        "numflag, no unit",
    ]
    flags = [("0.000", "0.999"), ("0.559456", "0.559"), ("0.456100", "0.66"), ("0.9", "0")]
    text = ebas(variables, [(n, n, 1, a, 2, 3, b) for n, (a, b) in enumerate(flags)])
    np.testing.assert_array_equal(read(text, "ethane ppt"), [1, NAN, 1, NAN])
    np.testing.assert_array_equal(read(text, "ozone ppb"), [NAN, 3, 3, 3])
    with pytest.raises(ReadError, match="ethane, ozone ug/m3, ozone ppb"):
        read(text)
    with pytest.warns(ReadWarning, match="1 value.*detection limit"):
        read(ebas(variables[:2], [(0, 0, 1, "0.781")]))


@pytest.mark.parametrize(
    ("change", "message"),
    [({"scale": "SIM-2"}, "calibration scales"), ({"matrix": "pm10"}, "pm10")],
)
def test_ebas_files_of_another_scale_or_matrix_are_not_joined(tmp_path, change, message):
    for day, differences in enumerate([{}, change]):
        (tmp_path / f"{day}.nas").write_text(ebas(["x, ppt"], [(day, day, 1)], **differences))
    with pytest.raises(ReadError, match=message):
        open_series(tmp_path)


def test_wdcgg_background_zone_and_scales(read):
    rows = [("2015 03 01 09 -9 -9", "1 -999.999 1 3"), ("2015 03 02 09 -9 -9", "2 -999.999 2 3")]
    series = read(wdcgg(rows, "UTC+09:00"), quality="background")
    np.testing.assert_array_equal(series, [1, NAN])
    assert series.time[0] == np.datetime64("2015-03-01T00")
    mixed = wdcgg([*rows, ("2015 03 03 09 00 00", "3 -999.999 1 4")])
    with pytest.raises(ReadError, match="SIM-1, SIM-2"):
        read(mixed)
    assert read(mixed, select={"scale": "SIM-2"}).values.tolist() == [3]
    assert read(mixed, select={"scale": [3, 4]}).size == 3


def test_the_older_wdcgg_form(read):
    series = read(
        "C01 TITLE: simulated\nC02 HEADER LINES: 7\nC03 STATION NAME: Simulated Cape\n"
        "C04 LATITUDE: 34.3 S\nC05 PARAMETER: CO\nC06 MEASUREMENT UNIT: ppb\n"
        "C07   DATE  TIME       DATE  TIME     CO    ND     SD     F CS       REM\n"
        "2015-03-01 99:99 9999-99-99 99:99   51.5    24   1.20 -9999  0 -99999999\n"
        "2015-03-02 99:99 9999-99-99 99:99   52.5    24   1.10 -9999  0 -99999999\n"
    )
    assert (series.name, series.units, series.latitude) == ("CO", "ppb", -34.3)
    assert series.to_series().to_dict() == {START: 51.5, START + pd.Timedelta("1D"): 52.5}


def test_woudc_daily_and_single_observations(read):
    text = woudc(
        "#DAILY\nDate,WLCode,ColumnO3,StdDevO3,nObs\n2015-03-01,0,301,,4\n* note\n"
        "2015-03-02,0,302\n\n"
        "#MONTHLY\nDate,ColumnO3\n2015-03-01,301.5\n"
    )
    series = read(text)
    assert (series.values.tolist(), series.units, series.station) == ([301, 302], "DU", "SIM")
    assert read(text, sheet="MONTHLY").item() == 301.5
    single = read(woudc("#OBSERVATIONS\nTime,Airmass,ColumnO3\n23:00:00,2.1,300\n"))
    assert single.time[0] == np.datetime64("2015-03-02T01")
    with pytest.raises(ReadError, match="no profiles"):
        read(woudc("#PROFILE\nPressure,O3PartialPressure\n1000,2.1\n"))


def test_agage_s_zeros_are_missing(read):
    series = read(
        "simulated means\n scale: --- ---  SIM-1  ---  SIM-2  ---\n"
        "  unit: --- ---  ppt  ---  ppb  ---\n"
        "   time  MM YYYY  CFC-11  ---  CH4  ---\n"
        "1990.042  1 1990  250.0  1.0     0.000  0.000\n"
        "1990.125  2 1990  251.0  1.0  1700.0  2.0\n",
        "CH4",
        uncertainty="CH4 sd",
    )
    np.testing.assert_array_equal(series, [NAN, 1700])
    assert (series.units, series.calibration_scale, series.uncertainty[1]) == ("ppb", "SIM-2", 2)


def test_ames_first_line_may_carry_a_remark(read):
    text = ames("UT (s)", ["O3 (ppb)"], [(0, 31)])
    assert read(text.replace("1001", "1001  {NLHEAD, FFI}")).item() == 31


@pytest.mark.parametrize(
    "independent", ["Time (seconds)", "Seconds since the epoch", "Time (hhmmss)", "Time"]
)
def test_an_ames_time_that_misses_the_header_s_date_is_refused_with_a_remedy(read, independent):
    text = ames(independent, ["O3 (ppb)"], [(1425211200, 31)])
    with pytest.raises(ReadError, match=r"header's date, 2015-03-01.*columns="):
        read(text)
    series = read(text, columns=["time (seconds since 1970-01-01)", "O3"])
    assert (series.time[0], series.units) == (np.datetime64("2015-03-01T12"), "ppb")


@pytest.mark.parametrize("independent", ["Seconds since launch", "days since 2001-01-01"])
def test_an_ames_origin_that_is_unknown_or_off_is_doubted(read, independent):
    with pytest.warns(ReadWarning, match="its times"):
        read(ames(independent, ["O3 (ppb)"], [(0, 31)]))


@pytest.mark.parametrize(
    ("description", "units"),
    [
        ("Ozone (O3) mixing ratio (ppbv)", "ppbv"),
        ("Temperature (2 m) (K)", "K"),
        ("Carbon (C) (ppm)", "ppm"),
        ("J(O1D), s-1, photolysis (measured)", "s-1"),
        ("Flux [W/(m2 sr)]", "W/(m2 sr)"),
        ("Ozone (O3)", None),
        ("Ozone (ppb) or (mPa)", None),
    ],
)
def test_ames_units_are_told_from_remarks(read, description, units):
    assert read(ames("UT (s)", [description], [(0, 31)])).attrs.get("units") == units


def in_folder(folder, *texts):
    for number, text in enumerate(texts):
        (folder / f"{number}.txt").write_text(text, "utf-8")
    return open_series(folder)


def test_ebas_files_of_another_wavelength_or_statistic_are_not_joined(tmp_path):
    def file(day, tags):
        return ebas([f"scattering, 1/Mm, {tags}"], [(day, day, 1)])

    blue = file(0, "Wavelength=450 nm")
    assert in_folder(tmp_path, blue, file(1, "Wavelength=450.0 nm, Detection limit=1")).size == 2
    with pytest.raises(ReadError, match="wavelength, 450 nm and 700 nm"):
        in_folder(tmp_path, blue, file(1, "Wavelength=700 nm"))
    maxima = file(1, "Wavelength=450 nm").replace("Station latitude: 46.5", "Statistics: max")
    with pytest.raises(ReadError, match="statistics, arithmetic mean and max"):
        in_folder(tmp_path, blue, maxima)


def test_too_little_rain_spoils_its_concentration_but_not_its_amount(read):
    flags = ["0.890", "0.783", "0.784", "0.456", "0.000"]
    variables = ["precipitation_amount, mm", "sulphate, mg/l", "numflag, no unit"]
    text = ebas(variables, [(n, n, n / 10, 5, flag) for n, flag in enumerate(flags)])
    np.testing.assert_array_equal(read(text, "precipitation_amount"), [0, 0.1, 0.2, NAN, 0.4])
    assert read(text, "sulphate").count() == 1


def test_icos_decimals_units_and_scales_by_instrument(tmp_path):
    def file(day, instrument, scales, units="nmol.mol-¹"):
        text = icos([(START + pd.Timedelta(days=day), "412.345", "O")]).replace("ppb", units)
        return text.replace("SIM-1", scales).replace(";7\n", f";{instrument}\n")

    series = in_folder(tmp_path, file(0, 7, "7: SIM-1"), file(1, 8, "8: SIM-1", "ppb"))
    assert (series.values.tolist(), series.calibration_scale) == ([412.345] * 2, "SIM-1")
    both = "7: SIM-1; 8, 9: SIM-2"
    assert in_folder(tmp_path, file(0, 8, both), file(1, 9, both)).calibration_scale == "SIM-2"
    with pytest.raises(ReadError, match="SIM-1, SIM-2"):
        in_folder(tmp_path, file(0, 7, both), file(1, 8, both))


def test_woudc_stations_go_by_number(tmp_path):
    def file(day, platform):
        return woudc(f"#DAILY\nDate,ColumnO3\n2015-03-0{day},300\n").replace("001,SIM", platform)

    series = in_folder(tmp_path, file(1, "096,Hill"), file(2, "96,HILL TOP"))
    assert (series.station.item(), series.size, series.latitude) == ("Hill", 2, 46.5)
    series = in_folder(tmp_path, file(1, "096,Hill") + file(2, "097,Hill"), file(3, "098,Vale"))
    assert series.station.values.tolist() == ["Hill (STN 096)", "Hill (STN 097)", "Vale"]


@pytest.mark.parametrize(("limit", "size"), [("MAX_COLUMNS", 29), ("MAX_CELLS", 599)])
def test_a_woudc_table_keeps_to_the_limits(read, monkeypatch, limit, size):
    names = "".join(f",x{number}" for number in range(28))
    text = woudc(f"#DAILY\nDate,ColumnO3{names}\n" + "2015-03-01,300\n" * 20)
    monkeypatch.setattr(sizes, limit, size)
    with pytest.raises(ReadError, match="the reader's limit"):
        read(text)


# Day, value, and the flags of measurement and quality.
FEBRUARY = [(1, -12, "", ""), (2, 1234, "", "X"), (3, -9999, "", ""), (28, 0, "T", "")]


def dly():
    days = {day: f"{value:5}{m:1}{q:1}7" for day, value, m, q in FEBRUARY}
    month = "".join(days.get(day, "-9999   ") for day in range(1, 32))
    return "".join(f"XXC00000001201502{element}{month}\n" for element in ("TMAX", "PRCP"))


GHCN = {
    "dly": dly(),
    "dly, trimmed": dly().replace("   \n", "\n"),
    "by year": "".join(
        f"XXC00000001,201502{d:02},TMAX,{v},{m},{q},7,\n" for d, v, m, q in FEBRUARY
    ),
    "attributes": "STATION,DATE,TMAX,TMAX_ATTRIBUTES\n"
    + "".join(f'XXC00000001,2015-02-{d:02},{v},"{m},{q},7"\n' for d, v, m, q in FEBRUARY if d != 3),
}


@pytest.mark.parametrize("form", GHCN)
def test_ghcn_daily_drops_what_failed_a_check(read, form):
    series = read(GHCN[form], "TMAX").dropna("time")
    assert (series.values.tolist(), series.time.dt.day.values.tolist()) == ([-12, 0], [1, 28])
    assert series.station == "XXC00000001"
    assert series.attrs.get("units") == (None if form == "attributes" else "0.1 degC")
    assert read(GHCN[form], "TMAX", quality="all").max() == 1234


@pytest.mark.parametrize(
    "text",
    [dly()[:-20], dly().replace(" 1234", "1234 "), dly().replace("-9999   \n", "    1   \n")],
)
def test_a_dly_line_that_is_cut_shifted_or_past_its_month_is_refused(read, text):
    with pytest.raises(ReadError, match="does not fit the layout of GHCN-Daily"):
        read(text, "TMAX")


def test_usgs_site_units_and_zone(read):
    text = (
        "#    TS   parameter     Description\n#    12       00065     Gage height, feet\n"
        "agency_cd\tsite_no\tdatetime\ttz_cd\t12_00065\t12_00065_cd\n"
        "5s\t15s\t20d\t6s\t14n\t10s\n"
        "USGS\t0123\t2015-11-01 01:30\tEDT\t1.234\tA\n"
        "USGS\t0123\t2015-11-01 01:30\tEST\t1.25\tA\n"
    )
    series = read(text)
    assert (series.station, series.units, series.values.tolist()) == ("0123", "feet", [1.234, 1.25])
    assert series.time.dt.hour.values.tolist() == [5, 6]
    with pytest.raises(ReadError, match="line 6"):
        read(text.replace("EST", "XST"))


def test_ames_years_need_no_origin(read):
    assert read(ames("Decimal year", ["O3 (ppb)"], [(1990.5, 31)])).time.item() == 1990.5
