"""Labels a pooled series, and tells of what was left out of it or is doubtful."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from xtrend.arrays import Floats
from xtrend.inputs.checks import warn
from xtrend.inputs.pool_request import PoolRequest
from xtrend.inputs.pool_weights import levels_of
from xtrend.inputs.valid_range import declared_range
from xtrend.inputs.values import RANGES
from xtrend.models.pool_fit import Findings
from xtrend.status import EXPLANATIONS, Status, UnusableSeriesWarning

N_SERIES = "n_series"

# With half as much variance again as it allows for, a 95% interval covers 89%.
_MOST_LINK_VARIANCE = 0.5
_OF_SINGLE_SERIES = ("actual_range", "ancillary_variables", "cell_measures", "coordinates")
_REMEDY = (
    "Pool each group alone, or add a series that overlaps both by a year or more. If their stamps "
    "merely differ, pass by='month', or by='year' for annual values"
)


def labelled_pool(request: PoolRequest, values: Any, n_series: Any, weights: Any) -> xr.DataArray:
    """The pooled series, from (*kept, time) arrays; ``weights`` is as the user gave it."""
    record, data = request.record, request.record.data
    along, coords = _time_coordinates(request)
    for name, coordinate in data.coords.items():
        if set(coordinate.dims) <= set(request.kept):
            coords[name] = coordinate
        elif str(name).endswith("units") and record.dim not in coordinate.dims:  # all agree
            first = dict.fromkeys(request.over, 0)
            coords[name] = coordinate.variable.isel(first, missing_dims="ignore")
    dims = (*request.kept, along)
    coords[N_SERIES] = (dims, n_series, {"long_name": "number of series pooled"})
    pooled = xr.DataArray(values, coords, dims, data.name, _attrs(request, weights))
    order = [along if dim == record.dim else dim for dim in data.dims if dim not in request.over]
    return pooled.transpose(*order)


def _attrs(request: PoolRequest, weights: Any) -> dict[str, Any]:
    data = request.record.data
    valid = declared_range(data)
    # A range that was not applied is still for an analysis to remark on.
    stale = (*_OF_SINGLE_SERIES, *(RANGES if valid and valid.applies else ()))
    attrs = {key: value for key, value in data.attrs.items() if key not in stale}
    names = [str(name) for dim in request.over for name in levels_of(data, dim) or [dim]]
    subject = attrs.get("long_name") or attrs.get("standard_name") or data.name or "the data"
    if isinstance(weights, xr.DataArray):
        weights = weights.name or "given"
    return attrs | {
        "long_name": f"{subject}, pooled over {' and '.join(names)}",
        "pooled_over": ", ".join(names),
        "pooled_weights": str(weights or "equal"),
        "pooled_by": request.by or "shared times",
    }


def _time_coordinates(request: PoolRequest) -> tuple[Hashable, dict[Hashable, Any]]:
    """The pooled series' time dimension, and its coordinates."""
    record, name = request.record, request.record.time.name
    if request.by is not None:
        return name, {name: _starts_of_steps(request)}
    distinct, first = np.unique(record.years.values, return_index=True)
    along_time = [n for n, each in record.data.coords.items() if each.dims == (record.dim,)]
    frame = xr.Dataset(coords={n: record.data.coords[n].variable for n in along_time})
    frame = frame.isel({record.dim: first[np.isfinite(distinct)]}).copy()
    for coordinate in frame.coords.values():  # bounds variables do not come with a DataArray
        coordinate.attrs.pop("bounds", None)
        coordinate.encoding.pop("bounds", None)
    return record.dim, dict(frame.coords)


def _starts_of_steps(request: PoolRequest) -> Any:
    """As dates of the data's own kind, or as decimal years if its times are numbers."""
    record, steps = request.record, request.steps
    every = slice(None, None, steps.per_result)
    months, days = steps.months[every], steps.days[every]
    if not record.is_dated:
        return (record.time.name, steps.years[every], {"units": "year", "axis": "T"})
    if record.time.dtype == object:
        sample = next(each for each in record.time.values.flat if not pd.isna(each))
        if hasattr(sample, "calendar"):
            midnight = sample.replace(day=1, hour=0, minute=0, second=0, microsecond=0)
            pairs = zip(months.tolist(), days.tolist(), strict=True)
            return [midnight.replace(year=m // 12, month=m % 12 + 1, day=d + 1) for m, d in pairs]
    dates = (months - 12 * 1970).astype("M8[M]").astype("M8[D]") + days.astype("m8[D]")
    is_plain = isinstance(record.time.dtype, np.dtype) and record.time.dtype.kind == "M"
    index = pd.DatetimeIndex(dates.astype(record.time.dtype if is_plain else "M8[s]"))
    first_of_two = np.ones(len(index), bool)  # where the clocks change at midnight
    return index.tz_localize(record.zone, ambiguous=first_of_two, nonexistent="shift_forward")


def report_pools(findings: Floats, *, is_single: bool) -> None:
    """Warn, once, of what came up; raise if the only pool falls apart.

    Parameters
    ----------
    findings : (..., field) array
        The ``Findings`` of each pool.
    is_single : bool
        Whether the call makes one series.
    """
    found = Findings(*findings.reshape(-1, len(Findings._fields)).T)
    is_split, n_unlinked = np.asarray(found.is_split) > 0, np.asarray(found.n_unlinked)
    sentences = []
    for counts, status in (
        (found.n_filled, Status.SUSPECT_FILL),
        (found.n_mixed, Status.MIXED_HEIGHTS),
    ):
        if count := int(np.sum(counts)):
            sentences.append(f"{count} series left out of the pool: {EXPLANATIONS[status]}.")
    if count := int(np.sum(found.n_far)):
        sentences.append(
            f"In {count} series a value lies absurdly far from the rest. It enters that series' "
            "normal, and so can move the same month of other years; if it is wrong, mask it before "
            "pooling."
        )
    if n_unlinked.any():
        first, last = np.nanmin(found.first_unlinked), np.nanmax(found.last_unlinked)
        cause = (
            f"Groups of series never overlap: none links {n_unlinked.sum():.0f} time steps, from "
            f"{first:.2f} to {last:.2f}, with the rest in the same month of the year"
        )
        if is_single and is_split.any():
            raise ValueError(" ".join([f"{cause}. {_REMEDY}.", *sentences]))
        whole = f", as are {is_split.sum()} whole pooled series" if is_split.any() else ""
        sentences.append(f"{cause}. Those steps are NaN{whole}. {_REMEDY}.")
    if (worst := np.max(found.link_variance)) > _MOST_LINK_VARIANCE:
        sentences.append(
            "The series overlap too little to fix their levels well: a pooled slope is about "
            f"{np.sqrt(1 + worst):.1f} times as uncertain as its interval will say. Add series "
            "that span the changes of the network or, if they are seldom sampled on the same "
            "day, pass by='month'."
        )
    if sentences:
        warn(" ".join(sentences), UnusableSeriesWarning)
