"""``between``: the part of the record to analyse, and the period that completeness refers to."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from xtrend.arrays import Bools, Ints
from xtrend.inputs.checks import refuse
from xtrend.inputs.moments import Period, on_axis
from xtrend.inputs.record import Record
from xtrend.models.stamps import SAME_TIME, Stamps

MONTHS_OF_WHOLE = "xtrend_months_of_whole"
"""A key of ``encoding``. The command analyses a network a few stations at a time, and gives here
the first and last month of the whole network."""

Month = xr.DataArray | float
"""Counted from year 0; an array without dimensions if the times are lazy."""


@dataclass(frozen=True)
class Selection:
    """``record`` is the part of ``whole`` that lies in the period.

    A time axis that all series share is cut down to its positions ``kept``. Any other keeps its
    length, and its values outside the period become gaps.
    """

    whole: Record
    record: Record
    kept: slice | Ints | None
    first_month: Month
    last_month: Month

    @classmethod
    def of(cls, whole: Record, between: Any) -> "Selection":
        period = Period(None, None) if between is None else Period.parse(between, whole, "between")
        first, last = period.months(whole)
        months = (
            _outermost_month(whole, last=False) if first is None else first,
            _outermost_month(whole, last=True) if last is None else last,
        )
        if between is None:
            return cls(whole, whole, None, *months)
        inside = _inside(whole, period)
        if inside.ndim > 1 or inside.chunks:
            data = whole.data.copy(deep=False, data=whole.data.variable.where(inside).data)
            return cls(whole, replace(whole, data=data), None, *months)
        if not inside.any():
            refuse("between", between, "a period that holds some of the data's times")
        kept = _positions(inside.values)
        data, time, years = (
            each.isel({whole.dim: kept}) for each in (whole.data, whole.time, whole.years)
        )
        return cls(whole, replace(whole, data=data, time=time, years=years), kept, *months)

    def alike(self, other: Any) -> Any:
        """``other``, or each in a mapping, cut as the data were if it has the same times."""
        dim, time = self.whole.dim, self.whole.time
        if isinstance(other, Mapping):
            return {name: self.alike(each) for name, each in other.items()}
        if self.kept is None or not isinstance(other, xr.DataArray):
            return other
        same_times = time.name not in other.coords or other[time.name].variable.equals(
            time.variable
        )
        paired = other.sizes.get(dim) == time.size and same_times
        return other.isel({dim: self.kept}) if paired else other


def _inside(record: Record, period: Period) -> xr.Variable:
    start, end = (
        open_end if moment is None else on_axis(moment, record)
        for moment, open_end in zip(period, (-np.inf, np.inf), strict=True)
    )
    return ((record.years >= start - SAME_TIME) & (record.years <= end + SAME_TIME)).variable


def _positions(inside: Bools) -> slice | Ints:
    """A slice where one will do, since it copies nothing."""
    kept = np.flatnonzero(inside)
    return slice(kept[0], kept[-1] + 1) if kept[-1] - kept[0] + 1 == len(kept) else kept


def _outermost_month(record: Record, *, last: bool) -> Month:
    """The first or last month of the whole array; 0 if it has no times at all."""

    def month(stamps: Stamps) -> float:
        return float(stamps.months[-1 if last else 0]) if len(stamps.years) else np.nan

    if MONTHS_OF_WHOLE in record.data.encoding:
        return float(record.data.encoding[MONTHS_OF_WHOLE][-1 if last else 0])
    if record.years.ndim == 1 and record.stamps is not None:
        return float(np.nan_to_num(month(record.stamps)))
    months = record.of_each_axis(month)
    return (months.max() if last else months.min()).fillna(0)
