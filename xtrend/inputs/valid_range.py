"""The valid range that an array declares, in the units of its values.

xarray decodes fills and packing but leaves ``valid_range``, ``valid_min`` and ``valid_max`` in
``attrs``, in stored units (CF 8.1). They then outlive arithmetic, which drops only ``encoding``.
"""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from xtrend.options import ValidRange


def _numbers(attribute: Any) -> np.ndarray:
    """In their own type, also where a file stores them as text; NaN if they are none."""
    values = np.ravel(attribute)
    if values.dtype.kind not in "fiu":
        words = " ".join(values.astype(str)).replace(",", " ").split()
        values = np.asarray(pd.to_numeric(words, errors="coerce"))
    return values if values.size else np.array([np.nan])


def _physical(limit: Any, array: xr.DataArray) -> float:
    """A declared limit, which is a numpy scalar, as a decoded value."""
    encoding = array.encoding
    stored = np.dtype(encoding.get("dtype", array.dtype))
    if str(encoding.get("_Unsigned")).lower() == "true" and limit.dtype.kind == "i" and limit < 0:
        limit = limit.astype(f"u{stored.itemsize}")
    packed = "scale_factor" in encoding or "add_offset" in encoding
    # As in reading a file: float limits on packed integers are physical already.
    if packed and not (limit.dtype.kind == "f" and stored.kind != "f" and np.isfinite(limit)):
        return float(limit) * _scale(array) + float(_numbers(encoding.get("add_offset", 0))[0])
    return float(limit)


def _scale(array: xr.DataArray) -> float:
    return float(_numbers(array.encoding.get("scale_factor", 1))[0])


def _leeway(limit: float, array: xr.DataArray) -> float:
    """How far a value that was stored exactly at ``limit`` may lie from it once decoded."""
    if "scale_factor" in array.encoding and np.dtype(array.encoding.get("dtype")).kind in "iu":
        return abs(_scale(array)) / 2
    return abs(limit) * float(np.finfo(np.float32).eps) if array.dtype.kind == "f" else 0.0


def declared_range(array: xr.DataArray) -> ValidRange | None:
    """Of an array that is already decoded; None if it declares none."""
    attrs, limits = array.attrs, [-np.inf, np.inf]
    for side, key in ((0, "valid_min"), (-1, "valid_max")):
        if key in attrs or "valid_range" in attrs:
            declared = _numbers(attrs.get(key, attrs.get("valid_range")))[side]
            if not np.isnan(declared):
                limits[side] = declared
    if np.isinf(limits).all():
        return None
    # A negative scale turns them round.
    low, high = sorted(_physical(np.asarray(each)[()], array) for each in limits)
    low, high = low - _leeway(low, array), high + _leeway(high, array)
    return ValidRange(low, high, applies="dtype" in array.encoding or array.dtype.kind in "iu")


def within_range(array: xr.DataArray) -> xr.DataArray:
    """With NaN for the values beyond a range that applies."""
    valid = declared_range(array)
    if valid is None or not valid.applies:
        return array
    return array.where((array >= valid.low) & (array <= valid.high))
