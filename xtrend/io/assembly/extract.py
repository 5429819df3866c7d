"""Take one variable out of one file, as station records or as a grid."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from xtrend.io.assembly.identity import station_keys
from xtrend.io.assembly.limit_marks import limit_marks
from xtrend.io.assembly.observations import Record
from xtrend.io.assembly.scales import distinct_scales
from xtrend.io.assembly.screening import doubt_values, passes_flags, selected, without_fills
from xtrend.io.errors import ReadError, listing, option, warn
from xtrend.io.formats.source import HEIGHT, LATITUDE, LONGITUDE, Source, first_match
from xtrend.io.keywords import ReadOptions
from xtrend.io.times import time_kind
from xtrend.io.units import same_units


@dataclass(frozen=True)
class Description:
    """What must agree between files before they are joined."""

    path: Path
    name: str
    attrs: dict[str, str]
    time_kind: str
    stations: tuple[str, ...]
    """Keys that the files of one station share. Empty for a grid."""
    scales: tuple[str, ...]
    traits: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Content:
    """One file's share of a variable: either records or a grid."""

    description: Description
    records: list[Record] = field(default_factory=list)
    grid: xr.DataArray | None = None


def extract(source: Source, variable: str | None, options: ReadOptions) -> Content:
    name = source.choose(variable)
    stored = source.numbers(name)
    attrs = _attributes(stored, options)
    if "units" not in attrs and (described := source.described_units(name)):
        attrs["units"] = described
    time = source.time(name)
    values = without_fills(stored, options).where(passes_flags(source, name, options))
    columns = {"values": values.transpose(*stored.dims)}
    if options.uncertainty is not None:
        columns["uncertainty"] = _uncertainty(source, name, stored, options)
    if (marks := limit_marks(source, name, options)) is not None:
        columns["censored"] = marks & columns["values"].notnull()
    keep = selected(source, name, options)

    coordinates = source.grid_coordinates(name)
    facts = (source.path, source.public_name(name), attrs, time_kind(time.values))
    if coordinates is None:
        records = list(_records(source, name, columns | {"time": time}, keep, options))
        if not records:
            hint = " that select= (--select) keeps" if options.select else ""
            raise ReadError(f"{name!r} has no observations{hint}")
        doubt_values(np.concatenate([r.values for r in records]), attrs.get("units"), source.path)
        scales = distinct_scales(scale for record in records for scale in record.scales)
        description = Description(*facts, station_keys(records), scales, source.traits(name))
        return Content(description, records)

    if options.select and not keep.chunks and not keep.any():
        raise ReadError(f"{name!r} has no observations that {option('select')} keeps")
    scale = source.scale(name)
    description = Description(
        *facts, (), distinct_scales([] if scale is None else scale.values.ravel())
    )
    if options.uncertainty is not None:
        coordinates["uncertainty"] = columns["uncertainty"].set_dims(dict(stored.sizes))
    if "censored" in columns:
        coordinates["censored"] = columns["censored"].transpose(*stored.dims)
    if (site := source.site()) and "station" not in (*coordinates, *stored.dims):
        coordinates["station"] = xr.Variable((), options.station or site)
    grid = xr.DataArray(columns["values"].where(keep), coordinates)
    grid = grid.rename({time.dims[0]: "time"}) if time.dims != ("time",) else grid
    dated = pd.notna(time.values)
    if not dated.all():
        warn(f"{source.path}: {np.sum(~dated)} time step(s) without a time are left out")
        grid = grid.isel(time=dated)
    return Content(description, grid=grid.assign_coords(time=time.values[dated]))


def _attributes(stored: xr.Variable, options: ReadOptions) -> dict[str, str]:
    keys = ("units", "long_name", "standard_name", "matrix")
    attrs = {key: text for key in keys if (text := str(stored.attrs.get(key, "")).strip())}
    if options.units is not None:
        if not same_units(attrs.get("units", options.units), options.units):
            raise ReadError(
                f"its units are {attrs['units']!r}, not {options.units!r}; {option('units')} "
                "labels files that declare none, and converts nothing"
            )
        attrs["units"] = options.units
    return attrs


