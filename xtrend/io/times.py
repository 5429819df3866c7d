"""Decode numeric time axes, including the kinds that xarray refuses."""

import re
import warnings
from datetime import timedelta

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from xtrend.io.errors import ReadError

_MONTHS_SINCE = re.compile(
    r"(?:calendar[_ ])?(month|year|yr|common_year)s? since (\d{1,4})(?:-(\d\d?)(?:-(\d\d?))?)?",
    re.I,
)
_YEAR_UNITS = re.compile(r"((decimal|fractional|calendar)[_ ])?(years?|yr|a)( (AD|CE))?|", re.I)
_ABSOLUTE_DAYS = "day as %Y%m%d.%f"
_CALENDAR_ALIASES = {"360": "360_day", "365": "365_day", "366": "366_day", "no_leap": "noleap"}
# Bare numbers outside this range are far likelier to be a counter than years.
_FIRST_YEAR, _LAST_YEAR = 1000, 2500
# The day on which a value that stands for a whole month is placed.
MID_MONTH = 15


def is_time_unit(units: str) -> bool:
    return " since " in units.lower() or units == _ABSOLUTE_DAYS


def looks_like_years(numbers: NDArray) -> bool:
    return bool(np.all((numbers >= _FIRST_YEAR) & (numbers <= _LAST_YEAR)))


def missing_times(shape: tuple[int, ...], dtype: np.dtype) -> NDArray:
    """An array of NaT, None or NaN, whichever stands for no time in `dtype`."""
    return np.full(shape, {"M": "NaT", "O": None}.get(dtype.kind, np.nan), dtype=dtype)


def time_kind(time: NDArray) -> str:
    """Words for a kind of time axis. Only axes of one kind can be joined."""
    if time.dtype.kind == "O":
        known = next((stamp for stamp in time.flat if stamp is not None), None)
        return f"dates in the {getattr(known, 'calendar', 'unknown')} calendar"
    return "dates" if time.dtype.kind == "M" else "decimal years"


def decode_time(numbers: NDArray, units: str, calendar: str = "standard") -> NDArray:
    """Numbers to datetime64[us], cftime or decimal years, keeping missing times missing."""
    units, calendar = units.strip(), calendar.strip().lower() or "standard"
    calendar = _CALENDAR_ALIASES.get(calendar, calendar)
    known = np.isfinite(numbers)
    if not known.any():
        raise ReadError("the time axis is empty")
    try:
        decoded = _decode(numbers[known], units, calendar)
    except ReadError:
        raise
    except (ValueError, OverflowError) as error:
        raise ReadError(
            f"cannot decode times of {numbers[known].min():g} to {numbers[known].max():g} "
            f"{units!r} in the calendar {calendar!r}; correct the time variable's attributes"
        ) from error
    time = missing_times(numbers.shape, decoded.dtype)
    time[known] = decoded
    return time


def _decode(numbers: NDArray, units: str, calendar: str) -> NDArray:
    if match := _MONTHS_SINCE.match(units):
        months = numbers.astype(np.float64) * (1 if match[1].lower() == "month" else 12)
        year, month, day = (int(part or 1) for part in match.groups()[1:])
        return _to_numpy(_add_months(months + 12 * year + month - 1, day, calendar), calendar)
    if units == _ABSOLUTE_DAYS:
        return _to_numpy(_absolute_days(numbers, calendar), calendar)
    if is_time_unit(units):
        return _decode_cf(numbers, units, calendar)
    if _YEAR_UNITS.fullmatch(units) and looks_like_years(numbers):
        return numbers.astype(np.float64)
    raise ReadError(
        f"times of {numbers.min():g} to {numbers.max():g} with units {units!r} are neither dates "
        "nor decimal years; give the time variable its true unit and origin, as 'UNIT since DATE'"
    )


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


def _add_months(months_since_year_zero: NDArray, day: int, calendar: str) -> list:
    """Count calendar months, as authors of such axes mean, rather than twelfths of a year."""
    import cftime

    dates = []
    for months in months_since_year_zero.round(3):
        year, month = divmod(int(np.floor(months)), 12)
        first = cftime.datetime(year, month + 1, 1, calendar=calendar)
        length = first.daysinmonth
        dates.append(first + timedelta(days=min(day, length) - 1 + months % 1 * length))
    return dates


def _absolute_days(numbers: NDArray, calendar: str) -> list:
    import cftime

    return [
        cftime.datetime(day // 10000, day // 100 % 100, day % 100, calendar=calendar)
        + timedelta(seconds=round(86400 * float(number - day)))
        for number, day in zip(numbers, numbers.astype(int).tolist(), strict=True)
    ]


def _to_numpy(dates: list, calendar: str) -> NDArray:
    """Go through CF numbers, so that dates come out in the same types as every other axis."""
    import cftime

    units = "seconds since 1970-01-01"
    seconds = np.round(cftime.date2num(dates, units, calendar)).astype(np.int64)
    return _decode_cf(seconds, units, calendar)
