"""Turns the arguments of ``pool`` into time steps and aligned arrays for the engine."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
import xarray as xr

from xtrend.engine.cleaning import HEIGHT, VALUES, YEARS
from xtrend.engine.pool_job import STEP, WEIGHTS
from xtrend.inputs.censoring import refuse_limits
from xtrend.inputs.checks import refuse
from xtrend.inputs.pool_weights import levels_of, parsed_weights
from xtrend.inputs.record import Record, broadcastable, time_axis
from xtrend.inputs.request import checked_valid_range
from xtrend.inputs.valid_range import within_range
from xtrend.inputs.values import full_turn
from xtrend.models.calendars import AGES
from xtrend.models.pool_steps import By, Steps, calendar_steps, shared_steps, steps_holding
from xtrend.models.stamps import Stamps


@dataclass(frozen=True)
class PoolRequest:
    """A checked call of ``pool``.

    Attributes
    ----------
    over, kept
        The dimensions that are pooled over, and the others but time.
    by
        None for the shared time axis.
    arrays
        The inputs of the engine, along ``kept``, ``over`` and time.
    """

    record: Record
    over: tuple[Hashable, ...]
    kept: tuple[Hashable, ...]
    by: By | None
    steps: Steps
    arrays: dict[str, Any]

    @classmethod
    def parse(
        cls,
        da: xr.DataArray,
        over: Any,
        weights: Any,
        by: Any,
        dim: Hashable | None,
        latitudes: Sequence[xr.DataArray],
    ) -> "PoolRequest":
        """``latitudes`` are the coordinates of ``da`` that hold latitudes."""
        if not (by is None or (isinstance(by, str) and by in get_args(By))):
            refuse("by", by, "'day', 'month' or 'year', or None for the shared time axis")
        time, _ = time_axis(da, dim, "The data")
        if time.chunks:  # read now, since the times decide the length of the result
            da = da.assign_coords({time.name: time.variable.compute()})
        refuse_limits(da)
        record = Record.of(da, dim)
        over = pooled_dims(over, record.data, record.dim)
        kept = tuple(each for each in record.other_dims if each not in over)
        _check_poolable(record, over)
        weights = parsed_weights(weights, record, over, latitudes)
        by = by or ("month" if record.years.ndim > 1 else None)
        steps, step_of_time = _steps(record, by)
        checked_valid_range(record)  # warns if it masks many values
        arrays = {
            VALUES: within_range(record.data),
            YEARS: record.years,
            STEP: step_of_time,
            WEIGHTS: weights,
            **{HEIGHT + name: codes for name, codes in record.heights.items()},
        }
        dims = (*kept, *over, record.dim)
        bare = {name: broadcastable(array, dims) for name, array in arrays.items()}
        return cls(record, over, kept, by, steps, bare)


def names_in(over: Any) -> list[Any]:
    """``over`` as a list, whether it is one name or several."""
    return list(over) if isinstance(over, list | tuple | set) else [over]


def pooled_dims(over: Any, data: xr.DataArray, along: Hashable) -> tuple[Hashable, ...]:
    """The dimensions that ``over`` names, in the data's order; ``along`` is that of time.

    A stacked dimension may go by the names of all its levels, so that one call serves a grid and
    the groups of its mask.
    """
    names, found, known = names_in(over), [], []
    choices = [dim for dim in data.dims if dim != along]
    for dim in choices:
        levels = levels_of(data, dim)
        if dim in names or (levels and all(level in names for level in levels)):
            found.append(dim)
            known += [dim, *levels]
    if not names or any(name not in known for name in names):
        wanted = f"one or more of {choices}" if choices else "data with a dimension besides time"
        refuse("over", over, wanted)
    return tuple(found)


def _check_poolable(record: Record, over: tuple[Hashable, ...]) -> None:
    data = record.data
    if not data.size:
        raise ValueError(f"The data has no series, in {dict(data.sizes)}; check the selection.")
    if full_turn(data, record.calendar):
        raise ValueError(
            "The values are angles or days of the year, whose mean depends on where the circle is "
            "cut; pool their sine and cosine, or the components of the vector. For dates, pool "
            "the days since a day of the year that none is near, under another name and units."
        )
    for name, coordinate in data.coords.items():
        states_units = name == "units" or str(name).endswith("_units")
        if states_units and coordinate.dtype.kind in "OUST" and set(coordinate.dims) & set(over):
            units = coordinate.variable.compute()  # labels, which da.chunk() makes lazy too
            if (units != units.isel(dict.fromkeys(over, 0), missing_dims="ignore")).any():
                raise ValueError(
                    f"The series differ in their units, as {name!r} says; convert them to one "
                    "unit and drop that coordinate, or select those that share a unit."
                )


def _steps(record: Record, by: By | None) -> tuple[Steps, xr.DataArray]:
    """The steps, and the position of the one that holds each time; -1 for a missing time."""
    if by and record.calendar == AGES:
        refuse("by", by, "None, and series on one shared axis, since ages have no calendar")
    years = record.years.transpose(..., record.dim)
    rows = years.values.reshape(-1, years.shape[-1])
    # Each series' stamps are read alone, as the analyses read them.
    axes = [Stamps.among(row, record.reckoning, record.zone) for row in rows]
    if not (dated := [axis for axis in axes if len(axis.years)]):
        raise ValueError(f"All of {record.time.name!r} is missing; assign dates or decimal years.")
    steps = calendar_steps(dated, by) if by else shared_steps(dated[0])
    positions = np.full(rows.shape, -1)
    for row, axis, own in zip(rows, axes, positions, strict=True):
        if len(axis.years):
            stamps = np.searchsorted(axis.years, row[np.isfinite(row)])
            own[np.isfinite(row)] = steps_holding(axis, steps)[stamps] if by else stamps
    return steps, xr.DataArray(positions.reshape(years.shape), dims=years.dims)
