"""Results as one self-contained web page."""

import base64
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from html import escape

import xarray as xr

from xtrend.report import markup
from xtrend.report.loading import loaded, views_of
from xtrend.report.markup import bullets, element
from xtrend.report.positions import is_field
from xtrend.report.sections import Section, account_of
from xtrend.report.view import View
from xtrend.report.write_up import CITATION, methods_paragraph

__all__ = ["render_report"]

_MOST_ROWS = 100
_MOST_FIRST = 12  # series whose tables come before their figure
_EXPONENT = re.compile(r"-?[\d.]+e-\d+")  # a browser would break it at the minus
_TREATMENT = ("method", "n_boot", "seed", "alpha", "covariates", "sigma", "max_memory", "fdr_alpha")
_NOT_OPTIONS = ("references", "format_version")
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff;
       max-width: 66rem; margin: 1.5rem auto; padding: 0 1rem; overflow-wrap: break-word; }
h1 { font-size: 1.6rem; margin: 0; }
h2 { font-size: 1.3rem; margin: 2.5rem 0 0; border-bottom: 2px solid #0072b2; }
h3 { margin: 2.2rem 0 .2rem; }
h1 + h2, h1 + h3, h2 + h3, nav + h2, nav + h3 { margin-top: 1rem; }
p { margin: .4rem 0; }
.finding { font-size: 1.1rem; }
.finding span { white-space: nowrap; }
.xtrend table.list td { white-space: normal; }
img { display: block; max-width: 100%; height: auto; margin: .6rem 0; }
summary { cursor: pointer; color: #0072b2; }
"""


def _figures(view: View, description: str) -> Iterator[str]:
    from xtrend.report.plots.illustrations import DOTS_PER_PIXEL, illustrations

    for each in illustrations(view) if view.usable.any() else ():
        if isinstance(each, str):
            yield markup.note([each])
        else:
            width = int.from_bytes(each[16:20]) / DOTS_PER_PIXEL  # from the PNG's header
            source = f"data:image/png;base64,{base64.b64encode(each).decode()}"
            yield f'<img alt="{escape(description)}" width="{width:.0f}" src="{source}">'


def _options(view: View) -> str:
    rows = "".join(
        markup.row((str(name), str(value)), 1)
        for name, value in view.data.attrs.items()
        if name not in _NOT_OPTIONS
    )
    return f'<details><summary>Options</summary><table class="list">{rows}</table></details>'


def _unsaid(notes: Sequence[str], methods: str) -> list[str]:
    """Those that the paragraphs on methods, which name the analyses their own way, do not hold."""
    return [n for n in notes if n.partition(" Applies to ")[0].removesuffix(".") not in methods]


def _analysis(view: View, section: Section, warnings: str, methods: str) -> list[str]:
    """Many series lead with their figure, and a few with their numbers."""
    finding, large = " ".join(section.finding), is_field(view) or view.n_series > _MOST_FIRST
    figures = [*_figures(view, section.heading), warnings]
    tables = [
        *map(markup.table, section.tables),
        markup.note(_unsaid(section.notes, methods)),
    ]
    return [
        _EXPONENT.sub(r"<span>\g<0></span>", element("p", finding, ' class="finding"')),
        markup.note([section.method]),
        *(figures + tables if large else tables + figures),
        _options(view),
    ]


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", text.lower()))


def _methods(results: Mapping[str, Sequence[View]]) -> list[str]:
    """A paragraph for each set of results that were made alike."""
    alike: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for name, views in results.items():
        alike[tuple(map(views[0].option, _TREATMENT))].append(name)
    return [
        f"{'; '.join(names)}: " * (len(alike) > 1)
        + methods_paragraph(view for name in names for view in results[name])
        for names in alike.values()
    ]


def _body(results: Mapping[str, xr.Dataset | xr.DataTree], notes: Sequence[str]) -> Iterator[str]:
    from xtrend.report.plots.kinds import needs_curves

    views: dict[str, View] = {}
    named: dict[str, dict[str, str]] = {}  # of each result, its analyses' paths by their keys
    for name, result in results.items():
        own = named.setdefault(str(name), {})
        for path, view in loaded(views_of(result), needs_curves).items():
            key = f"{name}: {path}".removesuffix(": .") if len(results) > 1 else path
            while key in views:
                key += "'"
            views[key], own[key] = view, path
    paragraphs = _methods({name: [views[key] for key in own] for name, own in named.items()})
    account, methods = account_of(views, _MOST_ROWS), " ".join(paragraphs)

    # They follow the map of a lone analysis. Of several they come first, under no one's heading.
    warnings = bullets("Cautions", [*notes, *account.cautions], "aside")
    warnings += bullets("No result", account.unusable)
    if not (len(views) == 1 and is_field(next(iter(views.values())))):
        yield warnings
        warnings = ""
    for place, (name, own) in enumerate(named.items()):
        headings = [account.sections[key].heading for key in own]
        # A name that only repeats the heading of its one analysis gives way to it.
        first = views[next(iter(own))]
        said = f"{headings[0]} {first.analysis} {first.option('variable')}"
        alone = [each.heading for each in account.sections.values()].count(headings[0]) == 1
        repeats = len(own) == 1 and alone and _words(name) <= _words(said)
        yield element("h2", headings[0] if repeats else name, f' id="result-{place}"')
        for (key, path), heading in zip(own.items(), headings, strict=True):
            yield "" if repeats else element("h3", heading + f" [{path}]" * ("/" in path))
            yield from _analysis(views[key], account.sections[key], warnings, methods)
            warnings = ""
    if views:
        yield element("h2", "Methods")
        yield from (element("p", paragraph) for paragraph in paragraphs)
        yield bullets("Notes", _unsaid(account.notes, methods))
    yield markup.note([CITATION])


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
        Plain text to show with the cautions, such as the files that were skipped.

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
    body = [element("h1", title)]
    if len(results) > 1:
        links = (element("a", str(h), f' href="#result-{i}"') for i, h in enumerate(results))
        body.append(f"<nav>{' &middot; '.join(filter(None, links))}</nav>")
    body += _body(results, [notes] if isinstance(notes, str) else notes)
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{escape(title)}</title>\n<style>{markup.STYLE}{_STYLE}</style>",
            '</head>\n<body class="xtrend">',
            *filter(None, body),
            "</body>\n</html>\n",
        ]
    )
