"""The pieces of HTML that a page and a notebook share. All text is escaped here."""

from collections.abc import Iterable, Sequence
from html import escape

from xtrend.report.tabulation import Table

# Translucent greys suit a notebook's dark theme too.
STYLE = """
.xtrend .scroll { overflow-x: auto; margin: 1em 0; }
.xtrend table { border-collapse: collapse; font-size: 90%; font-variant-numeric: tabular-nums;
                margin: 0; table-layout: auto; }
.xtrend caption { caption-side: top; text-align: left; font-weight: 600; white-space: nowrap;
                  color: inherit; }
.xtrend table th, .xtrend table td { padding: .2em .8em; text-align: right; vertical-align: top;
                                     white-space: pre; border-bottom: 1px solid #8884; }
.xtrend table thead th { border-bottom: 1px solid; }
.xtrend table th.key, .xtrend table.list td { text-align: left; }
.xtrend tbody th + th { font-weight: normal; }
.xtrend small, .xtrend .note { opacity: .75; font-weight: normal; }
.xtrend aside { background: #e69f001f; border-left: 4px solid #d55e00; padding: .5em 1em;
                margin: 1em 0; }
.xtrend ul { margin: .2em 0; padding-left: 1.2em; }
"""


def element(tag: str, text: str, attributes: str = "") -> str:
    """Nothing for no text."""
    return f"<{tag}{attributes}>{escape(text)}</{tag}>" if text else ""


def note(sentences: Iterable[str]) -> str:
    return element("p", " ".join(sentences), ' class="note"')


def bullets(title: str, items: Sequence[str], tag: str = "div") -> str:
    """As an "aside" they are a warning."""
    listed = "".join(element("li", item) for item in items)
    return f"<{tag}>{element('strong', title)}<ul>{listed}</ul></{tag}>" if items else ""


def row(cells: Iterable[str], n_keys: int) -> str:
    tagged = (
        f'<th class="key" scope="row">{cell}</th>' if place < n_keys else f"<td>{cell}</td>"
        for place, cell in enumerate(map(escape, cells))
    )
    return f"<tr>{''.join(tagged)}</tr>"


def table(cells: Table) -> str:
    head = "".join(
        ('<th class="key">' if place < cells.n_keys else "<th>")
        + escape(name)
        + (f"<br>{element('small', units)}" if units else "")
        + "</th>"
        for place, (name, units) in enumerate(zip(cells.headings, cells.units, strict=True))
    )
    return (
        f'<div class="scroll"><table>{element("caption", cells.caption)}'
        + (f"<thead><tr>{head}</tr></thead>" if any(cells.headings) else "")
        + f"<tbody>{''.join(row(each, cells.n_keys) for each in cells.rows)}</tbody></table></div>"
    )
