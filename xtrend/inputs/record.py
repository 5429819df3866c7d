"""A DataArray seen as series along time, and other arrays aligned with it."""

import datetime
import re
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from xtrend.arrays import Floats
from xtrend.inputs import timeaxis
from xtrend.inputs.time_units import CALENDAR_YEARS, YearScale, year_scale
from xtrend.inputs.values import plain_values
from xtrend.models.calendars import AGES, DECIMAL, GREGORIAN, UNKNOWN
from xtrend.models.stamps import Stamps

_HEIGHT = re.compile(r"(intake|inlet|sampl\w*)_?(height|ht|alt)|^inlet$", re.IGNORECASE)


def _holds_dates(coordinate: xr.DataArray) -> bool:
    if coordinate.dtype.kind == "M" or isinstance(coordinate.dtype, pd.PeriodDtype):
        return True
    if coordinate.dtype != object:
        return False
    if coordinate.chunks:
        return "calendar" in coordinate.encoding or coordinate.name == "time"
    return any(timeaxis.is_date(value) for value in coordinate.values.flat)


def _is_time_like(coordinate: xr.DataArray) -> bool:
    named = re.fullmatch(r"(decimal_)?years?|time_decimal", str(coordinate.name).lower())
    declared = (
        coordinate.attrs.get("axis") == "T" or coordinate.attrs.get("standard_name") == "time"
    )
    return coordinate.ndim > 0 and bool(named or declared or _holds_dates(coordinate))


def _is_distinct(coordinate: xr.DataArray) -> bool:
    return coordinate.ndim == 1 and not coordinate.chunks and pd.Index(coordinate.values).is_unique


def _time_coordinate(
    da: xr.DataArray | xr.Dataset, dim: Hashable | None, what: str
) -> xr.DataArray:
    if not isinstance(dim, Hashable):
        raise ValueError(f"dim cannot be {dim!r}; pass the name of the one time dimension.")
    if dim is None and ("time" in da.dims or ("time" in da.coords and da["time"].ndim)):
        dim = "time"
    if dim is not None and dim in da.coords and da[dim].ndim:
        # A dimension that merely numbers the observations yields to the dates along it.
        along = [c for c in da.coords.values() if dim in c.dims and _is_time_like(c)]
        dated = [c for c in along if _holds_dates(c)] or [c for c in along if _is_distinct(c)]
        numbered = dim in da.dims and da[dim].dtype.kind in "iu" and not _is_time_like(da[dim])
        return dated[0] if numbered and len(dated) == 1 else da[dim]
    if dim is not None and dim not in da.dims:
        raise ValueError(
            f"dim={dim!r} is not a dimension of {what}, nor a coordinate along one; "
            f"pass one of {sorted({*map(str, da.dims), *map(str, da.coords)})}."
        )
    found = [c for c in da.coords.values() if _is_time_like(c) and (dim is None or dim in c.dims)]
    found = [each for each in found if _holds_dates(each)] or found  # a helper "year" gives way
    if len(found) == 1:
        return found[0]
    if found:
        names = [each.name for each in found]
        raise ValueError(f"{what} has several time coordinates; pass dim= one of {names}.")
    raise ValueError(
        f"{what} has no time coordinate; assign dates or decimal years, as in "
        "da.assign_coords(time=...), or name the one to use with dim=."
    )


def _time_dimension(time: xr.DataArray, dim: Hashable | None) -> Hashable:
    """A coordinate that varies by station runs along its one dimension without labels."""
    if dim in time.dims:
        return dim
    if time.name in time.dims:
        return time.name
    unlabelled = [each for each in time.dims if each not in time.indexes]
    for candidates in (time.dims, [each for each in time.dims if each == "obs"], unlabelled):
        if len(candidates) == 1:
            return candidates[0]
    raise ValueError(
        f"Cannot tell along which dimension {time.name!r} runs; pass dim= one of {list(time.dims)}."
    )


def time_axis(
    data: xr.DataArray | xr.Dataset, dim: Hashable | None, what: str
) -> tuple[xr.DataArray, Hashable]:
    """The time coordinate, and the dimension that it runs along."""
    time = _time_coordinate(data, dim, what)
    return time, _time_dimension(time, dim)


def _scale_of(time: xr.DataArray) -> YearScale:
    if _holds_dates(time) or time.dtype.kind == "m":
        return CALENDAR_YEARS
    if time.dtype.kind not in "fiu":
        raise ValueError(
            f"The time coordinate {time.name!r} holds neither dates nor decimal years "
            f"({time.dtype}); convert text with pd.to_datetime, giving its format=, or read the "
            "file with xtrend.open_series."
        )
    return year_scale(time)


def _as_codes(labels: Any) -> Floats:
    """Numbers that are equal where ``labels`` are; NaN where they are missing."""
    hashes = pd.util.hash_array(labels.astype(object).ravel()).reshape(labels.shape)
    return np.where(pd.isna(labels), np.nan, hashes)


def as_years(times: xr.DataArray, scale: YearScale = CALENDAR_YEARS) -> xr.DataArray:
    """Decimal years, as lazy as ``times``."""
    bare = times.reset_coords(drop=True)
    if bare.dtype.kind == "M" and not isinstance(bare.dtype, np.dtype):  # has a time zone
        bare = xr.DataArray(pd.DatetimeIndex(bare.data).tz_convert(None).to_numpy(), dims=bare.dims)
    elif bare.dtype.kind == "m":  # time elapsed
        bare = bare / np.timedelta64(1, "D") / timeaxis.year_length(GREGORIAN)
    elif bare.dtype.kind in "fiu" and not isinstance(bare.dtype, np.dtype):  # nullable
        bare = plain_values(bare, "The time coordinate")
    years = xr.apply_ufunc(
        timeaxis.decimal_years, bare, dask="parallelized", output_dtypes=[float], keep_attrs=False
    )
    return years if scale == CALENDAR_YEARS else scale.origin + scale.factor * years


