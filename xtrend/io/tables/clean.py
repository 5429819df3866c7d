"""A short cut for long tables in which every line below the titles is a plain row.

The layout is found from the first and last lines, and pandas parses the rest straight to numbers
and dates. At the least surprise the table is left to `read_table`, which can name the line.
"""

import io
import re
import warnings
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtrend.io import sizes
from xtrend.io.errors import ReadError
from xtrend.io.keywords import ReadOptions
from xtrend.io.tables.cells import WHITESPACE
from xtrend.io.tables.decoding import count_bytes
from xtrend.io.tables.layout import UNTITLED, Table, read_table
from xtrend.io.tables.numerals import could_group_thousands, sample_of
from xtrend.io.tables.outline import kind_of
from xtrend.io.tables.time_names import month_number, role_of

_LEAST_CHARACTERS = 2**19
_OPENING, _ENDING = 2**16, 2**12  # characters
_MISSING = ["", "NA", "NaN", "nan"]
_MARKS = tuple("#%!*/")  # with which a comment may start
_NUMBER = re.compile(r"[-+]?[\d.]+([eE][-+]?\d+)?")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?Z?)?")


def read_clean(text: str, options: ReadOptions, is_label: Callable[[str], object]) -> Table | None:
    """Like `read_table`, but columns that are no labels may hold numbers or dates, not text."""
    if len(text) < _LEAST_CHARACTERS or options.decimal == "," or options.date_format:
        return None
    opening, ending = text[:_OPENING].split("\n")[:-1], text[-_ENDING:].split("\n")[1:]
    try:
        ends = read_table([*opening, *ending], options)
    except ReadError:
        return None
    names, first = list(ends.cells), int(ends.cells.index[0])
    n_lines = len(opening) + len(ending) - (ending[-1:] == [""])
    is_plain = len(ends.cells) == n_lines - first + 1 and first <= len(opening)
    if not is_plain or any(UNTITLED.fullmatch(name) or month_number(name) for name in names):
        return None

    kinds = {
        name: "text" if is_label(name) else _kind(ends.cells[name], ends.delimiter, options)
        for name in names
    }
    body = text[sum(map(len, opening[: first - 1])) + first - 1 :].encode()
    n_rows = count_bytes(body, "\n") + (not body.endswith(b"\n"))
    sizes.require_within(n_rows * len(names), sizes.MAX_CELLS, "cells")
    n_delimiters = n_rows * (len(names) - 1)
    if ends.delimiter != WHITESPACE and count_bytes(body, ends.delimiter) != n_delimiters:
        return None
    columns = _parse(body, ends.delimiter, kinds)
    if columns is None or len(columns[names[0]]) != n_rows:
        return None
    lines = pd.RangeIndex(first, first + n_rows)
    series = {
        name: pd.Series(each, lines, each.dtype, copy=False) for name, each in columns.items()
    }
    # Parsing has dropped the Z that outranks a zone in the header.
    in_utc = any(kinds[name] == "date" and ends.cells[name].iloc[0].endswith("Z") for name in names)
    return replace(ends, cells=pd.DataFrame(series, copy=False), zones=["UTC"] if in_utc else [])


def _kind(cells: pd.Series, delimiter: str, options: ReadOptions) -> str:
    sample, name = sample_of(cells), str(cells.name)
    if role_of(name) in ("date", "time", "decimal") or name == options.time_column:
        return "date" if sample and all(map(_ISO_DATE.fullmatch, sample)) else "text"
    is_plain = all(kind_of(cell) != "date" and _NUMBER.fullmatch(cell) for cell in sample)
    if not (sample and is_plain):
        return "text"
    return "whole" if delimiter in ";\t" and could_group_thousands(sample) else "number"


def _parse(body: bytes, delimiter: str, kinds: dict[str, str]) -> dict[str, NDArray] | None:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            frame = pd.read_csv(
                io.BytesIO(body),
                sep=r"\s+" if delimiter == WHITESPACE else delimiter,
                names=list(kinds),
                index_col=False,
                dtype={name: object for name, kind in kinds.items() if kind == "text"},
                parse_dates=[name for name, kind in kinds.items() if kind == "date"],
                date_format="ISO8601",
                keep_default_na=False,
                na_values={name: _MISSING for name, kind in kinds.items() if kind == "number"},
                skipinitialspace=True,
            )
    except (ValueError, pd.errors.ParserWarning):
        return None
    # An empty cell in the last column may be a short row, and empty cells throughout a blank one.
    empty = frame.iloc[:, -1:]
    empty = frame[(empty.isna() | (empty == "")).to_numpy()[:, 0]]
    if len(empty) and (delimiter == WHITESPACE or (empty.isna() | (empty == "")).all(axis=1).any()):
        return None

    columns = {}
    for name, kind in kinds.items():
        column = frame[name]
        if kind == "text":
            codes, distinct = pd.factorize(column.to_numpy())
            if any("\n" in cell or cell == name or cell.startswith(_MARKS) for cell in distinct):
                return None
            columns[name] = np.array([cell.strip() for cell in distinct], object)[codes]
        elif kind == "date" and column.dtype.kind == "M" and column.notna().all():
            columns[name] = column.to_numpy("M8[us]")
        elif column.dtype.kind in {"whole": "i", "number": "if"}.get(kind, ""):
            columns[name] = column.to_numpy()
        else:
            return None
    return columns
