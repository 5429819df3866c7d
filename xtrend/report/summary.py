"""A result as plain text, which a notebook shows as HTML."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest

import xarray as xr

from xtrend.report import markup
from xtrend.report.loading import loaded, views_of
from xtrend.report.sections import Account, Section, account_of
from xtrend.report.tabulation import Table

_WIDTH = 100
_WIDEST_TABLE = 120
_MOST_ROWS = 24
_ROWS_OF_LARGE_BATCH = 10
_GAP = "  "


class Text(str):
    """A string that a prompt shows without quotes and escapes, and a notebook as tables."""

    _html: str | None = None

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str | None:
        return self._html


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
    rows = [*filter(any, (table.headings, table.units)), *table.rows]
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
            for place, block in enumerate(_blocks(table)):
                yield from ("", *([] if place else [table.caption]), *block)


def _wrapped(text: str, bullet: str = "") -> list[str]:
    indent = " " * len(bullet)
    return textwrap.wrap(
        text, _WIDTH, initial_indent=bullet, subsequent_indent=indent, break_on_hyphens=False
    )


def _bullets(title: str, items: Sequence[str]) -> list[str]:
    lines = [line for item in items for line in _wrapped(item, f"{_GAP}- ")]
    return ["", title, *lines] if items else []


def _heading(path: str, section: Section) -> str:
    return section.heading + (f" [{path}]" if "/" in path else "")


def _lines(path: str, section: Section) -> list[str]:
    heading = _heading(path, section)
    return [
        heading,
        "=" * min(len(heading), _WIDTH),
        *_wrapped(" ".join(section.finding)),
        *_wrapped(section.method),
        *_tables(section.tables),
        *(["", *_wrapped(" ".join(section.notes))] if section.notes else []),
    ]


def _text(account: Account) -> str:
    return "\n".join(
        [
            "\n\n".join("\n".join(_lines(*each)) for each in account.sections.items()),
            *_bullets("Notes", account.notes),
            *_bullets("No result", account.unusable),
            *_bullets("Cautions", account.cautions),
        ]
    )


def _html(account: Account) -> str:
    body = []
    for path, section in account.sections.items():
        body += [
            markup.element("h4", _heading(path, section)),
            markup.element("p", " ".join([*section.finding, section.method]).strip()),
            *map(markup.table, section.tables),
            markup.note(section.notes),
        ]
    body += [
        markup.bullets("Notes", account.notes),
        markup.bullets("No result", account.unusable),
        markup.bullets("Cautions", account.cautions, "aside"),
    ]
    # MathJax would take what lies between a user's dollar signs for a formula.
    classes = "xtrend tex2jax_ignore mathjax_ignore"
    return f'<div class="{classes}"><style>{markup.STYLE}</style>{"".join(body)}</div>'


def summarise(result: xr.Dataset | xr.DataTree) -> Text:
    views = loaded(views_of(result), curves=lambda view: False)
    large = any(view.n_series > _MOST_ROWS for view in views.values())
    # A small batch is shown whole, though each series may have a row for every test or segment.
    account = account_of(views, _ROWS_OF_LARGE_BATCH if large else 3 * _MOST_ROWS)
    text = Text(_text(account))
    text._html = _html(account)
    return text
