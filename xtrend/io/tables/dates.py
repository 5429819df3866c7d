"""Find the time of each row of a table, and refuse dates that can be read two ways."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtrend.io.errors import ReadError, listing, option
from xtrend.io.keywords import ReadOptions
from xtrend.io.times import MID_MONTH, looks_like_years

_ROLES = {
    role: re.compile(rf"(sample_)?({names})(_(utc|gmt))?")
    for role, names in {
        "date": "date|date_?time|time_?stamp|datum",
        "time": "time",
        "decimal": "(time|date|year)_dec(imal)?|dec(imal)?(_?(year|date|time))|decimal|frac_?year",
        "year": "year|yr|yyyy",
        "month": "month|mon|mo|mm",
        "day": "day|dd|dy",
        "day_of_year": "doy|day_of_year",
        "hour": "hour|hr|hh",
        "minute": "minutes?",
        "second": "seconds?|sec|ss",
    }.items()
}
_LOOKS_LIKE_DATE = r"\d{4}[-/.]\d\d?[-/.]\d|\d{4}-\d\d$|\d\d?[-/. ]+\w+[-/. ]+\d{4}"
_CLOCK = r"\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AaPp][Mm]|Z| ?[-+]\d\d:?\d\d)?"
_DAY_AND_MONTH = r"^(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4})\b"
_YEAR_FIRST = r"^(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?!\d)"
_MONTH_IN_WORDS = r"(?i)(?=.*\b\d{4}\b).*(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"

_Parser = Callable[[str], pd.Series]


def _role(name: str) -> str | None:
    plain = re.sub(r"[\s./-]+", "_", name.strip().lower())
    return next((role for role, pattern in _ROLES.items() if pattern.fullmatch(plain)), None)


def is_time_name(name: str) -> bool:
    return _role(name) is not None


def parse_times(
    cells: pd.DataFrame, numbers: _Parser, options: ReadOptions
) -> tuple[NDArray, list[str]]:
    """datetime64 or decimal years for each row, and the columns that they come from."""
    columns: dict[str | None, str] = {}
    for name in cells.columns:
        columns.setdefault(_role(name), name)

    name = options.time_column or columns.get("date")
    if name is None and "year" in columns and {"day", "day_of_year"} & columns.keys():
        return _from_parts(cells, columns, numbers)
    name = name or columns.get("decimal") or columns.get("time")
    if name is None and "year" in columns and "month" in columns:
        return _from_parts(cells, columns, numbers)
    name = name or _only_date_column(cells) or columns.get("year")
    if name is None or name not in cells.columns:
        raise ReadError(
            f"found no time column; choose among {listing(cells.columns, 40)} "
            f"with {option('time_column')}"
        )

    text, used = cells[name], [name]
    clock = columns.get("time")
    if clock not in (None, name) and cells[clock].str.fullmatch(_CLOCK).all():
        text, used = (text + " " + cells[clock]).rename(name), [name, str(clock)]
    if options.date_format is None and text.str.fullmatch(r"\d{4}([.,]\d*)?").all():
        years = text.str.replace(",", ".").to_numpy(float)
        if looks_like_years(years):
            return years, used
    alone = _role(name) == "year" and not {"month", "day", "day_of_year"} & columns.keys()
    if alone and text.str.fullmatch(r"\d{1,4}(\.\d*)?").all():
        return _model_years(text.to_numpy(float)), used
    dates = _parse_dates(text, options.date_format)
    if (hour := columns.get("hour")) and (dates == dates.dt.normalize()).all():
        dates, used = dates + _time_of_day(columns, numbers), [*used, hour]
    return _checked(dates, text, f", or pass {option('date_format')}"), used


def _model_years(years: NDArray) -> NDArray:
    """Years that may count from 1, but are not two-digit years on both sides of 2000."""
    hole = np.diff(np.unique(years)).max(initial=0) > 10
    restart = np.any((np.diff(years) < -50) & (years[1:] < years[0]))
    if 90 <= years.max() < 100 and (hole or restart):
        raise ReadError("the years seem to have lost their century; write them with four digits")
    return years


def _only_date_column(cells: pd.DataFrame) -> str | None:
    dated = [name for name in cells.columns if re.match(_LOOKS_LIKE_DATE, cells[name].iloc[0])]
    return dated[0] if len(dated) == 1 else None


def _time_of_day(columns: dict[str | None, str], numbers: _Parser) -> pd.Series | pd.Timedelta:
    total = pd.Timedelta(0)
    for role, unit, most in (("hour", "h", 24), ("minute", "m", 60), ("second", "s", 60)):
        if role in columns:
            part = numbers(columns[role])
            total = total + pd.to_timedelta(part.where(part.between(0, most)), unit=unit)
    return total


def _from_parts(
    cells: pd.DataFrame, columns: dict[str | None, str], numbers: _Parser
) -> tuple[NDArray, list[str]]:
    year = numbers(columns["year"])
    year = year.where(year >= 1000)  # a two-digit year has no century
    if "month" in columns and ("day" in columns or "day_of_year" not in columns):
        roles = ["year", "month", "day"]
        day = numbers(columns["day"]) if "day" in columns else MID_MONTH
        parts = pd.DataFrame({"year": year, "month": numbers(columns["month"]), "day": day})
        # pandas joins the parts as digits, so that day 101 would spill into the month.
        possible = (parts % 1 == 0).all(axis=1) & parts.month.between(1, 12)
        dates = pd.to_datetime(parts.where(possible & parts.day.between(1, 31)), errors="coerce")
    elif "day_of_year" in columns:
        roles = ["year", "day_of_year"]
        first = pd.to_datetime(pd.DataFrame({"year": year, "month": 1, "day": 1}), errors="coerce")
        dates = first + pd.to_timedelta(numbers(columns["day_of_year"]) - 1, unit="D")
        dates = dates.where(dates.dt.year == year)
    else:
        raise ReadError("found a year and a day but no month; if it counts to 365, call it 'doy'")
    used = [columns[role] for role in (*roles, "hour", "minute", "second") if role in columns]
    text = cells[used[0]].str.cat(cells[used[1:]], sep=" ").rename(" ".join(used))
    return _checked(dates + _time_of_day(columns, numbers), text, ""), used


def _to_dates(text: pd.Series, format: str) -> pd.Series:
    return pd.to_datetime(text, format=format, errors="coerce", utc=True).dt.tz_localize(None)


def _parse_dates(text: pd.Series, date_format: str | None) -> pd.Series:
    """Dates in UTC; NaT for every cell whose meaning is not certain."""
    if date_format is not None:
        return _to_dates(text, date_format)
    text = text.str.replace(r" ?(UTC|GMT)$", "", regex=True)
    if text.str.fullmatch(r"(1[6-9]|20)\d\d[-/]?\d\d").all():
        dates = _to_dates(text.str.replace("[-/]", "", regex=True), "%Y%m")
        return dates + pd.Timedelta(days=MID_MONTH - 1)
    if not text.str.match(_DAY_AND_MONTH).any():
        return _parse_unambiguous(text)

    day_first, month_first = (
        _parse_unambiguous(text.str.replace(_DAY_AND_MONTH, order, regex=True))
        for order in (r"\3-\2-\1", r"\3-\1-\2")
    )
    if day_first.notna().all() and month_first.notna().all() and any(day_first != month_first):
        line = (day_first != month_first).idxmax()
        raise ReadError(
            f"line {line}: the date {text[line]!r} is ambiguous, as day or month may come first; "
            f"pass {option('date_format', '%d/%m/%Y')} if the day does, and '%m/%d/%Y' if not"
        )
    return max(day_first, month_first, key=lambda dates: dates.notna().sum())


def _parse_unambiguous(text: pd.Series) -> pd.Series:
    """Dates that start with a four-digit year, or spell out the month."""
    year_first = text.str.match(rf"{_YEAR_FIRST}|\d{{8}}(T|$)").astype(bool)
    dates = _to_dates(text.where(year_first), "ISO8601").dt.as_unit("us").copy()
    spelled = dates.isna() & (year_first | text.str.match(_MONTH_IN_WORDS).astype(bool))
    # The flexible parser would mend 2020-13-01 by swapping day and month.
    month = text.str.extract(_YEAR_FIRST)[1].astype(float)
    spelled &= ~(month > 12) & ~text.str.fullmatch(r"\d+").astype(bool)
    if spelled.any():
        dates[spelled] = _to_dates(text[spelled], "mixed").dt.as_unit("us")
    return dates


def _checked(dates: pd.Series, text: pd.Series, remedy: str) -> NDArray[np.datetime64]:
    if dates.isna().any():
        line = dates.isna().idxmax()
        raise ReadError(
            f"line {line}: cannot read {text[line]!r} in {text.name!r} as a date with a "
            f"four-digit year; correct the line{remedy}"
        )
    return dates.to_numpy("datetime64[us]")
