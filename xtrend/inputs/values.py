"""Values as people hold them, as plain numbers with their units; and what kind of scale that is."""

import decimal
import numbers
import re
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from xtrend.io.packing import unpack
from xtrend.models.calendars import GREGORIAN, YEAR_DAYS

PACKING = ("scale_factor", "add_offset")
RANGES = ("valid_min", "valid_max", "valid_range", "actual_range")
_FILLS = (
    *("_FillValue", "missing_value", "FillValue", "fill_value", "VAR_FILL_VALUE"),
    *("nodata", "nodatavals", "_NoDataValue"),
)
_ARBITRARY_ZERO = re.compile(
    r"celsius|centigrade|fahrenheit|^(°|º|deg(rees?)?)[ _.]*[CF]$|^(?-i:[CF])$|[℃℉‰]|per ?_?mil\b"
    r"|anom|^dB",
    re.IGNORECASE,
)
_ANOMALY = re.compile(r"anom(al|s?\b|_)|departure", re.IGNORECASE)
_DAY_OF_YEAR = re.compile(r"day[ _-]?of[ _-]?(the )?year|(\b|_)doy(\b|_)|julian[ _]day\b", re.I)
_DAYS = ("", "1", "d", "day", "days")
_DEGREES = re.compile(r"(°|(angular_|arc_?)?deg(rees?)?)([ _]*(true|t|east|e|from north))?", re.I)


def is_quantity(array: xr.DataArray | xr.Variable) -> bool:
    """Whether pint holds its units."""
    data = getattr(array, "variable", array)._data  # .data would read a file's whole variable
    return hasattr(data, "magnitude") and hasattr(data, "units")


def _without_pint(variable: xr.Variable) -> xr.Variable:
    units = format(variable.data.units, "~") or "1"
    return xr.Variable(variable.dims, variable.data.magnitude, {**variable.attrs, "units": units})


def _dequantified(array: xr.DataArray) -> xr.DataArray:
    if any(type(index).__name__ == "PintIndex" for index in array.xindexes.values()):
        return array.pint.dequantify(format="~")
    plain = {n: _without_pint(c.variable) for n, c in array.coords.items() if is_quantity(c)}
    array = array.assign_coords(plain) if plain else array
    return _with(array, _without_pint(array.variable)) if is_quantity(array) else array


def _with(array: xr.DataArray, variable: xr.Variable) -> xr.DataArray:
    return xr.DataArray(variable, array.coords, name=array.name)


def _as_numbers(variable: xr.Variable, what: str) -> xr.Variable:
    kind, nullable = variable.dtype.kind, not isinstance(variable.dtype, np.dtype)
    if kind == "m":
        days = variable / np.timedelta64(1, "D")
        return xr.Variable(variable.dims, days.data, {**variable.attrs, "units": "days"})
    if kind in "fiub" and not nullable:
        return variable
    if kind in "fiubO" and variable.chunks is None:
        cells = np.asarray(variable.data, dtype=object)
        present = cells[~pd.isna(cells)]
        real = numbers.Real | decimal.Decimal | np.bool_
        if all(isinstance(cell, real) and not isinstance(cell, np.timedelta64) for cell in present):
            floats = np.where(pd.isna(cells), np.nan, cells).astype(float)
            return xr.Variable(variable.dims, floats, variable.attrs)
    remedy = {
        "M": "for the trend of a date, pass the days since a fixed day of its year",
        "c": "choose the part that you mean, such as abs(da) or da.real",
    }.get(
        kind,
        "convert them with pd.to_numeric. A value below a detection limit, such as '<0.05', "
        "is not a gap: leaving those out biases a trend",
    )
    raise TypeError(f"{what} holds {variable.dtype} values, not real numbers; {remedy}.")


def _declared_fills(attrs: dict[str, Any]) -> list[float]:
    fills = pd.to_numeric(
        pd.Series([each for key in _FILLS for each in np.ravel(attrs.get(key, []))], dtype=object),
        errors="coerce",
    )
    return fills.dropna().tolist()


def _unpacked(variable: xr.Variable) -> xr.Variable:
    """Decoding moves these attributes to ``encoding``, so here they are yet to be applied."""
    attrs, fills = dict(variable.attrs), _declared_fills(variable.attrs)
    undecoded = any(key in attrs for key in (*PACKING, "_Unsigned"))
    if variable.dtype.kind == "b" or not (fills or undecoded):
        return variable
    # The range of floats that are not packed may be out of date; see valid_range.py.
    ranges = RANGES if undecoded or variable.dtype.kind != "f" else ()
    declared = {k: v for k, v in attrs.items() if k in (*PACKING, *ranges, "_Unsigned")}
    declared |= {"_FillValue": np.array(fills or [np.nan])}
    values = unpack(xr.Variable(variable.dims, variable.data, declared))
    applied = (*_FILLS, *PACKING, *ranges, "_Unsigned")
    values.attrs = {key: value for key, value in attrs.items() if key not in applied}
    values.encoding = {} if ranges else dict(variable.encoding)
    return values


def plain_values(array: xr.DataArray, what: str) -> xr.DataArray:
    """Real numbers, NaN where missing, with their units in ``attrs``; as lazy as ``array``."""
    array = _dequantified(array)
    variable = _unpacked(_as_numbers(array.variable, what))
    return array if variable is array.variable else _with(array, variable)


def _description(array: xr.DataArray) -> str:
    names = (array.name, array.attrs.get("long_name"), array.attrs.get("standard_name"))
    return " ".join(str(each) for each in names if each)


def _is_day_of_year(array: xr.DataArray, units: str) -> bool:
    """xclim marks such indices by ``is_dayofyear``. A named one may be in days, but not in K."""
    if array.attrs.get("is_dayofyear") or _DAY_OF_YEAR.search(units):
        return True
    return units.lower() in _DAYS and bool(_DAY_OF_YEAR.search(_description(array)))


def full_turn(array: xr.DataArray, calendar: str = GREGORIAN) -> float | None:
    """The value at which the data wrap, if they are angles or days of a year of ``calendar``."""
    units = str(array.attrs.get("units", "")).strip()
    if _is_day_of_year(array, units):
        return float(YEAR_DAYS.get(calendar, 365))
    if units.lower() in ("rad", "radian", "radians"):
        return 2 * np.pi
    named = re.search(r"(wind|wave|_from|_to)[ _]?dir(ection)?\b", _description(array), re.I)
    return 360.0 if _DEGREES.fullmatch(units) or (named and not units) else None


def has_true_zero(array: xr.DataArray) -> bool:
    """False for anomalies, degrees Celsius and the like, whose percentages mean nothing."""
    units = str(array.attrs.get("units", "")).strip()
    return not (
        _ARBITRARY_ZERO.search(units) or _ANOMALY.search(_description(array)) or full_turn(array)
    )
