"""``noise=``: a control run or an ensemble, checked and aligned with the data."""

import re
from typing import Any

import numpy as np
import xarray as xr

from xtrend.arrays import Floats
from xtrend.inputs.checks import refuse
from xtrend.inputs.record import Record
from xtrend.inputs.valid_range import within_range
from xtrend.io.units import same_units
from xtrend.models.reference import COARSEST_STEP, LEAST_SPANS_ALONE, LEAST_SPANS_TOGETHER
from xtrend.models.sampling import FEWEST_OBSERVATIONS
from xtrend.options import ReferenceAxis

REALISATIONS_AND_TIME = "realisations and time"
"""The dimension along which a series' whole reference travels to the engine."""

MOST_VALUES = 20_000_000
"""For one series: 160 MB, or 50 daily runs of 1,000 years."""


def parsed_noise(noise: Any, record: Record) -> tuple[ReferenceAxis, xr.DataArray]:
    """The reference's time axis, and its values along the data's dimensions and one more."""
    if not isinstance(noise, xr.DataArray):
        refuse("noise", noise, "a DataArray of a control run or an ensemble, with its own times")
    time_name = record.time.name if record.time.name in noise.coords else None
    reference = Record.of(noise, time_name, "noise")
    _check_units(record, reference)
    if reference.years.ndim > 1:
        raise ValueError(
            "noise has times that differ between its series; put them on one time axis, as "
            "xr.concat(runs, 'run', join='outer') does."
        )
    # Times are few, and the checks below need them. The values stay lazy.
    years = reference.years.values
    distinct, first = np.unique(years, return_index=True)
    if len(distinct) < len(years) or not np.isfinite(years).all():
        raise ValueError(
            "noise has repeated or missing times; give separate runs a dimension of their own, as "
            "xr.concat(runs, 'run') does, or drop them with .drop_duplicates()."
        )
    values = within_range(reference.data)
    if (np.diff(years) < 0).any():
        values = values.isel({reference.dim: first})

    shared = [dim for dim in record.other_dims if dim in values.dims and dim != reference.dim]
    realisations = [dim for dim in reference.other_dims if dim not in shared]
    _check_selected(record, values, realisations)
    count = int(np.prod([values.sizes[dim] for dim in realisations]))
    if count * len(years) > MOST_VALUES:
        raise ValueError(
            f"noise has {count * len(years):,} values for each series, along {realisations} and "
            f"time, and the limit is {MOST_VALUES:,}. Give its dimensions the names that the "
            "data's have, or use fewer runs."
        )
    _check_times(record, distinct, count)

    values = _with_labels_of(record, values, shared)
    arranged = values.variable.transpose(*shared, *realisations, reference.dim)
    flat = arranged.data.reshape(*arranged.shape[: len(shared)], count * len(years))
    labels = {name: c for name, c in values.coords.items() if c.dims and set(c.dims) <= set(shared)}
    array = xr.DataArray(flat, labels, (*shared, REALISATIONS_AND_TIME))
    aligned = record.aligned(array, "noise", along=REALISATIONS_AND_TIME)
    return ReferenceAxis(distinct, reference.reckoning, count * len(years) * bool(shared)), aligned


def _with_labels_of(record: Record, values: xr.DataArray, shared: list[Any]) -> xr.DataArray:
    """A grid that was saved in single precision is still the same grid."""
    for dim in shared:
        own, wanted = values.indexes.get(dim), record.data.indexes.get(dim)
        if own is None or wanted is None or not own.dtype.kind == wanted.dtype.kind == "f":
            continue
        exact = dict(zip(wanted.astype("f4"), wanted, strict=True))
        labels = [exact.get(*pair) for pair in zip(own.astype("f4"), own, strict=True)]
        values = values.assign_coords({dim: np.array(labels, wanted.dtype)})
    return values


def _with_powers(units: str) -> str:
    """As climate models write them: "W/m2" as "W m-2", and "mm/day" as "mm d-1"."""
    units = re.sub(r"\s*/\s*([a-zA-Z]+)\^?(\d?)", lambda m: f" {m[1]}-{m[2] or 1}", units)
    return re.sub(r"\bday\b", "d", units)


def _check_units(record: Record, reference: Record) -> None:
    ours, theirs = (str(each.data.attrs.get("units", "")) for each in (record, reference))
    # Only departures count, and a kelvin is as large as a degree Celsius.
    in_degrees = all(same_units(each, "K") or same_units(each, "degC") for each in (ours, theirs))
    if (
        ours
        and theirs
        and not (
            in_degrees or same_units(*map(_with_powers, (ours, theirs))) or same_units(ours, theirs)
        )
    ):
        raise ValueError(
            f"noise is in {theirs!r} and the data are in {ours!r}; convert it, and set its "
            "attrs['units']."
        )


def _check_selected(record: Record, values: xr.DataArray, realisations: list[Any]) -> None:
    """A dimension that the data were selected along holds other places, not other runs."""
    spatial = ("lat", "latitude", "lon", "longitude", "station", "region", "lev", "plev")
    for dim in realisations:
        was_selected = dim in record.data.coords and not record.data[dim].ndim
        is_member = any(word in str(dim).lower() for word in ("member", "run", "real", "ens"))
        if (
            values.sizes[dim] > 1
            and not is_member
            and (was_selected or str(dim).lower() in spatial)
        ):
            raise ValueError(
                f"noise has the dimension {dim!r}, which the data lack, so its series would be "
                "taken for runs of one place. Select along it as for the data, give it the name "
                "that the data use, or rename it 'member' if it does hold runs."
            )


def _years_with_values(record: Record) -> Floats:
    """Sorted and distinct; of the whole axis if the values are lazy, and none if the times are."""
    if record.years.chunks:
        return np.empty(0)
    years = record.years if record.data.chunks else record.years.where(record.data.notnull())
    return np.unique(years.values[np.isfinite(years.values)]) if years.size else np.empty(0)


def _check_times(record: Record, years: Floats, n_realisations: int) -> None:
    """What holds for all the series. One that falls short by itself gets a status."""
    ours = _years_with_values(record)
    if len(years) < FEWEST_OBSERVATIONS:
        raise ValueError(f"noise is too short, with {len(years)} times; pass a longer run.")
    if len(ours) < FEWEST_OBSERVATIONS:
        return
    span, step = np.ptp(ours), np.median(np.diff(ours))
    least = (LEAST_SPANS_ALONE if n_realisations == 1 else LEAST_SPANS_TOGETHER) * span
    if np.ptp(years) < least:
        raise ValueError(
            f"noise is too short: it spans {np.ptp(years):.3g} years and the data {span:.3g}. A "
            f"single run needs {LEAST_SPANS_ALONE:g} times the data's span, and the members of an "
            "ensemble about the same span. Pass a longer one, or shorten the data with between=."
        )
    if record.years.ndim == 1 and np.median(np.diff(years)) > COARSEST_STEP * step:
        raise ValueError(
            f"noise is coarser than the data: its step is {365.25 * np.median(np.diff(years)):.3g} "
            f"days and theirs {365.25 * step:.3g}. Average the data to its step first, as in "
            "da.resample(time='YS').mean()."
        )
