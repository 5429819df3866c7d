"""Tables of text, filled from a result."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from xtrend.report.columns import Column, Layout
from xtrend.report.view import Place, View, places

ELLIPSIS = "..."


@dataclass(frozen=True)
class Table:
    """The first ``n_keys`` columns name the row; ``n_omitted`` rows were left out in the middle."""

    title: str
    headings: tuple[str, ...]
    units: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    n_keys: int
    n_omitted: int

    @property
    def caption(self) -> str:
        return self.title + (f" ({self.n_omitted} rows not shown)" if self.n_omitted else "")


def _rows(view: View, layout: Layout, columns: list[Column]) -> xr.DataArray:
    if layout.rows:
        mask = layout.rows(view)
    else:
        mask = view[columns[0].variable].notnull()
        if set(view.usable.dims) <= set(mask.dims):
            mask = mask & view.usable
    return mask.transpose(*(dim for dim in view.usable.dims if dim in mask.dims), ...)


def filled(view: View, layout: Layout, most_rows: int) -> Table | None:
    """The table with at most ``most_rows`` first and last rows; None if it would have none."""
    columns = [column for column in layout.columns if column.variable in view]
    if not columns:
        return None
    mask = _rows(view, layout, columns)
    count = int(mask.sum())
    if not count:
        return None
    keys = [str(dim).strip() for dim in mask.dims]
    units = [view.units(column.quantity) for column in columns]
    own_units = view.mixes_units and any("units" in each for each in units)

    def cells(place: Place) -> tuple[str, ...]:
        row = view.at(place)
        return (
            *(view.key(dim, position) for dim, position in place.items()),
            *([row.units("value")] if own_units else []),
            *(column.text(row) for column in columns),
        )

    keys += ["units"] if own_units else []
    half = most_rows // 2
    shown = np.r_[:half, -half:0] if count > most_rows else np.arange(count)
    rows = [cells(place) for place in places(mask, shown)]
    if count > most_rows:
        rows.insert(half, (ELLIPSIS,) * len(rows[0]))
    return Table(
        layout.title,
        (*keys, *(column.heading for column in columns)),
        (*("" for _ in keys), *units),
        tuple(rows),
        len(keys),
        count - len(shown),
    )
