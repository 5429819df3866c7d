"""The time of each row of a table. Dates that can be read two ways are refused."""

import re
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtrend.io.errors import WAY_IN, ReadError, option
from xtrend.io.tables.calendar_checks import (
    check_year_starts_in_january,
    doubt_unread_clock,
    require_single_years,
)
from xtrend.io.tables.layout import Table
from xtrend.io.tables.numerals import (
    is_number,
    parse_numbers,
    plain_numbers,
    without_exponent,
)
from xtrend.io.tables.roles import Roles, part_numbers
from xtrend.io.tables.time_names import plain, role_of
from xtrend.io.tables.typed_cells import as_text
from xtrend.io.tables.zones import in_utc
from xtrend.io.times import (
    MID_MONTH,
    decode_time,
    is_time_unit,
    looks_like_years,
    require_calendar_years,
)

_DAY_AND_MONTH = r"^(\d\d?)[-/.:] ?(\d\d?)[-/.:] ?(\d{4})\b"
_YEAR_FIRST = r"^(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?!\d)"
_MONTH_IN_WORDS = r"(?i)(?=.*(?<!\d)\d{4}\b).*(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_BARE_MONTHS = (
    re.compile(r"(?P<year>\d{4})(?:[-/]|-?M)(?P<month>\d\d?)"),
    re.compile(r"(?P<year>(?:1[6-9]|2[0-3])\d\d)(?P<month>\d\d)"),
    re.compile(r"(?P<year>\d{4})[-/ ](?P<month>[^\W\d]{3,})"),
    re.compile(r"(?P<month>\d\d?(?=[-/])|[^\W\d]{3,})[-/. ]+(?P<year>\d{4})"),
    re.compile(r"(?P<year>\d{4})[- ]?Q(?P<quarter>[1-4])"),
)
_NO_DATE = np.datetime64("NaT", "us")


def parse_times(table: Table, roles: Roles, date_format: str | None) -> NDArray:
    """Dates in UTC, or years if the table gives no more than those."""
    cells = table.cells
    name = roles.get("stamp") or roles["year"]
    units = table.units.get(name, "")
    if is_time_unit(units):
        numbers = parse_numbers(cells[name], None, "," if table.dot_is_decimal else table.delimiter)
        time = decode_time(numbers, units, table.header.get(f"{name}:calendar", ""))
        return time if re.search(r"UTC|GMT|Z$|:\d\d ?[-+]", units) else in_utc(time, table, roles)
    require_calendar_years(f"{name} {units}")
    is_in_parts = "stamp" not in roles and not (date_format and len(roles) == 1)
    if is_in_parts:
        check_year_starts_in_january(table, roles)
        time, used = _from_parts(cells, roles), list(roles.values())
    else:
        time = _from_stamps(table, name, roles.get("clock"), date_format)
        used = [name, *filter(None, [roles.get("clock")])]
    has_clock = {"hour", "clock"} & roles.keys()
    if time.dtype.kind == "M" and has_clock and np.all(time == time.astype("M8[D]")):
        time = time + _time_of_day(cells, roles)
    if (unread := pd.isna(time)).any():
        at = unread.argmax()
        text = " ".join(str(cells[column].iloc[at]) for column in used)
        raise ReadError(
            f"line {cells.index[at]}: cannot read {text!r} in {' '.join(used)!r} as a date with "
            f"a four-digit year; {_remedy(name, text, unread, is_in_parts)}"
        )
    if time.dtype.kind == "M" and has_clock:
        time = _with_half_of_day(time, cells)
    elif time.dtype.kind == "M" and np.all(time == time.astype("M8[D]")):
        doubt_unread_clock(time, table, roles)
    return in_utc(time, table, roles)


def _with_half_of_day(time: NDArray, cells: pd.DataFrame) -> NDArray:
    """A clock of twelve hours may have its AM and PM in a column of their own."""
    for _, column in cells.items():
        if str(column.iloc[0]).upper() not in ("AM", "PM"):
            continue
        half = column.str.upper()
        hour = (time - time.astype("M8[D]")) // np.timedelta64(1, "h")
        # Without any PM, the column could as well be the code of a place.
        if set(half) == {"AM", "PM"} and np.all((hour >= 1) & (hour <= 12)):
            shift = 12 * (half == "PM").to_numpy(int) - 12 * (hour == 12)
            return time + shift.astype("m8[h]")
    return time


