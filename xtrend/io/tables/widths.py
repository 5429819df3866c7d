"""Cut rows into columns, and refuse any row that does not fit them."""

import re
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from xtrend.io.errors import WAY_IN, ReadError, option
from xtrend.io.tables import cells as lexer
from xtrend.io.tables import fixed_width
from xtrend.io.tables.cells import WHITESPACE
from xtrend.io.tables.fixed_width import Span
from xtrend.io.tables.numerals import is_number
from xtrend.io.tables.outline import Shape
from xtrend.io.tables.time_names import month_number

_ROWS_TO_ALIGN = 500
# More rows than this that differ in one way are a habit of the table, and no damage.
_MOST_ODD_ROWS = 2


def cut_rows(
    body: list[str], widths: NDArray, shape: Shape, is_whole: bool
) -> tuple[list[NDArray], NDArray, list[Span] | None]:
    """The columns, how many of them each row reaches, and their places if these are fixed."""
    if shape.delimiter != WHITESPACE:
        return lexer.split_all(body, shape.delimiter, int(widths.max())), widths, None

    written, is_full = body, widths == widths.max()
    if widths.min() < max(widths.max(), shape.width):
        parted = [lexer.part_run_together(line) for line in body]
        counts = lexer.count_cells(parted, WHITESPACE)
        if counts.max() <= max(widths.max(), shape.width):
            body, widths = parted, counts
    if widths.min() == widths.max():
        spans = fixed_width.aligned_spans(body[:: len(body) // _ROWS_TO_ALIGN + 1])
        spans = spans if spans and len(spans) == widths[0] else None
        return lexer.split_all(body, WHITESPACE, int(widths[0])), widths, spans

    # Only its place can tell to which column a cell of a short row belongs.
    may_be_truncated = not is_whole and widths[-1] < widths[-2]
    edges = fixed_width.right_edges(list(compress(written, is_full))[:_ROWS_TO_ALIGN])
    if not may_be_truncated:
        cut = fixed_width.cut_at_gaps(body)
        if cut is None and edges and len(edges) == widths.max():
            cut = fixed_width.cut_at_edges(written, edges)
        if cut is not None:
            return cut[0], np.full(len(body), len(cut[0])), cut[1]
    return lexer.split_all(body, WHITESPACE, int(widths.max())), widths, None


def require_fit(
    values: list[NDArray],
    widths: NDArray,
    numbers: NDArray,
    names: list[str],
    is_whole: bool,
    given: bool,
) -> None:
    """`numbers` are those of the lines, and the `names` may be `given` by the user."""
    needed = max((at for at, name in enumerate(names, start=1) if name), default=len(names))
    wrong = widths < needed
    if wrong[-1] and is_whole:
        wrong[-1] = not _is_unfinished_year([column[-1] for column in values[: widths[-1]]], names)
    for column in values[len(names) :]:
        wrong |= column != ""
    if any(names) and len(names) <= len(values) and not names[-1]:
        wrong |= _has_stray_number(values[len(names) - 1])
    if not wrong.any():
        return
    at = int(wrong.argmax())
    n_columns = needed if widths[at] == len(names) else len(names)
    if given and wrong.all():
        cause = f"give {option('columns')} a name for each"
    elif wrong.all():
        cause = f"if no cell holds the delimiter, name each column with {option('columns')}"
    elif at == len(widths) - 1:
        cause = "if the file is truncated, fetch it again"
    else:
        cause = "if the line is damaged, correct it"
    raise ReadError(
        f"line {numbers[at]} has {widths[at]} cells where there are {n_columns} columns: {cause}. "
        f"If the table is meant to be so, {WAY_IN}"
    )


def _has_stray_number(column: NDArray) -> NDArray[np.bool_]:
    """The rows that alone hold a number, in a column that is otherwise empty."""
    stray = column != ""
    is_rare = _is_rare(stray) and all(map(is_number, column[stray]))
    return stray if is_rare else np.zeros_like(stray)


def _is_rare(rows: NDArray[np.bool_]) -> bool:
    return 0 < rows.sum() <= min(_MOST_ODD_ROWS, len(rows) // 5)


def doubt_of_shift(values: list[NDArray], numbers: NDArray, names: list[str]) -> list[str]:
    """Between spaces, a row that lost a cell looks just like one whose last cell is empty."""
    short = values[-1] == ""
    if len(values) < 3 or not _is_rare(short):
        return []
    last_row = [column[-1] for column in values]
    while last_row and not last_row[-1]:
        last_row.pop()
    short[-1] &= not _is_unfinished_year(last_row, names)
    return [
        f"line {number} stops short of the last column; if it has lost an earlier cell, those "
        "after it stand in the wrong columns"
        for number in numbers[short]
    ]


def doubt_of_last_year(widths: NDArray, numbers: NDArray, names: list[str]) -> list[str]:
    """A short last row that could not be placed may end with the sum or mean of its months."""
    has_months = sum(bool(month_number(name)) for name in names) >= 12
    if not (has_months and widths[-1] < len(names) and month_number(names[-1]) != 12):
        return []
    return [f"line {numbers[-1]} stops short, and all its values are taken as the first months"]


def _is_unfinished_year(row: list[str], names: list[str]) -> bool:
    """Whether a short row, under the twelve months, simply stops before December."""
    months = [at for at, name in enumerate(names) if month_number(name)][:12]
    if len(names) == 13 and not any(names):
        months = list(range(1, 13))
    # Marks that ran together stand for any number of cells, so what follows them has no place.
    has_shifted = re.search(r"\*.*\d", " ".join(row))
    repeats_year = row[0] in row[1:]
    return len(months) == 12 and len(row) <= months[-1] and not (has_shifted or repeats_year)


def start_of_margin(values: list[NDArray], widths: NDArray, names: list[str]) -> int | None:
    """The empty column past which notes stand beside a few of the rows, if there is one."""
    usual = int(np.median(widths))
    is_gap = usual < min(len(names), len(values)) and not names[usual] and not any(values[usual])
    return usual if is_gap and any(names[usual:]) else None


def require_whole_last_cell(column: NDArray, line: int) -> None:
    """A download that stops inside the last number leaves 41 where 412.3 was."""
    digit = re.compile(r"[-+.]?\d").match
    lengths = [len(cell) for cell in column[-1000:-1] if digit(cell)]
    if digit(column[-1]) and len(lengths) > 2 and len(column[-1]) < min(lengths):
        raise ReadError(
            f"line {line} stops at {column[-1]!r}, so the file may be truncated; "
            "if it is whole, end it with a line break"
        )
