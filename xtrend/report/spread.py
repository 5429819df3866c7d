"""A grid's tables: how each quantity ranges over the cells, in place of a row for each."""

from collections.abc import Iterable, Iterator

import numpy as np
import xarray as xr

from xtrend.report import as_text
from xtrend.report.columns import Column, Layout
from xtrend.report.tabulation import Table
from xtrend.report.view import View

ENDS = {"first_year": "last_year", "period_start_year": "period_end_year"}
"""The columns that show a period name only its start."""

_RANKS = {"lowest": 0, "5%": 0.05, "median": 0.5, "95%": 0.95, "highest": 1}
_MOST_APART = 12  # positions along a dimension that each get a row
_OF_ONE_CELL = ("critical_value", "q_value", "criterion")

Row = tuple[str, str, tuple[str, ...]]
"""A name, units, and the value at each rank."""


def _parts(view: View, column: Column) -> Iterator[tuple[str, str]]:
    name = column.variable
    if name in ENDS:
        yield from ((f"start of {column.heading}", name), (f"end of {column.heading}", ENDS[name]))
    elif view[name].dtype.kind in "fiu" and name not in _OF_ONE_CELL:
        yield column.heading, name


def _apart(view: View, values: xr.DataArray) -> list[str]:
    """The dimensions that are not pooled: the result's own, and those of different units."""
    own = view.units_coordinate
    mixed = own.dims if own is not None and view.mixes_units else ()
    return [
        str(dim)
        for dim, size in values.sizes.items()
        if dim in mixed or (dim not in view.usable.dims and size <= _MOST_APART)
    ]


def _rows(view: View, column: Column) -> Iterator[Row]:
    for heading, name in _parts(view, column):
        dims = _apart(view, view[name])
        for index in np.ndindex(*(view.data.sizes[dim] for dim in dims)):
            place = dict(zip(dims, index, strict=True))
            one = view.at(dict(place.items()))
            values = one[name].where(one.usable).values
            if (known := values[np.isfinite(values)]).size:
                ranked = np.quantile(known, list(_RANKS.values()), method="nearest")
                write = one.date if name.endswith("_year") else as_text.number
                words = ", ".join(filter(None, [heading, view.name(dict(place.items()))]))
                yield words, one.units(column.quantity), tuple(write(float(v)) for v in ranked)


def spread(view: View, layouts: Iterable[Layout]) -> list[Table]:
    """One table of what varies, and one of what does not."""
    columns = (each for layout in layouts for each in layout.columns if each.variable in view)
    rows = [row for column in columns for row in _rows(view, column)]
    varying = tuple((name, units, *cells) for name, units, cells in rows if len(set(cells)) > 1)
    uniform = tuple(
        (name, f"{cells[0]} {units}".strip()) for name, units, cells in rows if len(set(cells)) == 1
    )
    return [
        Table(title, headings, ("",) * len(headings), cells, 2, 0)
        for title, headings, cells in (
            ("Over the cells, not weighted by area", ("", "", *_RANKS), varying),
            ("In every cell", ("", ""), uniform),
        )
        if cells
    ]
