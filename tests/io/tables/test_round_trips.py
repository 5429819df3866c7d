"""A simulated series, written in each layout, is read back as it was."""

import calendar

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from xtrend.io import ReadError
from xtrend.io.tables import clean

pytestmark = pytest.mark.filterwarnings("ignore::xtrend.io.ReadWarning")

SEEDS = range(6)
MONTHS = list(calendar.month_abbr)[1:]
SEASONS = ["DJFMAMJJASONDJ"[month : month + 3] for month in range(12)]


def simulated(seed, freq, periods):
    """Of any level, also one that looks like a year, with gaps."""
    rng = np.random.default_rng(seed)
    time = pd.date_range(f"{rng.integers(1940, 2010)}-01-01", periods=periods, freq=freq)
    time += pd.Timedelta(days=14 * (freq == "MS"))
    level, spread = [(0, 1), (400, 5), (1850, 40), (7, 2), (-40, 30), (0.5, 0.1)][seed % 6]
    values = rng.normal(level, spread, periods).round(2)
    values[rng.random(periods) < 0.1] = np.nan
    return pd.Series(values, time)


def rows(series, template, missing="NaN"):
    def cell(value):
        return missing if np.isnan(value) else f"{value:.2f}"

    return "".join(
        template.format(
            t=t, v=cell(v), season=SEASONS[t.month - 1], dec=t.year + (t.month - 0.5) / 12
        )
        + "\n"
        for t, v in series.items()
    )


def across(series, delimiter, missing, width=0, after=()):
    lines = []
    for year, values in series.groupby(series.index.year):
        cells = [missing if np.isnan(value) else f"{value:.2f}" for value in values]
        lines.append(
            delimiter.join([str(year), *(c.rjust(width) for c in (*cells, *after))]) + "\n"
        )
    return "".join(lines)


