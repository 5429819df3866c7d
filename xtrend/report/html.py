"""Results as one self-contained web page."""

import base64
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape

import xarray as xr

from xtrend.report.loading import loaded, views_of
from xtrend.report.sections import Section, merged_cautions, sections
from xtrend.report.tabulation import Table
from xtrend.report.view import View
from xtrend.report.write_up import CITATION, methods_paragraph

__all__ = ["render_report"]

_MOST_ROWS = 100
_NOT_OPTIONS = ("references", "format_version")
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff;
       max-width: 66rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }
h2 { margin-top: 2.5rem; border-bottom: 2px solid #0072b2; }
h3 { margin: 2.2rem 0 .2rem; }
.scroll { overflow-x: auto; margin: 1rem 0; }
table { border-collapse: collapse; font-size: 13.5px; font-variant-numeric: tabular-nums; }
caption { text-align: left; font-weight: 600; white-space: nowrap; }
th, td { padding: .2rem .7rem; text-align: right; vertical-align: top; white-space: pre;
         border-bottom: 1px solid #e3e6e8; }
thead th { border-bottom: 1px solid #1a1a1a; }
th.key, details td { text-align: left; }
details td { white-space: normal; }
small, .note { color: #555; font-weight: normal; }
aside { background: #fff5e8; border-left: 4px solid #d55e00; padding: .5rem 1rem; margin: 1rem 0; }
aside ul { margin: .2rem 0; padding-left: 1.2rem; }
img { max-width: 100%; height: auto; }
summary { cursor: pointer; color: #0072b2; }
"""


def _element(tag: str, text: str, attributes: str = "") -> str:
    return f"<{tag}{attributes}>{escape(text)}</{tag}>"


def _aside(title: str, items: Sequence[str]) -> str:
    listed = "".join(_element("li", item) for item in items)
    return f"<aside>{_element('strong', title)}<ul>{listed}</ul></aside>" if items else ""


def _row(cells: Iterable[str], n_keys: int) -> str:
    tagged = (
        _element("th", cell, ' class="key" scope="row"') if place < n_keys else _element("td", cell)
        for place, cell in enumerate(cells)
    )
    return f"<tr>{''.join(tagged)}</tr>"


def _table(table: Table) -> str:
    omitted = f" ({table.n_omitted} rows not shown)" if table.n_omitted else ""
    head = "".join(
        ('<th class="key">' if place < table.n_keys else "<th>")
        + f"{escape(name)}<br>{_element('small', units)}</th>"
        for place, (name, units) in enumerate(zip(table.headings, table.units, strict=True))
    )
    return (
        f'<div class="scroll"><table>{_element("caption", table.title + omitted)}'
        f"<thead><tr>{head}</tr></thead>"
        f"<tbody>{''.join(_row(row, table.n_keys) for row in table.rows)}</tbody></table></div>"
    )


def _figure(view: View, description: str) -> str:
    """Drawn on a bare Figure, which needs no display and is unknown to pyplot."""
    from matplotlib.figure import Figure

    from xtrend.report.plots.canvas import CannotDraw
    from xtrend.report.plots.sheets import chosen_kind, sheet_of

    try:
        figure = sheet_of(view, chosen_kind(view, "auto", None, None), None, None).draw(Figure)
    except CannotDraw as error:
        return _element("p", f"No figure. {error}", ' class="note"')
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=90, metadata={"Software": None})
    source = f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
    return f'<img alt="{escape(description)}" src="{source}">'


def _options(view: View) -> str:
    rows = (
        _row((str(name), str(value)), 1)
        for name, value in view.data.attrs.items()
        if name not in _NOT_OPTIONS
    )
    return f"<details><summary>Options</summary><table>{''.join(rows)}</table></details>"


def _analysis(view: View, section: Section) -> Iterator[str]:
    yield _element("h3", section.heading)
    yield _element("p", " ".join(section.lead))
    yield _aside("No result", section.unusable)
    yield from map(_table, section.tables)
    yield _element("p", " ".join(section.notes), ' class="note"')
    if view.usable.any():
        yield _figure(view, section.heading)
    yield _options(view)


def _result(result: xr.Dataset | xr.DataTree) -> Iterator[str]:
    from xtrend.report.plots.sheets import needs_curves

    views = loaded(views_of(result), needs_curves)
    yield _aside("Cautions", merged_cautions(views))
    for path, section in sections(views, _MOST_ROWS).items():
        yield from _analysis(views[path], section)
    yield _element("h3", "Methods")
    yield _element("p", methods_paragraph(views.values()))


def render_report(
    results: Mapping[str, xr.Dataset | xr.DataTree],
    *,
    title: str = "xtrend report",
    notes: Sequence[str] = (),
) -> str:
    """Make a page of tables, figures, cautions, options and methods, which needs no other file.

    Parameters
    ----------
    results : mapping of str to xarray.Dataset or xarray.DataTree
        Results of ``da.awb``, by the heading that each goes under. Lazy ones are computed.
    title : str
        Of the page.
    notes : sequence of str
        Plain text to show at the top, such as the files that were skipped.

    Returns
    -------
    str
        HTML, to be written as UTF-8.

    Examples
    --------
    >>> import numpy as np, xarray as xr, xtrend
    >>> t = np.arange(1980.0, 2020.0)
    >>> da = xr.DataArray(t + np.random.default_rng(0).normal(size=40), {"time": t})
    >>> page = render_report({"Site A": da.awb.linear_trend(seed=1)}, title="Trends")
    >>> "<h1>Trends</h1>" in page
    True
    """
    if isinstance(results, xr.Dataset | xr.DataTree) or not isinstance(results, Mapping):
        raise TypeError("results must map headings to results; pass {'heading': result}.")
    body = [_element("h1", title), _aside("Notes", [notes] if isinstance(notes, str) else notes)]
    if len(results) > 1:
        links = (_element("a", str(h), f' href="#result-{i}"') for i, h in enumerate(results))
        body.append(f"<nav>{' &middot; '.join(links)}</nav>")
    for place, (name, result) in enumerate(results.items()):
        body += [_element("h2", str(name), f' id="result-{place}"'), *_result(result)]
    body += [_element("h2", "Reference"), _element("p", CITATION)]
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"{_element('title', title)}\n<style>{_STYLE}</style>\n</head>\n<body>",
            *filter(None, body),
            "</body>\n</html>\n",
        ]
    )
