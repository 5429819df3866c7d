"""The weights of the series in a pool: equal, given, or by the area of a grid's cells."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from xtrend.engine.pool_job import check_weights
from xtrend.inputs.checks import refuse
from xtrend.inputs.record import Record
from xtrend.inputs.valid_range import within_range
from xtrend.inputs.values import plain_values

# A regular grid's rows lie whole steps apart, to within this share of a step: a Gaussian grid's
# are 1% off. A selection skips rows and a polar row may be odd, so a few gaps are let pass.
_UNEVENNESS = 0.1
_MOST_UNEVEN_GAPS = 0.2
_AREAS = "the cells' areas, or other weights, as a DataArray"


def parsed_weights(
    weights: Any, record: Record, over: Sequence[Hashable], latitudes: Sequence[xr.DataArray]
) -> xr.DataArray | float:
    """Weights that broadcast against the data. ``latitudes`` are its coordinates of that kind."""
    if weights is None:
        return 1.0
    if isinstance(weights, str) and weights == "area":
        return _cosine_of_latitude(record.data, over, latitudes)
    if not isinstance(weights, xr.DataArray):
        refuse("weights", weights, "'area', or a DataArray with a weight for each series")
    weights = within_range(plain_values(weights, "weights"))
    weights = record.aligned(_at_stacked_cells(weights, record), "weights")
    if not weights.chunks:
        check_weights(weights.values)
        if not weights.values.any():
            refuse("weights", weights, "weights of which some are above 0")
    return weights


def levels_of(data: xr.DataArray, dim: Hashable) -> list[Hashable]:
    """The dimensions that were stacked into ``dim``, as ``groupby`` does with a mask's."""
    index = data.indexes.get(dim)
    return list(index.names) if isinstance(index, pd.MultiIndex) else []


def _at_stacked_cells(weights: xr.DataArray, record: Record) -> xr.DataArray:
    """The weights of a whole grid, at those of its cells that the data has stacked."""
    for dim in record.other_dims:
        levels = [level for level in levels_of(record.data, dim) if level in weights.dims]
        labels = {level: xr.DataArray(record.data[level].values, dims=[dim]) for level in levels}
        try:
            weights = weights.sel(labels).drop_vars(levels, errors="ignore")
        except KeyError:
            refuse("weights", weights, f"one for each of the data's labels along {levels}")
    return weights


def _cosine_of_latitude(
    data: xr.DataArray, over: Sequence[Hashable], latitudes: Sequence[xr.DataArray]
) -> xr.DataArray:
    # Stations and the cells of a curved grid have latitudes too, which say nothing of their areas.
    axes = [name for dim in over for name in (dim, *levels_of(data, dim))]
    found = [each for each in latitudes if each.name in axes]
    if len(found) != 1:
        refuse("weights", "area", f"{_AREAS}, since latitude is not an axis that is pooled over")
    latitude = found[0]
    degrees = latitude.values.astype(float)
    if str(latitude.attrs.get("units", "")).lower().startswith("rad"):
        degrees = np.degrees(degrees)
    if not (np.abs(degrees) <= 90.001).all():  # float32 may overshoot the pole
        refuse("weights", "area", f"{_AREAS}, since {latitude.name!r} is not within 90 degrees")
    if len(gaps := np.diff(np.unique(degrees))):
        steps = gaps / np.quantile(gaps, 0.5, method="lower")
        is_uneven = np.abs(steps - np.maximum(np.rint(steps), 1)) > _UNEVENNESS
        if is_uneven.mean() > _MOST_UNEVEN_GAPS and is_uneven.sum() > 1:
            refuse("weights", "area", f"{_AREAS}, since {latitude.name!r} is unevenly spaced")
    return xr.DataArray(np.abs(np.cos(np.radians(degrees))), dims=latitude.dims)
