"""Arrays to labelled Datasets: units, dates, status and provenance."""

from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from xtrend._version import __version__
from xtrend.analyses.deseasonalize import Deseasonalize
from xtrend.analyses.logarithms import IN_DATA_UNITS
from xtrend.analyses.panel import MEMBER, OTHER
from xtrend.analyses.variables import TIME, Variable
from xtrend.arrays import Named
from xtrend.engine.jobs import Part
from xtrend.inputs.checks import warn
from xtrend.inputs.record import Record, broadcastable
from xtrend.inputs.request import Request
from xtrend.inputs.time_units import CALENDAR_YEARS
from xtrend.models.calendars import DECIMAL, GREGORIAN, dates_of
from xtrend.options import ValidRange
from xtrend.results.georeference import grid_mapping_of
from xtrend.results.naming import alias, making_room
from xtrend.status import EXPLANATIONS, Status, UnusableSeriesError, UnusableSeriesWarning

FORMAT_VERSION = 1
REFERENCE = (
    "Friedrich et al. (2020), A statistical analysis of time trends in atmospheric ethane, "
    "Climatic Change 162, 105-125"
)

_NETCDF_INT64_FILL = -9223372036854775806
_UNRECORDED = ("dim", "progress", "replicate_chunks")
_DIMENSION_NAMES = {
    "harmonic": "cycles per year",
    "candidate": "candidate bandwidth, as a fraction of the span",
    "probability": "cumulative probability",
    "test": "test statistic",
    "break": "breaks, in order",
    "event": "shifts, in order",
    "segment": "stretches between breaks, in order",
    "covariate": "name of the covariate",
    "replicate": "bootstrap replicate",
    "window": "length of the window, in years",
    "centre_year": "middle of the window",
    "quantile": "quantile of the data about the trend",
    "season": "season, or month from 1 to 12",
}
_gathered: ContextVar[list[Mapping[str, xr.Dataset]] | None] = ContextVar("gathered", default=None)


def _attribute(value: Any) -> str | int | float:
    """An argument as something that netCDF can hold and a person can read."""
    if isinstance(value, xr.DataArray) and not value.ndim and value.dtype.kind in "MO":
        return "per series" if value.chunks else str(value.values[()])
    if isinstance(value, xr.DataArray):
        return f"per series ({value.name})" if value.name else "per series"
    if isinstance(value, Mapping):
        return ", ".join(map(str, value))
    if isinstance(value, slice):
        return _attribute((value.start, value.stop))
    if isinstance(value, tuple | list):
        return ", ".join(str(_attribute(each)) for each in value)
    if callable(value):
        return getattr(value, "__name__", "function")
    if isinstance(value, np.floating | np.integer) and not isinstance(value, np.timedelta64):
        return value.item()
    return value if type(value) in (int, float, str) else str(value)


def provenance(request: Request, analysis: str) -> dict[str, Any]:
    record, data = request.record, request.record.data
    given = {
        name: _attribute(value)
        for name, value in request.arguments.items()
        if value is not None and name not in _UNRECORDED
    }
    for name in {"sigma", "noise"} & given.keys():
        given[name] = str(request.arguments[name].name or "given")
    if isinstance(seasons := request.arguments.get("by"), Mapping):
        given["by"] = "; ".join(f"{name}: {_attribute(own)}" for name, own in seasons.items())
    return {
        "analysis": analysis,
        "xtrend_version": __version__,
        "format_version": FORMAT_VERSION,
        "references": REFERENCE,
        "variable": str(data.name or ""),
        "variable_long_name": _subject(data),
        "variable_units": str(data.attrs.get("units", "")),
        "time_dimension": str(record.dim),
        "time_coordinate": str(record.time.name),
        "calendar": record.calendar if record.is_dated else DECIMAL,
        **_time_attrs(record),
        **given,
        **({"caution": request.doubt} if request.doubt else {}),
        **_range_attrs(request.options.valid_range),
        "seed": str(request.options.seed),
    }


def _range_attrs(valid: ValidRange | None) -> dict[str, Any]:
    """What became of the values that ``n_invalid`` counts."""
    return {"invalid_values": "masked" if valid.applies else "kept"} if valid else {}


def _time_attrs(record: Record) -> dict[str, Any]:
    """How numbers along the time axis were read."""
    if record.scale != CALENDAR_YEARS:
        return {"time_origin": record.scale.origin, "time_factor": record.scale.factor}
    declared = record.time.attrs.get("units") or "year" in str(record.time.name).lower()
    return {"time_units": "assumed"} if record.time.dtype.kind in "fiu" and not declared else {}


def _subject(data: xr.DataArray) -> str:
    return str(
        data.attrs.get("long_name") or data.attrs.get("standard_name") or data.name or "the data"
    )


