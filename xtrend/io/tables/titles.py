"""Column names and units from the lines above a table."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from xtrend.io import sizes
from xtrend.io.errors import ReadError, option
from xtrend.io.tables.cells import COMMENT_MARK, WHITESPACE, is_blank, split, uncommented
from xtrend.io.tables.fixed_width import Span
from xtrend.io.tables.numerals import is_missing, is_number
from xtrend.io.tables.outline import Shape, names_time
from xtrend.io.tables.prose import numbered_columns
from xtrend.io.tables.time_names import month_number, role_of
from xtrend.io.units import is_known_unit, may_be_units

_NAME_AND_REMARK = re.compile(r"(.*?)\s*(?:\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\])")
_FULL_WIDTH = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_PHRASE = re.compile(r"\S+( \S+)*")
_LABEL = re.compile(r"(unit|scale)s?:?", re.I)
_TIME_FORMAT = re.compile(r"[(\[]?(utc|gmt|ts|(%?[ymdhs]+[-/:. T]?)+)[)\]]?", re.I)
_MOST_ROWS = 5
_MOST_WORDS = 4


@dataclass
class Titles:
    names: list[str]
    """Empty for a column without a title."""
    units: dict[int, str] = field(default_factory=dict)
    scales: dict[int, str] = field(default_factory=dict)
    aliases: dict[int, list[str]] = field(default_factory=dict)


class _Row(NamedTuple):
    text: str
    cells: list[str]
    """One for each column, or none if the line does not divide so."""
    is_comment: bool
    by_position: bool


def find_titles(
    above: list[str], shape: Shape, spans: list[Span] | None, time_column: str | None
) -> Titles:
    """The lowest row that names the time, with those around it that complete its names."""
    listed = numbered_columns([uncommented(line).strip() for line in above], shape.width)
    lines = [line for at, line in enumerate(above) if at not in listed]
    lines = [line for line in lines if not is_blank(uncommented(line))]
    rows = [_divide(line, shape, spans) for line in lines[-60:]]
    at = _names_row(rows, shape, time_column)
    if at is None:
        described = given_titles(list(listed.values()))
        aliases = {at: [name] for at, name in enumerate(described.names)}
        return Titles([""] * shape.width, described.units, aliases=aliases)
    main = rows[at]
    if not main.cells:
        raise ReadError(
            f"cannot match the titles {main.text.strip()!r} to the {shape.width} columns; name "
            f"each column with {option('columns')}"
        )
    beside = [row for row in rows[max(0, at - 2) : at] if row.cells]
    labelled = {
        label[1].lower(): row.cells for row in beside if (label := _LABEL.fullmatch(row.cells[0]))
    }
    upper = [row for row in rows[max(0, at - 2) : at] if not labelled and _is_titles(row, shape)]
    upper = upper if rows[at - 1 : at] == upper[-1:] else []
    lower = [row.cells for row in rows[at + 1 :] if row.cells and _is_titles(row, shape)]
    titles = _compose(main, upper, lower)
    for kind, found in (("unit", titles.units), ("scale", titles.scales)):
        cells = list(enumerate(labelled.get(kind, [])))[1:]
        found |= {position: cell for position, cell in cells if not is_missing(cell)}
    return titles


def given_titles(names: list[str], plain: bool = False) -> Titles:
    """Unless they are `plain`, names may carry units as titles do."""
    if plain:
        return Titles(_told_apart(names, names, None))
    return _compose(_Row("", names, False, False), [], [])


def _names_row(rows: list[_Row], shape: Shape, time_column: str | None) -> int | None:
    def is_timed(row: _Row) -> bool:
        return (
            names_time(row.cells, time_column) or sum(map(bool, map(month_number, row.cells))) > 2
        )

    def is_format(at: int) -> bool:
        """Whether it reads "YYYY, MM" under "Year, Month"."""
        pairs = zip(rows[at - 1].cells, rows[at].cells, strict=False)
        below = [lower for upper, lower in pairs if role_of(upper)]
        return bool(below) and all(map(_TIME_FORMAT.fullmatch, below))

    near = range(len(rows))[::-1][:_MOST_ROWS]
    fitting = [at for at in reversed(range(len(rows))) if sum(map(bool, rows[at].cells)) > 0]
    fitting = [
        at for at in fitting if at in near or not (rows[at].is_comment or rows[at].by_position)
    ]
    plain = [at for at in fitting if not rows[at].is_comment]
    # Any comment can happen to have as many words as there are columns.
    commented = [at for at in fitting if at in near[:1] and shape.key_kind == "date"]
    timed = [at for at in (*plain, *fitting) if is_timed(rows[at])]
    worded = [at for at in plain if not all(map(is_number, filter(None, rows[at].cells)))]
    if shape.delimiter == WHITESPACE:  # and so can a line of any paragraph
        worded = [at for at in worded if at in near]
    untimed = [at for at in worded if _is_titles(rows[at], shape)] or commented
    if not timed:
        words = re.split(r"[\s,;|]+", rows[-1].text.strip()) if rows else []
        unmatched = not untimed and 1 < len(words) <= shape.width + 2
        if unmatched and not rows[-1].is_comment and names_time(words[:2], time_column):
            return len(rows) - 1
    for at in (timed or untimed)[:1]:
        while at - 1 in fitting and (_is_units(rows[at].cells) or is_format(at)):
            own, higher = (sum(map(bool, map(role_of, rows[row].cells))) for row in (at, at - 1))
            if own > higher and (higher or shape.key_of(rows[at - 1].cells)):
                break
            at -= 1
        return at
    return None


def _is_titles(row: _Row, shape: Shape) -> bool:
    """Whether a line is laid out in columns, rather than as a sentence."""
    if shape.delimiter != WHITESPACE:
        return sum(map(bool, row.cells)) > 1 or any(row.cells[1:])
    phrases = [match[0] for match in _PHRASE.finditer(row.text)]
    spread = len(phrases) > 1 or row.text.startswith(" " * 6)
    short = all(len(phrase.split()) <= _MOST_WORDS for phrase in phrases)
    return bool(row.cells and not row.by_position) or (spread and short and ": " not in row.text)


def _is_units(cells: list[str]) -> bool:
    others = [c for c in cells if c and not role_of(c) and not _TIME_FORMAT.fullmatch(c)]
    known = [c for c in others if c[0] in "([" or is_known_unit(c) or is_missing(c)]
    known = [cell for cell in known if not re.match(r"-?(?!10?\b|0?\.0*1\b|1e)\d", cell)]  # as 90N
    return 2 * len(known) > len(others)


def _divide(line: str, shape: Shape, spans: list[Span] | None) -> _Row:
    text, is_comment = uncommented(line).expandtabs(), bool(COMMENT_MARK.match(line))
    if shape.delimiter != WHITESPACE:
        cells = split(line if line.lstrip().startswith('"') else uncommented(line), shape.delimiter)
        cells[0] = uncommented(cells[0]).strip()
        fits = len(cells) >= max(2, shape.width - 1) and (
            not is_comment or not any(cells[shape.width :])
        )
        return _Row(text, cells if fits else [], is_comment, False)

    indent = len(text) - len(text.lstrip())
    if not (spans and indent > spans[0][1] + 2):  # or else the first columns have no title
        listed = [cell.strip() for cell in text.split(",")]
        bracketed = re.findall(r"\S+(?: ?[(\[][^)\]]*[)\]])?", text)
        phrases = [match[0] for match in _PHRASE.finditer(text)]
        if max(len(cell.split()) for cell in listed) > _MOST_WORDS and not names_time(listed, None):
            listed = []  # a sentence with commas
        for cells in (listed, split(text, WHITESPACE), bracketed, phrases):
            if len(cells) == shape.width:
                return _Row(text, [_unlisted(cell) for cell in cells], is_comment, False)
    cells = _by_position(text, spans) if spans else []
    return _Row(text, cells, is_comment, True)


def _unlisted(word: str) -> str:
    """A word of a list such as "(year, month, day)", without the punctuation of the list."""
    word = word.rstrip(",")
    return word if word.count("(") == word.count(")") else word.strip("()")


def _by_position(text: str, spans: list[Span]) -> list[str]:
    """Give each phrase, or each word of one that covers several columns, to the column below."""

    def overlaps(start: int, stop: int) -> list[int]:
        return [min(stop, right) - max(start, left) for left, right in spans]

    def nearest(start: int, stop: int) -> int:
        shared = overlaps(start, stop)
        return shared.index(max(shared))

    cells, letters = [""] * len(spans), set()
    for phrase in _PHRASE.finditer(text):
        words = [(w[0], *w.span()) for w in re.compile(r"\S+").finditer(text, *phrase.span())]
        apart = len({nearest(start, stop) for _, start, stop in words}) == len(words)
        if not apart and len(words) > _MOST_WORDS:
            return []
        covers_several = sum(shared > 0 for shared in overlaps(*phrase.span())) > 1
        for word, start, stop in (
            words if apart and covers_several else [(phrase[0], *phrase.span())]
        ):
            at = nearest(start, stop)
            if spans[at + 1 : at + 2] == [(stop - 1, stop)] and word[-1].isupper():
                # The last letter heads a column of one-character flags, as in "30hPaN".
                letters.add(word[-1])
                cells[at + 1] = f"{word[:-1]} {word[-1]}"
            cells[at] = f"{cells[at]} {_unlisted(word)}".strip()
    return [
        cell[:-1] if cell[-1:] in letters and re.fullmatch(r"\d\S+", cell) else cell
        for cell in cells
    ]


def _take_remark(title: str) -> tuple[str, str]:
    match = len(title) < 1000 and _NAME_AND_REMARK.fullmatch(title.translate(_FULL_WIDTH))
    return (match[1], (match[2] or match[3] or "").strip()) if match else (title, "")


def _compose(main: _Row, upper: list[_Row], lower: list[list[str]]) -> Titles:
    sizes.require_within(len(main.cells), sizes.MAX_COLUMNS, "columns")
    written = [" ".join(cell.split()) for cell in main.cells]
    written = ["" if re.fullmatch("-+", cell) else cell for cell in written]
    titles = Titles([])
    units_row = next((row for row in lower if _holds_units(row, only=len(lower) == 1)), None)
    continued = lower if units_row is None else lower[: lower.index(units_row)]
    incomplete = main.by_position or not all(_take_remark(cell)[0] for cell in written[1:] if cell)
    incomplete |= not any(cell for cell in written if not role_of(cell))
    stacked = [*(row.cells for row in upper if incomplete), written, *continued]

    for position in range(len(written)):
        pieces = []
        for cell in (row[position] for row in stacked if position < len(row)):
            name, remark = _take_remark(cell)
            if remark and (role_of(name) or may_be_units(remark)):
                titles.units[position] = remark
            pieces += [name] * bool(name)
        if units_row is not None and position < len(units_row):
            cell = units_row[position]
            cell = _take_remark(cell)[1] if cell[:1] in "([" else cell
            if pieces and role_of(pieces[-1]) and re.search("(?i)excel|serial", cell):
                pieces.append(cell)
            elif not is_missing(cell) and may_be_units(cell):
                titles.units.setdefault(position, cell)
        name = " ".join(pieces)
        if len(pieces) > 1 and not role_of(name) and role_of(pieces[-1]):
            name = pieces[-1]
        titles.names.append(name)
        titles.aliases[position] = [written[position]]
        if len(pieces) > 1 or main.by_position or name not in (written[position], ""):
            titles.aliases[position] += [*pieces, *(name.split() if incomplete else [])]
    titles.names = _told_apart(titles.names, written, upper[-1] if upper else None)
    return titles


def _holds_units(row: list[str], only: bool) -> bool:
    """A lone row under the names holds units, unless its words are plainly something else."""
    cells = [cell for cell in row if cell and not _TIME_FORMAT.fullmatch(cell)]
    formats = any(_TIME_FORMAT.fullmatch(cell) for cell in row[:1])
    codes = any(re.fullmatch(r"%.*|\d+[a-z]|[AFIE]\d[\d.]*|string|float\d*", c) for c in cells)
    return _is_units(row) or formats or codes or (only and any(map(may_be_units, cells)))


def _told_apart(names: list[str], written: list[str], upper: _Row | None) -> list[str]:
    """Qualify repeated names by their remarks, the row above, their neighbour or a number."""
    count, result = Counter(filter(None, names)), list(names)
    places: dict[str, list[int]] = {}
    neighbours, neighbour = [], ""
    for position, name in enumerate(names):
        places.setdefault(name, []).append(position)
        neighbour = name if count[name] == 1 and not role_of(name) else neighbour
        neighbours.append(neighbour)
    groups = [m[0] for m in _PHRASE.finditer(upper.text)] if upper else []
    over = upper.cells if upper else []
    if upper and not upper.by_position:
        groups = [cell for cell in upper.cells[1:] if cell]

    for name, positions in places.items():
        if count[name] < 2:
            continue
        numbered = [f"{name} {number}" for number in range(1, len(positions) + 1)]
        choices = [
            [written[position] for position in positions],
            [f"{group} {name}" for group in groups],
            [f"{over[at]} {name}" for at in positions if over[at : at + 1] not in ([], [""])],
            [f"{neighbours[at]} {name}" for at in positions if neighbours[at]],
        ]
        if role_of(name):  # the start of a sample comes before its end
            choices = [*choices[:1], [name, *numbered[1:]]]
        distinct = (each for each in choices if len(set(each)) == len(each) == len(positions))
        for position, qualified in zip(positions, next(distinct, numbered), strict=True):
            result[position] = qualified
    return result