def whole_years(series):
    return series.reindex(
        pd.date_range(
            series.index[0], periods=-(-len(series) // 12) * 12, freq=pd.DateOffset(months=1)
        )
    )


MONTHLY = {
    "short names": lambda s: "Yr,Mn,v\n" + rows(s, "{t.year},{t.month},{v}"),
    "one letter each": lambda s: "Y M v\n" + rows(s, "{t.year} {t.month} {v}"),
    "German": lambda s: "Jahr;Monat;v\n" + rows(s, "{t.year};{t.month};{v}").replace(".", ","),
    "an unknown word for month": lambda s: "year,kk,v\n" + rows(s, "{t.year},{t.month},{v}"),
    "month first": lambda s: "MONTH_NUM,v,YEAR\n" + rows(s, "{t.month},{v},{t.year}"),
    "months in words": lambda s: "year,period,v\n" + rows(s, "{t.year},{t:%B},{v}"),
    "running seasons": lambda s: " SEAS  YR   v\n" + rows(s, "  {season} {t.year} {v:>8}"),
    "year and month in one": lambda s: "Date,v\n" + rows(s, "{t:%Y%m},{v}"),
    "year/month": lambda s: rows(s, "{t:%Y/%m}  {v:>8}"),
    "year.month": lambda s: "time,v\n" + rows(s, "{t:%Y.%m},{v}"),
    "month and year in words": lambda s: "Month,v\n" + rows(s, "{t:%b %Y},{v}"),
    "YYMM": lambda s: "IIIII YYMM v\n" + rows(s, "91700 {t:%y%m} {v}"),
    "no names": lambda s: rows(s, "{t:%Y %m} {dec:.3f} {v:>8}  -1.0"),
    "no names under a comment": lambda s: "# Simulated monthly means\n" + rows(s, "{t:%Y %m} {v}"),
    "names in a comment": lambda s: (
        "% Simulated.\n% Year, Month, v\n\n" + rows(s, " {t:%Y %m} {v}")
    ),
    "names over two comments": lambda s: (
        "# Missing values are -999.99\n#              monthly    st.dev\n"
        "#                    v   of days\n"
        + rows(s, " {t.year} {t.month:4} {v:>11}      0.31", "-999.99")
    ),
    "notes on both sides": lambda s: (
        "Simulated, 1951 to 1980 base\n\nyear mo v\n"
        + rows(s, "{t:%Y %m} {v}")
        + "year mo v\nTrend 0.13\n\n2020 values are provisional\n"
    ),
    "months across": lambda s: (
        f"Simulated means\nYear,{','.join(MONTHS)},J-D,DJF\n"
        + across(whole_years(s), ",", "***", after=["1.5", "2.5"])
    ),
    "months across, the last year short": lambda s: (
        f"     {' '.join(month.rjust(8) for month in MONTHS)}\n" + across(s, " ", "NaN", 8)
    ),
    "months across, run together": lambda s: (
        f"YEAR {' '.join(MONTHS).upper()}\n" + across(whole_years(s), "", "-9999.99", 8)
    ),
    "months across, without names": lambda s: (
        f" {s.index[0].year} {s.index[-1].year}\n"
        + across(whole_years(s), " ", "-777.7", 8)
        + "  -777.7\n Simulated index, version 2\n"
    ),
}
DAILY = {
    "one letter each": lambda s: "Year M D v\n" + rows(s, "{t.year} {t.month:2} {t.day:2} {v}"),
    "French": lambda s: "Année;Mois;Jour;v\n" + rows(s, "{t:%Y;%m;%d};{v}"),
    "unknown words": lambda s: "year,kk,pv,v\n" + rows(s, "{t:%Y,%m,%d},{v}"),
    "a day called Date": lambda s: "Year,Month,Date,v\n" + rows(s, "{t:%Y,%m,%d},{v}"),
    "a day that counts to 365": lambda s: "year,day,v\n" + rows(s, "{t:%Y,%j},{v}"),
    "no names": lambda s: rows(s, "{t:%Y,%m,%d},{v}"),
    "no names, with dates": lambda s: rows(s, "{t:%d.%m.%Y}\t{v}", ""),
    "a row of formats": lambda s: (
        "Year, Month, Day, v, Source\nYYYY, MM, DD, km2, see the notes\n"
        + rows(s, "{t:%Y, %m, %d}, {v},\"['a', 'b']\"")
    ),
    "digits under an unknown name": lambda s: "ID;WANN;v;eor\n" + rows(s, "11;{t:%Y%m%d};{v};eor"),
    "no spaces in the date": lambda s: "Week v\n" + rows(s, "{t:%d%b%Y} {v}"),
    "days since": lambda s: (
        "time (days since 1900-01-01),v\n"
        + "".join(f"{(t - pd.Timestamp('1900')).days},{v}\n" for t, v in s.items())
    ),
    "names over three rows": lambda s: (
        '"A quoted, simulated preamble"\nYr,Mn,Dy,v,v\n,,,,filled\n,,,[ppm],[ppm]\n'
        + rows(s, "{t:%Y,%m,%d},{v},1.5")
    ),
    "empty cells of fixed width": lambda s: (
        "date              v     other\n" + rows(s, "{t:%Y-%m-%d} {v:>8}       1.5", "")
    ),
}
HOURLY = {
    "ten digits": lambda s: "MESS_DATUM;v\n" + rows(s, "{t:%Y%m%d%H};{v}"),
    "hh and mm": lambda s: "DD MM YYYY hh mm v\n" + rows(s, "{t:%d %m %Y %H %M} {v}"),
    "parts and a clock": lambda s: "year,month,day,time,v\n" + rows(s, "{t:%Y,%m,%d,%H:%M},{v}"),
    "no names, with a clock": lambda s: rows(s, "{t:%Y-%m-%d %H:%M} {v}"),
    "no names, in parts": lambda s: rows(s, "{t:%Y %m %d %H} {v}"),
    "a zone in the title": lambda s: (
        "time (UTC+2),v\n" + rows(s.shift(2, "h"), "{t:%Y-%m-%d %H:%M},{v}")
    ),
    "twelve-hour clock": lambda s: "Date,v\n" + rows(s, "{t:%m/%d/%Y %I:%M %p},{v}"),
}
CASES = [
    pytest.param(layout, freq, periods, id=f"{freq}: {name}")
    for layouts, freq, periods in ((MONTHLY, "MS", 77), (DAILY, "D", 400), (HOURLY, "5h", 700))
    for name, layout in layouts.items()
]


@pytest.mark.parametrize(("layout", "freq", "periods"), CASES)
def test_a_series_survives_its_layout(read, layout, freq, periods):
    for seed in SEEDS:
        written = simulated(seed, freq, periods)
        found = read(layout(written), "v").to_series().dropna()
        np.testing.assert_array_equal(found.index, written.dropna().index, f"seed {seed}")
        np.testing.assert_array_equal(found, written.dropna(), f"seed {seed}")


def outcome(read, text):
    try:
        return read(text, "v")
    except ReadError as error:
        return str(error).partition("cannot read")[0]  # it may quote 1 for 01


SPOILERS = [
    lambda line: line,
    lambda line: f"# {line}",
    lambda line: "",
    lambda line: "," * line.count(","),
    lambda line: line[:-3] + "x",
    lambda line: line[: len(line) // 2],
    lambda line: f"{line},1 2;3",
    lambda line: "13" + line,
    lambda line: f'"{line}',
]
LONG = [
    lambda s: "date,v\n" + rows(s, "{t:%Y-%m-%d %H:%M:%S},{v}", ""),
    lambda s: '"date","v"\n' + rows(s, '"{t:%Y-%m-%dT%H:%MZ}",{v}', "NA"),
    lambda s: "site,date,time,v,flag\n" + rows(s, "{t:0%w},{t:%Y-%m-%d,%H:%M},{v},..."),
    lambda s: "# v:units : K\nyear month day hour v n\n" + rows(s, "{t:%Y %m %d %H} {v} 1"),
    lambda s: "date;hour;v;note\n" + rows(s, "{t:%Y-%m-%d;%H};{v}; a b "),
]


@pytest.mark.parametrize("layout", LONG)
def test_the_short_cut_for_long_tables_changes_nothing(read, monkeypatch, layout):
    monkeypatch.setattr(clean, "_OPENING", 1000)
    monkeypatch.setattr(clean, "_ENDING", 300)
    parse, taken = clean._parse, []
    monkeypatch.setattr(clean, "_parse", lambda *args: taken.append(parse(*args)) or taken[-1])
    for seed, spoil in enumerate(SPOILERS):
        lines = layout(simulated(seed, "5h", 200)).split("\n")
        lines[100] = spoil(lines[100])
        results = []
        for least in (0, np.inf):
            monkeypatch.setattr(clean, "_LEAST_CHARACTERS", least)
            results.append(outcome(read, "\n".join(lines)))
        if any(isinstance(result, str) for result in results):
            assert results[0] == results[1]
        else:
            xr.testing.assert_identical(*results)
    assert taken[0] is not None
