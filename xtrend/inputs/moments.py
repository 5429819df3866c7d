"""Dates and periods given as arguments, placed on the data's own time axis.

An analysis only compares numbers. So "2005-02" reaches it as a number that the stamp of February
does not precede, however that stamp is written.
"""

import datetime
import numbers
import re
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from xtrend.arrays import Floats
from xtrend.inputs import timeaxis
from xtrend.inputs.checks import is_number, refuse
from xtrend.inputs.record import Record, as_years
from xtrend.inputs.time_units import CALENDAR_YEARS, scale_of_units
from xtrend.models.calendars import AGES, GREGORIAN, months_and_days
from xtrend.models.stamps import JUST_BEFORE, Stamps

Kind = Literal["number", "instant", "calendar"]
"""A decimal year; a moment, which is in UTC; or a year, month or day of the local calendar."""

_DATE_ONLY = re.compile(r"\d{4}(-\d\d?){0,2}")
_DECIMAL_YEAR = re.compile(r"\d+\.\d*")


class Moment(NamedTuple):
    """One decimal year, or one for each series, and how it was given."""

    years: Any
    kind: Kind
    is_end: bool


def _kind(value: Any, option: str) -> Kind:
    if isinstance(value, str):
        text = value.strip()
        if _DECIMAL_YEAR.fullmatch(text):
            return "number"
        local = _DATE_ONLY.fullmatch(text) or (option == "between" and not text.endswith("Z"))
        return "calendar" if local else "instant"  # .sel reads any string by the local clock
    if isinstance(value, pd.Period) or type(value) is datetime.date:
        return "calendar"
    return "number" if is_number(value) else "instant"


def _years_of(moments: Any, *, calendar: str, option: str, is_end: bool) -> Floats:
    years = [
        np.nan if pd.isna(each) else timeaxis.year_of(each, calendar, option, inclusive_end=is_end)
        for each in moments.flat
    ]
    return np.reshape(years, moments.shape)


def parsed_moment(value: Any, record: Record, option: str, *, is_end: bool = False) -> Moment:
    """A date, string or number, or a DataArray of them, that was passed as ``option``."""
    if not isinstance(value, xr.DataArray):
        year = timeaxis.year_of(value, record.calendar, option, inclusive_end=is_end)
        return Moment(year, _kind(value, option), is_end)
    moments = record.aligned(value, option)
    if moments.dtype.kind in "fiu":
        scale = scale_of_units(str(moments.attrs.get("units", "unknown")))
        if record.calendar == AGES and scale is None:
            refuse(option, value, "an array with attrs['units'], such as 'ka BP' or 'year'")
        return Moment(as_years(moments, scale or CALENDAR_YEARS), "number", is_end)
    if moments.dtype.kind == "M" and record.calendar == GREGORIAN:
        return Moment(as_years(moments), "instant", is_end)
    convert = partial(_years_of, calendar=record.calendar, option=option, is_end=is_end)
    years = xr.apply_ufunc(convert, moments, dask="parallelized", output_dtypes=[float])
    kinds = set() if moments.chunks else {_kind(each, option) for each in moments.values.flat}
    return Moment(years, kinds.pop() if len(kinds) == 1 else "instant", is_end)


def _placed(stamps: Stamps, years: Any, kind: Kind, is_end: bool) -> Any:
    if kind == "number" and stamps.start_months:
        return stamps.boundary(stamps.moment_of_number(np.asarray(years)), is_end=is_end)
    if kind == "calendar" or (kind == "instant" and stamps.are_numbers):
        return stamps.boundary(np.asarray(years), is_end=is_end)
    return years  # written as the axis is


def on_axis(moment: Moment, record: Record) -> xr.DataArray | float:
    """The number to compare with ``record.years``; for each series, if they have own times."""
    place = partial(_placed, kind=moment.kind, is_end=moment.is_end)
    if record.years.ndim == 1 and record.stamps is not None:
        if not isinstance(moment.years, xr.DataArray):
            return float(place(record.stamps, moment.years))
        shared = partial(place, record.stamps)
        return xr.apply_ufunc(shared, moment.years, dask="parallelized", output_dtypes=[float])
    return record.of_each_axis(place, moment.years)


class Period(NamedTuple):
    """A period that is the same for all series; None at an open end."""

    start: Moment | None
    end: Moment | None

    @classmethod
    def parse(cls, ends: Any, record: Record, option: str) -> "Period":
        """``ends`` is a pair or a slice. With dated data, 1981 to 2010 is thirty years."""
        pair = (ends.start, ends.stop) if isinstance(ends, slice) and ends.step is None else ends
        if not (isinstance(pair, tuple | list) and len(pair) == 2):
            refuse(option, ends, "a (start, end) pair, such as ('1981', '2010') or ('1981', None)")

        def moment(value: Any, *, is_end: bool) -> Moment | None:
            if isinstance(value, xr.DataArray):
                if value.ndim:
                    refuse(option, value, "the same start and end for all series")
                value = value.values[()]
            if isinstance(value, numbers.Integral) and is_number(value) and record.is_dated:
                value = f"{value:04d}"
            return None if value is None else parsed_moment(value, record, option, is_end=is_end)

        start, end = moment(pair[0], is_end=False), moment(pair[1], is_end=True)
        if start and end and start.years > end.years:
            if record.calendar != AGES:
                refuse(option, ends, "a start that comes before the end")
            start, end = end._replace(is_end=False), start._replace(is_end=True)  # youngest first
        return cls(start, end)

    def bounds(self, record: Record) -> tuple[float, float]:
        """As two numbers on the time axis of all series together; infinite if open."""

        def bound(moment: Moment | None, open_end: float) -> float:
            if moment is None:
                return open_end
            return float(moment.years if record.stamps is None else _placed(record.stamps, *moment))

        return bound(self.start, -np.inf), bound(self.end, np.inf)

    def months(self, record: Record) -> tuple[int | None, int | None]:
        """The first and last month, since year 0, whose values would all lie within it."""
        stamps = record.stamps
        start_months = stamps is not None and stamps.start_months

        def month(moment: Moment, shift: float) -> int:
            years = np.asarray(moment.years)
            if stamps is not None and moment.kind == "number":
                years = stamps.moment_of_number(years)
            return int(months_and_days(years + shift, record.calendar)[0])

        first = None if self.start is None else month(self.start, -JUST_BEFORE) + 1
        last = None
        if self.end is not None:
            last = month(self.end, 0.0) if start_months else month(self.end, JUST_BEFORE) - 1
        if first is not None and last is not None and first > last:  # it holds no whole month
            return first - 1, first - 1
        return first, last
