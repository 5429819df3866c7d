"""A table with a row for each observation, whatever format it came in."""

import re
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from xtrend.io.errors import WAY_IN, NotDataError, ReadError, listing, option, warn
from xtrend.io.formats.flags import is_among
from xtrend.io.formats.source import (
    FLAG,
    HEIGHT,
    SPECIES,
    STATION,
    Request,
    Source,
    first_match,
    is_auxiliary,
)
from xtrend.io.formats.unit_columns import units_column, units_in_status
from xtrend.io.tables import prose
from xtrend.io.tables.dates import column_in_format, parse_times
from xtrend.io.tables.layout import UNTITLED, Table
from xtrend.io.tables.less_than import below_limits, without_signs
from xtrend.io.tables.months_across import VALUES
from xtrend.io.tables.numerals import (
    is_missing,
    is_number,
    looks_numeric,
    parse_numbers,
    parse_typed,
    plain_numbers,
    sample_of,
)
from xtrend.io.tables.roles import Roles, find_roles
from xtrend.io.tables.time_names import plain, role_of

ROW = "obs"


class TableSource(Source):
    def __init__(self, request: Request, table: Table, format: str = "text table") -> None:
        options, variable = request.options, request.variable
        self.path, self.format = request.path, format
        self._options, self._table = options, table
        self.attrs = dict(table.header)
        self._station_column = (
            options.station_column or table.station_column or first_match(STATION, table.cells)
        )
        if self._station_column not in (None, *table.cells):
            raise ReadError(
                f"no column {self._station_column!r}; there are {listing(table.cells, 40)}"
            )
        chosen = {self._station_column, *(options.select or {})}
        self._roles = self._find_roles([name for name in table.cells if name in chosen], variable)
        self._time = parse_times(table, self._roles, options.date_format)
        self._label = table.label
        if table.unnamed is None:
            self._name_the_values(variable)
        if table.unnamed and variable and not self.find(variable):
            self._label = variable
            table.doubts.append(f"it has no name for its values; they are called {self._label!r}")
        if species := first_match(SPECIES, self._cells):
            found = pd.unique(self._cells[species].to_numpy()[self._selected])
            if len(found) == 1:
                self.attrs.setdefault("species", found[0])

    @property
    def _cells(self) -> pd.DataFrame:
        return self._table.cells

    @cached_property
    def _selected(self) -> NDArray[np.bool_]:
        keep = np.ones(len(self._cells), bool)
        for name, wanted in (self._options.select or {}).items():
            if name in self._cells:
                keep &= is_among(self._cells[name].to_numpy(), wanted)
        return keep

    def _find_roles(self, labels: list[str], variable: str | None) -> Roles:
        """Where no title names the time, the user's format of dates may point to it."""
        time_column, date_format = self._options.time_column, self._options.date_format
        try:
            return find_roles(self._table, time_column, labels, variable)
        except NotDataError:
            if not (date_format and (time_column := column_in_format(self._cells, date_format))):
                raise
        return find_roles(self._table, time_column, labels, variable)

    def _numeric_columns(self) -> list[str]:
        taken = {*self._roles.values(), self._station_column}
        free = [name for name in self._cells if name not in taken]
        return [name for name in free if looks_numeric(self._without_missing_words(name))]

    def _without_missing_words(self, name: str) -> pd.Series:
        """The user's words, in any case. Between spaces, those of a phrase became underscores."""
        cells = self._cells[name]
        if cells.dtype != object or not self._options.missing:
            return cells
        words = {word.casefold().replace(" ", "_") for word in self._options.missing}
        found = [cell for cell in cells.unique() if cell.casefold().replace(" ", "_") in words]
        return cells.mask(cells.isin(found), "")

    def _name_the_values(self, variable: str | None) -> None:
        """Where no column has a title, the values are those that follow the time."""
        names, numeric = list(self._cells), self._numeric_columns()
        last = max(map(names.index, self._roles.values()))
        later = [name for name in numeric if names.index(name) > last]
        is_chosen = variable is not None and (variable in names or self._by_alias(variable))
        if not later or not all(map(UNTITLED.fullmatch, numeric)) or is_chosen:
            return
        if len(later) > 1:
            if not (later == numeric and len(later) < 12 and self._is_measurement(later[0])):
                return
            self._table.doubts.append(
                f"its columns have no names, and {later[0]}, the first after the time, is read; "
                f"choose another with {option('variable')}, or name them with {option('columns')}"
            )
        self._table.unnamed = later[0]

    def _is_measurement(self, name: str) -> bool:
        """Rather than a day, an hour, or the time in yet another form."""
        numbers = plain_numbers(self._cells[name])
        time = self._time.astype(float)
        steady = len(time) > 2 and np.ptp(time) > 0 and np.ptp(numbers) > 0
        counts_time = steady and np.corrcoef(time, numbers)[0, 1] > 1 - 1e-9
        return not (counts_time or np.all(np.isin(numbers, np.arange(60))))

    @cached_property
    def _series_names(self) -> list[str]:
        return [VALUES] if self._table.unnamed == VALUES else self._numeric_columns()

    def names(self) -> list[str]:
        return list(self._cells)

    def series_names(self) -> list[str]:
        return self._series_names

    @cached_property
    def _main_names(self) -> list[str]:
        main = super().main_names()
        measured = [n for n in main if not role_of(n) and not self._owner(n)]
        held = [name for name in measured if _holds_values(self._cells[name])]
        return held or measured or main

    def main_names(self) -> list[str]:
        return [self._table.unnamed] if self._table.unnamed else self._main_names

    def public_name(self, name: str) -> str:
        if name == self._table.unnamed:
            return self._label or super().public_name(VALUES)
        return super().public_name(name)

    def find(self, variable: str) -> str | None:
        return super().find(variable) or self._by_alias(variable)

    def _by_alias(self, variable: str) -> str | None:
        aliases = self._table.aliases
        found_all = [
            n for n in self.series_names() if plain(variable) in map(plain, aliases.get(n, []))
        ]
        measured = [name for name in found_all if not is_auxiliary(name)] or found_all
        return measured[0] if len(measured) == 1 else None

    def choose(self, variable: str | None) -> str:
        if variable is None and not self.series_names():
            variable = self.names()[-1]
        others = (*self._roles.values(), self._station_column, *self.series_names())
        if variable is not None and variable in self._cells and variable not in others:
            self._parse(variable)  # to say which cell is no number
        return super().choose(variable)

    def _parse(self, name: str) -> NDArray[np.float64]:
        cells, table = self._unmarked(name), self._table
        cells = without_signs(cells) if self._options.censored else cells
        if table.is_typed:
            return parse_typed(cells, self._options.decimal)
        delimiter = "," if table.dot_is_decimal else table.delimiter
        return parse_numbers(cells, self._options.decimal, delimiter)

    def companions(self, name: str) -> list[str]:
        return [other for other in self._cells if other != name]

    def numbers(self, name: str) -> xr.Variable:
        values = self._parse(name)
        keys = (f"{name}:_FillValue", f"{name}:missing_value")
        fills = [float(pd.to_numeric(self.attrs.get(key, ""), errors="coerce")) for key in keys]
        values[np.isin(values, [*fills, *self._fills])] = np.nan
        attrs = {"units": self._units(name), "long_name": self.attrs.get(f"{name}:long_name")}
        return xr.Variable(ROW, values, {key: text for key, text in attrs.items() if text})

    def limits(self, name: str) -> xr.Variable:
        # Once the user has named the column of marks, no other is searched for signs.
        named = self._options.censored in self._cells
        cells, flags = (self._cells[[name]], []) if named else (self._cells, self.flags(name))
        return xr.Variable(ROW, below_limits(cells, name, self.main_names(), flags))

    def _unmarked(self, name: str) -> pd.Series:
        """Without the footnote marks of numbers, and with "nd" as the notes explain it."""
        cells, notes = self._without_missing_words(name), " ".join(self._notes)
        if cells.dtype != object:
            return cells
        if re.search(r"(?i)\bn\.?d\b.{0,30}(not determined|no data|missing)", notes):
            cells = cells.mask(cells.isin(["nd", "ND", "n.d."]), "")
        if re.search("[*#]", notes) and re.search(r"\d[*#](?m:$)", "\n".join(cells)):
            marked = cells.str.contains(r"\d[*#]$").to_numpy(bool)
            warn(f"{self.path}: {marked.sum()} value(s) of {name!r} with a footnote mark are kept")
            cells = cells.mask(marked, cells.str[:-1])
        return cells

    @cached_property
    def _notes(self) -> list[str]:
        return [*self._table.above, *self._table.below]

    @cached_property
    def _fills(self) -> list[float]:
        return prose.declared_fills(self._notes)

    def labels(self, name: str) -> xr.Variable:
        legend = next(iter(prose.descriptions_of(name, self._notes)), "")
        return xr.Variable(ROW, self._cells[name].to_numpy(), {"legend": legend})

    def time(self, name: str) -> xr.Variable:
        self._require_one_series_per_station(name)
        for doubt in self._table.doubts:
            warn(f"{self.path}: {doubt}")
        return xr.Variable(ROW, self._time)

    def stations(self, name: str) -> xr.Variable | None:
        if self._station_column is None:
            return None
        blank = self._cells[self._station_column].to_numpy() == ""
        if blank.any():
            raise ReadError(
                f"line {self._cells.index[blank.argmax()]} has no station in column "
                f"{self._station_column!r}; fill it in on every row"
            )
        return self.labels(self._station_column)

    def scale(self, name: str) -> xr.Variable | None:
        if "calibration_scale" in self._cells:
            return self.labels("calibration_scale")
        own = self.attrs.get(f"{name}:calibration_scale")
        return xr.Variable((), own) if own else super().scale(name)

    def described_units(self, name: str) -> str | None:
        if units := prose.units_described(prose.descriptions_of(name, self._notes)):
            return units
        if units := units_in_status(name, self._cells):
            return units
        main = self.main_names()
        levels = [each for each in main if re.match(r"\d+ ?(hPa|mb|m)$", each)]
        main = levels if name in levels else main
        quantities = {re.sub(r"^\d+", "", each.split()[-1]) for each in main}
        is_all_there_is = name in main and len(quantities) == 1
        return prose.units_of_table(self._table.above) if is_all_there_is else None

    def _units(self, name: str) -> str | None:
        """From the header, the column's title or a column of units."""
        if declared := self.attrs.get(f"{name}:units") or self._table.units.get(name):
            return declared
        if (column := units_column(name, self.names(), self.main_names())) is None:
            return None
        found = pd.unique(self._cells[column].to_numpy()[self._selected])
        found = [units for units in found if not is_missing(units)]
        if len(found) > 1:
            raise ReadError(
                f"column {column!r} holds conflicting units ({listing(found)}); convert them, "
                f"or keep one with {option('select')}"
            )
        return found[0] if found else None

    def _require_one_series_per_station(self, name: str) -> None:
        """Rows of different gases, places or depths would be averaged as if they were one."""
        rows = self._cells if self._selected.all() else self._cells[self._selected]
        decided = {name, self._station_column, *self._roles.values(), *(self._options.select or {})}
        others = [c for c in rows if c not in decided and not FLAG.fullmatch(c)]
        for column in filter(SPECIES.fullmatch, others):
            if rows[column].nunique() > 1:
                raise self._several_series(column, rows[column].unique())
        # NOAA fills flasks in pairs, which are meant to be averaged.
        if "data_fields" in self.attrs or "dataset_parameter" in self.attrs:
            return
        time = self._time[self._selected]
        if np.all(time[1:] > time[:-1]):
            return
        group = pd.factorize(time)[0]
        for column in filter(None, (self._station_column, first_match(HEIGHT, others))):
            group = _refined(group, rows[column])
        if _repeated(group) <= 0.5:
            return

        parts = group
        for column in others:
            kinds = rows[column].unique()
            if 1 < len(kinds) <= max(len(rows) / 3, 2 * (len(rows) > 3)):
                if _repeated(_refined(group, rows[column])) < 0.02:
                    raise self._several_series(column, kinds)
                if all(
                    re.fullmatch(r"\d{1,3}", k) or not is_number(k) for k in map(str, kinds[:400])
                ):
                    parts = _refined(parts, rows[column])
        if self._table.unnamed == VALUES:
            raise ReadError(
                "it has several rows of months or of years for one time, and no column that tells "
                f"them apart; keep one with {option('select')}, or {WAY_IN}"
            )
        if self._period:
            remark = f"its rows are dated by the {self._period} alone, and most share one"
            unexplained = self._table.unnamed or _repeated(parts) < 0.02
            if unexplained and self._options.time_column is None:
                raise ReadError(
                    f"{remark}; {self._naming_advice}. If they are repeated measurements, pass "
                    + option("time_column", self._roles["year"])
                )
            warn(f"{self.path}: {remark}; an analysis will average those that do")

    @property
    def _period(self) -> str | None:
        """The year or the month, if the rows are dated no more closely than that."""
        parts = self._roles.keys() - {"restated", "hour", "minute", "second", "clock"}
        return "year" if parts == {"year"} else "month" if parts == {"year", "month"} else None

    @property
    def _naming_advice(self) -> str:
        return (
            f"if a column holds part of the date, call it 'month', 'day' or 'doy' with "
            f"{option('columns')}"
        )

    def _several_series(self, column: str, kinds: NDArray) -> ReadError:
        # In place of a column of stations, this one would pool the stations.
        each = f"pass {option('station_column', column)} to analyse each, or "
        return ReadError(
            f"column {column!r} tells several series apart ({listing(kinds, 5)}); "
            + (f"{self._naming_advice}; otherwise " if self._period else "")
            + (each if self._station_column is None else "")
            + f"keep one with {option('select')}"
        )


def _holds_values(column: pd.Series) -> bool:
    return bool(sample_of(column)) or not all(is_missing(str(cell)) for cell in column.unique())


def _refined(group: NDArray, column: pd.Series) -> NDArray:
    """Numbers for the groups of rows that also agree in `column`."""
    codes, distinct = pd.factorize(column.to_numpy(), use_na_sentinel=False)
    return pd.factorize(group * len(distinct) + codes)[0]


def _repeated(group: NDArray) -> float:
    """The share of the rows that are not alone in their group."""
    return float(np.mean(np.bincount(group)[group] > 1))
