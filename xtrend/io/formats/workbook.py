"""Excel workbooks (xlsx). A sheet is read as if it had been saved as CSV."""

import datetime
import warnings
import zipfile
from functools import partial
from typing import Any

from xtrend.io import sizes
from xtrend.io.errors import WAY_IN, NotDataError, ReadError
from xtrend.io.formats.delimited import plain_source, table_of
from xtrend.io.formats.source import File, Source, choose_part

# A cell takes some thirty bytes of XML, and its library is slow.
_MAX_XML_BYTES = sizes.MAX_TEXT_BYTES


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
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            sheets = {each.title: partial(_open_sheet, file, each) for each in book.worksheets}
            wanted = file.options.sheet
            if isinstance(wanted, int) and str(wanted) not in sheets:
                wanted = dict(enumerate(sheets)).get(wanted, wanted)
            return choose_part(sheets, wanted, file.variable, "sheet")
        except (KeyError, SyntaxError, zipfile.BadZipFile) as error:  # a lost part, or broken XML
            raise OSError(str(error)) from error


def _open_sheet(file: File, sheet: Any) -> Source:
    sheet.reset_dimensions()  # many programs declare them wrongly
    rows, n_cells = [], 0
    for row in sheet.iter_rows(values_only=True):
        rows.append([_cell(value) for value in row])
        while rows[-1] and not rows[-1][-1]:
            rows[-1].pop()
        n_cells += len(row)
        sizes.require_within(n_cells, sizes.MAX_CELLS, "cells")
    width = max(map(len, rows), default=0)
    sizes.require_within(width * len(rows), sizes.MAX_CELLS, "cells")
    margin = min((next(at for at, c in enumerate(row) if c) for row in rows if row), default=0)
    lines = [",".join((row + [""] * (width - len(row)))[margin:]) for row in rows]
    table = table_of(file, [*lines, ""])
    if table.next_line is not None:
        raise ReadError(f"another table starts in row {table.next_line}; give each its own sheet")
    return plain_source(file, table, f"workbook, sheet {sheet.title!r}")


def _cell(value: object) -> str:
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = " ".join(value.split()).replace('"', '""')
    return f'"{text}"' if text else ""
