"""A result as plain text."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest

import xarray as xr

from xtrend.report.loading import loaded, views_of
from xtrend.report.sections import Section, merged_cautions, sections
from xtrend.report.tabulation import Table

_WIDTH = 100
_WIDEST_TABLE = 120
_MOST_ROWS = 24
_ROWS_OF_LARGE_BATCH = 10
_GAP = "  "


class Text(str):
    """A string that a notebook or prompt shows as it is, without quotes and escapes."""

    def __repr__(self) -> str:
        return str(self)


def _width(cell: str) -> int:
    return max(map(len, cell.split("\n")))


def _aligned(rows: Sequence[Sequence[str]], n_left: int) -> Iterator[str]:
    """Lines of a grid whose first ``n_left`` columns are flush left. Cells may hold lines."""
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        for line in zip_longest(*(cell.split("\n") for cell in row), fillvalue=""):
            cells = (
                cell.ljust(width) if place < n_left else cell.rjust(width)
                for place, (cell, width) in enumerate(zip(line, widths, strict=True))
            )
            yield (_GAP + _GAP.join(cells)).rstrip()


def _blocks(table: Table) -> Iterator[list[str]]:
    """The table, continued below with its keys repeated if it is too wide."""
    rows = [table.headings, *([table.units] if any(table.units) else []), *table.rows]
    widths = [len(_GAP) + max(map(_width, column)) for column in zip(*rows, strict=True)]
    keys = list(range(table.n_keys))
    blocks = [keys.copy()]
    for column in range(table.n_keys, len(widths)):
        if blocks[-1] != keys and sum(widths[i] for i in [*blocks[-1], column]) > _WIDEST_TABLE:
            blocks.append(keys.copy())
        blocks[-1].append(column)
    for block in blocks:
        yield list(_aligned([[row[i] for i in block] for row in rows], table.n_keys))


def _tables(tables: Sequence[Table]) -> Iterator[str]:
    """Those with one unnamed row become a list of names and values."""
    listed = [
        (name, f"{cell} {units}")
        for table in tables
        if not table.n_keys
        for name, units, cell in zip(table.headings, table.units, table.rows[0], strict=True)
    ]
    if listed:
        yield from ("", *_aligned(listed, 2))
    for table in tables:
        if table.n_keys:
            omitted = f" ({table.n_omitted} rows not shown)" if table.n_omitted else ""
            for place, block in enumerate(_blocks(table)):
                yield from ("", *([] if place else [table.title + omitted]), *block)


def _wrapped(text: str, bullet: str = "") -> list[str]:
    indent = " " * len(bullet)
    return textwrap.wrap(
        text, _WIDTH, initial_indent=bullet, subsequent_indent=indent, break_on_hyphens=False
    )


def _bullets(title: str, items: Sequence[str]) -> list[str]:
    lines = [line for item in items for line in _wrapped(item, f"{_GAP}- ")]
    return ["", title, *lines] if items else []


def _lines(section: Section) -> list[str]:
    return [
        section.heading,
        "=" * min(len(section.heading), _WIDTH),
        *_wrapped(" ".join(section.lead)),
        *_tables(section.tables),
        *(["", *_wrapped(" ".join(section.notes))] if section.notes else []),
        *_bullets("No result", section.unusable),
    ]


def summarise(result: xr.Dataset | xr.DataTree) -> Text:
    views = loaded(views_of(result), curves=lambda view: False)
    large = any(view.n_series > _MOST_ROWS for view in views.values())
    # A small batch is shown whole, though each series may have a row for every test or segment.
    described = sections(views, _ROWS_OF_LARGE_BATCH if large else 3 * _MOST_ROWS)
    body = "\n\n".join("\n".join(_lines(section)) for section in described.values())
    return Text("\n".join([body, *_bullets("Cautions", merged_cautions(views))]))
