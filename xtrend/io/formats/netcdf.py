"""CF netCDF: grids, every timeSeries layout, and ObsPack."""

import re
import warnings
from collections.abc import Hashable, Mapping
from functools import partial
from pathlib import PurePosixPath

import numpy as np
import pandas as pd
import xarray as xr

from xtrend.io import sizes
from xtrend.io.errors import ReadError, listing, option, warn
from xtrend.io.formats.flags import Verdict, cf_verdict
from xtrend.io.formats.ragged import find_ragged_layout
from xtrend.io.formats.source import (
    HEIGHT,
    LATITUDE,
    LONGITUDE,
    STATION,
    File,
    Source,
    choose_part,
    declared_scale,
    fingerprint,
    first_match,
)
from xtrend.io.packing import unpack
from xtrend.io.tables.dates import parse_times
from xtrend.io.tables.layout import Table
from xtrend.io.tables.roles import find_roles
from xtrend.io.tables.time_names import role_of
from xtrend.io.times import decode_time, is_time_unit

_TIME_NAME = re.compile(r"time|date|year|time_decimal|decimal_year", re.I)
# Station arrays above this size are treated like grids, and so stay on disk.
_MAX_STATION_ARRAY_BYTES = 512 * 2**20
_CHUNK_BYTES = 64 * 2**20


def can_open(file: File) -> bool:
    return file.head[:4] in (b"CDF\x01", b"CDF\x02", b"CDF\x05") or file.is_hdf5


def open_file(file: File) -> Source:
    raw, classic = file.netcdf.root, file.head.startswith(b"CDF")
    if classic:
        _require_whole_netcdf3(file, raw)
    root = NetcdfSource(file, raw, "netCDF3" if classic else "netCDF4")
    if classic or (file.options.group is None and root.holds(file.variable)):
        return root
    return open_group(file, file.netcdf.groups(), "netCDF4")


def open_group(file: File, groups: Mapping[str, xr.Dataset], format: str) -> Source:
    """The group that the user names, also as in "group/variable", or the one with the series."""
    by_path = {PurePosixPath("/", path): group for path, group in groups.items()}
    parts = {
        str(p)[1:] or "/": partial(_open_one, file, by_path, p, format) for p in sorted(by_path)
    }
    wanted = file.options.group and (file.options.group.strip("/") or "/")
    if file.variable and (prefix := file.variable.rpartition("/")[0].strip("/")) in parts:
        wanted = prefix
    return choose_part(parts, wanted, file.variable, "group")


def _open_one(
    file: File, groups: Mapping[PurePosixPath, xr.Dataset], path: PurePosixPath, format: str
) -> "NetcdfSource":
    """A group sees the variables and attributes of those above it (CF 2.7)."""
    raw = groups[path]
    own = {str(name) for name in raw.variables}
    for above in (groups[parent] for parent in path.parents):
        inherited = {
            name: variable
            for name, variable in above.variables.items()
            if name not in raw.variables
            and all(raw.sizes.get(dim, size) == size for dim, size in variable.sizes.items())
        }
        variables = {**inherited, **raw.variables}
        axes = {name: variables.pop(name) for name, v in list(variables.items()) if name in v.dims}
        unindexed = xr.Coordinates(axes, indexes={})  # an index would load them
        raw = xr.Dataset(variables, unindexed, above.attrs | raw.attrs)
    return NetcdfSource(file, raw, f"{format}, group {path}" if path.name else format, path, own)


def _require_whole_netcdf3(file: File, raw: xr.Dataset) -> None:
    """The netCDF library reads the lost end of a classic file as zeros, without complaint."""
    from scipy.io import netcdf_file

    whole = file.path.stat().st_size >= raw.nbytes
    if whole and file.head[3] in (1, 2):  # scipy checks to the byte, but does not know version 5
        with warnings.catch_warnings(), file.path.open("rb") as stream:
            warnings.simplefilter("ignore", RuntimeWarning)
            try:
                netcdf_file(stream, mmap=True).close()
            except (ValueError, TypeError, IndexError):
                whole = False
    if not whole:
        raise ReadError("the file is truncated: it is shorter than its header says; fetch it again")


def _require_loadable(variable: xr.Variable, name: str) -> None:
    sizes.require_within(variable.size, sizes.MAX_STATION_VALUES, f"values of {name!r}")


