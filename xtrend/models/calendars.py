"""Calendar arithmetic on exact decimal years. What a stamp stands for is in ``stamps``."""

from typing import Any

import numpy as np

from xtrend.arrays import Floats, Ints

GREGORIAN = "proleptic_gregorian"
DECIMAL = "decimal years"
"""Stands for the calendar of times that were given as numbers."""
AGES = "ages"
"""Likewise, for numbers that were counted back from the present."""
UNKNOWN = "unknown"
"""The calendar of lazy dates that do not declare one."""
YEAR_DAYS = {"360_day": 360, "noleap": 365, "365_day": 365, "all_leap": 366, "366_day": 366}

_MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_MONTH_STARTS = np.cumsum(_MONTH_DAYS) - _MONTH_DAYS


def days_into_year(years: Floats, calendar: str, nudge: float = 1e-9) -> tuple[Ints, Floats, Ints]:
    """The whole years, the days elapsed in each, and its length in days.

    Parameters
    ----------
    years : array
        Finite decimal years, of any shape, which is that of the results.
    calendar : str
        A CF calendar; any other word stands for the Gregorian.
    nudge : float
        Years to add, so that midnight does not round into the day before.
    """
    nudged = years + nudge
    year = np.floor(nudged).astype(int)
    if calendar in YEAR_DAYS:
        length = np.full(year.shape, YEAR_DAYS[calendar])
    else:
        julian = (calendar == "julian") | ((calendar == "standard") & (year < 1583))
        length = 365 + ((year % 4 == 0) & (julian | (year % 100 != 0) | (year % 400 == 0)))
    return year, (nudged - year) * length, length


def months_and_days(years: Floats, calendar: str) -> tuple[Ints, Ints]:
    """Months since year 0 and zero-based days of the month, of finite decimal years.

    Both have the shape of ``years``.
    """
    year, elapsed, length = days_into_year(years, calendar)
    day, leap = elapsed.astype(int), length == 366
    if calendar == "360_day":
        return 12 * year + day // 30, day % 30
    month = np.searchsorted(_MONTH_STARTS, day - (leap & (day >= 59)), side="right") - 1
    return 12 * year + month, day - _MONTH_STARTS[month] - (leap & (month >= 2))


def month_starts(months: Ints, calendar: str) -> Floats:
    """The decimal years at which months start.

    Parameters
    ----------
    months : array
        Months since year 0, of any shape.
    calendar : str
        As for ``days_into_year``.
    """
    year, month = np.divmod(months, 12)
    if calendar == "360_day":
        return year + month / 12
    length = days_into_year(year + 0.5, calendar)[2]
    return year + (_MONTH_STARTS[month] + ((length == 366) & (month >= 2))) / length


def years_of_dates(dates: Any) -> Floats:
    """Gregorian decimal years, to the millisecond; NaN where missing.

    Parameters
    ----------
    dates : array of datetime64
        Of any shape and resolution.
    """
    dates = dates.astype("M8[ms]")
    year = dates.astype("M8[Y]")
    start, end = year.astype(dates.dtype), (year + np.timedelta64(1, "Y")).astype(dates.dtype)
    return 1970 + year.astype(np.int64) + (dates - start) / (end - start)


def dates_of(years: Floats, dtype: Any = "M8[ms]") -> Any:
    """Gregorian decimal years as datetime64, to the millisecond; NaT where missing.

    Parameters
    ----------
    years : array
        Of any shape.
    dtype : dtype
        Of the result.
    """
    dated = np.isfinite(years)
    filled = np.where(dated, years, 1970.0)
    whole = np.floor(filled)
    year = (whole - 1970).astype(np.int64).astype("M8[Y]")
    start = year.astype("M8[ms]")
    length = ((year + np.timedelta64(1, "Y")).astype("M8[ms]") - start).astype(np.int64)
    dates = start + np.rint((filled - whole) * length).astype(np.int64).astype("m8[ms]")
    return np.where(dated, dates, np.datetime64("NaT", "ms")).astype(dtype)
