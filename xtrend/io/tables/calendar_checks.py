"""Guards against times that parse without fault, yet are not the ones that the table means."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtrend.io.errors import WAY_IN, ReadError, option
from xtrend.io.tables.layout import Table
from xtrend.io.tables.numerals import plain_numbers, sample_of
from xtrend.io.tables.roles import Roles, part_numbers
from xtrend.io.tables.time_names import plain, role_of

# Such years start in a month, and are named after an end, that differ from country to country.
_SHIFTED_YEAR = re.compile(r"water|hydro|fiscal|financial|crop|season|winter")
_TWO_YEARS = re.compile(r"(\d{4}) ?[-/] ?(\d\d|\d{4})")
_LAST_CLOCK = 2400  # midnight in digits, the largest number that can be a time of day


def require_single_years(text: pd.Series) -> None:
    """The winter of 2001-02 would pass for February 2001."""
    if not _spans_two_years(text.iloc[0]):
        return
    cells = text.unique()
    if len(cells) > 1 and all(map(_spans_two_years, cells)):
        raise ReadError(
            f"times such as {cells[0]!r} in {text.name!r} each span two years; write one of the "
            f"two in their place. If they are months, pass {option('date_format')}"
        )


def _spans_two_years(cell: str) -> bool:
    years = _TWO_YEARS.fullmatch(cell)
    return years is not None and str(int(years[1]) + 1).endswith(years[2])


def check_year_starts_in_january(table: Table, roles: Roles) -> None:
    """October of the water year 2001 is not October 2001."""
    name = roles["year"]
    if not {"month", "day_of_year", "quarter", "week"} & roles.keys():
        return
    remedy = f"write the calendar year of each row, or {WAY_IN}"
    if _SHIFTED_YEAR.search(plain(f"{name} {table.units.get(name, '')}")):
        raise ReadError(
            f"the years in {name!r} need not start in January, so the dates are in doubt; if they "
            f"do, call the column 'year' with {option('columns')}; otherwise {remedy}"
        )
    if "month" not in roles:
        return
    new_year = np.diff(plain_numbers(table.cells[name]))
    step = np.diff(part_numbers(table.cells[roles["month"]], "month"))
    to_january = new_year[step == -11]
    if to_january.size and not to_january.any() and np.any((step == 1) & (new_year == 1)):
        table.doubts.append(
            f"{name!r} changes in another month than January, as a water year does, but is taken "
            f"as the calendar year; if it is not, {remedy}"
        )


def doubt_unread_clock(time: NDArray, table: Table, roles: Roles) -> None:
    """Beside a date, a "time" of 0630, 6.5 or 0.27 could count anything, and is not guessed."""
    for name, column in table.cells.items():
        if role_of(str(name)) != "time" or name in roles.values() or not sample_of(column):
            continue
        numbers = plain_numbers(column)
        years = time.astype("M8[Y]").astype(float) + 1970
        restates_date = np.all(np.abs(numbers - years) <= 1)
        is_clock = np.all((numbers >= 0) & (numbers <= _LAST_CLOCK) | np.isnan(numbers))
        if is_clock and not restates_date and np.any(numbers > 0):
            table.doubts.append(
                f"column {name!r} is not written as 06:30, so the rows are dated by the day alone; "
                f"if it holds hours, or digits such as 0630, call it 'hour' with "
                f"{option('columns')}"
            )
