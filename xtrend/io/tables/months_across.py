"""Tables with a year to a row and the months across."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from xtrend.io.errors import ReadError, option
from xtrend.io.tables.layout import UNTITLED, Table
from xtrend.io.tables.numerals import is_number, plain_numbers
from xtrend.io.tables.time_names import month_number, role_of
from xtrend.io.tables.typed_cells import as_text

VALUES = "value"
_NUMBERED = re.compile(r"(?:m|month|mon|value)?[ _]?(0?[1-9]|1[0-2])", re.I)
_SEASONS = re.compile("djf|mam|jja|son", re.I)


def unfolded(table: Table) -> Table | None:
    """With a row for each month, or None if the table is not of this kind."""
    names = list(table.cells)
    months, doubt = _titled_months(names) or _untitled_months(table)
    if not months or any(role_of(name) in ("date", "month") for name in names):
        return None
    years = [name for name in names if role_of(name) == "year"] + names[:1]
    whole = (n for n in years if n not in months and np.all(plain_numbers(table.cells[n]) % 1 == 0))
    if (year := next(whole, None)) is None:
        return None
    order = np.array(list(months.values()))
    if np.sum(np.diff(order) < 0) == 1:
        raise ReadError(
            "its months run across the turn of the year, so that their years are in doubt; write "
            f"a row for each month, or read one column with {option('variable')}"
        )

    others = [name for name in names if name not in (*months, *years[:-1], year, VALUES)]
    cells = table.cells[[*others, year]].take(np.repeat(np.arange(len(table.cells)), len(months)))
    cells = cells.rename(columns={year: "year"})
    added = {
        "month": np.tile(order.astype(str).astype(object), len(table.cells)),
        VALUES: np.column_stack([as_text(table.cells[name]) for name in months]).ravel(),
    }
    cells = pd.concat([cells, pd.DataFrame(added, cells.index, dtype=object)], axis=1)
    units = {table.units.get(name) for name in months}
    header = dict(table.header)
    # NOAA PSL gives the fill under the last year.
    if table.below and is_number(fill := table.below[0].strip()):
        header[f"{VALUES}:_FillValue"] = fill
    return replace(
        table,
        cells=cells,
        units=dict.fromkeys([VALUES], str(*units)) if len(units) == 1 and all(units) else {},
        header=header,
        doubts=[*table.doubts, *doubt],
        unnamed=VALUES,
    )


def _titled_months(names: list[str]) -> tuple[dict[str, int], list[str]] | None:
    numbers = {name: number for name in names if (number := month_number(name))}
    # Means of seasons often follow the months.
    months = {name: n for name, n in numbers.items() if not _SEASONS.fullmatch(name)}
    for found in (numbers, months):
        if len(set(found.values())) == len(found) >= 3:
            return found, []
    numbered = {name: int(match[1]) for name in names if (match := _NUMBERED.fullmatch(name))}
    if list(numbered.values()) == list(range(1, 13)):
        return numbered, ["the columns numbered 1 to 12 are taken as the months of each year"]
    return None


def _untitled_months(table: Table) -> tuple[dict[str, int], list[str]]:
    names = list(table.cells)
    if len(names) not in (13, 14) or not all(map(UNTITLED.fullmatch, names)):
        return {}, []
    year, *columns = (plain_numbers(table.cells[name]) for name in names)
    if not (np.all(np.diff(year) != 0) and np.all(year < 10_000)):
        return {}, []
    if len(columns) == 13:
        total, spread = np.sum(columns[:12], axis=0), np.ptp(columns[:12], axis=0)
        misses = np.fmin(abs(total - columns[12]), abs(total / 12 - columns[12]))
        if np.mean(misses <= 0.05 * spread) < 0.5:  # the last is not the year's sum or mean
            return {}, []
    span = [f"{year[0]:.0f}", f"{year[-1]:.0f}"]
    announced = any(line.split() == span for line in table.above)
    doubt = (
        "the twelve columns after the year have no names and are taken as its months; if they "
        f"are not, name them with {option('columns')}"
    )
    return dict(zip(names[1:13], range(1, 13), strict=True)), [] if announced else [doubt]
