"""The ``baseline`` of percentages: a word, a number, a period or an array."""

from typing import Any

import numpy as np
import xarray as xr

from xtrend.inputs.checks import is_number, refuse
from xtrend.inputs.moments import Period
from xtrend.inputs.record import Record
from xtrend.inputs.values import plain_values
from xtrend.models.stamps import SAME_TIME

_WANTED = (
    "'mean', 'start', a period such as ('1981', '2010'), or a positive number or DataArray in the "
    "units of the data"
)


def _period(ends: Any, record: Record) -> dict[str, Any]:
    period = Period.parse(ends, record, "baseline")
    start, end = period.bounds(record)
    years = record.years
    if not years.chunks and not ((years >= start - SAME_TIME) & (years <= end + SAME_TIME)).any():
        refuse("baseline", ends, "a period that holds some of the data's times")
    return {"baseline": (start, end), "baseline_months": period.months(record)}


def _levels(given: xr.DataArray, record: Record) -> xr.DataArray:
    levels = record.aligned(plain_values(given, "baseline"), "baseline")
    own, wanted = (str(each.attrs.get("units", "")) for each in (levels, record.data))
    if own and wanted and own != wanted:
        raise ValueError(f"baseline is in {own!r} and the data in {wanted!r}; convert it.")
    levels = levels.where((levels > 0) & (levels < np.inf))
    if not levels.chunks and levels.size and levels.isnull().all():
        refuse("baseline", given, "positive levels; none of these is")
    return levels


def parsed_baseline(value: Any, record: Record) -> tuple[dict[str, Any], xr.DataArray | None]:
    """Fields of ``Options``, and for an array the levels that scale results of a baseline of 1."""
    if isinstance(value, xr.DataArray):
        return {"baseline": 1.0}, _levels(value, record)
    if isinstance(value, slice) and value.step is None:
        value = (value.start, value.stop)
    if isinstance(value, tuple | list) and len(value) == 2:
        return _period(value, record), None
    if isinstance(value, str) and value in ("mean", "start"):
        return {"baseline": value}, None
    if not (is_number(value) and value > 0):
        refuse("baseline", value, _WANTED)
    return {"baseline": float(value)}, None
