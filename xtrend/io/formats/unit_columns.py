"""Units that a table gives in a column beside the values."""

import re

import pandas as pd

from xtrend.io.formats.source import is_auxiliary
from xtrend.io.tables.roles import column_after
from xtrend.io.tables.time_names import plain
from xtrend.io.units import is_known_unit

_UNITS_COLUMN = re.compile(r"units?([ _]of[ _]measure(ment)?)?|uom", re.I)
_GENERIC = re.compile(r"(data_|sample_|arithmetic_)?(value|result|measurement|mean|conc.*)")


def units_column(name: str, names: list[str], main: list[str]) -> str | None:
    """Which of the columns, `names`, holds the units of one. `main` are the measured ones."""
    own = {f"{plain(name)}_unit", f"{plain(name)}_units"}
    if column := next((other for other in names if plain(other) in own), None):
        return column
    generic = [each for each in main if _GENERIC.fullmatch(plain(each))]
    for at, column in enumerate(names):
        if _UNITS_COLUMN.fullmatch(re.sub(r" \d+$", "", column.removeprefix(f"{name} "))):
            measured = [each for each in main if not is_auxiliary(each)]
            owners = generic or (names[at - 1 : at] if len(measured) > 1 else main[:1])
            if name in owners:
                return column
    return None


def units_in_status(name: str, cells: pd.DataFrame) -> str | None:
    """A status beside the values may end with their units, as in "V ugm-3"."""
    column = column_after(cells, name)
    if column is None or not plain(column).endswith("status"):
        return None
    found = {str(cell).partition(" ")[2] for cell in cells[column].unique()} - {""}
    found = {re.sub(r" \(.*\)$", "", units) for units in found}  # a remark on the method
    return found.pop() if len(found) == 1 and all(map(is_known_unit, found)) else None
