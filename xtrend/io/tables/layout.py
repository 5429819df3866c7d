"""Bytes to a table of text cells: encoding, comments, delimiter and header."""

import codecs
import csv
import gzip
import re
import unicodedata
import zlib
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from xtrend.io.errors import ReadError, option
from xtrend.io.tables.dates import is_time_name

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WHITESPACE = " "
_DELIMITERS = ("\t", ";", "|", ",", _WHITESPACE)
_COMMENT = re.compile(r'\s*"?#(?!N/A)')
_HEADER_ENTRY = re.compile(r"([\w-]+(?::\w+(?= :))?)\s*:\s*(.*)")
_NAME_AND_UNITS = re.compile(r"(.+?)\s*[(\[](.*)[)\]]")
_STARTS_WITH_DIGIT = re.compile(r"[-+.]?\d")
_LINES_TO_SNIFF = 200

_Line = tuple[int, str]


@dataclass(frozen=True)
class Table:
    cells: pd.DataFrame
    """Trimmed text, indexed by line number."""
    units: dict[str, str]
    header: dict[str, str]
    """The `# key : value` comments."""
    delimiter: str


def read_table(path: Path, encoding: str | None, time_column: str | None) -> Table:
    text = _decode(path.read_bytes(), encoding).rstrip("\x1a")
    comments, lines = [], []
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), start=1):
        if _COMMENT.match(line):
            comments.append((number, line.strip().lstrip('"#').strip()))
        elif line.strip(' \t,;|"\xa0') and not re.fullmatch(r"sep=.", line):
            lines.append((number, line))
    if not lines:
        raise ReadError("the file holds no data rows")
    entries = (_HEADER_ENTRY.fullmatch(comment) for _, comment in comments)
    header = {entry[1]: entry[2].strip() for entry in entries if entry}

    delimiter, width = _find_delimiter([line for _, line in lines[-_LINES_TO_SNIFF:]])
    rows = _split_rows(lines, delimiter)
    above = [comment for number, comment in comments if number < lines[0][0]][-1:]
    commented = [header["data_fields"].split()] if "data_fields" in header else []
    commented += [_split(comment, delimiter) for comment in above]
    titles, rows = _take_titles(rows, commented, width, time_column)
    names, units = _name_columns(titles)

    # Files that were concatenated repeat their titles.
    rows = {number: row for number, row in rows.items() if row != titles}
    if rows and _is_units_row(first := next(iter(rows.values())), width):
        units |= {n: u.strip("()[]") for n, u in zip(names, first, strict=False) if u}
        del rows[next(iter(rows))]
    if not rows:
        raise ReadError("the file holds no data rows")
    _require_width(rows, titles)
    cells = pd.DataFrame(
        [(row + [""] * len(names))[: len(names)] for row in rows.values()],
        index=list(rows),
        columns=names,
        dtype=object,
    )
    if not text.endswith(("\n", "\r")):
        _require_whole_last_cell(cells.iloc[:, -1])
    return Table(cells, units, header, delimiter)


def _decode(content: bytes, encoding: str | None) -> str:
    if content.startswith(b"\x1f\x8b"):
        try:
            content = gzip.decompress(content)
        except zlib.error as error:
            raise OSError(str(error)) from error
    marked = (name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark))
    encoding = next(marked, encoding or "utf-8")
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise ReadError(
            f"line {line} is not {encoding} text; if this is a table, name its encoding, "
            f"as in {option('encoding', 'cp1252')}"
        ) from None
    if "\0" in text:
        raise ReadError(
            "not netCDF, HDF or plain text; if this is a table in UTF-16, pass "
            + option("encoding", "utf-16-le")
        )
    # Composed accents, so that a station saved on macOS matches the same one saved elsewhere.
    return unicodedata.normalize("NFC", text.replace("\ufeff", ""))


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == _WHITESPACE:
        if '"' not in line:
            return line.split()
        line = line.replace("\t", " ").strip()
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def _split_rows(lines: list[_Line], delimiter: str) -> dict[int, list[str]]:
    """Cells by line number. A quoted cell may run over several lines."""
    if delimiter == _WHITESPACE:
        return {number: _split(line, delimiter) for number, line in lines}
    reader = csv.reader((line for _, line in lines), delimiter=delimiter, skipinitialspace=True)
    rows, start = {}, 0
    try:
        for cells in reader:
            number = lines[start][0]
            # An unclosed quote would swallow the rows below it without any error.
            swallowed = (line for _, line in lines[start + 1 : reader.line_num])
            if any(_STARTS_WITH_DIGIT.match(line) and delimiter in line for line in swallowed):
                raise csv.Error
            rows[number], start = [cell.strip() for cell in cells], reader.line_num
    except csv.Error:
        raise ReadError(f"line {lines[start][0]} opens a quote and does not close it") from None
    return rows


