"""Join the contents of files: one station along time, different stations along `station`."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from xtrend.fills import holds_suspect_fill
from xtrend.io import sizes
from xtrend.io.assembly.averaging import average_grid, average_record
from xtrend.io.assembly.extract import Content, Description
from xtrend.io.assembly.heights import separate_heights
from xtrend.io.assembly.identity import by_station
from xtrend.io.assembly.observations import Record
from xtrend.io.assembly.scales import distinct_scales, require_one_scale
from xtrend.io.assembly.screening import doubt_far_values, without_suspects
from xtrend.io.errors import ReadError, listing, option, warn
from xtrend.io.keywords import ReadOptions
from xtrend.io.times import DATES, EARLY_DATES, as_early_dates, missing_times
from xtrend.io.units import same_units

_MAX_EAGER_BYTES = 64 * 2**20
_MAX_DEGREES_APART = 1.0
# Files of at least this many steps may both hold the one at which they meet.
_LEAST_STEPS_AT_A_SEAM = 12
# Any one of these marks a grid mapping: the first two are CF's, and the last is GDAL's.
_MAPPING_ATTRS = {"grid_mapping_name", "crs_wkt", "spatial_ref"}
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
        media = [description.attrs.get("matrix") for description in (first, other)]
        if all(media) and media[0] != media[1]:
            raise ReadError(f"{pair} measure in {media[0]} and in {media[1]}; read them apart")
        if len(kinds := {first.time_kind, other.time_kind}) > 1 and kinds != {DATES, EARLY_DATES}:
            raise ReadError(
                f"{pair} count time differently, in {first.time_kind} and in {other.time_kind}; "
                "read them apart"
            )
        if bool(first.stations) != bool(other.stations):
            raise ReadError(f"{pair} are a grid and station data; read them apart")
    _require_same_traits(descriptions)


def _require_same_traits(descriptions: Sequence[Description]) -> None:
    first_stated: dict[str, Description] = {}
    for other in descriptions:
        for trait, value in other.traits.items():
            first = first_stated.setdefault(trait, other)
            if first.traits[trait] != value:
                raise ReadError(
                    f"{first.path} and {other.path} differ in their {trait}, "
                    f"{first.traits[trait]} and {value}; read them apart"
                )


def join(contents: Sequence[Content], options: ReadOptions, ragged: bool = False) -> xr.DataArray:
    """One array from the files' contents.

    `ragged` asks for dimensions (station, obs) and for positions, even where fewer would do,
    so that stations that are read separately come out alike.
    """
    require_compatible([content.description for content in contents])
    if len({content.description.time_kind for content in contents}) > 1:
        contents = [_with_early_dates(content) for content in contents]
    scales = distinct_scales(s for content in contents for s in content.description.scales)
    if contents[0].grid is not None:
        if "scale" not in (options.select or {}):
            require_one_scale(
                scales, f"the grid in {listing((c.description.path for c in contents), 4)}"
            )
        series = _join_grids(contents, options)
    else:
        series = _stack(_join_records(contents, options), ragged)
        if len(scales) > 1 and "scale" not in (options.select or {}):
            warn(f"the stations are on different calibration scales ({listing(scales)})")
    if series["time"].dtype.kind == "f":
        series["time"].attrs["units"] = "year"
    series.name, series.attrs = contents[0].description.name, dict(contents[0].description.attrs)
    if len(scales) == 1:
        series.attrs["calibration_scale"] = scales[0]
    return series


def _with_early_dates(content: Content) -> Content:
    records = [replace(record, time=as_early_dates(record.time)) for record in content.records]
    grid = content.grid
    grid = grid if grid is None else grid.assign_coords(time=as_early_dates(grid["time"].values))
    return replace(content, records=records, grid=grid)


def _join_records(contents: Sequence[Content], options: ReadOptions) -> list[Record]:
    records = []
    for pieces in by_station([record for content in contents for record in content.records]):
        if "scale" not in (options.select or {}):
            whose = f"{pieces[0].station} in {listing((piece.origin for piece in pieces), 4)}"
            require_one_scale((scale for piece in pieces for scale in piece.scales), whose)
        record = _join_along_time(pieces)
        # Before averaging, which would blend a fill into a plausible number.
        record = replace(record, values=without_suspects(record.values, record.station))
        records += separate_heights(record, options.intake_height)
    doubt_far_values((record.station, record.values) for record in records)
    if options.average:
        records = [average_record(record, options.average) for record in records]
    return records


def _join_along_time(pieces: list[Record]) -> Record:
    record = pieces[0]
    if len(pieces) > 1:
        _require_one_place(pieces)
        pieces = _without_copies(pieces)
        _require_agreement(pieces)
        columns = {}
        for key in ("time", "values", "uncertainty", "censored", "height"):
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


def _require_one_place(pieces: list[Record]) -> None:
    places = np.array([(piece.latitude, piece.longitude) for piece in pieces])
    north, east = np.unique(places[np.isfinite(places).all(axis=1)].round(2), axis=0).T
    for y, x in zip(north, east, strict=True):
        eastward = ((x - east + 180) % 360 - 180) * np.cos(np.radians(north))
        if np.any(np.hypot(y - north, eastward) > _MAX_DEGREES_APART):
            raise ReadError(
                f"{listing((piece.origin for piece in pieces), 4)} put station "
                f"{pieces[0].station!r} in different places; label them differently"
            )


def _overlaps(pieces: list[Record]) -> Iterator[tuple[int, int, object, object]]:
    """Each pair of pieces whose periods overlap, the earlier first, and the common period."""
    spans = sorted((span, at) for at, piece in enumerate(pieces) if (span := piece.span()))
    unfinished: list[tuple[Any, int]] = []
    for (start, end), at in spans:
        unfinished = [(last, other) for last, other in unfinished if last >= start]
        for last, other in unfinished:
            if _share_a_height(pieces[other], pieces[at]):
                yield other, at, start, min(last, end)
        unfinished.append((end, at))


def _without_copies(pieces: list[Record]) -> list[Record]:
    """Where two files hold the very same values over their common period, keep them once."""
    kept = list(pieces)
    for a, b, start, end in _overlaps(pieces):
        common = []
        for piece in (pieces[a], pieces[b]):
            part = piece.take(
                (piece.time >= start) & (piece.time <= end) & np.isfinite(piece.values)
            )
            common.append(sorted(zip(part.time.tolist(), part.values.tolist(), strict=True)))
        if common[0] == common[1]:
            kept[b] = kept[b].take((kept[b].time < start) | (kept[b].time > end))
    return kept


def _require_agreement(pieces: list[Record]) -> None:
    station, files = pieces[0].station, listing((piece.origin for piece in pieces), 4)
    overlapping = [(pieces[a], pieces[b], start, end) for a, b, start, end in _overlaps(pieces)]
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

    n_padded, n_values = len(records) * width, sum(record.time.size for record in records)
    if n_padded > max(sizes.MAX_PADDED_VALUES, sizes.MAX_PADDING_FACTOR * n_values):
        raise ReadError(
            f"{first.origin}: padding {len(records):,} stations to the {width:,} values of "
            f"the longest would turn {n_values:,} values into {n_padded:,}, past the reader's "
            f"limit; read the long and the short records apart with {option('select')}"
        )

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
    if first.censored is not None:
        coords["censored"] = (dims, padded("censored") == 1)
    series = xr.DataArray(padded("values"), coords, dims)
    return series.squeeze("station") if shared and len(records) == 1 else series


def _join_grids(contents: Sequence[Content], options: ReadOptions) -> xr.DataArray:
    pairs = [(c.grid, c.description.path) for c in contents if c.grid is not None]
    pairs.sort(key=lambda pair: pair[0]["time"].values.min())
    # Set aside, since files of one grid need not all have a mapping, nor store one value in it.
    mappings = _common_mappings(pairs)
    pairs = [(grid.drop_vars(mappings, errors="ignore"), path) for grid, path in pairs]
    grid, path = pairs[0]
    grids = [grid]
    for (earlier, earlier_path), (later, later_path) in pairwise(pairs):
        pair = f"{earlier_path} and {later_path}"
        if not _same_cells(earlier, later):
            raise ReadError(f"{pair} are on different grids or at different sites; read them apart")
        grids.append(_continuation(earlier, later, pair))
    if len(pairs) > 1:
        grid = xr.concat(grids, "time", coords="minimal", compat="override", join="exact")

    if grid.nbytes <= _MAX_EAGER_BYTES:
        grid = _load(grid, listing((path for _, path in pairs), 4))
        last = grid.transpose(..., "time")
        grid = last.copy(data=without_suspects(last.values, str(path))).transpose(*grid.dims)
        # Over all cells, since in a desert's own series any rain lies far out.
        doubt_far_values([(str(path), grid.values)])
    elif options.average and _holds_suspects(grid):
        # Without averaging, the analysis finds them as it goes, at no extra cost.
        raise ReadError(
            f"{path}: some values look like an undeclared fill, which averaging would hide; "
            f"name it with {option('fill_values')}"
        )
    grid = average_grid(grid, options.average) if options.average else grid
    grid = grid.assign_coords(mappings)
    if len(mappings) == 1:  # where xarray looks for it when it saves the grid
        grid.encoding["grid_mapping"] = next(iter(mappings))
    return grid


def _common_mappings(pairs: Sequence[tuple[xr.DataArray, Path]]) -> dict[Hashable, xr.Variable]:
    """The same x and y are other places in another projection."""
    found: dict[Hashable, tuple[xr.Variable, Path]] = {}
    for grid, path in pairs:
        for name, mapping in grid.coords.items():
            if mapping.ndim or not _MAPPING_ATTRS & mapping.attrs.keys():
                continue
            first, first_path = found.setdefault(name, (mapping.variable, path))
            for key in first.attrs:
                if not _same_parameter(key, first.attrs[key], mapping.attrs.get(key)):
                    raise ReadError(
                        f"{first_path} and {path} are on different grids, by {key} of {name!r}; "
                        "read them apart"
                    )
    return {name: mapping for name, (mapping, _) in found.items()}


def _same_parameter(key: str, first: Any, second: Any) -> bool:
    """Other text than the name is free to differ, and a number may be in single precision."""
    a, b = np.ravel(first), np.ravel(second)
    if a.dtype.kind in "fiu" and b.dtype.kind in "fiu":
        return np.array_equal(a.astype(np.float32), b.astype(np.float32), equal_nan=True)
    return key != "grid_mapping_name" or second in (None, first)


def _continuation(earlier: xr.DataArray, later: xr.DataArray, pair: str) -> xr.DataArray:
    """The later grid, without the steps that the earlier one holds too."""
    before, after = earlier["time"].values, later["time"].values
    if not (repeated := after <= before.max()).any():
        return later
    old, new = earlier.isel(time=before >= after.min()), later.isel(time=repeated)
    same_steps = np.array_equal(old["time"].values, new["time"].values)
    if same_steps and after.max() >= before.max():
        rest = later.isel(time=~repeated)
        if old.variable.equals(new.variable.transpose(*old.dims)):
            return rest
        if repeated.sum() == 1 and min(before.size, after.size) >= _LEAST_STEPS_AT_A_SEAM:
            warn(
                f"{pair} both hold {str(after.min())[:10]}, with different values; the first is "
                "kept. Check that they are parts of one run"
            )
            return rest
    raise ReadError(f"{pair} overlap in time, like two runs or versions; read them apart")


def _same_cells(first: xr.DataArray, second: xr.DataArray) -> bool:
    a, b = (grid.isel(time=0, drop=True) for grid in (first, second))
    a, b = (grid.drop_vars(["uncertainty", "censored"], errors="ignore") for grid in (a, b))
    return dict(a.sizes) == dict(b.sizes) and a.coords.equals(b.coords)


def _load(grid: xr.DataArray, files: str) -> xr.DataArray:
    from dask.local import get_sync

    try:
        # Asked for by name, this scheduler makes older dask warn if a cluster is connected.
        return grid.compute(scheduler=get_sync)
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
