"""What time stamps mean: the moment, day and month that each stands for.

People write one moment in many ways. The first of March may be a date, a date in a time zone, the
decimal year 2001.1616, the same rounded to 2001.16, or the twelfth 2001 + 2 / 12. Fits use the
numbers as they are given. Whatever asks for a stamp's month, or for its side of a date, asks here.
"""

import datetime
from typing import Literal

import numpy as np

from xtrend.arrays import Bools, Floats, Ints
from xtrend.models.calendars import (
    AGES,
    DECIMAL,
    UNKNOWN,
    dates_of,
    days_into_year,
    month_starts,
    months_and_days,
    years_of_dates,
)
from xtrend.models.memo import cached_property

SAME_TIME = 1e-9
"""In years, 0.03 s: times closer than this differ only by floating-point error."""
JUST_BEFORE = 5 * SAME_TIME
"""In years, 0.16 s: a step back that is clear of ``SAME_TIME``, yet within the last second."""

Position = Literal["start", "middle", "end"]

_DAY = 1 / 365.5  # years, in leap years and others alike
_SECONDS_A_DAY = 86400
_FLOAT_ERROR = 1e-11  # years: many times that of a decimal year, and under a millisecond
_DECIMALS = range(2, 9)  # fewer cannot tell months apart, and more round by under SAME_TIME
_LEAST_TOLERANCE_OF_TURNS = 7e-4  # years: twelfths cut off after three decimals, such as 0.166
_MIDDLE_DAYS = range(12, 18)  # from 0: the middle of a month or quarter, whatever its length

# (convention, month) the share of the year that has passed when a month starts.
_DAYS_BEFORE = np.array([0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334])
_LEAP_DAYS_BEFORE = _DAYS_BEFORE + (np.arange(12) >= 2)
_TURNS = np.stack(
    [
        np.arange(12) / 12,
        *(_DAYS_BEFORE / length for length in (365, 365.25)),
        *(_LEAP_DAYS_BEFORE / length for length in (366, 365.25)),
    ]
)


def _rounding_error(years: Floats) -> float:
    """The most that rounding to some decimals, or to float32, can have moved any of ``years``."""
    single = years.astype(np.float32)
    stored = float(np.spacing(np.abs(single).max())) / 2 if (single == years).all() else 0.0
    for decimals in _DECIMALS:
        if (np.abs(years - years.round(decimals)) <= stored + _FLOAT_ERROR).all():
            return stored + 0.5 * 10.0**-decimals + SAME_TIME
    return SAME_TIME


def _nearest_turns(years: Floats) -> Ints:
    """The months, since year 0, whose starts are nearest."""
    return np.rint(12 * years).astype(int)


def _at_turns(years: Floats, rounding_error: float) -> Bools:
    """Which decimal years are the start of a month, by any of the conventions."""
    year, month = np.divmod(_nearest_turns(years), 12)
    tolerance = max(rounding_error, _LEAST_TOLERANCE_OF_TURNS)
    earliest, latest = _TURNS.min(axis=0) - tolerance, _TURNS.max(axis=0) + tolerance
    return (years - year >= earliest[month]) & (years - year <= latest[month])


def _meant_by_numbers(years: Floats) -> Floats:
    """The Gregorian moments that decimal years stand for, judged from all of them together."""
    error = _rounding_error(years)
    turns = month_starts(_nearest_turns(years), DECIMAL)
    if _at_turns(years, error).all():
        return turns
    year, elapsed, length = days_into_year(years, DECIMAL)
    if error < _DAY / 2:
        midnights = year + np.rint(elapsed) / length
        return np.where(np.abs(years - midnights) <= error, midnights, years)
    # Two decimals do not resolve days, and would round 31 December into the next year.
    last_days = turns - _DAY
    return last_days if (np.abs(years - last_days) <= error + _DAY / 100).all() else years


def _meant_by_dates(years: Floats, calendar: str, zone: datetime.tzinfo | None) -> Floats:
    """By the local clock, in whole seconds so that a month's last instant stays within it."""
    if zone is not None:
        import pandas as pd

        local = pd.DatetimeIndex(dates_of(years)).tz_localize("UTC").tz_convert(zone)
        years = years_of_dates(local.tz_localize(None).to_numpy())
    year, elapsed, length = days_into_year(years, calendar, nudge=_FLOAT_ERROR)
    return year + np.floor(elapsed * _SECONDS_A_DAY) / (length * _SECONDS_A_DAY)