def _uncertainty(
    source: Source, name: str, stored: xr.Variable, options: ReadOptions
) -> xr.Variable:
    if options.uncertainty not in source.companions(name):
        choices = [other for other in source.series_names() if other != name]
        raise ReadError(
            f"no uncertainty {options.uncertainty!r} beside {name!r}; there are {listing(choices)}"
        )
    sigma = without_fills(source.numbers(str(options.uncertainty)), options)
    units = stored.attrs.get("units")
    if units and not same_units(sigma.attrs.get("units", units), units):
        raise ReadError(
            f"{options.uncertainty!r} is in {sigma.attrs['units']!r} but {name!r} in {units!r}; "
            "convert it first"
        )
    # Archives mark an unknown uncertainty with any negative number.
    return sigma.where(sigma >= 0)


def _records(
    source: Source,
    name: str,
    columns: dict[str, xr.Variable],
    keep: xr.Variable,
    options: ReadOptions,
) -> Iterator[Record]:
    """Flatten any station layout into observations, and deal them out to their stations."""
    sizes = dict(columns["values"].sizes)
    companions = source.companions(name)
    if height := first_match(HEIGHT, companions):
        columns = columns | {"height": _heights(source.labels(height))}

    def flat(variable: xr.Variable) -> np.ndarray:
        return variable.set_dims(sizes).values.ravel()

    stations = source.stations(name)
    named = stations is not None or bool(options.station or source.site())
    if stations is None:
        stem = Path(source.path.name.removesuffix(".gz")).stem
        stations = xr.Variable((), source.site() or stem)
    codes, spellings = pd.factorize(stations.values.ravel())
    # A no-break space or a doubled one makes no other station.
    merged, labels = pd.factorize(np.array([" ".join(str(s).split()) for s in spellings], object))
    codes = merged[codes]
    if options.station is not None and len(labels) > 1:
        raise ReadError(f"holds {len(labels)} stations, so {option('station')} cannot name it")
    owner = flat(stations.copy(data=codes.reshape(stations.shape)))

    data = {key: flat(variable) for key, variable in columns.items()}
    placed = pd.notna(data["time"]) & (labels != "")[owner]
    if lost := np.sum(~placed & np.isfinite(data["values"])):
        warn(f"{source.path}: {lost} value(s) without a time or a station are left out")
    rows = np.flatnonzero(placed & flat(keep))
    latitude, longitude = (flat(_position(source, p, companions)) for p in (LATITUDE, LONGITUDE))
    scale = source.scale(name)
    names = {} if options.station else source.station_names()
    for code, members in sorted(pd.Series(rows).groupby(owner[rows]).indices.items()):
        index = rows[members]
        scales: Iterable[str] = () if scale is None else scale.values.ravel()
        if scale is not None and scale.ndim:
            scales = pd.unique(scale.values[index[np.isfinite(data["values"][index])]])
        label = str(labels[code])
        yield Record(
            station=options.station or " ".join(names.get(label, "").split()) or label,
            identifier=label if label in names else "",
            is_named=named,
            origin=str(source.path),
            latitude=_typical(latitude[index]),
            longitude=_typical(longitude[index]),
            scales=distinct_scales(scales),
            **{key: column[index] for key, column in data.items()},
        )


def _heights(labels: xr.Variable) -> xr.Variable:
    """Heights as numbers where they are numbers (also "10m"); named inlets stay text."""
    if labels.dtype.kind in "UO":
        codes, distinct = pd.factorize(labels.values.ravel())
        text = pd.Series(distinct, dtype=object).str.replace(r"\s*m(agl)?$", "", regex=True)
        numbers = pd.to_numeric(text, errors="coerce")
        if (numbers.isna() & ~text.str.lower().isin(["", "na", "nan"])).any():
            return labels.astype(str)
        labels = labels.copy(data=numbers.to_numpy(float)[codes].reshape(labels.shape))
    heights = labels.astype(float).round(2)
    return heights.where(~heights.copy(data=np.isin(heights.values, [-999.99, -1000, -99.99])))


def _position(source: Source, pattern: re.Pattern[str], companions: list[str]) -> xr.Variable:
    """The header's position if there is one: that of the samples moves with a ship."""
    if key := first_match(pattern, source.attrs):
        return xr.Variable((), float(pd.to_numeric(str(source.attrs[key]), errors="coerce")))
    try:
        name = first_match(pattern, companions)
        return source.numbers(name) if name else xr.Variable((), np.nan)
    except ReadError:  # such as 46°33'N; a trend does not need it
        return xr.Variable((), np.nan)


def _typical(degrees: np.ndarray) -> float:
    known = degrees[np.abs(degrees) <= 360]
    return round(float(np.median(known)), 5) if known.size else np.nan
