"""Text cells to numbers, without guessing what a comma or a dot means."""

import re

import pandas as pd

from xtrend.io.errors import ReadError, option

_MISSING = ["", "na", "n/a", "#n/a", "nan", "-nan", "null", "none", "missing", "-", "--", "\u2013"]
_CENSORED = re.compile(r"[<>\u2264\u2265].*|b?dl|b?lo[dq]|trace", re.I)
BEYOND_A_LIMIT = (
    "lies beyond a detection limit. Leaving such values out biases a trend, and so does putting "
    "the limit in their place; ask the provider for the numbers as measured"
)
_GROUPING = "[ \xa0\u202f\u2009'\u2019]"
# The whole of a number, by decimal mark: digits, perhaps grouped in threes, and an exponent.
_NUMBER = {
    mark: (
        rf"[-+]?(([1-9]\d{{0,2}}(([{other}]|{_GROUPING})\d{{3}})+|\d+)([{mark}]\d*)?|[{mark}]\d+)"
        r"([eEdD][-+]?\d+)?|[-+]?[iI]nf(inity)?"
    )
    for mark, other in (".,", ",.")
}


def is_missing(cells: pd.Series) -> pd.Series:
    return cells.str.lower().isin(_MISSING)


def looks_numeric(cells: pd.Series) -> bool:
    """Whether a column is meant to hold numbers, even if some cells are spoilt."""
    sample = cells.iloc[:: max(1, len(cells) // 500)]
    sample = sample[~is_missing(sample)]
    numeric = sample.str.fullmatch("[-+\u2212<>]?[\\d.,' \xa0\u202f]*\\d[.,]?([eEdD][-+]?\\d+)?")
    return bool(numeric.astype(bool).sum() * 2 >= len(sample))


def parse_numbers(cells: pd.Series, decimal: str | None, delimiter: str) -> pd.Series:
    """Floats, NaN for the usual spellings of "missing", and an error for any other text."""
    text = cells[~is_missing(cells)].str.replace("\u2212", "-")
    fits = {mark: text.str.fullmatch(_NUMBER[mark]).astype(bool) for mark in decimal or ".,"}
    mark = max(fits, key=lambda mark: fits[mark].sum())
    if not fits[mark].all():
        line = fits[mark].idxmin()
        cell = f"line {line}: {cells[line]!r} in column {cells.name!r}"
        if _CENSORED.fullmatch(cells[line]):
            raise ReadError(f"{cell} {BEYOND_A_LIMIT}")
        raise ReadError(
            f"{cell} is not a number with the decimal mark {mark!r}; write the number that it "
            "stands for, or NA only if nothing was measured"
        )
    if decimal is None and all(fit.all() for fit in fits.values()):
        # Semicolons and tabs are what spreadsheets write where the dot groups thousands.
        doubtful = text[text.str.contains("[.,]" if delimiter in ";\t" else ",").astype(bool)]
        if len(doubtful):
            raise ReadError(
                f"line {doubtful.index[0]}: {doubtful.iloc[0]!r} in column {cells.name!r} may hold "
                f"a decimal mark or a thousands separator; pass {option('decimal', '.')} "
                f"or {option('decimal', ',')}"
            )
    grouping = "," if mark == "." else r"\."
    text = text.str.replace(f"{grouping}|{_GROUPING}", "", regex=True).str.replace(mark, ".")
    return text.str.replace("[dD]", "e", regex=True).astype(float).reindex(cells.index)
