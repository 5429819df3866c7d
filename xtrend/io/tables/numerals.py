"""Text cells to numbers, without guessing what a comma or a dot means."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtrend.io.errors import WAY_IN, ReadError, option
from xtrend.io.tables.typed_cells import UNCOMPUTED, StoredNumber, UncomputedFormula

SPREADSHEET_ERROR = r"#(N/?[AVDB]\b|[^\s#,;]{3,12}[!?])"
_MISSING = re.compile(
    rf"|n\.?/?a\.?|-?nan|nat|null|none|missing|-+|[.?\u2013\u2014]|\*{{2,}}|{SPREADSHEET_ERROR}",
    re.I,
)
# These mean a missing value only among numbers: elsewhere "m" is a unit and "M" a month.
MISSING_PHRASES = ("no data", "no value", "not available", "not measured", "not recorded")
_MISSING_WORD = re.compile(
    "|".join([r"m|miss|nodata|\.\.|:", *MISSING_PHRASES]).replace(" ", "[ _]"), re.I
)
_CENSORED = re.compile(r"[<>\u2264\u2265].*|b?dl|b?lo[dq]|n\.?d\.?", re.I)
BELOW_LIMIT = re.compile(r"(?:<=?|\u2264)\s*(?=[-+\u2212.,]?\d)")
"""What stands before the number in a cell such as <0.05."""
_TRACE = re.compile(r"t|tr|trace", re.I)
BIAS_OF_LIMITS = (
    "Leaving such values out biases a trend, and so does putting the limit in their place"
)
_GROUPING = "[ \xa0\u202f\u2009'\u2019]"
# The whole of a number, by decimal mark: digits, perhaps grouped in threes, and an exponent.
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(([1-9]\d{{0,2}}(([{other}]|{_GROUPING})\d{{3}})+|\d+)([{mark}]\d*)?|[{mark}]\d+)"
        r"([eEdD][-+]?\d+)?|[-+]?[iI]nf(inity)?"
    )
    for mark, other in (".,", ",.")
}
_MEANT_AS_NUMBER = re.compile(
    rf"[-+\u2212<>]?(\d+({_GROUPING}\d{{3}})+|\d*)([.,]\d+)*(?<=\d)[.,]?([eEdD][-+]?\d+)?[*#]?"
)


def is_missing_word(cell: str) -> bool:
    return bool(_MISSING_WORD.fullmatch(cell))


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def is_number(cell: str) -> bool:
    return len(cell) < 60 and bool(_MEANT_AS_NUMBER.fullmatch(cell))


def without_exponent(cell: str) -> str:
    """2002.5 for 2.0025e+03, which is how MATLAB and numpy save a year."""
    if re.fullmatch(r"-?\d(\.\d*)?[eE][-+]?\d{1,3}", cell):
        return str(float(cell))
    return cell


def sample_of(cells: pd.Series) -> list[str]:
    """Up to some hundred cells from all over a column, without the missing ones."""
    picked = map(str, cells.to_numpy()[:: len(cells) // 200 + 1])
    return [cell for cell in picked if not is_missing(cell)]


def could_group_thousands(cells: Iterable[str]) -> bool:
    """Whether every dot among these numbers could be a thousands separator."""
    return all(_NUMBER[","].fullmatch(cell) for cell in cells if "." in cell and is_number(cell))


def looks_numeric(cells: pd.Series) -> bool:
    """Whether a column is meant to hold numbers, even if some cells are spoilt."""
    sample = sample_of(cells)
    if sample and all(is_missing_word(cell) or _TRACE.fullmatch(cell) for cell in sample):
        return any(map(is_number, cells.unique()))  # or else it is a column of flags
    sample = [cell for cell in sample if not is_missing_word(cell)]
    return 2 * sum(map(_stands_for_number, sample)) >= len(sample)


def _stands_for_number(cell: str) -> bool:
    is_limit = _CENSORED.fullmatch(cell) or _TRACE.fullmatch(cell)
    return is_number(cell) or bool(is_limit) or cell.startswith("=")  # a formula


def plain_numbers(cells: pd.Series) -> NDArray[np.float64]:
    """For a look at a column: NaN for whatever is not a plain number."""
    if cells.dtype.kind in "if":
        return cells.to_numpy(float)
    codes, distinct = pd.factorize(cells.to_numpy())
    distinct = distinct if cells.dtype == object else distinct.astype(str)
    text = pd.Series(distinct, dtype=object).str.replace(",", ".")
    return pd.to_numeric(text, errors="coerce").to_numpy(float)[codes]


def parse_numbers(cells: pd.Series, decimal: str | None, delimiter: str) -> NDArray[np.float64]:
    """Floats, NaN for the usual spellings of "missing", and an error for any other text."""
    if cells.dtype.kind in "if":
        return cells.to_numpy(float, copy=True)
    text = cells.to_numpy() if cells.dtype == object else cells.astype(str).to_numpy(object)
    # Semicolons and tabs are what spreadsheets write where the dot groups thousands.
    dot_may_group = decimal == "," or (decimal is None and delimiter in ";\t")
    if decimal is None and dot_may_group:
        dot_may_group = could_group_thousands(text)
    if (values := _parse_plain(text, dot_may_group)) is not None:
        return values

    codes, distinct = pd.factorize(text)
    present = {
        code: cell.replace("\u2212", "-")
        for code, cell in enumerate(distinct)
        if not (is_missing(cell) or is_missing_word(cell))
    }

    def where(code: int) -> str:
        line = cells.index[np.argmax(codes == code)]
        return f"line {line}: {distinct[code][:60]!r} in column {cells.name!r}"

    misfits = {
        mark: [code for code, cell in present.items() if not _NUMBER[mark].fullmatch(cell)]
        for mark in decimal or ".,"
    }
    mark = min(misfits, key=lambda mark: len(misfits[mark]))
    for code in misfits[mark][:1]:
        raise ReadError(f"{where(code)} {_why_no_number(distinct[code], mark)}")
    if decimal is None and not any(misfits.values()):
        for code, cell in present.items():
            if "," in cell or (dot_may_group and "." in cell):
                raise ReadError(
                    f"{where(code)} may hold a decimal mark or a thousands separator; pass "
                    f"{option('decimal', '.')} or {option('decimal', ',')}"
                )
    to_plain = str.maketrans(f"{mark}dD", ".ee", ".,".replace(mark, "") + _GROUPING[1:-1])
    values = np.full(len(distinct), np.nan)
    values[list(present)] = [float(cell.translate(to_plain)) for cell in present.values()]
    return values[codes]


def parse_typed(cells: pd.Series, decimal: str | None) -> NDArray[np.float64]:
    """Stored numbers keep their values, and say nothing about the decimal mark of the text."""
    if cells.dtype != object:
        return parse_numbers(cells, decimal, ",")
    is_stored = np.array([isinstance(cell, StoredNumber) for cell in cells.to_numpy()], bool)
    values = parse_numbers(cells.mask(is_stored, ""), decimal, ",")
    values[is_stored] = cells.to_numpy()[is_stored].astype(np.float64)
    return values


def _why_no_number(cell: str, mark: str) -> str:
    """The cause and the remedy. Only a cell that may mean nothing is offered as missing."""
    if isinstance(cell, UncomputedFormula):
        return f"is {UNCOMPUTED}"
    if BELOW_LIMIT.match(cell):
        return (
            f"lies beyond a detection limit. {BIAS_OF_LIMITS}; pass {option('censored', 'keep')}, "
            "and use sen_trend, which allows for them"
        )
    if _CENSORED.fullmatch(cell):
        return (
            f"lies beyond a detection limit. {BIAS_OF_LIMITS}; ask the provider for the numbers "
            "as measured, or write a lower limit as in <0.05"
        )
    if _TRACE.fullmatch(cell):
        return (
            "is a trace, too little to measure, and leaving it out would bias a trend; replace it "
            f"with the amount that you take it for, such as 0. To keep the file as it is, {WAY_IN}"
        )
    as_missing = f"if it means that nothing was measured, pass {option('missing', [cell[:60]])}; "
    return (
        f"is not a number with the decimal mark {mark!r}; "
        + ("" if re.search(r"\d", cell) else as_missing)
        + f"to put a number in its place, edit the file, or {WAY_IN}"
    )


def _parse_plain(text: NDArray, dot_may_group: bool) -> NDArray[np.float64] | None:
    """The quick way, for a column that Python reads as it is and that has one meaning."""
    joined = "".join(text)
    if "_" in joined or "," in joined or (dot_may_group and "." in joined):
        return None
    try:
        return np.where((text == "") | (text == "NA"), "nan", text).astype(np.float64)
    except ValueError:
        return None
