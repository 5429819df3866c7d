"""Cells whose type a workbook or a DataFrame gives, as text that remembers it."""

import datetime
import math

import pandas as pd

UNCOMPUTED = (
    "a formula that was saved without its result; open the workbook in a spreadsheet program and "
    "save it again"
)


class StoredNumber(str):
    """The text of a cell that is held as a number, so that its dot can only be a decimal mark."""


class UncomputedFormula(str):
    """A workbook's formula that was saved without its result."""


def stored_number(number: float) -> str:
    """Whole numbers lose their ".0", so that they can serve as labels and as parts of a date."""
    return "" if math.isnan(number) else StoredNumber(str(number).removesuffix(".0"))


def as_clock(duration: datetime.timedelta) -> str:
    """Hours, minutes and seconds. The hours may pass 23."""
    minutes, seconds = divmod(round(duration.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def as_text(cells: pd.Series) -> pd.Series:
    """A column that may hold parsed numbers or dates, as text like the others."""
    if cells.dtype == object:
        return cells
    if cells.dtype.kind in "if":
        text = [stored_number(number) for number in cells.tolist()]
    else:
        text = ["" if pd.isna(moment) else moment.isoformat() for moment in cells]
    return pd.Series(text, cells.index, object, cells.name)
