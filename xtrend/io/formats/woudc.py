"""The extended CSV of the World Ozone and Ultraviolet Radiation Data Centre."""

import re
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np
import pandas as pd

from xtrend.io import sizes
from xtrend.io.errors import WAY_IN, ReadError, listing, option
from xtrend.io.formats.source import File, Source
from xtrend.io.formats.tabular import TableSource
from xtrend.io.tables.cells import split, split_all
from xtrend.io.tables.layout import Table

_TABLE_NAME = re.compile(r"#([A-Z][A-Z_\d]*)[,\s]*")
_METADATA = ("CONTENT", "DATA_GENERATION", "PLATFORM", "INSTRUMENT", "LOCATION", "TIMESTAMP")
_IN_DOBSON_UNITS = re.compile(r"(Column|StdDev)(O3|SO2)")
_PLATFORM_COLUMN = "Platform"


@dataclass
class _Block:
    """One occurrence of a table. Files that were run together repeat their tables."""

    name: str
    fields: list[str]
    metadata: dict[str, dict[str, str]]
    """The latest row of each table of metadata above it."""
    numbers: list[int] = field(default_factory=list)
    """Of the lines that hold its rows."""


def can_open(file: File) -> bool:
    names = {match[1] for match in map(_TABLE_NAME.fullmatch, file.opening) if match}
    return {"CONTENT", "PLATFORM"} <= names


def open_file(file: File) -> Source:
    blocks = [block for block in _find_blocks(file.lines) if block.numbers]
    timed = (b.name for b in blocks if b.name not in _METADATA and {"Date", "Time"} & {*b.fields})
    if not (dated := list(dict.fromkeys(timed))):
        raise ReadError(
            f"none of its tables ({listing(dict.fromkeys(b.name for b in blocks))}) is a time "
            "series; xtrend reads WOUDC's total ozone and radiation, but no profiles or spectra. "
            f"For a series that you derive from those, {WAY_IN}"
        )
    wanted = file.options.sheet if file.options.sheet is not None else dated[0]
    if wanted not in dated:
        raise ReadError(
            f"no table {wanted!r}; choose among {listing(dated)} with {option('sheet')}"
        )
    blocks = [block for block in blocks if block.name == wanted]
    width = len({name for block in blocks for name in block.fields})
    sizes.require_within(width, sizes.MAX_COLUMNS, "columns")
    sizes.require_within(width * sum(len(b.numbers) for b in blocks), sizes.MAX_CELLS, "cells")

    runs = groupby(blocks, lambda block: block.fields)
    cells = pd.concat([_rows(list(run), file.lines) for _, run in runs]).fillna("").astype(object)
    table = Table(cells, time_column="Date", header={"main_variable": "ColumnO3"})
    table.units = dict.fromkeys(filter(_IN_DOBSON_UNITS.fullmatch, cells), "DU")
    platforms = [block.metadata.get("PLATFORM", {}) for block in blocks]
    names = {_identifier(platform): platform.get("Name", "") for platform in reversed(platforms)}
    if all(names):
        table.station_column = _PLATFORM_COLUMN
    return WoudcSource(file, table, f"WOUDC extended CSV, table {wanted}", names)


class WoudcSource(TableSource):
    def __init__(self, file: File, table: Table, format: str, names: dict[str, str]) -> None:
        self._names = names
        super().__init__(file, table, format)

    def station_names(self) -> dict[str, str]:
        return self._names


def _identifier(platform: dict[str, str]) -> str:
    """Such as "STN 096", also where a spreadsheet has dropped the zero."""
    if not platform.get("ID"):
        return platform.get("Name", "")
    return f"{platform.get('Type') or 'STN'} {platform['ID'].zfill(3)}".upper()


def _find_blocks(lines: list[str]) -> list[_Block]:
    blocks = [_Block("", [], {})]
    metadata: dict[str, dict[str, str]] = {}
    for number, line in enumerate(lines, start=1):
        block = blocks[-1]
        if heading := _TABLE_NAME.fullmatch(line):
            blocks.append(_Block(heading[1], [], metadata))
        elif not line.strip(" \t,") or line.lstrip('" ').startswith("*"):
            continue
        elif not block.fields:
            block.fields = split(line.rstrip(", "), ",")
        else:
            is_last = number == len(lines) and block.name != "MONTHLY"
            if is_last or line.count(",") >= len(block.fields):
                _require_fit(split(line, ","), block.fields, number, is_last)
            block.numbers.append(number)
            if block.name in _METADATA:
                row = dict(zip(block.fields, split(line, ","), strict=False))
                metadata = metadata | {block.name: row}
    return blocks


def _require_fit(cells: list[str], fields: list[str], number: int, is_last: bool) -> None:
    """A row may leave out its last cells, unless the file stops there without a line break."""
    if any(cells[len(fields) :]) or (is_last and len(cells) < len(fields)):
        raise ReadError(
            f"line {number} has {len(cells)} cells under {len(fields)} names; if the file "
            "is truncated, fetch it again, and if it is whole, end it with a line break"
        )


def _rows(blocks: list[_Block], lines: list[str]) -> pd.DataFrame:
    """Of blocks with the same fields, each row with its platform and place.

    A time of day gets the date of the last TIMESTAMP.
    """
    fields = blocks[0].fields
    numbers = [number for block in blocks for number in block.numbers]
    metadata = [block.metadata for block in blocks for _ in block.numbers]
    body = [lines[number - 1].rstrip(", ") for number in numbers]
    body[0] += "," * (len(fields) - len(split(body[0], ",")))  # pandas needs one full row
    columns = dict(zip(fields, split_all(body, ",", len(fields)), strict=True))
    rows = pd.DataFrame(columns, numbers, dtype=object)
    if "Date" not in rows and "Time" in rows:
        stamps = (each.get("TIMESTAMP", {}) for each in metadata)
        rows.insert(0, "Date", list(map(_moment, stamps, rows.pop("Time"))))
    platforms = [_identifier(block.metadata.get("PLATFORM", {})) for block in blocks]
    lengths = [len(block.numbers) for block in blocks]
    rows[_PLATFORM_COLUMN] = np.repeat(np.array(platforms, object), lengths)
    for key in ("Latitude", "Longitude"):
        if key not in rows:
            rows[key] = [each.get("LOCATION", {}).get(key, "") for each in metadata]
    return rows


def _moment(stamp: dict[str, str], time: str) -> str:
    """In UTC. The offset can hold seconds, as for local solar time."""
    offset = stamp.get("UTCOffset") or "0:00:00"
    try:
        ahead = pd.Timedelta(offset.lstrip("+-")) * (-1 if offset.startswith("-") else 1)
        return (pd.Timestamp(stamp.get("Date", "")) + pd.Timedelta(time) - ahead).isoformat()
    except ValueError:  # left for the table to refuse, with its line
        return f"{stamp.get('Date')} at {time} {offset}"
