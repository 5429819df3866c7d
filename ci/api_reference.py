"""Writes docs/api.md from the docstrings. Run as ``python -m ci.api_reference``."""

import inspect
import re
import textwrap
from pathlib import Path

import xtrend
import xtrend.io
from xtrend.accessor import TrendAccessor
from xtrend.accessor.result_accessor import ResultAccessor
from xtrend.accessor.signatures import OPTIONS

PAGE = Path(__file__).resolve().parents[1] / "docs" / "api.md"

_SECTION = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)
_LISTS = ("Parameters", "Returns", "Raises", "Warns")
_WIDTH = 100


def _markdown(text):
    text = re.sub(r":\w+:`", "`", text).replace("``", "`")
    # Outside code, Markdown would take these for emphasis or a tag.
    return re.sub(r"`[^`]*`|[*<]", lambda m: m[0] if len(m[0]) > 1 else "\\" + m[0], text)


def _prose(text):
    """Paragraphs, of which doctests and indented ones become code blocks."""
    for block in re.split(r"\n{2,}", text.strip("\n")):
        if block.startswith((">>>", " ")):
            yield f"```text\n{textwrap.dedent(block).replace('<BLANKLINE>', '')}\n```"
        elif block:
            yield _markdown(block)


def _entries(text):
    """The (heading, description) pairs of a numpydoc list."""
    for entry in re.split(r"\n(?=\S)", text.strip()):
        heading, _, description = entry.partition("\n")
        yield heading, " ".join(description.split())


def _table(rows):
    lines = ["| Name | Type | Meaning |", "|---|---|---|"]
    for name, kind, meaning in rows:
        cells = (f"`{name}`", _markdown(kind), _markdown(meaning))
        lines.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
    return "\n".join(lines)


def _signature(name, function):
    signature = inspect.signature(function)
    parameters = [
        each.replace(annotation=each.empty)
        for each in signature.parameters.values()
        if each.name != "self"
    ]
    line = f"{name}{inspect.Signature(parameters)}"
    return f"```text\n{textwrap.fill(line, _WIDTH, subsequent_indent='    ')}\n```"


def _function(prefix, function, *, parameters=True):
    name = f"{prefix}.{function.__name__}"
    description, *sections = _SECTION.split(inspect.getdoc(function))
    yield from (f"### `{name}`", _signature(name, function), *_prose(description))
    for title, text in zip(sections[::2], sections[1::2], strict=True):
        if title not in _LISTS:
            yield from _prose(text)
        elif title != "Parameters":
            for kind, meaning in _entries(text):
                yield textwrap.fill(
                    f"**{title}** `{kind}`. {_markdown(meaning)}", _WIDTH, break_on_hyphens=False
                )
        elif parameters:
            yield _table((*heading.split(" : ", 1), meaning) for heading, meaning in _entries(text))


def _methods(accessor):
    return [each for name, each in vars(accessor).items() if not name.startswith("_")]


def _blocks():
    yield "# API reference"
    yield "<!-- Generated from the docstrings by `python -m ci.api_reference`. Do not edit. -->"
    yield (
        "[Analyses](#analyses), their [options](#options), [pooling](#pooling), "
        "[results](#results),\n[reading](#reading), [simulation](#simulation) and "
        "[exceptions](#exceptions)."
    )
    yield from ("## Analyses", *_prose(inspect.getdoc(TrendAccessor)))
    for method in _methods(TrendAccessor):
        yield from _function("da.awb", method, parameters=False)
    yield from ("## Options", "A keyword means the same in every analysis that takes it.")
    yield _table((name, *described) for name, described in sorted(OPTIONS.items()))
    yield from ("## Pooling", *_function("da.awb", TrendAccessor.pool))
    yield from ("## Results", *_prose(inspect.getdoc(ResultAccessor)))
    for method in _methods(ResultAccessor):
        yield from _function("result.awb", method)
    yield from ("## Defaults", *_function("xtrend", xtrend.set_options))
    yield from ("## Reading", *_function("xtrend", xtrend.open_series))
    yield from ("## Simulation", *_prose(_SECTION.sub("", inspect.getdoc(xtrend.simulate))))
    for name in xtrend.simulate.__all__:
        yield from _function("xtrend.simulate", getattr(xtrend.simulate, name))
    yield "## Exceptions"
    yield _table(
        (f"{module.__name__}.{name}", each.__base__.__name__, inspect.getdoc(each))
        for module in (xtrend, xtrend.io)
        for name in module.__all__
        if inspect.isclass(each := getattr(module, name)) and issubclass(each, Exception)
    )


def reference():
    return "\n\n".join(_blocks()) + "\n"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
