"""Decode numeric time axes, including the kinds that xarray refuses or misreads."""

import re
import warnings
from collections.abc import Mapping
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from xtrend.io.errors import WAY_IN, ReadError, option

# UDUNITS ignores case, and has other words for "since".
_SINCE = re.compile(r"(?:calendar[_ ])?(\w+)\s+(?:since|after|from|ref)\s+(-?\d.*|\w+ \d.*)", re.I)
_REFERENCE = re.compile(
    r"(?:(\d{4})(\d\d)(\d\d)|(-?\d{1,4})(?:[-/](\d\d?)(?:[-/](\d\d?))?)?)"
    r"(?:[T_\s]+(\d\d?)(?::?(\d\d?)(?::?(\d\d?(?:\.\d*)?))?)?)?"
    r"\s*(?:Z|UTC|GMT)?\s*([-+]\d\d?(?::?\d\d)?|(?<= )0?0:00)?",
    re.I,
)
# Each spelling of a unit, as a multiple of one that the decoder knows.
_UNITS = {
    spelling: (unit, multiple)
    for unit, multiple, spellings in [
        ("nanoseconds", 1, "nanosecond nsec ns"),
        ("microseconds", 1, "microsecond microsec usec us"),
        ("milliseconds", 1, "millisecond millisec msec ms"),
        ("seconds", 1, "second sec s"),
        ("minutes", 1, "minute min"),
        ("hours", 1, "hour hr h"),
        ("days", 1, "day d"),
        ("days", 7, "week"),
        ("days", 14, "fortnight"),
        ("days", 365, "common_year"),
        ("days", 365.25, "julian_year"),
        ("months", 1, "month mon"),
        ("months", 12, "year yr a"),
    ]
    for word in spellings.split()
    for spelling in ((word, f"{word}s") if len(word) > 1 else (word,))
}
_YEAR_UNITS = re.compile(
    r"((decimal|fractional|calendar|model)[_ ])?(years?|yr|a)([_ ](AD|CE|as %Y\.%f))?|", re.I
)
_DIGITS = re.compile(r"(day as %Y%m%d\.%f|yyyymmdd)|month as %Y%m\.%f|yyyymm", re.I)
_AGE = re.compile(
    r"(?<![a-z])((?:cal|k?yrs?|ka)?b\.?p|b2k|bce?|ago|before|age|ka|kyr|ma|myr)(?![a-z])", re.I
)
_COMMON_ERA = re.compile(r"(?<![a-z])(a\.?d|c\.?e)(?![a-z])", re.I)
# The clocks of "utc" and "tai" differ from the standard calendar's by under a minute.
_CALENDAR_ALIASES = {"360": "360_day", "365": "365_day", "366": "366_day", "no_leap": "noleap"}
_CALENDAR_ALIASES |= dict.fromkeys(["", "utc", "tai", "gregorian"], "standard")
_MONTH_LENGTHS = {
    (30,) * 12: "360_day",
    (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31): "noleap",
    (31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31): "all_leap",
}
# Bare numbers outside this range are far likelier to be a counter than years.
_FIRST_YEAR, _LAST_YEAR = 1000, 2500
# The day on which a value that stands for a whole month is placed.
MID_MONTH = 15
DATES, EARLY_DATES = "dates", "dates in the standard calendar"


class _Origin(NamedTuple):
    year: int
    month: int
    day: int
    seconds: float
    """Since midnight UTC."""


def is_time_unit(units: str) -> bool:
    since = _SINCE.fullmatch(units.strip())
    dated = since and (since[1].lower() in _UNITS or " since " in units.lower())
    return bool(dated or (_DIGITS.fullmatch(units) and "%" in units))


def looks_like_years(numbers: NDArray) -> bool:
    return bool(np.all((numbers >= _FIRST_YEAR) & (numbers <= _LAST_YEAR)))


def require_calendar_years(description: str) -> None:
    """An "age" in years CE is a calendar year."""
    words = {word.lower() for word in _AGE.findall(description)}
    if words - {"age"} or (words and not _COMMON_ERA.search(description)):
        raise ReadError(
            f"its times are ages ({description.strip()!r}), which may count backwards. Convert "
            "them to calendar years from the origin that the file states (BP counts back from "
            "1950, b2k from 2000, and ka are thousands), and call them 'year'; to do so for a "
            f"table, {WAY_IN}. If another column holds the time, pass {option('time_column')}"
        )


