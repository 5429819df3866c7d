"""The extended CSV of the World Ozone and Ultraviolet Radiation Data Centre."""

import re

import pandas as pd

from xtrend.io.errors import ReadError, listing, option
from xtrend.io.formats.source import File, Source
from xtrend.io.formats.tabular import TableSource
from xtrend.io.tables.cells import split
from xtrend.io.tables.layout import Table

_TABLE_NAME = re.compile(r"#([A-Z][A-Z_\d]*)[,\s]*")
_METADATA = ("CONTENT", "DATA_GENERATION", "PLATFORM", "INSTRUMENT", "LOCATION", "TIMESTAMP")
_IN_DOBSON_UNITS = re.compile(r"(Column|StdDev)(O3|SO2)")

_Rows = dict[int, dict[str, str]]


def can_open(file: File) -> bool:
    names = {match[1] for match in map(_TABLE_NAME.fullmatch, file.opening) if match}
    return {"CONTENT", "PLATFORM"} <= names


def open_file(file: File) -> Source:
    tables = _read_tables(file.lines)
    dated = [n for n, rows in tables.items() if n not in _METADATA and "Date" in _first(rows)]
    if not dated:
        raise ReadError(
            f"none of its tables ({listing(tables)}) is a time series; xtrend reads WOUDC's total "
            "ozone and radiation, but no profiles or spectra"
        )
    wanted = file.options.sheet if file.options.sheet is not None else dated[0]
    if wanted not in dated:
        raise ReadError(
            f"no table {wanted!r}; choose among {listing(dated)} with {option('sheet')}"
        )
    cells = pd.DataFrame.from_dict(tables[str(wanted)], orient="index", dtype=object).fillna("")
    table = Table(cells.astype(object), time_column="Date")
    table.units = dict.fromkeys(filter(_IN_DOBSON_UNITS.fullmatch, cells), "DU")
    platform, location = (_first(tables.get(name, {})) for name in ("PLATFORM", "LOCATION"))
    table.header = location | {"site_code": platform.get("Name") or platform.get("ID", "")}
    table.header["main_variable"] = "ColumnO3"
    return TableSource(file, table, f"WOUDC extended CSV, table {wanted}")


def _first(rows: _Rows) -> dict[str, str]:
    return next(iter(rows.values()), {})


def _read_tables(lines: list[str]) -> dict[str, _Rows]:
    """Rows by line number. One with only a time of day gets the date of the last TIMESTAMP."""
    tables: dict[str, _Rows] = {}
    name, fields, stamp = "", None, {}
    for number, line in enumerate(lines, start=1):
        if heading := _TABLE_NAME.fullmatch(line):
            name, fields = heading[1], None
        elif not line.strip(" \t,") or line.lstrip('" ').startswith("*"):
            continue
        elif fields is None:
            fields = split(line.rstrip(", "), ",")
        else:
            cells = split(line, ",")
            cut_short = number == len(lines) and len(cells) < len(fields) and name != "MONTHLY"
            if any(cells[len(fields) :]) or cut_short:
                raise ReadError(
                    f"line {number} has {len(cells)} cells under {len(fields)} names; if the file "
                    "is truncated, fetch it again, and if it is whole, end it with a line break"
                )
            row = dict(zip(fields, cells, strict=False))
            if name == "TIMESTAMP":
                stamp = row
            elif "Time" in row and "Date" not in row:
                row = {"Date": _moment(stamp, row.pop("Time"))} | row
            tables.setdefault(name, {})[number] = row
    return tables


def _moment(stamp: dict[str, str], time: str) -> str:
    """In UTC. The offset can hold seconds, as for local solar time."""
    offset = stamp.get("UTCOffset") or "0:00:00"
    try:
        ahead = pd.Timedelta(offset.lstrip("+-")) * (-1 if offset.startswith("-") else 1)
        return (pd.Timestamp(stamp.get("Date", "")) + pd.Timedelta(time) - ahead).isoformat()
    except ValueError:  # left for the table to refuse, with its line
        return f"{stamp.get('Date')} at {time} {offset}"