class NetcdfSource(Source):
    """A dataset that follows the CF conventions, more or less."""

    def __init__(
        self,
        file: File,
        raw: xr.Dataset,
        format: str,
        group: PurePosixPath | None = None,
        own: set[str] | None = None,
    ) -> None:
        self.path, self.format, self._group, self._own = file.path, format, group, own
        self.attrs = {str(key): value for key, value in raw.attrs.items()}
        self._raw = raw
        self._variables = {str(name): variable for name, variable in raw.variables.items()}
        self._options = file.options
        # So that the series of a grid, joined over all the files, still fit in memory.
        self._chunk_bytes = max(_CHUNK_BYTES // file.n_files, 2**18)
        self._ragged = find_ragged_layout(self._variables)
        self._variables |= self._dates_written_out()
        self._time_names = self._rank_time_variables()

    def holds(self, variable: str | None) -> bool:
        return bool(self.find(variable) if variable else self.series_names())

    def names(self) -> list[str]:
        return list(self._variables)

    def series_names(self) -> list[str]:
        not_data = {*self._time_names, *map(str, self._raw.dims)}
        not_data |= self._referenced("bounds", "climatology", "coordinates")
        return [
            name
            for name, variable in self._variables.items()
            if variable.dtype.kind in "fiu"
            and name not in not_data
            and (self._own is None or name in self._own)
            and not name.endswith(("_bnds", "_bounds", "_components"))
            and "instance_dimension" not in variable.attrs
            and self._time_name(name) is not None
        ]

    def main_names(self) -> list[str]:
        main, ancillary = super().main_names(), self._referenced("ancillary_variables")
        return [name for name in main if name not in ancillary] or main

    def find(self, variable: str) -> str | None:
        group, _, name = variable.rpartition("/")
        return super().find(name if PurePosixPath("/", group) == self._group else variable)

    def flags(self, name: str) -> list[str]:
        """Also those that CF's attributes mark as flags, unless they belong to another variable."""
        own = str(self._variables[name].attrs.get("ancillary_variables", "")).split()
        foreign = self._referenced("ancillary_variables") - set(own)
        named = super().flags(name)
        return [
            other
            for other in self.companions(name)
            for attrs in [self._variables[other].attrs]
            for marked in [str(attrs.get("standard_name", "")).endswith("_flag")]
            if (other in named and other not in foreign)
            or (other in own and (marked or "flag_meanings" in attrs))
            or (marked and other not in foreign and self._owner(other) is None)
        ]

    def judge(self, flag: str, name: str) -> Verdict | None:
        return super().judge(flag, name) or cf_verdict(
            self.labels(flag), self._variables[flag].attrs
        )

    def scale(self, name: str) -> xr.Variable | None:
        own = declared_scale(self._variables[name].attrs)
        return super().scale(name) if own is None else own

    def companions(self, name: str) -> list[str]:
        dims = set(self._variables[name].dims)
        return [other for other in self._variables if other != name and self._dims(other) <= dims]

    def numbers(self, name: str) -> xr.Variable:
        variable = self._variables[name]
        if variable.dtype.kind not in "fiu":
            raise ReadError(f"{name!r} holds text where numbers are needed")
        if self._is_grid(name):
            time_name = self._time_name(name) or ""
            _require_loadable(self._variables[time_name], time_name)
            variable = self._chunked(name)
        else:
            _require_loadable(variable, name)
        return self._per_observation(unpack(variable))

    def labels(self, name: str) -> xr.Variable:
        variable = self._variables[name]
        if variable.dtype.kind in "fiu":
            return self.numbers(name)
        return self._per_observation(self._text(name))

    def time(self, name: str) -> xr.Variable:
        for wanted in (self._options.time_column, self._options.station_column):
            if wanted is not None and wanted not in self._variables:
                raise ReadError(f"no variable {wanted!r}; there are {listing(self._variables, 40)}")
        time_name = self._time_name(name) or ""
        stored = self._variables[time_name]
        _require_loadable(stored, time_name)
        numbers = unpack(stored).values
        bounds = self._variables.get(stored.attrs.get("bounds", ""))
        if bounds is not None and bounds.shape == (numbers.size, 2):
            start, end = unpack(bounds).values.T
            if np.array_equal(numbers, end) and np.all(start < end):
                warn(f"{self.path}: times mark the end of each interval; using the middle instead")
                numbers = (start + end) / 2
        units, calendar = (str(stored.attrs.get(key, "")) for key in ("units", "calendar"))
        units = units or ("year" if time_name.lower() == "year" and numbers.size else "")
        return xr.Variable(stored.dims, decode_time(numbers, units, calendar, stored.attrs))

    def stations(self, name: str) -> xr.Variable | None:
        if self._options.station_column is not None:
            return self._per_observation(self._text(self._options.station_column))
        dim = self._station_dim(name)
        if dim is None:
            identifier = self._identifier(self.companions(name))
            return None if identifier is None else self._text(identifier)
        along = [other for other in self._variables if self._stored_dims(other) == (dim,)]
        identifier = self._identifier(along) or (str(dim) if dim in along else None)
        labels = self._text(identifier).values if identifier else self._invent_labels(dim, along)
        unique, counts = np.unique(labels[labels != ""], return_counts=True)
        if np.any(counts > 1):
            raise ReadError(
                f"several stations share the label {listing(unique[counts > 1])}; name a variable "
                f"that tells them apart with {option('station_column')}"
            )
        return self._per_observation(xr.Variable(dim, labels))

    def grid_coordinates(self, name: str) -> dict[Hashable, xr.Variable] | None:
        if not self._is_grid(name):
            return None
        variable, time = self._variables[name], self._variables[self._time_name(name) or ""]
        if time.ndim > 1 or (self._ragged and self._ragged.sample_dim in variable.dims):
            raise ReadError(
                f"{name!r} has dimensions {variable.dims}, and times that differ by station; "
                "extract one level into a file of its own"
            )
        named = str(variable.attrs.get("coordinates", "")).split()
        coordinates: dict[Hashable, xr.Variable] = {}
        for other in self.companions(name):
            stored = self._variables[other]
            wanted = other in variable.dims or other in named or "cf_role" in stored.attrs
            fixed = other != "time" and time.dims[0] not in stored.dims
            # Intake heights come along, so that the analysis refuses a mixture of them.
            if (wanted and fixed) or HEIGHT.fullmatch(other):
                coordinates[other] = self._coordinate(other)
        return coordinates | self._grid_mappings(variable)

    def _grid_mappings(self, variable: xr.Variable) -> dict[Hashable, xr.Variable]:
        """Those that it names as "crs", or as "crs: x y other: lat lon" (CF 5.6)."""
        text = str(variable.attrs.get("grid_mapping", ""))
        mappings: dict[Hashable, xr.Variable] = {}
        for path in re.findall(r"([^\s:]+)\s*:", text) or text.split():
            name = PurePosixPath(path).name
            if (stored := self._variables.get(name)) is not None:
                # Only the attributes have a meaning; many files store an empty character.
                is_number = stored.dtype.kind in "fiu" and not stored.ndim
                attrs = {key: value for key, value in stored.attrs.items() if key != "_FillValue"}
                mappings[name] = xr.Variable((), stored.values if is_number else np.int32(0), attrs)
        return mappings

    def _coordinate(self, name: str) -> xr.Variable:
        stored = self._variables[name]
        if stored.dtype.kind not in "fiu":
            return self._text(name)
        _require_loadable(stored, name)
        coordinate = unpack(stored).load()
        whole = stored.dtype.kind != "f" and np.array_equal(coordinate.values, stored.values)
        return coordinate.astype(stored.dtype) if whole else coordinate

    def _referenced(self, *attributes: str) -> set[str]:
        return {
            name
            for variable in self._variables.values()
            for attribute in attributes
            for name in str(variable.attrs.get(attribute, "")).split()
        }

    def _dates_written_out(self) -> dict[str, xr.Variable]:
        """A CF time, where the file has dates only as text, or as a year, a month and a day."""
        variables = self._variables
        if any(is_time_unit(str(each.attrs.get("units", ""))) for each in variables.values()):
            return {}
        named = [n for n in variables if role_of(n) and len(self._stored_dims(n)) == 1]
        if not named:
            return {}
        dims = self._stored_dims(named[0])
        named = [name for name in named if self._stored_dims(name) == dims]
        is_text = any(variables[name].dtype.kind not in "fiu" for name in named)
        has_parts = len(named) > 1 and "year" in map(role_of, named)
        if self._options.time_column not in (None, *named) or not (is_text or has_parts):
            return {}
        table = Table(pd.DataFrame({name: self._text(name).values for name in named}, dtype=object))
        roles = find_roles(table, self._options.time_column, [])
        dates = parse_times(table, roles, self._options.date_format)
        if dates.dtype.kind != "M":
            return {}
        seconds = (dates - np.datetime64(0, "s")) / np.timedelta64(1, "s")
        attrs = {"units": "seconds since 1970-01-01", "calendar": "proleptic_gregorian"}
        return dict.fromkeys(roles.values(), xr.Variable(dims, seconds, attrs))

    def _rank_time_variables(self) -> list[str]:
        """Variables that hold times, the likeliest time of observation first."""
        if self._options.time_column in self._variables:
            return [str(self._options.time_column)]
        ranks = {}
        for name, variable in self._variables.items():
            attrs = variable.attrs
            marked = attrs.get("standard_name") == "time" or attrs.get("axis") == "T"
            dated = is_time_unit(str(attrs.get("units", "")))
            # A variable "t" is a temperature unless it is also a dimension.
            named = bool(_TIME_NAME.fullmatch(name)) or (name == "t" and name in variable.dims)
            if variable.ndim and variable.dtype.kind in "fiu" and (marked or dated or named):
                ranks[name] = (dated, marked, name.lower() == "time", name in variable.dims)
        bounds = self._referenced("bounds", "climatology")
        return sorted(sorted(ranks.keys() - bounds), key=ranks.__getitem__, reverse=True)

    def _time_name(self, name: str) -> str | None:
        dims = set(self._variables[name].dims)
        return next((t for t in self._time_names if set(self._variables[t].dims) <= dims), None)

    def _station_dim(self, name: str) -> Hashable | None:
        variable, time = self._variables[name], self._variables[self._time_name(name) or ""]
        if self._ragged and variable.dims == (self._ragged.sample_dim,):
            return self._ragged.instance_dim
        if variable.ndim != 2:
            return None
        identified = {
            dim
            for other, stored in self._variables.items()
            if stored.attrs.get("cf_role") == "timeseries_id"
            for dim in self._stored_dims(other)
        }
        free = [dim for dim in variable.dims if time.ndim == 2 or dim not in time.dims]
        for dim in free:
            if dim in identified or STATION.fullmatch(str(dim)):
                return dim
        is_series = str(self.attrs.get("featureType", "")).lower() == "timeseries"
        return free[0] if free and (is_series or time.ndim == 2) else None

    def _is_grid(self, name: str) -> bool:
        variable = self._variables[name]
        time_name = self._time_name(name)
        if variable.ndim < 2 or time_name is None:
            return False
        shares_times = self._variables[time_name].ndim == 1
        too_big = shares_times and variable.nbytes > _MAX_STATION_ARRAY_BYTES
        return too_big or self._station_dim(name) is None

    def _chunked(self, name: str) -> xr.Variable:
        """Chunks that hold whole series, which is how every analysis reads them."""
        from dask.array.core import normalize_chunks
        from dask.base import tokenize

        variable = self._variables[name]
        time_dims = self._variables[self._time_name(name) or ""].dims
        wanted = tuple(-1 if dim in time_dims else "auto" for dim in variable.dims)
        chunks = normalize_chunks(wanted, variable.shape, self._chunk_bytes, np.dtype("float64"))
        token = tokenize(fingerprint(self.path), self._group, name, chunks)
        return variable.chunk(dict(zip(variable.dims, chunks, strict=True)), name=f"read-{token}")

    def _identifier(self, names: list[str]) -> str | None:
        roles = (n for n in names if self._variables[n].attrs.get("cf_role") == "timeseries_id")
        return next(roles, None) or first_match(STATION, names)

    def _invent_labels(self, dim: Hashable, along: list[str]) -> np.ndarray:
        """Without identifiers, only a position can show that two files share a station."""
        latitude, longitude = first_match(LATITUDE, along), first_match(LONGITUDE, along)
        if latitude and longitude:
            north, east = (unpack(self._variables[name]).values for name in (latitude, longitude))
            labels = [f"{y:g}N {x:g}E" for y, x in zip(north, east, strict=True)]
            if len(set(labels)) == len(labels):
                return np.array(labels)
        return np.array([f"{self.path.stem} {index}" for index in range(self._raw.sizes[dim])])

    def _is_character_array(self, name: str) -> bool:
        """Whether the last dimension counts letters, rather than one-letter observations."""
        variable = self._variables[name]
        if variable.dtype != "S1" or not variable.ndim:
            return False
        last = variable.dims[-1]
        return all(v.dtype == "S1" for v in self._variables.values() if last in v.dims)

    def _stored_dims(self, name: str) -> tuple[Hashable, ...]:
        dims = self._variables[name].dims
        return dims[:-1] if self._is_character_array(name) else dims

    def _dims(self, name: str) -> set[Hashable]:
        dims = self._stored_dims(name)
        if self._ragged and dims == (self._ragged.instance_dim,):
            return {self._ragged.sample_dim}
        return set(dims)

    def _text(self, name: str) -> xr.Variable:
        _require_loadable(self._variables[name], name)
        values = self._variables[name].values
        if self._is_character_array(name):
            values = np.ascontiguousarray(values).view(f"S{values.shape[-1]}")[..., 0]
        if values.dtype.kind == "S":
            values = np.char.decode(values, "utf-8", "backslashreplace")
        text = (
            np.asarray(values.tolist(), dtype=str)
            if values.dtype.kind == "T"
            else values.astype(str)
        )
        return xr.Variable(self._stored_dims(name), np.char.strip(text))

    def _per_observation(self, variable: xr.Variable) -> xr.Variable:
        return self._ragged.spread(variable) if self._ragged else variable
