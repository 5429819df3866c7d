"""What the text around a table declares: fill values, units and the meaning of columns."""

import html
import re
from collections.abc import Iterable
from itertools import pairwise

from xtrend.io.units import is_known_unit

_NINES = r"-9+\.9+0*|-99+(?:\.0*)?"
_FILL = re.compile(
    rf"(?:missing|no.?data|fill).{{0,40}}?(?<![\w.-])({_NINES})(?![\d])"
    rf"|(?<![\w.-])({_NINES})\D{{1,20}}(?:missing|no data)"
    r"|^(?:missing|fill|no.?data)(?:[ _](?:data|values?|code))*\s*[:=]\s*(-?\d+\.?\d*)$",
    re.I,
)
_LEGEND = re.compile(r"(?:\d+\s*-\s*\d+\s+|-\s+)?(\S+)\s*[:=]\s+(.+)")
_UNITS_IN_LEGEND = re.compile(r"\b(?:in) ([^;,()]+)|[(\[]([^()\[\]]+)[)\]]")
_UNITS_ENTRY = re.compile(r"(?:measurement )?units?\s*[:=,]\s*(.+)", re.I)
# Lengths, pressures and percentages are left out, since headers give those of the site.
_SIGNAL_UNITS = (
    r"((?:0\.0*1 )?(?:pp[mbt]v?|(?:deg(?:rees)? ?)?Celsius|deg(?:rees)? ?C|°C|m/s|DU|W/m\^?2))"
    r"(?![\w/]| per\b| y)"
)
_UNITS_IN_TITLE = re.compile(rf"(?:\(|\bin ){_SIGNAL_UNITS}")
_UNITS_IN_SENTENCE = re.compile(
    r"(?:^|[.\n]\s*)(?:Temperatures|Values|Data|Anomalies|Concentrations|[A-Z]+\d[A-Z\d]*)\s+"
    rf"(?:are|is|expressed)\b[^.]{{0,100}}?\b(?:in|as)\s+{_SIGNAL_UNITS}"
)


def declared_fills(notes: Iterable[str]) -> list[float]:
    notes = list(notes)
    sentences = [*notes, *(f"{first} {second}" for first, second in pairwise(notes))]
    found = (match for sentence in sentences for match in _FILL.finditer(sentence))
    return sorted({float(next(filter(None, match.groups()))) for match in found})


def legend(notes: Iterable[str]) -> dict[str, str]:
    """The lines that read "NAME : what it holds"."""
    entries = filter(None, map(_LEGEND.fullmatch, notes))
    return {entry[1]: html.unescape(entry[2]) for entry in entries}


def units_in_legend(description: str) -> str | None:
    remarks = ((a or b).strip(" .") for a, b in _UNITS_IN_LEGEND.findall(description))
    # A remark such as "(2 m)" gives a height, whereas "0.1 mm" is a unit.
    sized = re.compile(r"(?!0\.0*1\b|10\^)\d")
    return next((each for each in remarks if is_known_unit(each) and not sized.match(each)), None)


def units_of_table(above: list[str]) -> str | None:
    """The units that the text gives for all the values, if it gives just one."""
    entries = {entry[1].strip() for entry in map(_UNITS_ENTRY.fullmatch, above) if entry}
    found = {entry for entry in entries if is_known_unit(entry)}
    found = found or {
        *_UNITS_IN_TITLE.findall("".join(above[:1])),
        *_UNITS_IN_SENTENCE.findall("\n".join(above[:200])),
    }
    return found.pop() if len(found) == 1 else None


def entries(lines: Iterable[str]) -> dict[str, str]:
    """The lines that read "Some key: value", by key in lower case. The first of a kind counts."""
    pairs = [line.partition(":") for line in lines]
    return {key.strip().lower(): value.strip() for key, colon, value in reversed(pairs) if colon}
