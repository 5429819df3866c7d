"""GHCN-Daily: the .dly files, the CSV files by station or year, and those with attributes.

The layouts, flags and units are those of the archive's readme.txt.
"""

import re

import numpy as np
import pandas as pd
import xarray as xr

from xtrend.io import sizes
from xtrend.io.errors import ReadError
from xtrend.io.formats.delimited import table_of
from xtrend.io.formats.flags import Verdict, among
from xtrend.io.formats.source import File, Source
from xtrend.io.formats.tabular import ROW, TableSource
from xtrend.io.tables import cells as lexer
from xtrend.io.tables.dates import dates_from_parts
from xtrend.io.tables.numerals import plain_numbers

_ID = r"[A-Z]{2}[A-Z\d][-\w]{8}"
_DLY_LINE = re.compile(rf"{_ID}\d{{6}}[A-Z][A-Z\d]{{3}}[ \d-]{{4}}\d")
_CSV_LINE = re.compile(rf"{_ID},\d{{8}},[A-Z][A-Z\d]{{3}},-?\d+,.?,.?,.?(,|$)")
_ATTRIBUTES_LINE = re.compile(rf'"?{_ID}"?,.*\b\d{{4}}-\d\d-\d\d"?,')
_FLAGS = ("MFLAG", "QFLAG", "SFLAG")  # measurement, quality and source
_FILL = -9999
_DLY_DAY = np.dtype([("value", "S5"), *((flag, "S1") for flag in _FLAGS)])
_DLY_MONTH = np.dtype(
    [("station", "S11"), ("year", "S4"), ("month", "S2"), ("element", "S4"), ("days", _DLY_DAY, 31)]
)
_UNITS = {
    "0.1 degC": r"TMAX|TMIN|TAVG|TOBS|MDT[NX]|M[NX]PN|S[NX]\d\d",
    "0.1 mm": "PRCP|EVAP|MDEV|MDPR|THIC|WES[DF]",
    "mm": "SNOW|SNWD",
    "cm": "FRG[BT]|FRTH|GAHT",
    "km": "MDWM|WDMV",
    "0.1 m/s": "AWND|WSF.",
    "degrees": "AWDR|WDF.",
    "percent": "AC[MS][CH]|PSUN",
    "minutes": "TSUN",
}


def can_open(file: File) -> bool:
    return _is_dly(file) or _is_long_csv(file) or _has_attributes(file)


def open_file(file: File) -> Source:
    if _has_attributes(file):
        table = table_of(file, file.lines)
        return AttributesSource(file, table, "GHCN-Daily with attributes")
    numbers = [number for number, line in enumerate(file.lines, start=1) if line.strip()]
    if _is_dly(file):
        return GhcnSource(file, _read_dly([file.lines[n - 1] for n in numbers], numbers))
    numbers = numbers[1:] if file.lines[0].startswith("ID,") else numbers
    return GhcnSource(file, _read_long_csv([file.lines[n - 1] for n in numbers], numbers))


def _is_dly(file: File) -> bool:
    return any(map(_DLY_LINE.match, file.opening[:2]))


def _is_long_csv(file: File) -> bool:
    first, second = [*file.opening, ""][:2]
    return bool(_CSV_LINE.match(second if first.startswith("ID,DATE,ELEMENT,") else first))


def _has_attributes(file: File) -> bool:
    """NCEI's monthly summaries have such titles too, but other flags, and no days."""
    titles, first_row = [*file.opening, ""][:2]
    is_titled = re.match(r'"?STATION"?,.*\b[A-Z\d]{4}_ATTRIBUTES', titles)
    return bool(is_titled and _ATTRIBUTES_LINE.match(first_row))


def _damaged(number: int) -> ReadError:
    return ReadError(
        f"line {number} does not fit the layout of GHCN-Daily; if the file is truncated or "
        "damaged, fetch it again"
    )


