"""The ``baseline`` of percentages: a word, a number, a period or an array."""

import numbers
from typing import Any

import numpy as np
import xarray as xr

from xtrend.inputs import timeaxis
from xtrend.inputs.checks import is_number, refuse
from xtrend.inputs.record import Record
from xtrend.inputs.values import plain_values
from xtrend.options import Baseline

_WANTED = (
    "'mean', 'start', a period such as ('1981', '2010'), or a positive number or DataArray in the "
    "units of the data"
)


def _period(ends: Any, record: Record) -> tuple[float, float]:
    def year(end: Any, *, last: bool) -> float:
        if end is None:
            return np.inf if last else -np.inf
        if isinstance(end, numbers.Integral) and is_number(end) and record.is_dated:
            end = f"{end:04d}"  # 1981 to 2010 is thirty years
        return timeaxis.year_of(end, record.calendar, "baseline", inclusive_end=last)

    start, end = year(ends[0], last=False), year(ends[1], last=True)
    if start > end:
        refuse("baseline", ends, "a start that comes before the end")
    years = record.years
    if not years.chunks and not ((years.values >= start - 1e-9) & (years.values <= end)).any():
        refuse("baseline", ends, "a period that holds some of the data's times")
    return start, end


def _levels(given: xr.DataArray, record: Record) -> xr.DataArray:
    levels = record.aligned(plain_values(given, "baseline"), "baseline")
    own, wanted = (str(each.attrs.get("units", "")) for each in (levels, record.data))
    if own and wanted and own != wanted:
        raise ValueError(f"baseline is in {own!r} and the data in {wanted!r}; convert it.")
    levels = levels.where((levels > 0) & (levels < np.inf))
    if not levels.chunks and levels.size and levels.isnull().all():
        refuse("baseline", given, "positive levels; none of these is")
    return levels


def parsed_baseline(value: Any, record: Record) -> tuple[Baseline, xr.DataArray | None]:
    """The option, and for an array the levels by which to scale the results of a baseline of 1."""
    if isinstance(value, xr.DataArray):
        return 1.0, _levels(value, record)
    if isinstance(value, slice) and value.step is None:
        value = (value.start, value.stop)
    if isinstance(value, tuple | list) and len(value) == 2:
        return _period(value, record), None
    if isinstance(value, str) and value in ("mean", "start"):
        return value, None  # type: ignore[return-value]
    if not (is_number(value) and value > 0):
        refuse("baseline", value, _WANTED)
    return float(value), None