@dataclass(frozen=True)
class Record:
    """The data, with its time coordinate ``time``, which runs along ``dim``."""

    data: xr.DataArray
    time: xr.DataArray
    dim: Hashable
    years: xr.DataArray
    calendar: str
    """In which date strings and durations are read."""
    scale: YearScale

    @classmethod
    def of(cls, da: xr.DataArray, dim: Hashable | None, what: str = "The data") -> "Record":
        da = plain_values(da, what)
        time, along = time_axis(da, dim, what)
        scale = _scale_of(time)
        if not da.sizes[along]:
            raise ValueError(f"{what} has no times along {along!r}; check the selection.")
        calendar = AGES if scale.factor < 0 else GREGORIAN
        if time.dtype == object:
            known = time.encoding.get("calendar", UNKNOWN)
            calendar = known if time.chunks else timeaxis.calendar_of(time.values)
        return cls(da, time, along, as_years(time, scale), calendar, scale)

    @property
    def is_dated(self) -> bool:
        """Whether the times were given as dates, not as numbers."""
        return self.time.dtype.kind not in "fium"

    @property
    def reckoning(self) -> str:
        """The calendar, or what stands for one if the times are numbers."""
        return self.calendar if self.is_dated or self.calendar == AGES else DECIMAL

    @property
    def zone(self) -> datetime.tzinfo | None:
        return getattr(self.time.dtype, "tz", None)

    @cached_property
    def stamps(self) -> Stamps | None:
        """The times of all series together; None if they are lazy."""
        if self.years.chunks:
            return None
        return Stamps.among(self.years.values, self.reckoning, self.zone)

    def of_each_axis(self, function: Callable[..., Any], *others: Any) -> xr.DataArray:
        """The number ``function(stamps, *others)`` for each series' own times, as lazily."""
        calendar, zone = self.reckoning, self.zone  # a task must not hold the data

        def of_one(years: Floats, *own: Any) -> Any:
            return function(Stamps.among(years, calendar, zone), *own)

        return xr.apply_ufunc(
            of_one,
            self.years,
            *others,
            input_core_dims=[[self.dim], *([] for _ in others)],
            vectorize=True,
            dask="parallelized",
            output_dtypes=[float],
            dask_gufunc_kwargs={"allow_rechunk": True},
        )

    @property
    def other_dims(self) -> tuple[Hashable, ...]:
        return tuple(dim for dim in self.data.dims if dim != self.dim)

    @property
    def heights(self) -> dict[str, xr.DataArray]:
        """Codes of the intake heights of the observations, by the name of their coordinate."""
        return {
            str(name): xr.apply_ufunc(_as_codes, height, dask="parallelized", output_dtypes=[float])
            for name, height in self.data.coords.items()
            if _HEIGHT.search(str(name)) and self.dim in height.dims
        }

    def aligned(self, other: xr.DataArray, what: str, along: Hashable = None) -> xr.DataArray:
        """``other`` in the order of the data's labels, which it must all have.

        It may vary from series to series, and also ``along`` a dimension of time.
        """
        allowed = self.other_dims if along is None else (*self.other_dims, along)
        if strangers := [dim for dim in other.dims if dim not in allowed]:
            raise ValueError(
                f"{what} has the dimensions {strangers}; it may only vary along {list(allowed)}."
            )
        for dim in (dim for dim in other.dims if dim in self.data.dims):
            own, wanted = other.indexes.get(dim), self.data.indexes.get(dim)
            if own is not None and wanted is not None and not own.equals(wanted):
                if not (own.is_unique and wanted.isin(own).all()):
                    raise ValueError(
                        f"{what} lacks or repeats some labels of the data along {dim!r}; "
                        f"give it one value for each, as with .reindex({dim}=da[{dim!r}])."
                    )
                other = other.isel({dim: own.get_indexer(wanted)})
            elif other.sizes[dim] != self.data.sizes[dim]:
                raise ValueError(
                    f"{what} has {other.sizes[dim]} values along {dim!r}; "
                    f"give it {self.data.sizes[dim]}, as the data has."
                )
        self._check_unindexed_labels(other, what)
        return other

    def _check_unindexed_labels(self, other: xr.DataArray, what: str) -> None:
        """Without an index values pair by position, which sorting only one array would upset."""
        for name, own in other.coords.items():
            wanted = self.data.coords.get(name)
            if (
                wanted is not None
                and set(own.dims) == set(wanted.dims)
                and any(
                    dim not in other.indexes or dim not in self.data.indexes for dim in own.dims
                )
                and not (own.chunks or wanted.chunks)
                and not own.variable.transpose(*wanted.dims).equals(wanted.variable)
            ):
                raise ValueError(
                    f"{what} and the data differ in their coordinate {name!r}; put both in the "
                    "same order, as with .sortby()."
                )


def broadcastable(array: xr.DataArray | float, dims: tuple[Hashable, ...]) -> Any:
    """The bare array in the order of ``dims``, with length 1 along those that it lacks."""
    variable = array.variable if isinstance(array, xr.DataArray) else xr.Variable((), array)
    data = variable.transpose(*(dim for dim in dims if dim in variable.dims)).data
    if variable.ndim == len(dims):
        return data
    return data[tuple(slice(None) if dim in variable.dims else None for dim in dims)]