def _effect_units(own: str, covariates: Mapping[str, xr.DataArray] | None) -> str:
    """None can be given if the covariates' own units differ."""
    units = {str(each.attrs.get("units") or "1") for each in (covariates or {}).values()}
    if len(units) != 1 or not own:
        return ""
    return own if units == {"1"} else f"{own} ({units.pop()})^-1"


def _attrs(variable: Variable, request: Request) -> dict[str, Any]:
    data = request.record.data
    own, subject = str(data.attrs.get("units", "")), _subject(data)
    if request.options.log and variable.name not in IN_DATA_UNITS and variable.quantity != "year":
        own, subject = "", f"the logarithm of {subject}"
    units = {
        "value": own,
        "effect": _effect_units(own, request.arguments["covariates"]),
        "squared": own and f"({own})^2",
        "slope": f"{own} year-1".strip(),
        "acceleration": f"{own} year-2".strip(),
        "percent": "% year-1",
        "delay": "day year-1",
        "year": "year",
        "years": "year",
        "number": "",
    }[variable.quantity]
    attrs: dict[str, Any] = {"long_name": variable.long_name.replace("{}", subject)}
    if units:
        attrs["units"] = units
    if grid_mapping := grid_mapping_of(data):
        attrs["grid_mapping"] = str(grid_mapping)
    if variable.name == "status":
        attrs["flag_values"] = np.array(list(Status), np.int8)
        attrs["flag_meanings"] = " ".join(each.name.lower() for each in Status)
    return attrs


def _as_date(years: xr.Variable, record: Record) -> xr.Variable:
    dtype = np.dtype("M8[ns]" if record.time.dtype == np.dtype("M8[ns]") else "M8[ms]")
    convert = partial(dates_of, dtype=dtype)
    if years.chunks is None:
        dates = convert(years.data)
    else:
        dates = years.data.map_blocks(convert, meta=np.empty((0,) * years.ndim, dtype))
    date = xr.Variable(years.dims, dates, {"long_name": years.attrs["long_name"]})
    # Floats would be rounded on reading, and other readers need a missing date declared.
    date.encoding = {
        "units": "milliseconds since 1970-01-01",
        "dtype": "int64",
        "_FillValue": _NETCDF_INT64_FILL,
        "calendar": GREGORIAN,
    }
    return date


def _date_name(variable: Variable, record: Record) -> str | None:
    """Of the date that goes with a decimal year, for datetime64 input."""
    dated = variable.quantity == "year" and record.time.dtype.kind == "M"
    replicates = "replicate" in variable.dims
    return variable.name.replace("_year", "_date") if dated and not replicates else None


def _added_dims(part: Part, renamed: Mapping[str, Hashable]) -> list[str]:
    dims = (dim for each in part.variables for dim in each.dims)
    return [dim for dim in dict.fromkeys(dims) if dim != TIME and dim not in renamed]


def _storable(coordinates: xr.Dataset) -> xr.Dataset:
    """netCDF holds neither zones nor periods: plain UTC, like the result's dates, and starts."""
    plain = {}
    for name, each in coordinates.coords.items():
        if each.ndim == 1 and getattr(each.dtype, "tz", None) is not None:
            plain[name] = (each.dims, each.to_index().tz_convert(None), each.attrs)
        elif each.ndim == 1 and each.chunks is None and each.dtype.kind == "O":
            index = each.to_index()
            if isinstance(index, pd.PeriodIndex):
                plain[name] = (each.dims, index.to_timestamp(), each.attrs)
    return coordinates.assign_coords(plain)


def _frame(request: Request, part: Part, panel: Mapping[str, Hashable]) -> xr.Dataset:
    """The data's coordinates that the result of ``part`` keeps, and its attributes."""
    record = request.record
    kept = record.data.coords.to_dataset()
    if not any(TIME in each.dims for each in part.variables):
        kept = kept.drop_dims([record.dim], errors="ignore")
    # A scalar left by selecting from an earlier result, such as test="ave", gives way.
    ours = [
        dim
        for dim in _added_dims(part, panel)
        if dim in kept and not kept[dim].ndim
        if kept[dim].attrs.get("long_name") == _DIMENSION_NAMES[dim] or dim == "test"
        if dim != "test" or kept[dim].item() in ("ave", "sup", "u1", "u2")
    ]
    # Deseasonalized data stand in for the input, so they must still align with it.
    kept = kept if part.analysis == Deseasonalize.name else _storable(kept)
    return kept.drop_vars(ours).copy().assign_attrs(provenance(request, part.analysis))


