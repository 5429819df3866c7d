"""Lines to a table of named text cells."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, repeat

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtrend.io.errors import ReadError, listing, option
from xtrend.io.keywords import ReadOptions
from xtrend.io.tables import cells as lexer
from xtrend.io.tables.cells import COMMENT_MARK, WHITESPACE, is_blank, uncommented
from xtrend.io.tables.numerals import MISSING_PHRASES
from xtrend.io.tables.outline import Shape, doubtful_neighbours, find_rows, find_shape, names_time
from xtrend.io.tables.titles import Titles, find_titles, given_titles
from xtrend.io.tables.widths import (
    cut_rows,
    doubt_of_last_year,
    doubt_of_shift,
    require_fit,
    require_whole_last_cell,
    start_of_margin,
)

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
    station_column: str | None = None
    """Likewise."""
    zones: list[str] = field(default_factory=list)
    """What the format says about the time zone, in place of the notes."""
    is_typed: bool = False
    """Whether cells may be a `StoredNumber`."""
    dot_is_decimal: bool = False
    """Whether the format rules out a dot between thousands."""
    unnamed: str | None = None
    """The column of values, where the file has no name for them."""
    label: str | None = None
    """What those values are called instead."""
    next_line: int | None = None
    """Where another table follows."""


def read_table(lines: list[str], options: ReadOptions, first_line: int = 1) -> Table:
    """The first table among `lines`, of which the last is empty if they end with a line break."""
    time_column = options.time_column
    lines = lexer.join_quoted(lexer.with_one_comment_mark(lines))
    marked, unspaced = _marking_missing(lines, options.missing)
    shape = find_shape(marked)
    extent = find_rows(marked, shape, time_column)
    rows = slice(extent.start, extent.stop)
    above, below = lines[: extent.start], lines[extent.stop :]
    body = (unspaced if shape.delimiter == WHITESPACE else lines)[rows]
    widths = lexer.count_cells(body, shape.delimiter)
    keep, remarks, end = _sort_lines(marked[rows], widths, shape, above, time_column)
    if end is not None:
        table = read_table([*above, *body[:end], ""], options, first_line)
        return replace(table, next_line=first_line + extent.start + end)

    numbers = first_line + extent.start + np.flatnonzero(keep)
    comments = [*above, *compress(body, ~keep), *below]
    entries = (_HEADER_ENTRY.fullmatch(_text(c)) for c in comments if COMMENT_MARK.match(c))
    header = {entry[1]: entry[2].strip() for entry in entries if entry}
    body, widths = body if keep.all() else list(compress(body, keep)), widths[keep]
    if (widths < 0).any():
        raise ReadError(f"line {numbers[widths.argmin()]} opens a quote and does not close it")

    is_whole = extent.stop < len(lines)
    values, widths, spans = cut_rows(body, widths, shape, is_whole)
    if shape.delimiter == WHITESPACE:
        shape = replace(shape, width=int(np.sort(widths)[len(widths) // 2]))
    if options.columns is not None:
        titles = given_titles(list(options.columns))
    elif "data_fields" in header:
        titles = given_titles(header["data_fields"].split())
    else:
        titles = find_titles(above, shape, spans, time_column)
    if (margin := start_of_margin(values, widths, titles.names)) is not None:
        values, widths = values[:margin], widths.clip(max=margin)
        titles = replace(titles, names=titles.names[:margin])
    require_fit(values, widths, numbers, titles.names, is_whole, options.columns is not None)
    if not is_whole:
        require_whole_last_cell(values[widths[-1] - 1], numbers[-1])

    table = named_table(values, numbers, titles)
    table.header |= header
    passed_over = [extent.start + at for at in remarks[:3]]
    table.doubts += [
        f"line {first_line + at} is passed over as a note: {lines[at].strip()[:60]!r}"
        for at in sorted([*passed_over, *doubtful_neighbours(marked, extent, shape)])
    ]
    if shape.delimiter == WHITESPACE:
        table.doubts += doubt_of_shift(values, numbers, titles.names)
    table.doubts += doubt_of_last_year(widths, numbers, [name for name in titles.names if name])
    if labels := _commented_labels(comments, shape, values[0]):
        table.doubts.append(
            f"the lines that start with {listing(labels, 5)} are passed over as comments; if they "
            "are rows, put those labels in double quotes"
        )
    table.above, table.below = (notes_of(part) for part in (above, below))
    table.delimiter = shape.delimiter
    return table


def notes_of(lines: list[str]) -> list[str]:
    """Without comment marks, but with their indentation, which shows where an entry runs on."""
    notes = (uncommented(line).rstrip(' \t",;').lstrip('",;') for line in lines)
    return [note for note in notes if not is_blank(note)]


def _text(line: str) -> str:
    return uncommented(line).strip(' \t",;')


def _sort_lines(
    body: list[str], widths: NDArray, shape: Shape, above: list[str], time_column: str | None
) -> tuple[NDArray[np.bool_], list[int], int | None]:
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
    remarks: list[int] = []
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
                remarks.append(at)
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


def _commented_labels(lines: list[str], shape: Shape, labels: NDArray) -> list[str]:
    """Labels such as #2 on what would be rows, unless they comment out a label in use."""
    if shape.key == 0 or not lines:
        return []
    rows = (lexer.split_row(line, shape.delimiter) for line in lines if COMMENT_MARK.match(line))
    found = (row[0] for row in rows if len(row) == shape.width and shape.is_row(row))
    tight = dict.fromkeys(label for label in found if re.match(r"#(\S| \d)", label))
    in_use = set(labels) if tight else set()
    return [label for label in tight if label.lstrip("# ") not in in_use]


def _marking_missing(lines: list[str], words: Sequence[str]) -> tuple[list[str], list[str]]:
    """The lines with NA for the words that mean missing, and with those words free of spaces.

    The first serve to find the rows. The second keep their cells, since a label may be such a word.
    """
    text = "\n".join(lines).lower()
    present = [word for word in (*words, *MISSING_PHRASES) if word and word.lower() in text]
    if not present:
        return lines, lines
    pattern = lexer.whole_cells(present)
    marked = [pattern.sub("NA", line) if re.search(r"\d", line) else line for line in lines]
    return marked, [pattern.sub(lambda word: word[0].replace(" ", "_"), line) for line in lines]


def named_table(values: list[NDArray], numbers: NDArray, titles: Titles) -> Table:
    """From the columns, and the numbers of their lines."""
    names = [name or f"column_{at}" for at, name in enumerate(titles.names, start=1)]
    if len(set(names)) < len(names):
        raise ReadError(f"its column names cannot be told apart; pass {option('columns')}")
    index = pd.Index(numbers)
    columns = {
        name: pd.Series(column, index, column.dtype, copy=False)
        for name, column in zip(names, values, strict=False)
    }
    return Table(
        pd.DataFrame(columns),
        units={names[at]: units for at, units in titles.units.items() if at < len(names)},
        aliases={names[at]: aliases for at, aliases in titles.aliases.items() if at < len(names)},
        header={f"{names[at]}:calibration_scale": scale for at, scale in titles.scales.items()},
    )
