"""Lines to a table of named text cells."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, pairwise, repeat

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtrend.io import sizes
from xtrend.io.errors import ReadError, option
from xtrend.io.tables import cells as lexer
from xtrend.io.tables.cells import COMMENT_MARK, WHITESPACE, Span, is_blank, uncommented
from xtrend.io.tables.outline import Shape, find_rows, find_shape, names_time
from xtrend.io.tables.time_names import month_number
from xtrend.io.tables.titles import Titles, find_titles, given_titles

_HEADER_ENTRY = re.compile(r"([\w-]+(?::\w+(?=\s*:))?)\s*:\s*(.*)")
UNTITLED = re.compile(r"column_\d+")


@dataclass
class Table:
    cells: pd.DataFrame
    """Trimmed text, indexed by line number. `read_clean` leaves numbers and dates parsed."""
    delimiter: str = ","
    units: dict[str, str] = field(default_factory=dict)
    aliases: dict[str, list[str]] = field(default_factory=dict)
    """Other names by which a user may ask for a column."""
    header: dict[str, str] = field(default_factory=dict)
    """The `# key : value` comments; `column:attribute` describes one column."""
    above: list[str] = field(default_factory=list)
    below: list[str] = field(default_factory=list)
    """The text around the rows, without comment marks."""
    doubts: list[str] = field(default_factory=list)
    time_column: str | None = None
    """Where the format says which it is."""
    unnamed: str | None = None
    """The column of values, where the file has no name for them."""
    next_line: int | None = None
    """Where another table follows."""


def read_table(
    lines: list[str],
    columns: Sequence[str] | None = None,
    time_column: str | None = None,
    first_line: int = 1,
) -> Table:
    """The first table among `lines`, of which the last is empty if they end with a line break."""
    lines = lexer.join_quoted(lexer.with_one_comment_mark(lines))
    shape = find_shape(lines)
    extent = find_rows(lines, shape, time_column)
    above, body = lines[: extent.start], lines[extent.start : extent.stop]
    widths = lexer.count_cells(body, shape.delimiter)
    keep, remarks, end = _sort_lines(body, widths, shape, above, time_column)
    if end is not None:
        table = read_table([*above, *body[:end], ""], columns, time_column, first_line)
        return replace(table, next_line=first_line + extent.start + end)

    numbers = first_line + extent.start + np.flatnonzero(keep)
    comments = [*above, *compress(body, ~keep), *lines[extent.stop :]]
    entries = (_HEADER_ENTRY.fullmatch(_text(c)) for c in comments if COMMENT_MARK.match(c))
    header = {entry[1]: entry[2].strip() for entry in entries if entry}
    body, widths = body if keep.all() else list(compress(body, keep)), widths[keep]
    if (widths < 0).any():
        raise ReadError(f"line {numbers[widths.argmin()]} opens a quote and does not close it")

    is_whole = extent.stop < len(lines)
    values, widths, spans = _cut(body, widths, shape, is_whole)
    if shape.delimiter == WHITESPACE:
        shape = replace(shape, width=int(np.sort(widths)[len(widths) // 2]))
    if columns is not None:
        titles = given_titles(list(columns))
    elif "data_fields" in header:
        titles = given_titles(header["data_fields"].split())
    else:
        titles = find_titles(above, shape, spans, time_column)
    _require_width(values, widths, numbers, titles, is_whole, columns is not None)
    if not is_whole:
        require_whole_last_cell(values[widths[-1] - 1], numbers[-1])

    table = _named(values, numbers, titles)
    table.header |= header
    table.doubts += [
        f"line {first_line + extent.start + at} is passed over as a note: {text[:60]!r}"
        for at, text in remarks[:3]
    ]
    table.above, table.below = (
        [_text(line) for line in part if not is_blank(line)]
        for part in (above, lines[extent.stop :])
    )
    table.delimiter = shape.delimiter
    return table


def _text(line: str) -> str:
    return uncommented(line).strip(' \t",;')


def _sort_lines(
    body: list[str], widths: NDArray, shape: Shape, above: list[str], time_column: str | None
) -> tuple[NDArray[np.bool_], list[tuple[int, str]], int | None]:
    """Which lines are rows, which are notes, and where the table ends if another follows."""
    first = np.array(list(map(str.lstrip, body, repeat(' \t"'))), dtype="U1")
    odd = (widths != shape.width) | ~np.char.isalnum(first)
    if shape.key == 0:
        odd |= ~np.char.isdigit(first)
    else:
        titled = {line.lstrip(' \t"')[:1] for line in above[-5:]}
        for at in np.flatnonzero(np.isin(first, list(titled))).tolist():
            odd[at] |= not re.search(
                r"\d", shape.key_of(body[at].split(shape.delimiter.strip() or None))
            )

    keep = np.ones(len(body), bool)
    remarks: list[tuple[int, str]] = []
    repeated = {tuple(lexer.split_row(line, shape.delimiter)) for line in above}
    last_row, interrupted = 0, False
    for at in np.flatnonzero(odd).tolist():
        line = body[at]
        if at and keep[at - 1]:
            last_row, interrupted = at - 1, False
        row = lexer.split_row(line, shape.delimiter)
        if is_blank(line) or COMMENT_MARK.match(line) or tuple(row) in repeated:
            keep[at] = False
        elif at and not (shape.is_row(row) or shape.is_spoilt_row(row)):
            if len(row) > 1 and names_time(row[: shape.key + 2], time_column):
                return keep, remarks, last_row + 1
            if not re.match(r"\d", shape.key_of(row) or line.strip()):
                keep[at] = False
                remarks.append((at, line.strip()))
        interrupted |= not (keep[at] or is_blank(line))
        if interrupted and not keep[at] and _starts_again(body, last_row, at + 1, shape):
            return keep, remarks, last_row + 1
    return keep, remarks, None


def _starts_again(body: list[str], before: int, after: int, shape: Shape) -> bool:
    """Whether a row goes back to the table's first time, and no label tells it from that row."""
    if after >= len(body):
        return False
    first, last, row = (lexer.split_row(body[at], shape.delimiter) for at in (0, before, after))
    labels = [at for at in range(shape.width) if at <= shape.key or at not in shape.numeric]
    labels = [at for at in labels if at < min(len(row), len(first))]
    same = all(row[at] == first[at] for at in labels)
    return same and shape.is_row(row) and shape.key_of(last) != shape.key_of(first)


