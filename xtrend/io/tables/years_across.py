"""Tables with a series to a row and the years across."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from xtrend.io import sizes
from xtrend.io.errors import WAY_IN, NotDataError, ReadError
from xtrend.io.keywords import ReadOptions
from xtrend.io.tables import cells as lexer
from xtrend.io.tables.layout import Table, named_table, notes_of
from xtrend.io.tables.months_across import VALUES
from xtrend.io.tables.numerals import is_number
from xtrend.io.tables.outline import kind_of, names_time
from xtrend.io.tables.time_names import role_of
from xtrend.io.tables.titles import given_titles
from xtrend.io.tables.typed_cells import as_text
from xtrend.io.tables.widths import require_fit, require_whole_last_cell

# R puts an X before a name that starts with a digit, FAO a Y, and the World Bank repeats the year.
_YEAR_TITLE = re.compile(r"(?:[XYF]|YR|year[ _]?)?(1\d{3}|2[0-4]\d\d)(?: \[YR\1\])?", re.I)
# Values can look like years, but seldom are three evenly spaced, or five in order.
_LEAST_EVEN_YEARS, _LEAST_UNEVEN_YEARS = 3, 5
_LINES_TO_SEARCH = 200


def year_titles(names: list[str]) -> dict[str, int]:
    """The titles that are years, if the time runs across. It does not if a column holds it."""
    years = {name: int(match[1]) for name in names if (match := _YEAR_TITLE.fullmatch(name))}
    if len(years) < _LEAST_EVEN_YEARS:
        return {}
    others = [name for name in names if name not in years]
    steps, gaps = np.diff(list(years.values())), set(np.diff(sorted(years.values())))
    is_even = len(gaps) == 1 and 0 not in gaps
    is_ordered = (np.all(steps > 0) or np.all(steps < 0)) and len(years) >= _LEAST_UNEVEN_YEARS
    if not (is_even or is_ordered):
        return {}
    if any(role_of(name) in ("date", "time", "year", "decimal") for name in others):
        return {}
    return years if all(kind_of(name) in ("text", "missing") for name in others) else {}


def _time_runs_down(names: list[str], first_cell: str) -> bool:
    """Then the titles that look like years are the numbers of stations, or depths."""
    labels_follow = _YEAR_TITLE.fullmatch(names[0]) and not _YEAR_TITLE.fullmatch(names[-1])
    if labels_follow or re.search(r"(?i)id|code|station|site", names[0]):
        return kind_of(first_cell) == "date" and not first_cell.isdigit()
    return kind_of(first_cell) in ("date", "year")


def read_wide(lines: list[str], options: ReadOptions) -> Table | None:
    """The table as it is written, if its titles are years. They would pass for a row of numbers."""
    if options.columns is not None or not (found := _find_titles(lines[:_LINES_TO_SEARCH])):
        return None
    at, delimiter, names = found
    lines = lexer.join_quoted(lines)
    later = range(at + 1, len(lines))
    hashed = {n for n in later if _is_row_with_hash(lines[n], delimiter, len(names))}
    unquoted = sorted(n for n in hashed if not lines[n].lstrip().startswith('"'))
    hashed.difference_update(unquoted)
    content = [n for n in later if lexer.is_content(lines[n]) or n in hashed]
    if not content:
        raise NotDataError("it has years for titles, and no data rows")
    while content and not any(map(is_number, lexer.split(lines[content[-1]], delimiter)[1:])):
        content.pop()  # notes below the rows
    if not content:
        return None
    body, numbers = [lines[n] for n in content], np.array(content) + 1
    if _time_runs_down(names, lexer.split(body[0], delimiter)[0]):
        return None
    widths = lexer.count_cells(body, delimiter)
    if (widths < 0).any():
        raise ReadError(f"line {numbers[widths.argmin()]} opens a quote and does not close it")
    if delimiter == lexer.WHITESPACE and np.all(widths == len(names) + 1):
        names = ["", *names]  # the labels have no title
    if np.mean(widths >= len(names) - 1) < 0.5:
        return None  # the years stand in a remark above some other table
    values = lexer.split_all(body, delimiter, int(widths.max()))
    is_whole = content[-1] < len(lines) - 1
    require_fit(values, widths, numbers, names, is_whole, given=False)
    if not is_whole:
        require_whole_last_cell(values[widths[-1] - 1], numbers[-1])
    table = named_table(values, numbers, given_titles(names))
    if unquoted:
        table.doubts.append(
            f"line {unquoted[0] + 1} is passed over as a comment; if it is a row, put its label in "
            "double quotes"
        )
    above, below = notes_of(lines[:at]), notes_of(lines[content[-1] + 1 :])
    return replace(table, delimiter=delimiter, above=above, below=below)


def _is_row_with_hash(line: str, delimiter: str, width: int) -> bool:
    """Whether what looks like a comment could be the row of a label such as #2."""
    row = lexer.split(line, delimiter) if lexer.COMMENT_MARK.match(line) else []
    return len(row) == width and any(map(is_number, row[1:]))


def _find_titles(lines: list[str]) -> tuple[int, str, list[str]] | None:
    """The line, its delimiter and its cells. No row, and no other titles, may come before it."""
    earlier: list[list[str]] = []
    for at, line in enumerate(lines):
        rows = {mark: lexer.split(lexer.uncommented(line), mark) for mark in lexer.DELIMITERS}
        if lexer.is_content(line):
            for delimiter, row in rows.items():
                if years := year_titles(row):
                    is_titled = any(len(e) == len(row) and names_time(e, None) for e in earlier)
                    is_sentence = delimiter == lexer.WHITESPACE and 2 * len(years) < len(row)
                    return None if is_titled or is_sentence else (at, delimiter, row)
            if any(2 * sum(map(is_number, row[:50])) > len(row[:50]) > 2 for row in rows.values()):
                return None
        earlier += rows.values()
    return None


def one_row_a_year(table: Table) -> Table | None:
    """With a row for each series and year, or None if the table is not of this kind."""
    if not (years := year_titles(list(table.cells))):
        return None
    if _time_runs_down(list(table.cells), str(table.cells.iloc[0, 0])):
        return None
    labels = [name for name in table.cells if name not in years]
    if VALUES in labels:
        raise ReadError(f"its years run across, yet a column is called {VALUES!r}; {WAY_IN}")
    n_rows = len(table.cells)
    sizes.require_within(n_rows * len(years) * (len(labels) + 2), sizes.MAX_CELLS, "cells")
    rows = np.repeat(np.arange(n_rows), len(years))
    columns = {name: as_text(table.cells[name]).to_numpy()[rows] for name in labels}
    columns["year"] = np.tile(np.array(list(map(str, years.values())), object), n_rows)
    columns[VALUES] = np.column_stack([as_text(table.cells[name]) for name in years]).ravel()
    cells = pd.DataFrame(columns, table.cells.index[rows], dtype=object)
    if any(map(role_of, labels)):  # with the days down, most years have no day 366
        cells = cells[cells[VALUES] != ""]
    units = {table.units.get(name, "") for name in years}
    return replace(
        table,
        cells=cells,
        units={VALUES: units.pop()} if len(units) == 1 and all(units) else {},
        time_column="year",
        unnamed=VALUES,
    )