def utc_offset(text: str) -> np.timedelta64:
    """How far ahead a zone such as "UTC+09:00" or "GMT-3.5" is; zero if the text names none."""
    zone = re.search(r"(?:UTC|GMT) ?([-+]) ?(\d\d?\.\d+|\d\d?)(?::?(\d\d))?(?!\d)", text, re.I)
    minutes = int(f"{zone[1]}1") * round(60 * float(zone[2]) + int(zone[3] or 0)) if zone else 0
    return np.timedelta64(minutes, "m")


def missing_times(shape: tuple[int, ...], dtype: np.dtype) -> NDArray:
    """An array of NaT, None or NaN, whichever stands for no time in `dtype`."""
    return np.full(shape, {"M": "NaT", "O": None}.get(dtype.kind, np.nan), dtype=dtype)


def time_kind(time: NDArray) -> str:
    """Words for a kind of time axis. Only axes of one kind can be joined."""
    if time.dtype.kind == "O":
        known = next((stamp for stamp in time.flat if stamp is not None), None)
        return f"dates in the {getattr(known, 'calendar', 'unknown')} calendar"
    return DATES if time.dtype.kind == "M" else "decimal years"


def as_early_dates(time: NDArray) -> NDArray:
    """In the type that the standard calendar needs before 1582, to be joined to such dates."""
    import cftime

    if time.dtype.kind != "M":
        return time
    micro = time.astype("M8[us]").astype(np.int64)
    return np.asarray(cftime.num2date(micro, "microseconds since 1970-01-01", "standard"))


def snapped_to_months(years: NDArray) -> NDArray:
    """Months, with whole and half months restored if they were rounded as fractions of a year."""
    months = 12 * years.astype(np.float64)
    halves = np.rint(2 * months) / 2
    noise = 12 * float(np.spacing(np.abs(years).max(initial=0)))
    two_places = np.allclose(years, np.round(years, 2), rtol=0, atol=noise)
    tolerance = 12 * (0.005 if two_places else 0.0005) + noise + 1e-9
    return halves if np.allclose(months, halves, rtol=0, atol=tolerance) else months


def decode_time(
    numbers: NDArray, units: str, calendar: str = "", attrs: Mapping[Any, Any] | None = None
) -> NDArray:
    """Numbers to datetime64[us], cftime or decimal years, keeping missing times missing."""
    units, calendar = " ".join(units.split()), calendar.strip().lower()
    calendar = _CALENDAR_ALIASES.get(calendar, calendar)
    known = np.isfinite(numbers)
    if not known.any():
        raise ReadError("the time axis is empty")
    if calendar == "none":
        raise ReadError("its calendar is 'none': the time of year stands still, so no years pass")
    try:
        decoded = _decode(numbers[known], units, calendar, attrs or {})
    except ReadError:
        raise
    except (ValueError, OverflowError) as error:
        raise ReadError(
            f"cannot decode times of {numbers[known].min():g} to {numbers[known].max():g} "
            f"{units!r} in the calendar {calendar!r}; xtrend needs a calendar of the CF "
            "conventions, and units that read 'UNIT since YYYY-MM-DD'"
        ) from error
    time = missing_times(numbers.shape, decoded.dtype)
    time[known] = decoded
    return time


def _decode(numbers: NDArray, units: str, calendar: str, attrs: Mapping[Any, Any]) -> NDArray:
    lengths = tuple(np.ravel(attrs.get("month_lengths", ())).astype(int).tolist())
    if lengths in _MONTH_LENGTHS and "leap_year" not in attrs:
        calendar, lengths = _MONTH_LENGTHS[lengths], ()
    if digits := _DIGITS.fullmatch(units):
        return _to_numpy(_from_digits(numbers, bool(digits[1]), calendar), calendar)
    if not (since := _SINCE.fullmatch(units)):
        require_calendar_years(f"{units} {attrs.get('long_name', '')}")
        if _YEAR_UNITS.fullmatch(units) and (units or looks_like_years(numbers)):
            return numbers.astype(np.float64)
        raise ReadError(
            f"times of {numbers.min():g} to {numbers.max():g} with units {units!r} are neither "
            "dates nor decimal years; give the time variable its true unit and origin, as "
            "'UNIT since DATE'"
        )
    if since[1].lower() not in _UNITS:
        raise ValueError(since[1])
    (unit, multiple), origin = _UNITS[since[1].lower()], _origin(since[2])
    if calendar == "360_day" and multiple == 365:
        multiple = 360
    if unit == "months":
        months = snapped_to_months(numbers) if multiple == 12 else numbers.astype(np.float64)
        months = months + 12 * origin.year + origin.month - 1
        if lengths:
            return months / 12 + (origin.day - 1) / sum(lengths)
        return _to_numpy(_add_months(months, origin, calendar), calendar)
    numbers = numbers.astype(np.float64) * multiple
    if lengths:
        days = numbers * (pd.Timedelta(1, unit).value / 86400e9)
        return _in_own_calendar(days, origin, lengths, attrs)
    start = f"{origin.year:04}-{origin.month:02}-{origin.day:02}"
    numbers = numbers + origin.seconds * 1e9 / pd.Timedelta(1, unit).value
    return _decode_cf(numbers, f"{unit} since {start}", calendar)