def _cut(
    body: list[str], widths: NDArray, shape: Shape, is_whole: bool
) -> tuple[list[NDArray], NDArray, list[Span] | None]:
    """The columns, how many of them each row reaches, and their places if these are fixed."""
    spans = None
    if shape.delimiter == WHITESPACE and widths.min() < max(widths.max(), shape.width):
        parted = [lexer.part_run_together(line) for line in body]
        counts = lexer.count_cells(parted, WHITESPACE)
        if counts.max() <= max(widths.max(), shape.width):
            body, widths = parted, counts
    if shape.delimiter == WHITESPACE and widths.min() < widths.max():
        cut_short = not is_whole and widths[-1] < widths[-2]
        if widths.min() < widths.max() and not cut_short and (spans := lexer.aligned_spans(body)):
            sizes.require_within(len(spans) * len(body), sizes.MAX_CELLS, "cells")
            columns = [np.array([line[a:b].strip() for line in body], object) for a, b in spans]
            # Neighbours that are never both filled may be one column, spaced unevenly.
            if all(np.any((left != "") & (right != "")) for left, right in pairwise(columns)):
                return columns, np.full(len(body), len(spans)), spans
            spans = None
    elif shape.delimiter == WHITESPACE:
        spans = lexer.aligned_spans(body[:: len(body) // 500 + 1])
        spans = spans if spans and len(spans) == widths[0] else None
    return lexer.split_all(body, shape.delimiter, int(widths.max())), widths, spans


def _require_width(
    values: list[NDArray],
    widths: NDArray,
    numbers: NDArray,
    titles: Titles,
    is_whole: bool,
    given: bool,
) -> None:
    names = titles.names
    needed = max((at for at, name in enumerate(names, start=1) if name), default=len(names))
    wrong = widths < needed
    months_across = sum(map(bool, map(month_number, names))) >= 12
    if is_whole and (months_across or (len(names) == 13 and not any(names))):
        wrong[-1] = False  # a year that is not over
    for column in values[len(names) :]:
        wrong |= column != ""
    if not wrong.any():
        return
    at = int(wrong.argmax())
    if given and wrong.all():
        cause = f"give {option('columns')} a name for each"
    elif wrong.all():
        cause = f"if no cell holds the delimiter, name each column with {option('columns')}"
    else:
        cause = "the file may be truncated" if at == len(widths) - 1 else "correct the line"
    raise ReadError(
        f"line {numbers[at]} has {widths[at]} cells where there are {len(names)} columns: {cause}"
    )


def require_whole_last_cell(column: NDArray, line: int) -> None:
    """A download that stops inside the last number leaves 41 where 412.3 was."""
    digit = re.compile(r"[-+.]?\d").match
    lengths = [len(cell) for cell in column[-1000:-1] if digit(cell)]
    if digit(column[-1]) and len(lengths) > 2 and len(column[-1]) < min(lengths):
        raise ReadError(
            f"line {line} stops at {column[-1]!r}, so the file may be truncated; "
            "if it is whole, end it with a line break"
        )


def _named(values: list[NDArray], numbers: NDArray, titles: Titles) -> Table:
    names = [name or f"column_{at}" for at, name in enumerate(titles.names, start=1)]
    if len(set(names)) < len(names):
        raise ReadError(f"its column names cannot be told apart; pass {option('columns')}")
    columns = dict(zip(names, values, strict=False))
    return Table(
        pd.DataFrame(columns, index=numbers, dtype=object),
        units={names[at]: units for at, units in titles.units.items() if at < len(names)},
        aliases={names[at]: aliases for at, aliases in titles.aliases.items()},
        header={f"{names[at]}:calibration_scale": scale for at, scale in titles.scales.items()},
    )
