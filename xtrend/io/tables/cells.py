"""Lines to cells: comments, delimiters and quotes."""

import csv
import io
import re
from collections.abc import Iterable
from itertools import islice, pairwise, repeat, takewhile

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtrend.io import sizes
from xtrend.io.errors import ReadError
from xtrend.io.tables.numerals import SPREADSHEET_ERROR, is_number

WHITESPACE = " "
DELIMITERS = ("\t", ";", "|", ",", WHITESPACE)
# A spreadsheet quotes comments too, but "#2" with a date later on is the label of a row.
_QUOTED_LABEL = r'"#(?!\d+[-/.]\d)[^\s"][^"]*"[,;|\t ].*(\d{4}|\d[-/]\d\d?[-/]\d)'
COMMENT_MARK = re.compile(
    rf'(?!\s*{_QUOTED_LABEL})\s*"?(?!{SPREADSHEET_ERROR}([,;|\t ]+[-\d]|[,;|\t]|$))#+'
)
# A label can start with these too, so they mark comments only in a file that starts with one.
_OTHER_MARK = re.compile(r"\s*(%|//|[!*](?= |$))")
_BLANK_OR_RULE = re.compile(r'[\s,;|"=_+:*-]*|sep=.')
_OPEN_QUOTE = re.compile(r'(^|[,;|\t]) *"([^"]|"")*$')
_MOST_LINES_IN_A_CELL = 50
_LONGEST_HEADER = 1000  # lines


def is_blank(line: str) -> bool:
    return bool(_BLANK_OR_RULE.fullmatch(line))


def is_content(line: str) -> bool:
    return not (is_blank(line) or COMMENT_MARK.match(line))


def with_one_comment_mark(lines: list[str]) -> list[str]:
    if not (first := _OTHER_MARK.match(next(filter(str.strip, lines), ""))):
        return _with_prefix_as_mark(lines)
    mark = first[1]
    return [
        line.replace(mark, "#" * len(mark), 1) if line.lstrip().startswith(mark) else line
        for line in lines
    ]


def _with_prefix_as_mark(lines: list[str]) -> list[str]:
    """A word such as HDR marks comments if it leads the opening lines, and they are prose."""
    if not (lines and (prefix := re.match(r"[A-Z]+\b", lines[0]))):
        return lines
    mark = prefix[0]
    is_marked = re.compile(rf"{mark}\b|\s*$").match
    header = list(takewhile(is_marked, islice(lines, _LONGEST_HEADER)))
    below = lines[len(header) : len(header) + 2]
    # The code of a station may lead its rows too, but those hold numbers, and as many each.
    words = [re.split(r"[\s,;|]+", line.strip())[1:] for line in header if line.strip()]
    is_number_word = [is_number(word) for line in words for word in line]
    is_prose = len(set(map(len, words))) > 1 and 2 * sum(is_number_word) < len(is_number_word)
    if not (is_prose and any(re.match(r"\s*\d", line) for line in below)):
        return lines
    return [line.replace(mark, "#" * len(mark), 1) for line in header] + lines[len(header) :]


def whole_cells(words: Iterable[str]) -> re.Pattern[str]:
    """Finds any of the words where it could be a cell, in any case."""
    choices = "|".join(map(re.escape, sorted(words, key=len, reverse=True)))
    return re.compile(rf'(?<![^\s,;|"])({choices})(?![^\s,;|"])', re.I)


def uncommented(line: str) -> str:
    """With spaces for the comment mark, so that every word keeps its place."""
    mark = COMMENT_MARK.match(line)
    return " " * mark.end() + line[mark.end() :] if mark else line


def split(line: str, delimiter: str) -> list[str]:
    if '"' not in line:
        cells = line.split(None if delimiter == WHITESPACE else delimiter)
    else:
        line = " ".join(line.split()) if delimiter == WHITESPACE else line
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error:
            cells = [line]
    return [cell.strip() for cell in cells]


def split_row(line: str, delimiter: str) -> list[str]:
    """Like `split`, for a line that may hold numbers with no space between them."""
    return split(part_run_together(line) if delimiter == WHITESPACE else line, delimiter)


def _count(lines: list[str], character: str) -> NDArray[np.intp]:
    return np.fromiter(map(str.count, lines, repeat(character)), np.intp, len(lines))


def join_quoted(lines: list[str]) -> list[str]:
    """Put each quoted cell on one line. Blank lines take the place of the rest."""
    if '"' not in "".join(lines):
        return lines
    lines, odd = list(lines), np.flatnonzero(_count(lines, '"') % 2).tolist()
    for first, last in pairwise(odd):
        below = lines[first + 1 : min(last, first + _MOST_LINES_IN_A_CELL) + 1]
        opens = is_content(lines[first]) and _OPEN_QUOTE.search(lines[first])
        # An unclosed quote would swallow the rows below it.
        swallows = any(re.match(r"\d[^\s,;|]*[,;|\t]", line) for line in below)
        if opens and not swallows and len(below) == last - first:
            lines[first : last + 1] = [" ".join([lines[first], *below]), *[""] * len(below)]
    return lines


def count_cells(lines: list[str], delimiter: str) -> NDArray[np.intp]:
    """For each line; -1 where a quote is left open."""
    if delimiter == WHITESPACE:
        widths = np.fromiter(map(len, map(str.split, lines)), np.intp, len(lines))
    else:
        widths = _count(lines, delimiter) + 1
    if '"' not in "".join(lines):
        return widths
    quotes = _count(lines, '"')
    paired = np.flatnonzero((quotes > 0) & (quotes % 2 == 0)).tolist()
    picked = [lines[row] for row in paired]
    try:
        counted = list(map(len, csv.reader(picked, delimiter=delimiter, skipinitialspace=True)))
    except csv.Error:
        counted = []
    if delimiter == WHITESPACE or len(counted) != len(picked):
        counted = [len(split(line, delimiter)) for line in picked]
    widths[paired] = counted
    for row in np.flatnonzero(quotes % 2).tolist():
        widths[row] = -1 if _OPEN_QUOTE.search(lines[row]) else len(split(lines[row], delimiter))
    return widths


def split_all(lines: list[str], delimiter: str, width: int) -> list[NDArray]:
    """Columns of trimmed text. No line may have more than `width` cells."""
    sizes.require_within(width, sizes.MAX_COLUMNS, "columns")
    sizes.require_within(width * len(lines), sizes.MAX_CELLS, "cells")
    text = "\n".join(lines)
    plain = text.isascii() and not any(space in text for space in "\x0b\x0c\x1c\x1d\x1e\x1f")
    if delimiter == WHITESPACE and not plain:
        text = re.sub(r"[^\S\n]", " ", text)
    try:
        frame = pd.read_csv(
            io.BytesIO(text.encode()),
            sep=r"\s+" if delimiter == WHITESPACE else delimiter,
            header=None,
            names=range(width),
            index_col=False,
            dtype=object,
            na_filter=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError:
        frame = pd.DataFrame()
    if len(frame) != len(lines):
        raise ReadError("its quotes do not pair up; close each one on the line that opens it")
    columns = [frame[position].to_numpy() for position in range(width)]
    if delimiter == WHITESPACE or (plain and " " not in text and "\t" not in text):
        return columns
    return [np.fromiter(map(str.strip, column), object, len(lines)) for column in columns]


def part_run_together(line: str) -> str:
    """A full column of fixed width leaves no space before a minus sign or a run of stars."""
    return re.sub(r"(?<=\d)(?=-\d*\.\d|-999|\*{3})", " ", line)
