"""NASA Ames files of index 1001 (Gaines and Hipskind 1998), and their dialect ICARTT."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import islice

import numpy as np
import pandas as pd
import xarray as xr

from xtrend.io import sizes
from xtrend.io.errors import WAY_IN, ReadError, option, warn
from xtrend.io.formats import ames_wording
from xtrend.io.formats.source import File, Source
from xtrend.io.formats.tabular import TableSource
from xtrend.io.keywords import ReadOptions
from xtrend.io.tables import cells as lexer
from xtrend.io.tables.layout import Table
from xtrend.io.tables.numerals import BIAS_OF_LIMITS, plain_numbers
from xtrend.io.tables.prose import entries
from xtrend.io.tables.time_names import role_of
from xtrend.io.tables.titles import given_titles
from xtrend.io.tables.widths import require_whole_last_cell
from xtrend.io.times import is_time_unit, looks_like_years

_FIRST_LINE = re.compile(
    r"\s*(\d+)[\s,]+(1001|1010|1020|2010|2110|2160|2310|3010|4010)(?![\d.]).*"  # and any remark
)
_DATES = re.compile(r"\s*(\d{4})[\s,]+(\d\d?)[\s,]+(\d\d?)[\s,]+\d{4}\b.*")


@dataclass(frozen=True)
class Header:
    n_lines: int
    start: date
    descriptions: list[str]
    """Of the independent variable, and then of the others."""
    factors: list[float]
    fills: list[float]
    comments: list[str]


def _first_line(file: File) -> int | None:
    """NDACC puts a line of its own above the header."""
    lines = file.opening
    starts = (at for at in (0, 1) if len(lines) > at + 6 and _FIRST_LINE.fullmatch(lines[at]))
    return next((at for at in starts if _DATES.fullmatch(lines[at + 6])), None)


def can_open(file: File) -> bool:
    return _first_line(file) is not None


def open_file(file: File) -> Source:
    header = read_header(file)
    parts = [ames_wording.name_and_units(description) for description in header.descriptions]
    table = read_rows(file, header, [name for name, _ in parts], [units for _, units in parts])
    _find_time(table, header, file.options)
    return AmesSource(file, table, header, "NASA Ames")


def read_header(file: File) -> Header:
    first = _first_line(file) or 0
    n_lines, index = map(int, re.findall(r"\d+", file.lines[first])[:2])
    if index != 1001:
        raise ReadError(
            f"this NASA Ames file has the index {index}, and xtrend reads only 1001, a plain time "
            f"series. For one series out of it, {WAY_IN}"
        )
    lines = iter(file.lines[first + 8 : first + n_lines])
    try:
        start = date(*map(int, re.findall(r"\d+", file.lines[first + 6])[:3]))
        independent = next(lines)
        (n_variables,) = _numbers(lines, 1)
        factors, fills = _numbers(lines, int(n_variables)), _numbers(lines, int(n_variables))
        described = [independent, *islice(lines, int(n_variables))]
        special, normal = ([*islice(lines, int(_numbers(lines, 1)[0]))] for _ in range(2))
    except (StopIteration, RuntimeError, ValueError):
        raise ReadError(
            f"its NASA Ames header does not fit the {n_lines} lines that it declares; if it was "
            "edited or cut short, fetch it again"
        ) from None
    sizes.require_within(len(described), sizes.MAX_COLUMNS, "columns")
    descriptions, comments = (
        [line.strip() for line in each] for each in (described, special + normal)
    )
    return Header(first + n_lines, start, descriptions, factors, fills, comments)


def _numbers(lines: Iterator[str], count: int) -> list[float]:
    """They may run over several lines, and a remark may follow the last."""
    words: list[str] = []
    while len(words) < count:
        words += next(lines).replace(",", " ").split()
    return [float(word) for word in words[:count]]


def read_rows(file: File, header: Header, names: list[str], units: list[str]) -> Table:
    names = given_titles(list(file.options.columns or names), plain=True).names
    width = len(header.descriptions)
    if len(names) != width:
        raise ReadError(f"it has {width} columns, but {len(names)} names were given")
    rows = {
        number: line.replace(",", " ")
        for number, line in enumerate(file.lines[header.n_lines :], start=header.n_lines + 1)
        if line.strip(" \t,")
    }
    if not rows:
        raise ReadError("the file holds no data rows")
    numbers, lines = np.array(list(rows)), list(rows.values())
    counts = lexer.count_cells(lines, lexer.WHITESPACE)
    # A record may run over several lines, but each starts on a new one.
    before = np.cumsum(counts) - counts
    misfit = before % width + counts > width
    misfit[-1] |= counts.sum() % width != 0
    if misfit.any():
        raise ReadError(
            f"by line {numbers[misfit.argmax()]} a record lacks some of its {width} values, or has "
            "too many; if the file is truncated, fetch it again"
        )
    starts = np.flatnonzero(before % width == 0)
    if len(starts) < len(lines):
        lines = [" ".join(lines[a:b]) for a, b in zip(starts, [*starts[1:], None], strict=True)]
    columns = dict(zip(names, lexer.split_all(lines, lexer.WHITESPACE, width), strict=True))
    if file.lines[-1].strip():
        require_whole_last_cell(columns[names[-1]], numbers[-1])
    table = Table(pd.DataFrame(columns, numbers[starts], dtype=object), lexer.WHITESPACE)
    table.units = {name: each for name, each in zip(names, units, strict=True) if each}
    return table


def _find_time(table: Table, header: Header, options: ReadOptions) -> None:
    """The independent variable is the time, unless it is unclear and other columns give dates."""
    name, *others = table.cells
    description = header.descriptions[0]
    if options.time_column not in (None, name):
        return
    if options.columns and is_time_unit(given := given_titles([name]).units.get(0, "")):
        table.time_column, table.units[name] = name, given
        return
    first = plain_numbers(table.cells[name].iloc[:1])[0]
    if reading := ames_wording.time_units(description, header.start, first):
        table.time_column, (table.units[name], doubt) = name, reading
        table.doubts += [doubt] if doubt else []
        _doubt_order(table, name)
        table.zones = re.findall(r"(?i)\b(?:UTC|GMT) ?[-+] ?[\d:.]+|\blocal\b", description)
    elif _is_calendar_time(description, first, header.start.year):
        table.time_column = name
    elif dated := [other for other in others if role_of(other) in ("date", "decimal", "year")]:
        table.time_column = dated[0]
    else:
        raise ReadError(
            f"cannot tell the unit and origin of its time, {description!r}, such that the first, "
            f"{first:.12g}, falls on the header's date, {header.start}; name all the columns with "
            f"{option('columns')}, the first as in 'time (UNIT since YYYY-MM-DD)'"
        )


def _doubt_order(table: Table, name: str) -> None:
    """The format has its times in order, but some loggers start again from zero at midnight."""
    steps = np.diff(plain_numbers(table.cells[name]))
    if np.any(steps < 0) and np.any(steps > 0):
        table.doubts.append(
            f"its time runs backwards at line {table.cells.index[np.argmax(steps < 0) + 1]}; if "
            "the clock starts again at midnight, add a day to the times from there on"
        )


def _is_calendar_time(description: str, first: float, year: int) -> bool:
    """Whether it counts years, or is a date in digits, and so needs no origin."""
    if ames_wording.counts_time(description):
        return False
    is_called_year = re.search(r"(?i)\byears?\b", description) and looks_like_years(np.array(first))
    return bool(is_called_year) or abs(first - year) < 2 or f"{first:.0f}".startswith(str(year))


class AmesSource(TableSource):
    def __init__(self, file: File, table: Table, header: Header, format: str) -> None:
        self._codes = dict(
            zip(list(table.cells)[1:], zip(header.factors, header.fills, strict=True), strict=True)
        )
        self._entries = entries(header.comments)
        super().__init__(file, table, format)

    def numbers(self, name: str) -> xr.Variable:
        stored = super().numbers(name)
        factor, fill = self._codes.get(name, (1, np.nan))
        below, above = (self._coded(stored, key) for key in ("llod_flag", "ulod_flag"))
        values = np.where(below | above | (stored.values == fill), np.nan, stored.values * factor)
        lost = below | above
        if self._options.censored and below.any():
            values[below], lost = self._lower_limit(name), above
        if lost.any():
            warn(
                f"{self.path}: {lost.sum()} value(s) of {name!r} lie beyond a detection limit, "
                f"and the file has no numbers for them. {BIAS_OF_LIMITS}"
            )
        return stored.copy(data=values)

    def _coded(self, stored: xr.Variable, key: str) -> np.ndarray:
        """Where ICARTT's code under ``key`` stands for a value beyond a limit."""
        codes = re.findall(r"-[78]{3,}\.?\d*", self._entries.get(key, ""))
        return np.isin(stored.values, [float(code) for code in codes])

    def _lower_limit(self, name: str) -> float:
        """ICARTT gives one for all variables, or one for each."""
        stated = self._entries.get("llod_value", "")
        parts, names = re.split(r"\s*[,;]\s*", stated), list(self._codes)
        own = parts[names.index(name)] if len(parts) == len(names) else stated
        limit = float(pd.to_numeric(own, errors="coerce"))
        if not np.isfinite(limit) or self._codes[name][0] != 1:
            raise ReadError(
                f"{name!r} has values below a detection limit, but LLOD_VALUE, {stated!r}, gives "
                "no plain number for it, or it may be scaled; write the limit there, with a scale "
                "factor of 1"
            )
        return limit

    def limits(self, name: str) -> xr.Variable:
        return super().limits(name) | self._coded(super().numbers(name), "llod_flag")

    def main_names(self) -> list[str]:
        main = super().main_names()
        is_time = re.compile(r"(?i)((stop|end|mid)[_ ]?(utc|time)|(utc|time)[_ ]?(stop|end|mid)).*")
        return [name for name in main if not is_time.fullmatch(name)] or main
