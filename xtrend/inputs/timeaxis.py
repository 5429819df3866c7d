"""Dates of any kind as decimal years; durations as years.

A decimal year is the year plus the elapsed fraction of that year, in the data's own calendar.
"""

import datetime
import re
from typing import Any, cast

import numpy as np
import pandas as pd

from xtrend.arrays import Floats
from xtrend.inputs.checks import is_number
from xtrend.inputs.time_units import scale_of_units
from xtrend.models.calendars import AGES, GREGORIAN, UNKNOWN, YEAR_DAYS, years_of_dates
from xtrend.models.stamps import JUST_BEFORE

_ISO_DATE = re.compile(
    r"(\d{4})(?:-(\d\d?)(?:-(\d\d?)(?:[T ](\d\d?)(?::(\d\d)(?::(\d\d)(?:\.\d*)?)?)?Z?)?)?)?"
)
_LONG_DURATION = re.compile(r"(\d+\.?\d*)\s*(Y|yr|years?|months?)")
_WITH_UNITS = re.compile(r"(-?\d+\.?\d*)\s*([A-Za-z].*)")


def is_date(value: Any) -> bool:
    """Whether ``value`` is a datetime, a date, a pandas period or a cftime date."""
    return isinstance(value, datetime.date | pd.Period) or hasattr(value, "calendar")


def calendar_of(times: Any) -> str:
    """Of an array of dates or numbers."""
    if times.dtype == object:
        for value in times.flat:
            if hasattr(value, "calendar"):
                return str(value.calendar)
    return GREGORIAN


def known(calendar: str) -> str:
    """``calendar``, for work in which a guess would move dates."""
    if calendar == UNKNOWN:
        raise ValueError(
            "The calendar of the lazy time coordinate is unknown; load it, as in "
            "da.assign_coords(time=da.time.compute()), or set its encoding['calendar']."
        )
    return calendar


def decimal_years(times: Any) -> Floats:
    """Of an array of datetime64, date objects or numbers; NaN where a date is missing."""
    times = np.asarray(times)
    if times.dtype.kind == "M":
        return years_of_dates(times)
    if times.dtype != object:
        return times.astype(float)
    if not any(hasattr(value, "calendar") for value in times.flat):
        starts = [each.start_time if isinstance(each, pd.Period) else each for each in times.flat]
        stamps = pd.to_datetime(starts, utc=True).tz_localize(None)
        return decimal_years(stamps.to_numpy().reshape(times.shape))
    bounds: dict[int, tuple[Any, Any]] = {}
    years = np.full(times.shape, np.nan)
    for index, date in np.ndenumerate(times):
        if hasattr(date, "calendar"):
            if date.year not in bounds:
                start = date.replace(month=1, day=1, hour=0, minute=0, second=0, microsecond=0)
                end = start.replace(month=12) + datetime.timedelta(
                    start.replace(month=12).daysinmonth
                )
                bounds[date.year] = start, end - start
            start, length = bounds[date.year]
            years[index] = date.year + (date - start) / length
    return years


def year_of(value: Any, calendar: str, option: str, *, inclusive_end: bool = False) -> float:
    """The decimal year of a date, an ISO date string or a number.

    With ``inclusive_end`` a string means its last moment, as in xarray's slices: "2010" runs to
    the end of 2010.
    """
    import cftime

    match = _WITH_UNITS.fullmatch(value.strip()) if isinstance(value, str) else None
    if match and (scale := scale_of_units(match[2])):
        return scale.origin + scale.factor * float(match[1])
    if calendar == AGES:
        raise ValueError(
            f"{option} cannot be {value!r}, which on an axis of ages could be an age or a year; "
            "give its units, as in '11.7 ka BP' or '1850 CE'."
        )
    if is_number(value):
        return float(value)
    if isinstance(value, pd.Period):
        value = value.end_time.floor("s") if inclusive_end else value.start_time
    if isinstance(value, str) and re.fullmatch(r"\d+\.\d*", value.strip()):
        return float(value)
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    if getattr(value, "tzinfo", None) is not None:
        value = value.astimezone(datetime.UTC)
    names = ("year", "month", "day", "hour", "minute", "second", "microsecond")
    if isinstance(value, str) and (match := _ISO_DATE.fullmatch(value.strip())):
        fields = [int(field) for field in match.groups() if field is not None]
    elif is_date(value) and value is not pd.NaT:
        fields, inclusive_end = [getattr(value, name, 0) for name in names], False
    else:
        raise ValueError(
            f"{option} cannot be {value!r}; pass a date, a string such as '2006-05-19', "
            "or a decimal year."
        )
    calendar = known(calendar)
    parts: dict[str, Any] = {"month": 1, "day": 1} | dict(zip(names, fields, strict=False))
    try:
        date = cftime.datetime(**parts, calendar=cast(Any, calendar))
    except ValueError as error:
        raise ValueError(
            f"{option}: {value!r} is not a date of the {calendar} calendar; pass one that is, "
            "year first, or a decimal year."
        ) from error
    if not inclusive_end or len(fields) > 5:
        return float(decimal_years(np.array(date)))
    if len(fields) == 1:
        return fields[0] + 1 - JUST_BEFORE
    seconds = (date.daysinmonth * 86400, 86400, 3600, 60)[len(fields) - 2]
    return float(decimal_years(np.array(date + datetime.timedelta(seconds=seconds)))) - JUST_BEFORE


def year_length(calendar: str) -> float:
    """In days."""
    return YEAR_DAYS.get(known(calendar), 365.25)


def duration_years(value: Any, calendar: str) -> float | None:
    """The length in years of a timedelta or a string such as "730D"; None for anything else."""
    if isinstance(value, str):
        if match := _LONG_DURATION.fullmatch(value.strip()):
            return float(match[1]) / (12 if match[2].startswith("month") else 1)
        # pandas takes a bare number as nanoseconds, "m" as minutes and "MS" as milliseconds.
        if not re.search(r"\d\s*[A-Za-z]", value) or re.search(r"\d\s*(m|MS)$", value.strip()):
            return None
    elif not isinstance(value, datetime.timedelta | np.timedelta64):
        return None
    try:
        days = pd.Timedelta(value) / pd.Timedelta(days=1)
    except ValueError:
        return None
    return days / year_length(calendar)