def _remedy(name: str, text: str, unread: NDArray, is_in_parts: bool) -> str:
    """Where most times are unread, the file is likelier to be unfamiliar than damaged."""
    if unread.mean() <= 0.5:
        advice = "if the line is damaged, correct it"
    elif is_in_parts:
        advice = f"if these are no parts of a date, choose the time with {option('time_column')}"
    elif is_number(text):
        advice = (
            f"if it is a date in digits, pass {option('date_format')}; if the column counts days "
            f"or the like, call it '{name} (days since YYYY-MM-DD)', with its unit and origin, "
            f"through {option('columns')}"
        )
    else:
        advice = f"give its format with {option('date_format')}"
    return f"{advice}. Otherwise {WAY_IN}"


def _from_parts(cells: pd.DataFrame, roles: Roles) -> NDArray:
    def part(role: str) -> NDArray:
        return part_numbers(cells[roles[role]], role)

    year = part("year")
    finer = {"month", "day_of_year", "quarter", "week"} & roles.keys()
    if np.nanmax(year, initial=0) < 100:
        _require_model_years(cells[roles["year"]], year, bool(finer))
    elif np.mean(year >= 1000) > 0.5 and np.sum((year >= 100) & (year < 1000)) == 0:
        year = np.where((year >= 0) & (year < 100), np.nan, year)  # it has lost its century
    if "month" in roles and ("day" in roles or "day_of_year" not in roles):
        return dates_from_parts(year, part("month"), part("day") if "day" in roles else MID_MONTH)
    if "quarter" in roles:
        return dates_from_parts(year, 3 * part("quarter") - 1, MID_MONTH)
    if finer:
        day = (
            part("day_of_year") if "day_of_year" in roles else np.minimum(7 * part("week") - 3, 365)
        )
        first = dates_from_parts(year, 1, 1)
        dates = first + _duration(day - 1, 86400)
        return np.where(dates.astype("M8[Y]") == first.astype("M8[Y]"), dates, _NO_DATE)
    if "day" in roles:
        raise ReadError(
            f"found a year and a day but no month; name it 'month' with {option('columns')}"
        )
    return year


def _require_model_years(text: pd.Series, years: NDArray, has_dates: bool) -> None:
    """Years may count from 1, but two-digit years could lie on both sides of 2000."""
    hole = np.diff(np.unique(years[np.isfinite(years)])).max(initial=0) > 10
    restart = np.any((np.diff(years) < -50) & (years[1:] < years[0]))
    wraps = np.nanmax(years, initial=0) >= 90 and (hole or restart)
    if wraps or (
        has_dates and (np.nanmin(years) > 1 or text.astype(str).str.fullmatch(r"0\d").any())
    ):
        raise ReadError("the years seem to have lost their century; write them with four digits")


def dates_from_parts(year: NDArray, month: NDArray | int, day: NDArray | int) -> NDArray:
    """NaT where there is no such day."""
    year, month, day = np.broadcast_arrays(year, month, day)
    possible = (abs(year) < 10_000) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    parts = np.where(possible, [year, month, day], 1)
    possible &= np.all(parts % 1 == 0, axis=0)
    year, month, day = parts.astype(np.int64)
    first = (12 * (year - 1970) + month - 1).astype("M8[M]")
    dates = first.astype("M8[D]") + (day - 1).astype("m8[D]")
    return np.where(possible & (dates.astype("M8[M]") == first), dates.astype("M8[us]"), _NO_DATE)


def _duration(numbers: NDArray, seconds: int) -> NDArray:
    known = np.abs(numbers) < 1e6
    micro = np.round(np.where(known, numbers, 0) * seconds * 1e6).astype(np.int64)
    return np.where(known, micro.astype("m8[us]"), np.timedelta64("NaT", "us"))


def _time_of_day(cells: pd.DataFrame, roles: Roles) -> NDArray | np.timedelta64:
    total = np.timedelta64(0, "us")
    if "hour" not in roles:
        if "clock" in roles and "stamp" not in roles:
            return _since_midnight(cells[roles["clock"]])
        return total
    for role, seconds, most in (("hour", 3600, 24), ("minute", 60, 60), ("second", 1, 60)):
        if role in roles:
            part = plain_numbers(cells[roles[role]])
            if role == "hour" and np.nanmax(part, initial=0) >= 100 and np.all(part % 100 < 60):
                part = part // 100 + part % 100 / 60  # written as 1430
            total = total + _duration(np.where((part >= 0) & (part <= most), part, np.nan), seconds)
    return total


