"""Stored numbers to physical values: CF packing, fill values and valid ranges."""

import numpy as np
import xarray as xr

_DESCRIPTIVE = ("units", "long_name", "standard_name", "positive", "axis", "flag_meanings")


def unpack(stored: xr.Variable) -> xr.Variable:
    """Floats with NaN for everything that CF calls missing. Lazy input stays lazy.

    xarray's own decoding ignores valid ranges and netCDF's default fill, and once either
    kind of missing value has been scaled nothing can recognise it.
    """
    attrs = stored.attrs
    raw = xr.Variable(stored.dims, stored.data)
    fills = _declared_fills(stored)
    missing = raw.copy(data=np.isin(raw.data, fills))
    low, high = _numbers(attrs["valid_range"])[[0, -1]] if "valid_range" in attrs else (None, None)
    low, high = attrs.get("valid_min", low), attrs.get("valid_max", high)
    meant = _integer_type(stored, low, high)
    if retyped := meant != stored.dtype:
        raw = raw.astype(meant)
        missing = missing | raw.copy(data=np.isin(raw.data, fills))

    packed = "scale_factor" in attrs or "add_offset" in attrs
    values = raw if raw.dtype.kind == "f" and not packed else raw.astype(np.float64)
    if packed:
        scale, offset = attrs.get("scale_factor", 1), attrs.get("add_offset", 0)
        values = values * _scalar(scale) + _scalar(offset)

    for declared, beyond in ((low, np.less), (high, np.greater)):
        if declared is None:
            continue
        limit = _numbers(declared)[0]
        if retyped and limit.dtype == stored.dtype:
            limit = limit.astype(raw.dtype)
        # CF gives limits in stored units, but float limits on packed integers are physical.
        physical = packed and limit.dtype.kind == "f" and raw.dtype.kind != "f"
        if raw.dtype.kind == "f":
            limit = limit.astype(raw.dtype)
        missing = missing | beyond(values if physical else raw, limit)

    if values.dtype == np.float16:  # their sums overflow at 65,504
        values = values.astype(np.float32)
    values = values.where(~missing)
    values.attrs = {key: attrs[key] for key in _DESCRIPTIVE if key in attrs}
    return values


def _integer_type(stored: xr.Variable, low: object, high: object) -> np.dtype:
    """netCDF 3 has no unsigned types. An attribute marks them, or for bytes a range (CF 2.2)."""
    dtype, marked = stored.dtype, str(stored.attrs.get("_Unsigned", "")).lower()
    if dtype.kind in "iu" and marked in ("true", "false"):
        return np.dtype(f"{'u' if marked == 'true' else 'i'}{dtype.itemsize}")
    if dtype != np.int8 or high is None:
        return dtype
    bottom, top = _numbers(0 if low is None else low)[0], _numbers(high)[0]
    physical = top.dtype.kind == "f" and {"scale_factor", "add_offset"} & stored.attrs.keys()
    wraps = low is not None and top.dtype == np.int8 and top < 0
    return np.dtype("u1") if bottom >= 0 and not physical and (127 < top <= 255 or wraps) else dtype


def _numbers(attribute: object) -> np.ndarray:
    """An attribute as an array of numbers, also where the file stores it as text."""
    values = np.atleast_1d(np.asarray(attribute))
    if values.dtype.kind in "fiu":
        return values
    try:
        return np.array(" ".join(values.astype(str)).replace(",", " ").split(), dtype=np.float64)
    except ValueError:
        return np.array([np.nan])


def _scalar(attribute: object) -> float:
    """Through its shortest decimal form, so that a float32 0.01 stays 0.01."""
    return float(str(np.ravel(np.asarray(attribute))[0]))


def _declared_fills(stored: xr.Variable) -> np.ndarray:
    from netCDF4 import default_fillvals

    fills = [
        fill
        for key in ("_FillValue", "missing_value")
        if key in stored.attrs
        for fill in _numbers(stored.attrs[key])
    ]
    # Bytes have no default fill: their range is too small to spare a value. netCDF has no halves.
    code = stored.dtype.str[1:]
    if "_FillValue" not in stored.attrs and stored.dtype.itemsize > 1 and code in default_fillvals:
        fills.append(default_fillvals[code])
    with np.errstate(over="ignore"):
        return np.array(fills, dtype=stored.dtype if stored.dtype.kind == "f" else None)