def _find_delimiter(lines: list[str]) -> tuple[str, int]:
    """The first delimiter that cuts most lines into the same number of cells, and that number."""
    for delimiter in _DELIMITERS:
        widths = Counter(len(_split(line[:10_000], delimiter)) for line in lines)
        several = [(count, width) for width, count in widths.items() if width > 1]
        if 2 * sum(count for count, _ in several) > len(lines):
            return delimiter, max(several)[1]
    raise ReadError("found no table: it needs a column of times and a column of values")


def _take_titles(
    rows: dict[int, list[str]], commented: list[list[str]], width: int, time_column: str | None
) -> tuple[list[str], dict[int, list[str]]]:
    """The column titles, and the rows below them. Free text above them is passed over."""

    def names_time(row: list[str]) -> bool:
        return any(name == time_column or is_time_name(name) for name in map(_bare_name, row))

    start = next((number for number, row in rows.items() if _is_data(row, width)), max(rows) + 1)
    above = [(n, row) for n, row in rows.items() if n < start and len(row) >= max(2, width - 1)]
    candidates = [*reversed(above), *((0, row) for row in commented if len(row) == width)]
    timed = [(number, row) for number, row in candidates if names_time(row)]
    if not candidates:
        raise ReadError(
            f"found no names for the {width} columns; add a line such as 'date,value' above them"
        )
    line, titles = (timed or candidates)[0]
    return titles, {number: row for number, row in rows.items() if number > line}


def _is_data(row: list[str], width: int) -> bool:
    """Whether a row starts with, or is largely, dates and numbers, which titles are not."""
    numeric = [bool(_STARTS_WITH_DIGIT.match(cell)) for cell in row]
    starts_with_date = bool(re.match(r"\d{4}|\d\d?[-/.]\d", row[0])) if row else False
    return sum(map(bool, row)) > 1 and (
        starts_with_date or (len(row) == width and sum(numeric) > 1)
    )


def _is_units_row(row: list[str], width: int) -> bool:
    return len(row) == width and not any(re.match(r"[-+.]?\d|.*\d{4}", cell) for cell in row)


def _bare_name(title: str) -> str:
    match = _NAME_AND_UNITS.fullmatch(title)
    return match[1] if match else title


def _name_columns(titles: list[str]) -> tuple[list[str], dict[str, str]]:
    """Names and units from titles such as "CO2 (ppm)"."""
    bare = [_bare_name(title) for title in titles]
    names, units = [], {}
    for position, (title, name) in enumerate(zip(titles, bare, strict=True), start=1):
        name = (name if bare.count(name) == 1 else title) or f"column_{position}"
        if name in names:
            raise ReadError(f"two columns are called {name!r}; rename one")
        names.append(name)
        if match := _NAME_AND_UNITS.fullmatch(title):
            units[name] = match[2].strip()
    return names, units


def _require_width(rows: dict[int, list[str]], titles: list[str]) -> None:
    needed = max(position for position, title in enumerate(titles, start=1) if title)
    for number, row in rows.items():
        if len(row) < needed or any(row[len(titles) :]):
            cause = "the file may be truncated" if number == max(rows) else "correct or remove it"
            raise ReadError(
                f"line {number} has {len(row)} cells under {len(titles)} column names: {cause}"
            )


def _require_whole_last_cell(column: pd.Series) -> None:
    """A download that stops inside the last number leaves 41 where 412.3 was."""
    last, others = column.iloc[-1], column.iloc[:-1]
    lengths = others[others.str.match(_STARTS_WITH_DIGIT).astype(bool)].str.len()
    if _STARTS_WITH_DIGIT.match(last) and len(lengths) > 2 and len(last) < lengths.min():
        raise ReadError(
            f"line {column.index[-1]} stops at {last!r}, so the file may be truncated; "
            "if it is whole, end it with a line break"
        )
