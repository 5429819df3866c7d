"""NASA Ames files of index 1001 (Gaines and Hipskind 1998), and their dialect ICARTT."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import islice

import numpy as np
import pandas as pd
import xarray as xr

from xtrend.io.errors import ReadError, warn
from xtrend.io.formats.source import File, Source
from xtrend.io.formats.tabular import TableSource
from xtrend.io.tables import cells as lexer
from xtrend.io.tables.layout import Table, require_whole_last_cell
from xtrend.io.tables.numerals import BIAS_OF_LIMITS, plain_numbers
from xtrend.io.tables.prose import entries
from xtrend.io.tables.titles import given_titles
from xtrend.io.units import may_be_units

_FIRST_LINE = re.compile(
    r"\s*(\d+)[\s,]+(1001|1010|1020|2010|2110|2160|2310|3010|4010)[\s,]*(V\S+)?"
)
_DATES = re.compile(r"\s*(\d{4})[\s,]+(\d\d?)[\s,]+(\d\d?)[\s,]+\d{4}\b.*")
_STEPS = {"seconds": r"s|secs?|seconds?", "minutes": "min|minutes?", "hours": r"h|hrs?|hours?"}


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
    parts = [_name_and_units(description) for description in header.descriptions]
    table = read_rows(file, header, [name for name, _ in parts], [units for _, units in parts])
    return AmesSource(file, table, header, "NASA Ames")


def read_header(file: File) -> Header:
    first = _first_line(file) or 0
    n_lines, index = map(int, re.findall(r"\d+", file.lines[first])[:2])
    if index != 1001:
        raise ReadError(
            f"this NASA Ames file has the index {index}, and xtrend reads only 1001, a plain time "
            "series; extract one series into a table"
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


def _name_and_units(description: str) -> tuple[str, str]:
    """ICARTT writes "name, units, ...", and others "name (units)"."""
    name, _, rest = description.partition(",")
    if bracketed := re.match(r"([^,(\[]+?)\s*[(\[]([^)\]]*)[)\]]", description):
        name, rest = bracketed.groups()
    units = rest.partition(",")[0].strip()
    dimensionless = units.lower() in ("none", "n/a", "na", "unitless", "no unit")
    return name.strip(), units if may_be_units(units) and not dimensionless else ""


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
    if since := _time_units(header, plain_numbers(table.cells[names[0]].iloc[:1])[0]):
        table.time_column, table.units[names[0]] = names[0], since
    elif (
        re.search(r"(?i)\byears?\b", header.descriptions[0])
        and "day" not in header.descriptions[0].lower()
    ):
        table.time_column = names[0]
    return table


def _time_units(header: Header, first: float) -> str | None:
    """The standard leaves the wording free, but says that the data begin on its first date."""
    text = header.descriptions[0].lower().replace("_", " ")
    if since := re.search(r"\w+ (since|from) \d{4}-\d\d?-\d\d?([ t]\d[\d:.]*)?", text):
        return since[0]
    text = re.sub(r"\b(from|since|on|after)\b.*", "", text)
    is_icartt = re.search(r"\b(utc|ut|time)\b", text) and not re.search(r"day|year|date", text)
    steps = [step for step, words in _STEPS.items() if re.search(rf"\b({words})\b", text)]
    if steps or (is_icartt and "," in header.descriptions[0]):
        return f"{(steps or ['seconds'])[0]} since {header.start}"
    if not re.search(r"\b(j?days?|doy)\b", text):
        return None
    if "file reference point" in header.descriptions[0].lower():
        return f"days since {header.start}"
    year = header.start.year
    for origin in (header.start, date(year, 1, 1), date(year - 1, 12, 31)):
        if 0 <= first - (header.start - origin).days < 1:
            return f"days since {origin}"
    return None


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
        limits = " ".join(self._entries.get(key, "") for key in ("llod_flag", "ulod_flag"))
        beyond = np.isin(stored.values, [float(c) for c in re.findall(r"-[78]{3,}\.?\d*", limits)])
        if beyond.any():
            warn(
                f"{self.path}: {beyond.sum()} value(s) of {name!r} lie beyond a detection limit, "
                f"and the file has no numbers for them. {BIAS_OF_LIMITS}"
            )
        missing = beyond | (stored.values == fill)
        return stored.copy(data=np.where(missing, np.nan, stored.values * factor))

    def main_names(self) -> list[str]:
        main = super().main_names()
        is_time = re.compile(r"(?i)((stop|end|mid)[_ ]?(utc|time)|(utc|time)[_ ]?(stop|end|mid)).*")
        return [name for name in main if not is_time.fullmatch(name)] or main