def _origin(text: str) -> _Origin:
    """The whole of the text must be understood: "19800701" is not the year 1980."""
    if re.search(r"(?i)\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec).*\d{4}", text):
        text = pd.Timestamp(text).isoformat()
    if not (match := _REFERENCE.fullmatch(text)):
        raise ValueError(text)
    *date, hour, minute, second, zone = match.groups()
    year, month, day = (int(part or 1) for part in (date[:3] if date[0] else date[3:]))
    if not (1 <= month <= 12 and 1 <= day <= 31) or (zone and not (hour or date[2] or date[5])):
        raise ValueError(text)
    seconds = 3600 * int(hour or 0) + 60 * int(minute or 0) + float(second or 0)
    return _Origin(year, month, day, seconds - 60 * int(utc_offset(f"UTC{zone}").astype(int)))


def _decode_cf(numbers: NDArray, units: str, calendar: str) -> NDArray:
    encoded = xr.Variable("time", numbers, {"units": units, "calendar": calendar})
    with warnings.catch_warnings():
        # These only announce a finer resolution or the use of cftime, and both are welcome.
        warnings.simplefilter("ignore", xr.SerializationWarning)
        time = xr.coders.CFDatetimeCoder(time_unit="us").decode(encoded).values
    if time.dtype.kind != "M":
        return time
    # Fractions of a day decode with microseconds of noise, which would part equal times.
    return pd.DatetimeIndex(time).round("ms").as_unit("us").to_numpy()


def _in_own_calendar(
    days: NDArray, origin: _Origin, lengths: tuple[int, ...], attrs: Mapping[Any, Any]
) -> NDArray:
    """Decimal years, in a calendar that the file defines by its month lengths (CF 4.4)."""
    leap = int(attrs.get("leap_year", origin.year))
    extra = int("leap_year" in attrs)
    cycle = np.cumsum([0, sum(lengths) + extra, *[sum(lengths)] * 3])  # from a leap year on
    n_cycles, year = divmod(origin.year - leap, 4)
    after_leap_day = year == 0 and origin.month > int(attrs.get("leap_month", 2))
    start = cycle[year] + sum(lengths[: origin.month - 1]) + origin.day - 1 + extra * after_leap_day
    more_cycles, rest = np.divmod(days + start + origin.seconds / 86400, cycle[-1])
    return leap + 4 * (n_cycles + more_cycles) + np.interp(rest, cycle, np.arange(5))


def _add_months(months_since_year_zero: NDArray, origin: _Origin, calendar: str) -> list:
    """Count calendar months, as authors of such axes mean, rather than twelfths of a year."""
    import cftime

    dates = []
    for months in months_since_year_zero.round(3):
        year, month = divmod(int(np.floor(months)), 12)
        first = cftime.datetime(year, month + 1, 1, calendar=calendar)
        length = first.daysinmonth
        days = min(origin.day, length) - 1 + months % 1 * length
        dates.append(first + timedelta(days=days, seconds=origin.seconds))
    return dates


def _from_digits(numbers: NDArray, has_days: bool, calendar: str) -> list:
    import cftime

    dates = []
    for number, whole in zip(numbers, numbers.astype(int).tolist(), strict=True):
        day = whole if has_days else 100 * whole + MID_MONTH
        date = cftime.datetime(day // 10000, day // 100 % 100, day % 100, calendar=calendar)
        dates.append(date + timedelta(seconds=round(86400 * float(number - whole)) * has_days))
    return dates


def _to_numpy(dates: list, calendar: str) -> NDArray:
    """Go through CF numbers, so that dates come out in the same types as every other axis."""
    import cftime

    units = "seconds since 1970-01-01"
    seconds = np.round(cftime.date2num(dates, units, calendar)).astype(np.int64)
    return _decode_cf(seconds, units, calendar)
