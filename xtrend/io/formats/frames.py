"""A pandas DataFrame, read as a table is. It is the way in for every other layout."""

import datetime
import re
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from numbers import Real
from pathlib import Path

import numpy as np
import pandas as pd

from xtrend.io.errors import WAY_IN, NotDataError, ReadError
from xtrend.io.formats.delimited import is_label, plain_source
from xtrend.io.formats.source import Request, Source
from xtrend.io.keywords import ReadOptions
from xtrend.io.tables.layout import Table, named_table
from xtrend.io.tables.time_names import role_of
from xtrend.io.tables.titles import given_titles
from xtrend.io.tables.typed_cells import as_clock, stored_number
from xtrend.io.times import looks_like_years

_NAME = "DataFrame"


@contextmanager
def open_frame(
    frame: pd.DataFrame | pd.Series, options: ReadOptions, variable: str | None
) -> Iterator[Source]:
    """Like `open_source`. Errors speak of rows, counted from 0."""
    try:
        yield _source(pd.DataFrame(frame), Request(Path(_NAME), options, variable))
    except ReadError as error:
        message = str(error).replace(WAY_IN, "rearrange or convert it in pandas")
        message = re.sub(r"\bline\b", "row", message)
        raise type(error)(f"{_NAME}: {message}") from None


def _source(frame: pd.DataFrame, request: Request) -> Source:
    if frame.empty:
        raise NotDataError("it is empty")
    # An index of integers without a name is most often the numbers of the rows.
    index = frame.index
    is_counter = index.name is None and pd.api.types.is_integer_dtype(index.dtype)
    try:
        return plain_source(request, _table(frame, request.options, not is_counter), _NAME)
    except NotDataError:
        if not (is_counter and looks_like_years(index.to_numpy())):
            raise
    table = _table(frame.rename_axis("year"), request.options, with_index=True)
    table.doubts.append("its index has no name and is taken as the years; call it 'year' if so")
    return plain_source(request, table, _NAME)


def _table(frame: pd.DataFrame, options: ReadOptions, with_index: bool) -> Table:
    own_titles = _titles(frame, options)
    levels = [frame.index.get_level_values(at) for at in range(frame.index.nlevels)]
    # `set_index` may have kept its column.
    levels = [level for level in levels if with_index and level.name not in own_titles]
    titles = given_titles([*map(_title_of_level, levels), *own_titles])
    columns = [level.to_series() for level in levels] + [column for _, column in frame.items()]

    typed = []
    for name, column in zip(titles.names, columns, strict=True):
        is_time = role_of(name) in ("date", "time", "decimal") or name == options.time_column
        typed.append(_cells(column, as_numbers=not (is_time or is_label(name, options))))
    table = named_table(typed, np.arange(len(frame)), titles)
    table.is_typed = True
    dated = (name for name, level in zip(table.cells, levels, strict=False) if _is_dated(level))
    table.time_column = next(dated, None)
    return table


def _is_dated(level: pd.Index) -> bool:
    return isinstance(level, pd.DatetimeIndex | pd.PeriodIndex)


def _title_of_level(level: pd.Index) -> str:
    """Floats without a title are searched for decimal years, as in a file."""
    if level.name is not None:
        return str(level.name)
    return "time" if _is_dated(level) else "" if level.dtype.kind == "f" else "index"


def _titles(frame: pd.DataFrame, options: ReadOptions) -> list[str]:
    """Columns that pandas merely numbered have none."""
    if options.columns is not None:
        if len(options.columns) != frame.shape[1]:
            raise ReadError(f"it has {frame.shape[1]} columns, not {len(options.columns)}")
        return list(options.columns)
    if frame.columns.equals(pd.RangeIndex(frame.shape[1])):
        return [""] * frame.shape[1]
    parts = (name if isinstance(name, tuple) else (name,) for name in frame.columns)
    return [" ".join(map(str, each)).strip() for each in parts]


def _cells(column: pd.Series, as_numbers: bool) -> np.ndarray:
    """Numbers and dates stay parsed where they can. All else becomes text, as in a file."""
    if isinstance(column.dtype, pd.PeriodDtype):
        # Written out, months, quarters and years are dated as they are in a file.
        is_named = re.fullmatch(r"M|[QY]-DEC", column.array.freqstr)
        column = column.astype(str) if is_named else column.dt.start_time
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        column = column.dt.tz_convert("UTC").dt.tz_localize(None)
    if column.dtype.kind == "M":
        return column.to_numpy("M8[us]")
    if as_numbers and column.dtype.kind in "fiu" and column.notna().any():
        is_whole = column.dtype.kind == "i" and column.notna().all()
        return column.to_numpy(np.int64) if is_whole else column.to_numpy(float, na_value=np.nan)
    return np.array([_text(value) for value in column.tolist()], object)


def _text(value: object) -> str:
    if isinstance(value, str):
        return value.strip()
    if pd.isna(value) is True:
        return ""
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, datetime.timedelta):
        return as_clock(value)
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        return stored_number(value if isinstance(value, int) else float(value))
    return str(value)
