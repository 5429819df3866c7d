"""Join the contents of files: one station along time, different stations along `station`."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import xarray as xr

from xtrend.fills import holds_suspect_fill
from xtrend.io.assembly.averaging import average_grid, average_record
from xtrend.io.assembly.extract import Content, Description
from xtrend.io.assembly.heights import separate_heights
from xtrend.io.assembly.observations import Record
from xtrend.io.assembly.screening import without_suspects
from xtrend.io.errors import ReadError, listing, option, warn
from xtrend.io.keywords import ReadOptions
from xtrend.io.times import missing_times
from xtrend.io.units import same_units

_MAX_EAGER_BYTES = 64 * 2**20
_MAX_DEGREES_APART = 1.0
_POSITION_UNITS = {"latitude": "degrees_north", "longitude": "degrees_east"}


def require_compatible(descriptions: Sequence[Description]) -> None:
    """Refuse files that cannot be parts of one variable."""
    first = descriptions[0]
    for other in descriptions[1:]:
        pair = f"{first.path} and {other.path}"
        units = [description.attrs.get("units") for description in (first, other)]
        if first.name.lower() != other.name.lower():
            raise ReadError(
                f"{pair} hold different variables, {first.name} and {other.name}; read them apart"
            )
        if not same_units(*units):
            label = f"if they are in fact the same, state the missing one with {option('units')}"
            remedy = "convert one" if all(units) else label
            raise ReadError(
                f"{pair} have conflicting units, {units[0]!r} and {units[1]!r}; {remedy}"
            )
        if first.time_kind != other.time_kind:
            raise ReadError(
                f"{pair} count time differently, in {first.time_kind} and in {other.time_kind}; "
                "read them apart"
            )
        if bool(first.stations) != bool(other.stations):
            raise ReadError(f"{pair} are a grid and station data; read them apart")


def join(contents: Sequence[Content], options: ReadOptions, ragged: bool = False) -> xr.DataArray:
    """One array from the files' contents.

    `ragged` asks for dimensions (station, obs) and for positions, even where fewer would do,
    so that stations that are read separately come out alike.
    """
    require_compatible([content.description for content in contents])
    if contents[0].grid is not None:
        series = _join_grids(contents, options)
    else:
        series = _stack(_join_records(contents, options), ragged)
    if series["time"].dtype.kind == "f":
        series["time"].attrs["units"] = "year"
    series.name, series.attrs = contents[0].description.name, dict(contents[0].description.attrs)
    return series


def _join_records(contents: Sequence[Content], options: ReadOptions) -> list[Record]:
    by_station: dict[str, list[Record]] = {}
    for content in contents:
        for record in content.records:
            by_station.setdefault(record.station, []).append(record)
    records = []
    for pieces in by_station.values():
        record = _join_along_time(pieces)
        # Before averaging, which would blend a fill into a plausible number.
        record = replace(record, values=without_suspects(record.values, record.station))
        records += separate_heights(record, options.intake_height)
    if options.average:
        records = [average_record(record, options.average) for record in records]
    return records


def _join_along_time(pieces: list[Record]) -> Record:
    record = pieces[0]
    if len(pieces) > 1:
        _require_one_station(pieces)
        columns = {}
        for key in ("time", "values", "uncertainty", "height"):
            parts = [getattr(piece, key) for piece in pieces]
            if any(part is not None for part in parts):
                columns[key] = np.concatenate(
                    [
                        np.full(piece.time.size, np.nan) if part is None else part
                        for piece, part in zip(pieces, parts, strict=True)
                    ]
                )
        record = replace(record, **columns)  # type: ignore[arg-type]
    return record.take(np.argsort(record.time, kind="stable"))


def _require_one_station(pieces: list[Record]) -> None:
    station, files = pieces[0].station, listing((piece.origin for piece in pieces), 4)
    north, east = np.array([(piece.latitude, piece.longitude) for piece in pieces]).T
    eastward = ((east[:, None] - east + 180) % 360 - 180) * np.cos(np.radians(north))
    if np.any(np.hypot(north[:, None] - north, eastward) > _MAX_DEGREES_APART):
        raise ReadError(
            f"{files} put station {station!r} in different places; label them differently"
        )
    spans = [(span, piece) for piece in pieces if (span := piece.span())]
    overlapping = [
        (a, b, max(a_span[0], b_span[0]), min(a_span[1], b_span[1]))
        for (a_span, a), (b_span, b) in combinations(spans, 2)
        if a_span[0] <= b_span[1] and b_span[0] <= a_span[1] and _share_a_height(a, b)
    ]
    for a, b, start, end in overlapping:
        pair = f"{a.origin} and {b.origin}"
        if not (a.is_named and b.is_named):
            raise ReadError(
                f"{pair} have the same name and overlap in time; rename them if they are "
                f"different stations, or pass {option('station')} if they are one"
            )
        if _disagree(a, b, start, end):
            raise ReadError(
                f"{pair} give different levels for station {station!r} over the same period, "
                "like two gases or scales; read them apart"
            )
    if overlapping:
        warn(f"{station}: {files} overlap in time; their values are pooled")


def _share_a_height(a: Record, b: Record) -> bool:
    if a.height is None or b.height is None:
        return True
    return bool(pd.Series(a.height).isin(b.height).any())


def _disagree(a: Record, b: Record, start: object, end: object) -> bool:
    """Whether two records, from `start` to `end`, are further apart than either one varies."""
    known = [piece.take(np.isfinite(piece.values)) for piece in (a, b)]
    common = [piece.values[(piece.time >= start) & (piece.time <= end)] for piece in known]
    if not all(values.size for values in common):
        return False
    spread = max(np.ptp(np.percentile(piece.values, [10, 90])) for piece in known)
    return bool(abs(np.median(common[0]) - np.median(common[1])) > spread)


def _stack(records: list[Record], ragged: bool) -> xr.DataArray:
    first = records[0]
    width = max(1, *(record.time.size for record in records))

    def padded(key: str) -> np.ndarray:
        table = missing_times((len(records), width), getattr(first, key).dtype)
        table = table if key == "time" else table.astype(np.float64)
        for row, record in zip(table, records, strict=True):
            row[: record.time.size] = getattr(record, key)
        return table

    shared = not ragged and first.time.size > 0
    shared = shared and all(np.array_equal(record.time, first.time) for record in records)
    dims = ("station", "time" if shared else "obs")
    coords: dict[str, tuple] = {
        "station": ("station", [record.station for record in records]),
        "time": ("time", first.time) if shared else (dims, padded("time")),
    }
    for key, units in _POSITION_UNITS.items():
        degrees = np.array([getattr(record, key) for record in records])
        if ragged or np.isfinite(degrees).any():
            coords[key] = ("station", degrees, {"units": units})
    if first.uncertainty is not None:
        coords["uncertainty"] = (dims, padded("uncertainty"))
    series = xr.DataArray(padded("values"), coords, dims)
    return series.squeeze("station") if shared and len(records) == 1 else series


def _join_grids(contents: Sequence[Content], options: ReadOptions) -> xr.DataArray:
    pairs = [(c.grid, c.description.path) for c in contents if c.grid is not None]
    pairs.sort(key=lambda pair: pair[0]["time"].values.min())
    grid, path = pairs[0]
    for (earlier, earlier_path), (later, later_path) in pairwise(pairs):
        pair = f"{earlier_path} and {later_path}"
        if not _same_cells(earlier, later):
            raise ReadError(f"{pair} are on different grids or at different sites; read them apart")
        if later["time"].values.min() <= earlier["time"].values.max():
            raise ReadError(f"{pair} overlap in time, like two runs or versions; read them apart")
    if len(pairs) > 1:
        grids = [grid for grid, _ in pairs]
        grid = xr.concat(grids, "time", coords="minimal", compat="override", join="exact")

    if grid.nbytes <= _MAX_EAGER_BYTES:
        grid = _load(grid, listing((path for _, path in pairs), 4))
        last = grid.transpose(..., "time")
        grid = last.copy(data=without_suspects(last.values, str(path))).transpose(*grid.dims)
    elif options.average and _holds_suspects(grid):
        # Without averaging, the analysis finds them as it goes, at no extra cost.
        raise ReadError(
            f"{path}: some values look like an undeclared fill, which averaging would hide; "
            f"name it with {option('fill_values')}"
        )
    return average_grid(grid, options.average) if options.average else grid


def _same_cells(first: xr.DataArray, second: xr.DataArray) -> bool:
    a, b = (grid.isel(time=0, drop=True) for grid in (first, second))
    a, b = (grid.drop_vars("uncertainty", errors="ignore") for grid in (a, b))
    return dict(a.sizes) == dict(b.sizes) and a.coords.equals(b.coords)


def _load(grid: xr.DataArray, files: str) -> xr.DataArray:
    try:
        return grid.compute(scheduler="synchronous")
    except (OSError, RuntimeError) as error:
        raise ReadError(f"{files}: cannot be read ({error}); fetch it again") from error


def _holds_suspects(grid: xr.DataArray) -> bool:
    holds = xr.apply_ufunc(
        holds_suspect_fill,
        grid.variable.chunk({"time": -1}),
        input_core_dims=[["time"]],
        dask="parallelized",
        output_dtypes=[bool],
    )
    return bool(holds.any())