def _on_own_baselines(arrays: Named, baselines: Any) -> Named:
    """From the results of a baseline of 1; ``baselines`` has the arrays' leading axes."""

    def own(array: Any) -> Any:
        return baselines[(..., *[None] * (array.ndim - baselines.ndim))]

    percents = {name: each / own(each) for name, each in arrays.items() if "_percent" in name}
    levels = {name: each * own(each) for name, each in arrays.items() if name == "baseline"}
    return arrays | percents | levels


def labelled(
    request: Request,
    part: Part,
    arrays: Named,
    leading: tuple[Hashable, ...],
    panel: Mapping[str, Hashable],
) -> xr.Dataset:
    """The Dataset of ``part``, whose arrays lie along ``leading`` and then their own dimensions.

    ``panel`` gives the input's dimension that the members of a panel lie along. The user's names
    that the result needs are under their aliases.
    """
    record = request.record
    if request.baselines is not None:
        arrays = _on_own_baselines(arrays, broadcastable(request.baselines, leading))
    needed = {
        "p_value",
        *(each.name for each in part.variables),
        *filter(None, (_date_name(each, record) for each in part.variables)),
        *_added_dims(part, panel),
        *(f"{over}_other" for over in panel.values()),
    }
    frame = making_room(_frame(request, part, panel), needed)
    theirs = {dim: alias(dim) if dim in needed else dim for dim in record.data.dims}
    names = {TIME: theirs[record.dim]}
    if panel:
        names |= {MEMBER: theirs[panel[MEMBER]], OTHER: f"{theirs[panel[MEMBER]]}_other"}
        frame = making_room(frame, [names[OTHER]]).assign_attrs(over=names[MEMBER])
    variables: dict[Hashable, xr.Variable] = {}
    for variable in part.variables:
        dims = (*(theirs[dim] for dim in leading), *(names.get(d, d) for d in variable.dims))
        array = xr.Variable(dims, arrays[variable.name], _attrs(variable, request))
        array = array.transpose(*(dim for dim in theirs.values() if dim in dims), ...)
        variables[variable.name] = array
        if date_name := _date_name(variable, record):
            variables[date_name] = _as_date(array, record)

    result = xr.Dataset(variables, frame.coords, frame.attrs | {"time_dimension": str(names[TIME])})
    for dim in _added_dims(part, panel):
        result.coords[dim] = (dim, np.array(part.labels[dim]), {"long_name": _DIMENSION_NAMES[dim]})
    for coordinate in result.coords.values():  # bounds variables do not come with a DataArray
        coordinate.attrs.pop("bounds", None)
        coordinate.encoding.pop("bounds", None)
    return _in_time_order(result, record, names[TIME]) if names[TIME] in result.dims else result


def _in_time_order(result: xr.Dataset, record: Record, dim: Hashable) -> xr.Dataset:
    """A time axis that all series share comes back sorted, each time once."""
    if record.years.ndim > 1 or record.years.chunks:
        return result
    years = record.years.values
    if (np.diff(years) > 0).all():
        return result
    distinct, first = np.unique(years, return_index=True)
    return result.isel({dim: first[np.isfinite(distinct)]})


@contextmanager
def one_report() -> Iterator[None]:
    """Take the calls within as one batch, whose unusable series are reported at its end."""
    gathered: list[Mapping[str, xr.Dataset]] = []
    token = _gathered.set(gathered)
    try:
        yield
    finally:
        _gathered.reset(token)
    if gathered:
        _report(gathered)


def report_unusable(results: Mapping[str, xr.Dataset]) -> None:
    """Raise if a single series has no result at all; otherwise warn, once, of what is missing."""
    gathered = _gathered.get()
    _report([results]) if gathered is None else gathered.append(results)


def _report(calls: list[Mapping[str, xr.Dataset]]) -> None:
    statuses = np.hstack([[each["status"].values.ravel() for each in c.values()] for c in calls])
    if not statuses.any():
        return
    if len(calls) == 1 and statuses.all() and not next(iter(calls[0].values()))["status"].ndim:
        raise UnusableSeriesError(Status(statuses[0, 0]))
    reasons = []
    for code in np.unique(statuses[statuses > 0]):
        hit = statuses == code
        parts = [name for name, row in zip(calls[0], hit, strict=True) if row.any()]
        where = f" in {', '.join(parts)}" if len(parts) < len(calls[0]) else ""
        status = Status(code)
        reasons.append(
            f"{hit.any(axis=0).sum()} {status.name.lower()}{where} ({EXPLANATIONS[status]})"
        )
    warn(
        f"{statuses.any(axis=0).sum()} of {statuses[0].size} series got NaN and a status: "
        f"{'; '.join(reasons)}.",
        UnusableSeriesWarning,
    )
