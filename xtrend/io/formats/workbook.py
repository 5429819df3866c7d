"""Excel workbooks (xlsx). A sheet is laid out like a CSV, but its cells keep their types."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import cache, partial
from typing import Any

import pandas as pd

from xtrend.io import sizes
from xtrend.io.errors import WAY_IN, NotDataError, ReadError
from xtrend.io.formats.delimited import plain_source, table_of
from xtrend.io.formats.source import File, Source, choose_part
from xtrend.io.tables.layout import Table
from xtrend.io.tables.time_names import role_of
from xtrend.io.tables.typed_cells import UNCOMPUTED, UncomputedFormula, as_clock, stored_number

# A cell takes some thirty bytes of XML, and its library is slow.
_MAX_XML_BYTES = sizes.MAX_TEXT_BYTES
# A wider run of empty columns is narrowed to this, so that one stray cell costs no memory.
_WIDEST_GAP = 20
_HOUR = datetime.timedelta(hours=1)

_Place = tuple[int, int]
"""The row and the column, from 1."""


class _Percentage(float):
    """A number that the sheet shows a hundred times as large, as 55% for 0.55."""


def can_open(file: File) -> bool:
    return file.head.startswith(b"PK\x03\x04")


def open_file(file: File) -> Source:
    try:
        with zipfile.ZipFile(file.path) as archive:
            members = {member.filename: member.file_size for member in archive.infolist()}
    except zipfile.BadZipFile as error:
        raise OSError(str(error)) from error
    if "xl/workbook.xml" not in members:
        raise NotDataError(
            f"this is a zip archive but no xlsx; unpack it, or save it as xlsx, or {WAY_IN}"
        )
    sizes.require_within(sum(members.values()), _MAX_XML_BYTES, "bytes once unpacked")
    try:
        import openpyxl
    except ImportError:
        raise ReadError("a workbook needs the extra xtrend[xlsx]: pip install openpyxl") from None

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and the like
        stream = file.stack.enter_context(file.path.open("rb"))
        try:
            # The library gives either the formulas or their results.
            load = partial(openpyxl.load_workbook, stream, read_only=True)
            book, results = load(), cache(partial(load, data_only=True))
            sheets = {
                sheet.title: partial(_open_sheet, file, sheet, results) for sheet in book.worksheets
            }
            wanted = file.options.sheet
            if isinstance(wanted, int) and str(wanted) not in sheets:
                wanted = dict(enumerate(sheets)).get(wanted, wanted)
            return choose_part(sheets, wanted, file.variable, "sheet")
        except (KeyError, SyntaxError, zipfile.BadZipFile) as error:  # a lost part, or broken XML
            raise OSError(str(error)) from error


def _open_sheet(file: File, sheet: Any, results: Callable[[], Any]) -> Source:
    values, formulas = {}, {}
    for place, cell in _cells_of(sheet):
        if cell.data_type == "f":
            formulas[place] = UncomputedFormula(getattr(cell.value, "text", None) or cell.value)
        elif cell.value is not None:
            values[place] = _value(cell, sheet)
    if formulas:
        for place, cell in _cells_of(results()[sheet.title]):
            # Only a formula that was computed has a type other than "n", also if it gives "".
            if place in formulas and (cell.value is not None or cell.data_type != "n"):
                values[place] = _value(cell, sheet)
    uncomputed = {place: text for place, text in formulas.items() if place not in values}

    try:
        table = _table(file, values, uncomputed)
        if len(formulas) > 1 and all(values.get(place) == 0 for place in formulas):
            table.doubts.append(
                "every formula has the result 0, as when a program writes them without computing "
                "them; if so, recalculate the workbook in a spreadsheet program and save it again"
            )
        return plain_source(file, table, f"workbook, sheet {sheet.title!r}")
    except ReadError as error:
        if not uncomputed:
            raise
        raise ReadError(f"row {min(uncomputed)[0]} holds {UNCOMPUTED}. As it is: {error}") from None


def _cells_of(sheet: Any) -> Iterator[tuple[_Place, Any]]:
    """Those that the file holds. The library pads the rows, and the limits count that too."""
    from openpyxl.cell.read_only import EMPTY_CELL

    sheet.reset_dimensions()  # many programs declare them wrongly
    n_cells = 0
    for number, row in enumerate(sheet.iter_rows(), start=1):
        n_cells += len(row)
        sizes.require_within(number, sizes.MAX_SHEET_ROWS, "rows in a sheet")
        sizes.require_within(n_cells, sizes.MAX_CELLS, "cells")
        yield from [((number, cell.column), cell) for cell in row if cell is not EMPTY_CELL]


def _value(cell: Any, sheet: Any) -> object:
    """Durations as such. The library takes 24:00 under the format h:mm for a date in 1900.

    Its early releases do so with the format [h]:mm too.
    """
    from openpyxl.styles.numbers import is_timedelta_format
    from openpyxl.utils.datetime import to_excel

    value = cell.value
    if isinstance(value, datetime.datetime | datetime.time):
        days, format = to_excel(value, sheet.parent.epoch), cell.number_format.lower()
        is_next_midnight = 1 <= days < 2 and not set("dy") & set(format)
        if is_next_midnight or is_timedelta_format(format):
            return datetime.timedelta(seconds=round(days * 86400, 3))
    # In quotes or after a backslash, the sign is mere text and scales nothing.
    if type(value) in (int, float) and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
        return _Percentage(value)
    return " ".join(value.split()) if isinstance(value, str) else value


def _table(file: File, values: dict[_Place, object], uncomputed: dict[_Place, Any]) -> Table:
    filled = {place: value for place, value in values.items() if value not in (None, "")}
    positions = _positions({column for _, column in (*filled, *uncomputed)})
    width = max(positions.values(), default=-1) + 1
    n_rows = max((row for row, _ in filled), default=0)
    sizes.require_within(width * n_rows, sizes.MAX_CELLS, "cells")

    rows: dict[int, list[str]] = {}
    for (row, column), value in filled.items():
        if row not in rows:
            rows[row] = [""] * width
        rows[row][positions[column]] = _as_csv(value)
    table = table_of(file, [",".join(rows.get(row, ())) for row in range(1, n_rows + 2)])
    if table.next_line is not None:
        raise ReadError(f"another table starts in row {table.next_line}; give each its own sheet")

    lines = table.cells.index.tolist()
    columns = {position: column for column, position in positions.items()}
    typed = filled | uncomputed
    for position, name in enumerate(table.cells):
        held = [typed.get((row, columns.get(position, 0))) for row in lines]
        _restore_types(table, name, held)
        _doubt_swapped_dates(table, name, held)
    if outside := sorted({row for row, _ in uncomputed} - set(lines)):
        table.doubts.append(f"row {outside[0]} is passed over, and holds {UNCOMPUTED}")
    table.is_typed = True
    return table


def _positions(columns: set[int]) -> dict[int, int]:
    """Where each column of the sheet goes in a row of text, without the margin on the left."""
    positions: dict[int, int] = {}
    position, previous = 0, min(columns, default=0)
    for column in sorted(columns):
        position += min(column - previous, _WIDEST_GAP)
        positions[column], previous = position, column
    return positions


def _as_csv(value: object) -> str:
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, datetime.timedelta):
        return str(value / _HOUR)
    return '"{}"'.format(value.replace('"', '""')) if isinstance(value, str) else str(value)


def _restore_types(table: Table, name: str, held: list[object]) -> None:
    """A duration is a time of day under a title that says so, and otherwise a number of hours."""
    is_clock = role_of(name) == "time"
    has_durations = any(isinstance(value, datetime.timedelta) for value in held)
    if has_durations and not is_clock:
        if any(isinstance(value, int | float) for value in held):
            raise ReadError(f"column {name!r} mixes durations and numbers; give it one format")
        table.units[name] = "h"

    in_percent = bool(re.search(r"(?i)%|\bper ?cent", f"{name} {table.units.get(name, '')}"))
    cells = table.cells[name].to_numpy(copy=True)
    for at, value in enumerate(held):
        if isinstance(value, UncomputedFormula):
            cells[at] = value
        elif isinstance(value, datetime.timedelta):
            cells[at] = as_clock(value) if is_clock else stored_number(value / _HOUR)
        elif isinstance(value, _Percentage) and in_percent:
            cells[at] = stored_number(float(Decimal(str(value)) * 100))  # 0.55 * 100 is not 55
        elif isinstance(value, int | float) and not isinstance(value, bool):
            cells[at] = stored_number(value)
    table.cells[name] = pd.Series(cells, table.cells.index, object)


def _doubt_swapped_dates(table: Table, name: str, held: list[object]) -> None:
    """A spreadsheet that expects the month first swaps 02/01/2001, and leaves 13/01/2001 text."""
    dates = [value for value in held if isinstance(value, datetime.date)]
    if not all(date.day <= 12 for date in dates) or all(date.day == date.month for date in dates):
        return
    written = (v for v in held if isinstance(v, str) and re.match(r"(\d\d?[-/.]){2}\d{4}", v))
    if example := next(written, None):
        table.doubts.append(
            f"column {name!r} mixes dates with text such as {example!r}, as when a spreadsheet has "
            "swapped day and month wherever it could; if so, read the file that it was made from"
        )
