"""Detection limits in a table: a sign before the number, as in <0.05, or in a column of its own."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtrend.io.errors import ReadError, option
from xtrend.io.tables.numerals import BELOW_LIMIT

_SIGNS = ("<", "<=", "\u2264")


def _are_signed(cells: pd.Series) -> NDArray[np.bool_]:
    found = [cell for cell in cells.unique() if isinstance(cell, str) and BELOW_LIMIT.match(cell)]
    return cells.isin(found).to_numpy(bool, copy=True)


def without_signs(cells: pd.Series) -> pd.Series:
    """With 0.05 for <0.05."""
    signed = _are_signed(cells)
    if signed.any():
        cells = cells.copy()
        cells[signed] = [BELOW_LIMIT.sub("", cell, count=1) for cell in cells[signed]]
    return cells


def below_limits(
    cells: pd.DataFrame, name: str, measured: list[str], flags: list[str]
) -> NDArray[np.bool_]:
    """The rows in which the column ``name`` holds a limit.

    ``measured`` are the table's series, and ``flags`` the columns known to describe this one.
    """
    below = _are_signed(cells[name])
    for flag in flags:  # codes may be joined, as in the "A:<" of the USGS
        below |= cells[flag].isin([c for c in cells[flag].unique() if "<" in str(c)]).to_numpy()
    of_signs = [column for column in cells if cells[column].isin(_SIGNS).any()]
    series = [each for each in dict.fromkeys([name, *measured]) if each not in of_signs]
    for column in set(of_signs) - set(flags):
        # The longest name within the column's: NO3_remark is not about NO.
        owner = max((each for each in series if each in column), key=len, default=None)
        if owner is None and len(series) > 1:
            raise ReadError(
                f"the signs < in column {column!r} could be about any of several series; if they "
                f"are about {name!r}, pass {option('censored', column)}"
            )
        if owner in (name, None):
            below |= cells[column].isin(_SIGNS).to_numpy()
    return below
