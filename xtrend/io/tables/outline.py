"""Find where the rows of a table begin and end, among titles, comments and notes."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice

from xtrend.io import sizes
from xtrend.io.errors import WAY_IN, NotDataError
from xtrend.io.tables.cells import DELIMITERS, is_blank, is_content, split_row, uncommented
from xtrend.io.tables.numerals import is_missing, is_missing_word, is_number
from xtrend.io.tables.time_names import role_of

_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    r"(\d{4}([-/.]\d\d?[-/.]|[-/]|-?[MQ])\d\d?|\d\d?[-/.] ?\d\d?[-/.] ?\d\d(\d\d)?|\d\d?[-/]\d{4}"
    r"|\d\d:\d\d:\d{4}|(1[6-9]|20)\d\d(0[1-9]|1[0-2])([0-3]\d(\d\d){0,3})?"
    rf"|([a-z]+,? )?(\d\d?\.?[-/ ]?)?{_MONTH}[-/. ]*(\d\d?(st|nd|rd|th)?,? )?\d\d(\d\d)?"
    rf"|\d{{4}}[-/ ]{_MONTH}([-/ ]\d\d?)?)"
    r"([T _,]+\d[\d:.,+\- ]*)?( ?(AM|PM))?( ?(Z|[A-Z]{2,3}T|UTC))?",
    re.I,
)
_YEAR = re.compile(r"[12]\d{3}([.,]\d*)?|[12][.,]\d*[eE]\+?0*3")
_SUMMARY = re.compile(
    r"(grand )?(total|sum|mean|av(era)?ge?|median|min|max|trend|std|norm).*", re.I
)
_OTHER_LAYOUT = f"if it is laid out in another way, {WAY_IN}"
_NO_ROWS = f"the file holds no data rows outside its comments; {_OTHER_LAYOUT}"
_NO_TABLE = f"found no table with a column of times and a column of values; {_OTHER_LAYOUT}"
_LINES_TO_SNIFF = 100
_LONGEST_SNIFFED = 500_000


def kind_of(cell: str) -> str:
    """One of "date", "year", "number", "missing" and "text"."""
    if len(cell) < 60 and _DATE.fullmatch(cell):
        return "date"
    if is_number(cell):
        return "year" if _YEAR.fullmatch(cell) else "number"
    return "missing" if is_missing(cell) or is_missing_word(cell) else "text"


def names_time(row: list[str], time_column: str | None) -> bool:
    bare = (re.sub(r"\s*[(\[].*", "", title.lstrip("(")).rstrip(",)") for title in row)
    return any(name == time_column or role_of(name) for name in bare)


@dataclass(frozen=True)
class Shape:
    """What the rows of a table have in common."""

    delimiter: str
    width: int
    numeric: list[int]
    """The columns of numbers or dates."""
    key: int
    """The column likeliest to hold the time."""
    key_kind: str

    def _kinds(self, row: list[str]) -> list[str]:
        return [kind_of(row[at]) for at in self.numeric[:50] if at < len(row) and at != self.key]

    def key_of(self, row: list[str]) -> str:
        return row[self.key] if self.key < len(row) else ""

    def is_row(self, row: list[str]) -> bool:
        kind = kind_of(self.key_of(row))
        if self.key_kind == "date":
            return kind == "date"
        timed = kind == self.key_kind or (self.key_kind == "number" and kind in ("year", "date"))
        kinds = self._kinds(row)
        mostly_numbers = 2 * kinds.count("text") <= len(kinds)
        return timed and len(row) >= min(self.width, 3) and mostly_numbers

    def is_spoilt_row(self, row: list[str]) -> bool:
        """Values beside a time that cannot be read. It must be refused, not passed over."""
        kinds, key = self._kinds(row), self.key_of(row)
        is_units = not re.search(r"\d", key) and all(
            cell in ("1", key) or cell.startswith("1e") or not is_number(cell) for cell in row
        )
        has_values = "text" not in kinds and bool({"number", "year"} & set(kinds))
        if len(row) > 1 and kind_of(key) == self.key_kind and "text" not in map(kind_of, row):
            return True
        if self.key_kind != "date" and len(row) == self.width and is_number(key):
            return "text" not in kinds or len(kinds) == 1
        return has_values and len(row) >= self.width - 1 and not is_units


def find_shape(lines: list[str]) -> Shape:
    """By the first delimiter that cuts about as many rows out of the lines as any other does."""
    step = len(lines) // _LINES_TO_SNIFF + 1
    picked = sorted({*range(0, len(lines), step), *range(len(lines))[-_LINES_TO_SNIFF:]})
    sample = [lines[at][:_LONGEST_SNIFFED] for at in picked if is_content(lines[at])]
    if len(sample) < 2:  # a few rows among many comments
        sample = list(islice(filter(is_content, lines), _LINES_TO_SNIFF))
    if not any(re.search(r"\d", line) for line in sample):
        raise NotDataError(_NO_ROWS)

    for least in (2, 1):
        found = {delimiter: _rows_of(sample, delimiter, least) for delimiter in DELIMITERS}
        if most := max(len(rows) for _, rows in found.values()):
            delimiter = next(each for each in found if 2 * len(found[each][1]) > most)
            return _shape_of(delimiter, *found[delimiter], lines[: _LINES_TO_SNIFF * 5])
    raise NotDataError(_NO_TABLE)


def _rows_of(sample: list[str], delimiter: str, least: int) -> tuple[int, list[list[str]]]:
    """The usual width of lines with a date or `least` numbers, and their first cells."""
    rows = []
    for line in sample:
        cells = split_row(line, delimiter)
        kinds = [kind_of(cell) for cell in cells[:200]]
        n_numbers = kinds.count("number") + kinds.count("year")
        dated = "date" in kinds or ("year" in kinds and "missing" in kinds)
        if len(cells) > 1 and (dated or n_numbers >= least):
            rows.append((len(cells), cells[:200]))
    widths = Counter(width for width, _ in rows)
    width = max(widths, key=lambda each: (widths[each], each), default=0)
    return width, [cells for each, cells in rows if each == width]


def _shape_of(delimiter: str, width: int, rows: list[list[str]], opening: list[str]) -> Shape:
    sizes.require_within(width, sizes.MAX_COLUMNS, "columns")
    kinds, written = {}, []
    for at, column in enumerate(zip(*rows, strict=True)):
        count = Counter(map(kind_of, column))
        if count["date"] + count["year"] + count["number"] >= max(1, count["text"]):
            known = len(column) - count["text"]
            is_date, is_year = 2 * count["date"] >= known, count["year"] >= 0.9 * known
            kinds[at] = "date" if is_date else "year" if is_year else "number"
            written += [at] * (is_date and not any(map(str.isdigit, column)))
    if not kinds:
        raise NotDataError(_NO_TABLE)
    # Values can look like years, or like dates in digits, so a title counts for more than that.
    lines = (split_row(uncommented(line), delimiter) for line in opening if not written)
    titles = (row for row in lines if len(row) == width)
    titled = {at for row in titles for at in kinds if names_time(row[at : at + 1], None)}
    timed = [at for at, kind in kinds.items() if kind != "number"]
    borne_out = [at for at in kinds if at in titled and (at in timed or at == 0)]
    key = (written or borne_out or timed or sorted(titled) or [*kinds])[0]
    return Shape(delimiter, width, list(kinds), key, kinds[key])


def find_rows(lines: list[str], shape: Shape, time_column: str | None) -> range:
    """From the first row to the last."""

    def cells(at: int) -> list[str]:
        return split_row(lines[at], shape.delimiter) if is_content(lines[at]) else []

    first_rows: list[int] = []
    titles = None
    for at in range(len(lines)):
        if shape.is_row(row := cells(at)):
            first_rows.append(at)
            if len(first_rows) == 3:
                break
        elif len(row) >= shape.width - 1 and names_time(row, time_column):
            # A line or two above the first titles may happen to look like rows.
            if titles is None:
                first_rows = []
            titles = titles if first_rows else at
    if not first_rows:
        raise NotDataError(_NO_ROWS)

    start = first_rows[0]
    for at in range(start - 1, -1 if titles is None else titles, -1):
        row = cells(at)
        if row and not (titles is not None or re.search(r"\d", shape.key_of(row))):
            break
        is_span = len(row) == 2 < shape.width and all(map(_YEAR.fullmatch, row))  # of the years
        if shape.is_spoilt_row(row) and not is_span:
            start = at
        elif row and titles is None:
            break

    stop = 1 + next(at for at in reversed(range(len(lines))) if shape.is_row(cells(at)))
    while stop < len(lines) and not is_blank(lines[stop]):
        row = cells(stop)
        cut_short = stop == len(lines) - 1 and re.fullmatch(r"\d[\d\s,;|/:.T-]*", lines[stop])
        is_summary = any(_SUMMARY.fullmatch(cell) for cell in row[: shape.key + 1])
        if not (cut_short or (shape.is_spoilt_row(row) and not is_summary)):
            break
        stop += 1
    return range(start, stop)


def doubtful_neighbours(lines: list[str], extent: range, shape: Shape) -> list[int]:
    """The lines just outside the rows that may be rows too, spoilt beyond recognition."""
    titles = uncommented(lines[extent.start - 2]) if extent.start >= 2 else ""
    is_under_titles = names_time(split_row(titles, shape.delimiter), None)
    neighbours = [*[extent.start - 1] * is_under_titles, *range(len(lines))[extent.stop :][:1]]
    doubtful = []
    for at in neighbours:
        row = split_row(lines[at], shape.delimiter) if is_content(lines[at]) else []
        has_year = any(re.search(r"[12]\d{3}", cell) for cell in row[: shape.key + 2])
        nearest = split_row(lines[min(max(at, extent[0]), extent[-1])], shape.delimiter)
        starts_alike = has_year or row[:1] == nearest[:1]
        has_value = any(kind_of(cell) == "number" for cell in row[1:])
        if starts_alike and has_value and len(row) <= shape.width + 1:
            doubtful.append(at)
    return doubtful
