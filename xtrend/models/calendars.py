"""The month, day and hour in which a decimal year falls."""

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


def days_into_year(years: Floats, calendar: str) -> tuple[Ints, Floats, Ints]:
    """The whole years, the days elapsed in each, and its length in days."""
    nudged = years + 1e-9  # midnight must not round into the day before
    year = np.floor(nudged).astype(int)
    if calendar in YEAR_DAYS:
        length = np.full(year.shape, YEAR_DAYS[calendar])
    else:
        julian = (calendar == "julian") | ((calendar == "standard") & (year < 1583))
        length = 365 + ((year % 4 == 0) & (julian | (year % 100 != 0) | (year % 400 == 0)))
    return year, (nudged - year) * length, length


def months_and_days(years: Floats, calendar: str) -> tuple[Ints, Ints]:
    """Months since year 0 and zero-based days of the month, of finite decimal years."""
    year, elapsed, length = days_into_year(years, calendar)
    day, leap = elapsed.astype(int), length == 366
    if calendar == "360_day":
        return 12 * year + day // 30, day % 30
    month = np.searchsorted(_MONTH_STARTS, day - (leap & (day >= 59)), side="right") - 1
    return 12 * year + month, day - _MONTH_STARTS[month] - (leap & (month >= 2))


def on_twelfths(years: Floats) -> np.ndarray:
    """Whether each row is year + month / 12, perhaps to two decimals: a convention, not dates."""
    twelfths = np.rint(12 * years)
    near = np.abs(12 * years - twelfths) < 0.007
    near |= np.abs(years - (twelfths / 12).round(2)) < 1e-9
    return np.asarray(near.all(axis=-1, keepdims=True))


def months_of(years: Floats, calendar: str) -> Ints:
    """Months since year 0, with time along the last axis."""
    months, _ = months_and_days(years, calendar)
    if calendar in (DECIMAL, AGES):
        return np.where(on_twelfths(years), np.rint(12 * years).astype(int), months)
    return months