def _from_stamps(table: Table, name: str, clock: str | None, date_format: str | None) -> NDArray:
    text = table.cells[name]
    if text.dtype.kind == "M" and clock is None:
        return text.to_numpy("M8[us]")
    text = as_text(text)
    clocks = None if clock is None else table.cells[clock]
    if date_format is not None:
        dates = _with_format(text, clocks, date_format)
        if "%y" in date_format:
            _doubt_century(table, dates)
        return dates
    require_single_years(text)
    if titled_format := _format_in_title(f"{name} {table.units.get(name, '')}"):
        dates = _with_format(text, clocks, titled_format)
        if not np.isnat(dates).any():  # a spreadsheet may have rewritten them under the old title
            return dates
    if clocks is not None:
        # A typed date without a time of day is written out with one.
        text = (text.str.removesuffix("T00:00:00") + " " + clocks).str.rstrip()
    if re.fullmatch("yy_?mm(_?dd)?", plain(name)) and text.str.fullmatch(r"\d{4}(\d\d)?").all():
        late = text.str[:2].astype(int) > date.today().year % 100
        dates = _parse_dates(late.map({True: "19", False: "20"}).astype(object) + text)
        first, last = (str(each)[:4] for each in (dates.min(), dates.max()))
        table.doubts.append(f"its two-digit years are taken as {first} to {last}")
        return dates
    if re.fullmatch(r"-?\d{1,4}([.,]\d*)?", without_exponent(text.iloc[0])):
        years = plain_numbers(text) if "," in text.iloc[0] else _floats(text)
        declared = (
            role_of(name) in ("year", "decimal") or role_of(table.units.get(name, "")) == "year"
        )
        if declared or looks_like_years(years[np.isfinite(years)]):
            hundredths = np.round(years % 1 * 100, 6)
            is_month = np.isin(hundredths, np.arange(1, 13)).all() and np.ptp(years) > 1
            if is_month and len(np.unique(hundredths)) > 5:  # 1990.12 is December
                return dates_from_parts(np.floor(years), hundredths, MID_MONTH)
            return years
    return _parse_dates(text)


def _format_in_title(title: str) -> str | None:
    """The strptime format for a title such as "Date (dd/mm/yyyy)"."""
    written = re.search(r"(dd\Wmm|mm\Wdd)\Wyyyy", title.lower())
    return written and written[0].replace("dd", "%d").replace("mm", "%m").replace("yyyy", "%Y")


def _with_format(text: pd.Series, clocks: pd.Series | None, format: str) -> NDArray:
    """The format may cover the column of times of day too, or the dates alone."""
    if clocks is None:
        return _to_dates(text, format)
    if re.search("%[HIXT]", format):
        return _to_dates((text + " " + clocks).str.rstrip(), format)
    return _to_dates(text, format) + _since_midnight(clocks)


def _since_midnight(clocks: pd.Series) -> NDArray:
    return _parse_dates(("1970-01-01 " + clocks).str.rstrip()) - np.datetime64(0, "us")


def _floats(text: pd.Series) -> NDArray:
    try:
        return text.to_numpy().astype(np.float64)
    except ValueError:
        return plain_numbers(text)


def _doubt_century(table: Table, dates: NDArray) -> None:
    """strptime puts 68 in 2068 and 69 in 1969."""
    if np.any(dates > np.datetime64("2060")) and np.any(dates < np.datetime64("1976")):
        raise ReadError(
            "two-digit years run from before 1969 to after; write them with four digits"
        )
    if np.any(dates > np.datetime64("today")):
        table.doubts.append("two-digit years up to 68 are put in this century, some in the future")


def _to_dates(text: pd.Series, format: str) -> NDArray:
    dates = pd.to_datetime(text, format=format, errors="coerce", utc=True, cache=False)
    return dates.dt.tz_localize(None).to_numpy("M8[us]", copy=True)


