"""Values that are only detection limits: the mask for ``sen_trend``, and the others' refusal."""

from typing import Any

import numpy as np
import xarray as xr

from xtrend.inputs.checks import refuse
from xtrend.inputs.selection import Selection

COORDINATE = "censored"

_WANTED = "a DataArray of True and False, shaped like the data, as in flags == '<'"


def refuse_limits(da: xr.DataArray) -> None:
    """Raise if some values may be limits. A lazy coordinate is not computed to find out."""
    flags = da.coords.get(COORDINATE)
    if flags is None or flags.dtype.kind not in "biuf":
        return
    if flags.chunks or (flags.values > 0).any():
        raise ValueError(
            f"The coordinate {COORDINATE!r} marks values that are only detection limits, and a "
            "limit that changes would pass for a trend; use sen_trend, which allows for them. If "
            f"none is a limit, drop the coordinate with .drop_vars({COORDINATE!r})."
        )


def parsed_censored(given: Any, selection: Selection) -> xr.DataArray | None:
    """1 where a value is a limit, by ``given`` or by the data's coordinate; None without either.

    Missing flags, as padding leaves them, count as 0.
    """
    record = selection.record
    if given is not None and not isinstance(given, xr.DataArray):
        refuse("censored", given, _WANTED)
    masks = [] if given is None else [selection.alike(given)]
    if COORDINATE in record.data.coords:
        masks.append(record.data[COORDINATE])
    either = None
    for mask in masks:
        if mask.dtype.kind not in "biuf":
            refuse("censored", mask, _WANTED)
        if not (mask.chunks or (np.isin(mask.values, (0, 1)) | np.isnan(mask.values)).all()):
            refuse("censored", mask, _WANTED)
        flags = record.aligned(mask, "censored", along=record.dim).variable > 0
        either = flags if either is None else either | flags
    return None if either is None else xr.DataArray(either.astype(float))