class Stamps:
    """The times of one series or axis, read as their writer meant them.

    Parameters
    ----------
    years : (n,) array
        Finite decimal years, in order. They are in UTC if there is a ``zone``.
    calendar : str
        That of the dates they came from; ``DECIMAL`` or ``AGES`` if they were given as numbers.
    zone : tzinfo, optional
        The time zone of the dates. Midnight on 1 May in Berlin is not a time in April.
    """

    def __init__(self, years: Floats, calendar: str, zone: datetime.tzinfo | None = None) -> None:
        self.years, self.calendar, self.zone = years, calendar, zone

    @classmethod
    def among(cls, years: Floats, calendar: str, zone: datetime.tzinfo | None) -> "Stamps":
        """Of the distinct finite ``years``, which may have any shape and order."""
        return cls(np.unique(years[np.isfinite(years)]), calendar, zone)

    @property
    def are_numbers(self) -> bool:
        """Whether the years came without a calendar, and so may follow any convention."""
        return self.calendar in (DECIMAL, AGES, UNKNOWN)

    @cached_property
    def moments(self) -> Floats:
        """(n,) what the stamps stand for, as exact decimal years of the local calendar."""
        if not len(self.years):
            return self.years
        if self.are_numbers:
            return _meant_by_numbers(self.years)
        return _meant_by_dates(self.years, self.calendar, self.zone)

    @cached_property
    def _months_and_days(self) -> tuple[Ints, Ints]:
        return months_and_days(self.moments, self.calendar)

    @property
    def months(self) -> Ints:
        """(n,) months since year 0, so that ``months % 12`` is 0 in January."""
        return self._months_and_days[0]

    @property
    def days(self) -> Ints:
        """(n,) days of the month, from 0."""
        return self._months_and_days[1]

    @cached_property
    def position(self) -> Position | None:
        """Where all stamps lie within their months, if they agree."""
        if not self.days.any():
            return "start"
        tomorrows = self.moments + 1 / days_into_year(self.moments, self.calendar)[2]
        if (months_and_days(tomorrows, self.calendar)[0] > self.months).all():
            return "end"
        return "middle" if np.isin(self.days, _MIDDLE_DAYS).all() else None

    @cached_property
    def start_months(self) -> bool:
        """Whether every stamp is the very turn of a month."""
        turns = month_starts(self.months, self.calendar)
        return bool((np.abs(self.moments - turns) < SAME_TIME).all())

    @cached_property
    def months_apart(self) -> int | None:
        """The step in whole months, if there is one: 3 for quarters, of which some may lack."""
        gaps = np.diff(self.months)
        if not (len(gaps) and gaps.all()):
            return None
        step = int(gaps.min())
        return None if (gaps % step).any() else step

    @cached_property
    def months_averaged(self) -> Ints | None:
        """(n, k) the months of each value, were it a mean of k, from 2 to 11; or None.

        pandas stamps such a mean with its first or its last day, and CDO with its middle.
        """
        count = self.months_apart
        if count is None or not 1 < count < 12 or self.position is None:
            return None
        before = {"start": 0, "middle": count // 2, "end": count - 1}[self.position]
        return self.months[:, None] - before + np.arange(count)

    def moment_of_number(self, years: Floats) -> Floats:
        """The moments that decimal years, of any shape, stand for beside these stamps.

        Beside stamps on the first of the month, 2001 + 2 / 12 and 2001.16 are both 1 March.
        """
        if not self.start_months:
            return years
        finite = np.where(np.isfinite(years), years, 0.0)
        at_turn = np.isfinite(years) & _at_turns(finite, _rounding_error(finite))
        return np.where(at_turn, month_starts(_nearest_turns(finite), self.calendar), years)

    def boundary(self, moments: Floats, *, is_end: bool) -> Floats:
        """``moments``, of any shape, moved just enough to compare rightly with ``years``.

        The stamps at or after a start, or at or before an end, are then those that mean to be.
        """
        meant = np.maximum.accumulate(self.moments)  # the clocks go back in autumn
        n_before = np.searchsorted(meant, moments + (SAME_TIME if is_end else -SAME_TIME))
        padded = np.concatenate([[-np.inf], self.years, [np.inf]])
        before, after = padded[n_before], padded[n_before + 1]
        if is_end:
            return np.maximum(np.minimum(moments, after - JUST_BEFORE), before)
        return np.minimum(np.maximum(moments, before + JUST_BEFORE), after)