def _parse_dates(text: pd.Series) -> NDArray:
    """Dates in UTC; NaT for every cell whose meaning is not certain."""
    if re.match(r"\d{4}-\d\d-\d\d", text.iloc[0]) and min(map(len, text.to_numpy())) >= 10:
        dates = _to_dates(text, "ISO8601")
        if not np.isnat(dates).any():
            return dates
    # Stations and heights repeat their dates, and the ways below are slow.
    codes, distinct = pd.factorize(text.to_numpy())
    lines = text.index[np.unique(codes, return_index=True)[1]]
    return _parse_any(pd.Series(distinct, lines, dtype=object))[codes]


def column_in_format(cells: pd.DataFrame, date_format: str) -> str | None:
    """The only column whose first cells are dates in this format."""
    opening = {name: as_text(cells[name].iloc[:20]) for name in cells}
    found = [name for name in cells if not np.isnat(_to_dates(opening[name], date_format)).any()]
    return found[0] if len(found) == 1 else None


def _parse_any(text: pd.Series) -> NDArray:
    text = text.str.replace(r" ?(UTC|GMT)$", "", regex=True)
    for pattern in _BARE_MONTHS:
        if pattern.fullmatch(text.iloc[0]):
            parts = text.str.extract(f"^{pattern.pattern}$").fillna("").astype(object)
            month = (
                3 * plain_numbers(parts.quarter) - 1
                if "quarter" in parts
                else part_numbers(parts.month, "month")
            )
            return dates_from_parts(plain_numbers(parts.year), month, MID_MONTH)
    example = next(filter(re.compile(_DAY_AND_MONTH).match, text), None)
    if example is None:
        return _parse_unambiguous(text)

    formats = _formats_of(example)
    day_first, month_first = (_to_dates(text, format) for format in formats)
    if np.isnat(day_first).any() and np.isnat(month_first).any():  # not all written alike
        day_first, month_first = (
            _parse_unambiguous(text.str.replace(_DAY_AND_MONTH, order, regex=True))
            for order in (r"\3-\2-\1", r"\3-\1-\2")
        )
    differ = day_first != month_first
    if differ.any() and not (np.isnat(day_first).any() or np.isnat(month_first).any()):
        at = differ.argmax()
        first, second = formats
        raise ReadError(
            f"line {text.index[at]}: the date {text.iloc[at]!r} is ambiguous, as day or month may "
            f"come first; pass {option('date_format', first)} if the day does, else {second!r}"
        )
    return min(day_first, month_first, key=lambda dates: np.isnat(dates).sum())


def _formats_of(example: str) -> list[str]:
    """The strptime formats of a date, with the day first and with the month first."""
    mark, rest = re.split(r"\d+", example)[1], ""
    if clock := re.search(r"(?<=\d{4})([ T,]+)\d\d?:\d\d(:\d\d)?( ?[AP]M)?$", example, re.I):
        hour, half = ("%I", clock[3][:-2] + "%p") if clock[3] else ("%H", "")
        rest = f"{clock[1]}{hour}:%M{':%S' * bool(clock[2])}{half}"
    return [mark.join([*order, "%Y"]) + rest for order in (("%d", "%m"), ("%m", "%d"))]


def _parse_unambiguous(text: pd.Series) -> NDArray:
    """Dates that start with a four-digit year, or spell out the month."""
    text = text.str.replace(r"^(\d{8})[ _]?(\d\d(?::?\d\d){0,2})$", r"\1T\2", regex=True)
    parts = text.str.extract(_YEAR_FIRST).astype(float).to_numpy().T
    year_first = np.isfinite(parts[0]) | text.str.match(r"\d{8}(T|$)").to_numpy(bool)
    dates = _to_dates(text.where(year_first), "ISO8601")
    # pandas knows neither 24:00 nor, before version 3, years before 1678.
    days = dates_from_parts(*parts)
    for ending, hours in (("([ T]00:00(:00)?Z?)?", 0), ("[ T]24:00(:00)?Z?", 24)):
        if np.isnat(dates).any():
            whole = np.isnat(dates) & text.str.fullmatch(_YEAR_FIRST + ending).to_numpy(bool)
            dates[whole] = days[whole] + np.timedelta64(hours, "h")
    # The flexible parser would mend 2020-13-01 by swapping day and month.
    spelled = np.isnat(dates) & (~np.isnat(days) | text.str.match(_MONTH_IN_WORDS).to_numpy(bool))
    if spelled.any():
        dates[spelled] = _to_dates(text[spelled], "mixed")
    return dates
