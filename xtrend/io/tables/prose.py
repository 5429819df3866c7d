"""What the text around a table declares: fill values, units and the meaning of columns."""

import html
import re
from collections.abc import Iterable
from itertools import pairwise

from xtrend.io.units import is_amount, is_known_unit

_NINES = r"-9+\.9+0*|-99+(?:\.0*)?"
_FILL = re.compile(
    rf"(?:missing|no.?data|fill).{{0,40}}?(?<![\w.-])({_NINES})(?![\d])"
    rf"|(?<![\w.-])({_NINES})\D{{1,20}}(?:missing|no data)"
    r"|^(?:missing|fill|no.?data)(?:[ _](?:data|values?|code))*\s*[:=]\s*(-?\d+\.?\d*)$",
    re.I,
)
_MOST_LINES_IN_AN_ENTRY = 3
_NUMBERED_ITEM = re.compile(r"(?:col(?:umn|\.)? ?)?(\d{1,5})\s*[.:)=-]?\s+([^\W\d].*)", re.I)
_UNITS_IN_LEGEND = re.compile(
    r"\bin (?=([^;,()]+?)(?: (?:over|for|at|from|during|above|below|relative)\b|[;,()]|$))"
    r"|[(\[]([^()\[\]]+)[)\]]"
)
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
    notes = [note.strip() for note in notes if not re.match(r"\s*\w+:\w+ ?:", note)]
    sentences = [*notes, *(f"{first} {second}" for first, second in pairwise(notes))]
    found = (match for sentence in sentences for match in _FILL.finditer(sentence))
    return sorted({float(next(filter(None, match.groups()))) for match in found})


def descriptions_of(name: str, notes: list[str]) -> list[str]:
    """What follows a column's name on each line that it leads, with the lines that hang from it."""
    lead = re.compile(rf"\s*(?:\d+\s*-\s*\d+\s+|-\s+)?{re.escape(name)}(\s*[:=]\s+|\s{{2,}}|[;\t])")
    found = []
    for at, note in enumerate(notes):
        if entry := lead.match(note):
            lines = [note[entry.end() :]]
            for later in notes[at + 1 : at + _MOST_LINES_IN_AN_ENTRY]:
                if len(later) - len(later.lstrip()) != entry.end():
                    break
                lines.append(later.strip())
            found.append(html.unescape(" ".join(lines)))
    return found


def units_described(descriptions: Iterable[str]) -> str | None:
    """The units that the descriptions of one column give, if they agree."""
    found = set(filter(None, map(_units_in, descriptions)))
    return found.pop() if len(found) == 1 else None


def _units_in(description: str) -> str | None:
    remarks = [(a or b).strip(" .") for a, b in _UNITS_IN_LEGEND.findall(description)]
    # A word alone must be no lone letter, which could be a code of any kind.
    if len(last := description.rpartition(";")[2].strip()) > 1:
        remarks.append(last)
    return next((each for each in remarks if is_known_unit(each) and not is_amount(each)), None)


def units_of_table(above: list[str]) -> str | None:
    """The units that the text gives for all the values, if it gives just one."""
    above = [note.strip() for note in above]
    entries = {entry[1].strip() for entry in map(_UNITS_ENTRY.fullmatch, above) if entry}
    found = {entry for entry in entries if is_known_unit(entry)}
    found = found or {
        *_UNITS_IN_TITLE.findall("".join(above[:1])),
        *_UNITS_IN_SENTENCE.findall("\n".join(above[:200])),
    }
    return found.pop() if len(found) == 1 else None


def numbered_columns(notes: list[str], width: int) -> dict[int, str]:
    """By position among the notes, a list that describes columns 1 to `width`, one to a line."""
    for start in range(len(notes) - width + 1):
        if not re.match(r"(?i)(col(umn|\.)? ?)?1\b", notes[start]):
            continue
        items = [_NUMBERED_ITEM.fullmatch(note) for note in notes[start : start + width]]
        listed = [item for number, item in enumerate(items, 1) if item and int(item[1]) == number]
        is_announced = re.search(r"(?i)\bcol", " ".join(notes[max(0, start - 2) : start + 1]))
        if len(listed) == width and is_announced:
            return {start + at: item[2] for at, item in enumerate(listed)}
    return {}


def entries(lines: Iterable[str]) -> dict[str, str]:
    """The lines that read "Some key: value", by key in lower case. The first of a kind counts."""
    pairs = [line.partition(":") for line in lines]
    return {key.strip().lower(): value.strip() for key, colon, value in reversed(pairs) if colon}