def _read_dly(lines: list[str], numbers: list[int]) -> pd.DataFrame:
    """A line is a month of one element, with room for 31 days. Its last flags may be trimmed."""
    width = _DLY_MONTH.itemsize
    sizes.require_within(len(lines) * 31 * (1 + len(_FLAGS)), sizes.MAX_CELLS, "cells")
    for number, line in zip(numbers, lines, strict=True):
        fits = width - len(_FLAGS) <= len(line.rstrip()) <= width and line.isascii()
        if not (fits and _DLY_LINE.match(line)):
            raise _damaged(number)
    padded = "".join(line.ljust(width)[:width] for line in lines)
    months = np.frombuffer(padded.encode(), _DLY_MONTH)
    days = months["days"].ravel()

    # A value stands at the right of its field, so anything else shows that the line has shifted.
    if (shifted := ~np.char.isdigit(np.char.lstrip(days["value"], b" -"))).any():
        raise _damaged(numbers[shifted.argmax() // 31])
    columns = {field: np.repeat(_decoded(months[field]), 31) for field in ("station", "element")}
    columns |= {field: _decoded(days[field]) for field in ("value", *_FLAGS)}
    rows = pd.DataFrame(columns, np.repeat(numbers, 31), dtype=object)
    year, month = (np.repeat(months[part].astype(int), 31) for part in ("year", "month"))
    rows["time"] = dates_from_parts(year, month, np.tile(np.arange(1, 32), len(months)))
    return rows[rows["time"].notna() | (rows["value"] != str(_FILL))]  # without 30 February


def _decoded(fields: np.ndarray) -> np.ndarray:
    """Each distinct field becomes a string once, which spares time and memory."""
    distinct, codes = np.unique(fields, return_inverse=True)
    return np.array([field.decode().strip() for field in distinct], object)[codes]


def _read_long_csv(lines: list[str], numbers: list[int]) -> pd.DataFrame:
    """A line is one day of one element. The hour of observation, at its end, is not used."""
    names = ["station", "time", "element", "value", *_FLAGS]
    for number, line in zip(numbers, lines, strict=True):
        if not _CSV_LINE.match(line) or line.count(",") > len(names):
            raise _damaged(number)
    columns = lexer.split_all(lines, ",", len(names) + 1)
    rows = pd.DataFrame(dict(zip(names, columns, strict=False)), numbers, dtype=object)
    digits = plain_numbers(rows["time"])
    rows["time"] = dates_from_parts(digits // 10_000, digits // 100 % 100, digits % 100)
    return rows


def _verdict(quality: xr.Variable, measurement: xr.Variable) -> Verdict:
    """Any quality flag means a failed check. A trace is stored as 0, and is kept."""
    n_presumed = int(among(measurement, "P").sum())
    doubt = f"{n_presumed} value(s) that were missing and are presumed zero are kept"
    return Verdict(among(quality, ""), doubt=doubt if n_presumed else "")


class GhcnSource(Source):
    """Each element is a variable with its own days, and with flags such as TMAX_QFLAG."""

    def __init__(self, file: File, rows: pd.DataFrame) -> None:
        self.path, self.format, self.attrs = file.path, "GHCN-Daily", {}
        if (undated := rows["time"].isna()).any():
            raise _damaged(undated.idxmax())
        self._rows = rows
        self._positions = rows.groupby("element", sort=False).indices

    def _column(self, element: str, column: str) -> pd.Series:
        return self._rows[column].iloc[self._positions[element]]

    def names(self) -> list[str]:
        return [name for each in self._positions for name in (each, *self.companions(each))]

    def series_names(self) -> list[str]:
        return list(self._positions)

    def companions(self, name: str) -> list[str]:
        return [f"{name}_{flag}" for flag in _FLAGS]

    def numbers(self, name: str) -> xr.Variable:
        if name not in self._positions:
            raise ReadError(f"{name!r} holds text where numbers are needed")
        values = plain_numbers(self._column(name, "value"))
        units = next((each for each, names in _UNITS.items() if re.fullmatch(names, name)), None)
        attrs = {"units": units} if units else {}
        return xr.Variable(ROW, np.where(values == _FILL, np.nan, values), attrs)

    def labels(self, name: str) -> xr.Variable:
        element, _, flag = name.partition("_")
        return xr.Variable(ROW, self._column(element, flag or "value").to_numpy())

    def time(self, name: str) -> xr.Variable:
        return xr.Variable(ROW, self._column(name, "time").to_numpy("M8[us]"))

    def stations(self, name: str) -> xr.Variable:
        return xr.Variable(ROW, self._column(name, "station").to_numpy())

    def flags(self, name: str) -> list[str]:
        return [f"{name}_QFLAG"]

    def judge(self, flag: str, name: str) -> Verdict:
        return _verdict(self.labels(flag), self.labels(f"{name}_MFLAG"))


class AttributesSource(TableSource):
    """A column such as TMAX_ATTRIBUTES lists the flags. The file does not state its units."""

    def main_names(self) -> list[str]:
        return [name for name in super().main_names() if not name.endswith("_ATTRIBUTES")]

    def flags(self, name: str) -> list[str]:
        return [other for other in self._cells if other == f"{name}_ATTRIBUTES"]

    def judge(self, flag: str, name: str) -> Verdict:
        codes, distinct = pd.factorize(self._cells[flag].to_numpy())
        flags = np.array([[*lexer.split(cell, ","), "", ""][:2] for cell in distinct], object)
        measurement, quality = (xr.Variable(ROW, each[codes]) for each in flags.T)
        return _verdict(quality, measurement)
