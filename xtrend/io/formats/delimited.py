"""CSV and NOAA text tables."""

import numpy as np
import pandas as pd
import xarray as xr

from xtrend.io.errors import ReadError, listing, option
from xtrend.io.formats.source import FLAG, HEIGHT, SPECIES, STATION, File, Source, first_match
from xtrend.io.tables.dates import is_time_name, parse_times
from xtrend.io.tables.layout import read_table
from xtrend.io.tables.numerals import is_missing, looks_numeric, parse_numbers

_ROW = "obs"


def can_open(file: File) -> bool:
    return True


def open_file(file: File) -> Source:
    if file.head.startswith(b"PK\x03\x04"):
        raise ReadError("this is a zip archive or a spreadsheet; unpack it, or save it as CSV")
    return TableSource(file)


class TableSource(Source):
    """A table with one row per observation."""

    format = "text table"

    def __init__(self, file: File) -> None:
        self.path, self._options = file.path, (options := file.options)
        self._table = read_table(file.path, options.encoding, options.time_column)
        self._cells = self._table.cells
        self.attrs = dict(self._table.header)
        self._time, self._time_columns = parse_times(self._cells, self._parse, options)
        self._station_column = options.station_column or first_match(STATION, self._cells)
        if self._station_column not in (None, *self._cells):
            raise ReadError(
                f"no column {self._station_column!r}; there are {listing(self._cells, 40)}"
            )
        self._series_names = [
            name
            for name in self._cells
            if name not in (*self._time_columns, self._station_column)
            and looks_numeric(self._cells[name])
        ]
        if species := first_match(SPECIES, self._cells):
            found = self._selected_rows()[species].unique()
            if len(found) == 1:
                self.attrs.setdefault("species", found[0])

    def names(self) -> list[str]:
        return list(self._cells)

    def series_names(self) -> list[str]:
        return self._series_names

    def main_names(self) -> list[str]:
        main = super().main_names()
        empty = [name for name in main if is_missing(self._cells[name]).all()]
        return [name for name in main if name not in empty and not is_time_name(name)] or main

    def companions(self, name: str) -> list[str]:
        return [other for other in self._cells if other != name]

    def numbers(self, name: str) -> xr.Variable:
        values = self._parse(name).to_numpy(float, copy=True)
        for key in ("_FillValue", "missing_value"):
            fill = pd.to_numeric(self.attrs.get(f"{name}:{key}", ""), errors="coerce")
            values[values == fill] = np.nan
        attrs = {
            "units": self.attrs.get(f"{name}:units") or self._units(name),
            "long_name": self.attrs.get(f"{name}:long_name"),
        }
        return xr.Variable(_ROW, values, {key: text for key, text in attrs.items() if text})

    def labels(self, name: str) -> xr.Variable:
        return xr.Variable(_ROW, self._cells[name].to_numpy(str))

    def time(self, name: str) -> xr.Variable:
        self._require_one_series_per_station(name)
        return xr.Variable(_ROW, self._time)

    def stations(self, name: str) -> xr.Variable | None:
        if self._station_column is None:
            return None
        labels = self._cells[self._station_column]
        if (labels == "").any():
            raise ReadError(
                f"line {(labels == '').idxmax()} has no station in column "
                f"{self._station_column!r}; fill it in on every row"
            )
        return self.labels(self._station_column)

    def _parse(self, name: str) -> pd.Series:
        return parse_numbers(self._cells[name], self._options.decimal, self._table.delimiter)

    def _selected_rows(self) -> pd.DataFrame:
        rows = self._cells
        for name, wanted in (self._options.select or {}).items():
            if name in rows and not looks_numeric(rows[name]):
                rows = rows[rows[name].isin(np.atleast_1d(wanted).astype(str))]
        return rows

    def _units(self, name: str) -> str | None:
        """From the column's title, or from a column of units beside a lone value column."""
        column = next((other for other in self._cells if other.lower() in ("unit", "units")), None)
        if name in self._table.units or column is None or name not in self.main_names()[:1]:
            return self._table.units.get(name)
        found = [units for units in self._selected_rows()[column].unique() if units]
        if len(found) > 1:
            raise ReadError(
                f"column {column!r} holds conflicting units ({listing(found)}); convert them, "
                f"or keep one with {option('select')}"
            )
        return found[0] if found else None

    def _require_one_series_per_station(self, name: str) -> None:
        """Rows of different gases, places or depths would be averaged as if they were one."""
        rows = self._selected_rows()
        decided = {name, self._station_column, *self._time_columns, *(self._options.select or {})}
        others = [c for c in rows if c not in decided and not FLAG.fullmatch(c)]
        height = first_match(HEIGHT, others)
        keys = rows[[c for c in (self._station_column, height) if c]].copy()
        keys[""] = pd.Series(self._time, self._cells.index)
        # NOAA fills flasks in pairs, which are meant to be averaged.
        flask_pairs = "data_fields" in self.attrs or "dataset_parameter" in self.attrs
        mostly_repeated = not flask_pairs and keys.duplicated(keep=False).mean() > 0.5
        for column in others:
            kinds = rows[column].unique()
            few_kinds = 1 < len(kinds) <= len(rows) / 3
            separates = (
                mostly_repeated
                and few_kinds
                and pd.concat([keys, rows[column]], axis=1).duplicated().mean() < 0.01
            )
            if separates or (SPECIES.fullmatch(column) and len(kinds) > 1):
                raise ReadError(
                    f"column {column!r} tells several series apart ({listing(kinds, 5)}); pass "
                    f"{option('station_column', column)} to analyse each, or keep one "
                    f"with {option('select')}"
                )
