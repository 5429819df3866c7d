"""Find the columns that say when: by their titles, and where those fail by what they hold."""

import re
from collections.abc import Collection
from itertools import takewhile

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtrend.io.errors import WAY_IN, NotDataError, ReadError, listing, option
from xtrend.io.tables.layout import UNTITLED, Table
from xtrend.io.tables.numerals import plain_numbers, sample_of, without_exponent
from xtrend.io.tables.outline import kind_of
from xtrend.io.tables.time_names import DOUBTFUL_NAMES, month_number, plain, role_of
from xtrend.io.times import looks_like_years

Roles = dict[str, str]
"""The column of each part of the time. "stamp" is a whole date or a decimal year."""

CLOCK = re.compile(r"\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AaPp][Mm]|Z| ?[-+]\d\d:?\d\d)?")
_RANGES = {
    "month": (1, 12),
    "quarter": (1, 4),
    "week": (1, 53),
    "day": (1, 31),
    "day_of_year": (1, 366),
    "hour": (0, 24),
    "minute": (0, 59),
}
# How many different values an untitled column must show, to be taken as that part.
_LEAST_DISTINCT = {"month": 5, "day": 13, "day_of_year": 54, "hour": 2, "minute": 2}
_QUARTERS = {f"Q{number}": number for number in range(1, 5)}
_NOT_A_TIME = re.compile(r".*(member|run|ens|real|rep|plot|id$|level|depth|site|class|code|flag).*")


def find_roles(
    table: Table, time_column: str | None, labels: Collection[str], variable: str | None = None
) -> Roles:
    """Neither the `variable` nor the `labels` that tell series apart are guessed to be times."""
    cells = table.cells
    time_column = time_column or table.time_column
    if time_column is not None and time_column not in cells:
        raise ReadError(f"no column {time_column!r}; there are {listing(cells, 40)}")
    named = _named_roles(cells)
    named |= _date_and_clock(cells, time_column)
    if "year" in named and not looks_like_years(plain_numbers(cells[named["year"]].iloc[:200])):
        named["year"] = _unnamed_years(cells) or named["year"]  # "YEAR" may head an annual mean
    stamp = time_column or _stamp(cells, named)
    if stamp is None and "year" not in named:
        stamp = _unnamed_years(cells)
    if stamp is None and "year" not in named:
        stamp = _ages(table)
    if stamp is None and "year" not in named:
        raise NotDataError(
            f"found no time column among {listing(cells, 40)}; choose one with "
            f"{option('time_column')}, or name the columns as in "
            + option("columns", ["year", "month", "value"])
            + f". If the times do not run down a column, {WAY_IN}"
        )

    roles = {role: name for role, name in named.items() if role in (*_RANGES, "second")}
    if "time" in named and named["time"] != stamp and _holds_clock(cells[named["time"]]):
        roles["clock"] = named["time"]
    year = stamp or named["year"]
    if not _holds_whole_years(cells[year], named.get("year") == year):
        roles = {
            role: roles[role] for role in ("clock", "hour", "minute", "second") if role in roles
        }
        following = column_after(cells, year)
        if following and UNTITLED.fullmatch(following) and _holds_clock(cells[following]):
            roles.setdefault("clock", following)
        return {"stamp": year} | {role: name for role, name in roles.items() if name != year}
    return _with_finer_parts(table, roles | {"year": year}, labels, variable or table.unnamed)


def _named_roles(cells: pd.DataFrame) -> Roles:
    named: Roles = {}
    previous = None
    for name in cells:
        role = role_of(name)
        if previous == "hour" and re.fullmatch("min?|m[mn]?", plain(name)):
            role = "minute" if _holds(cells[name], "minute") else None
        elif plain(name) in ("mm", "dd", "mo", "dy", "ss", "hr") and role in _RANGES:
            role = role if _holds(cells[name], role, share=0.5) else None  # or it is rain, say
        elif role in ("month", "day") and _holds_dates(cells[name]):
            role = "date"
        elif role == "date" and "month" in named and _holds(cells[name], "day"):
            role = "day"
        if role:
            named.setdefault(role, name)
        previous = role
    if (
        "day" in named
        and "month" not in named
        and np.nanmax(plain_numbers(cells[named["day"]]), initial=0) > 31
    ):
        named.setdefault("day_of_year", named.pop("day"))
    return named


def _date_and_clock(cells: pd.DataFrame, time_column: str | None) -> Roles:
    """Of a table that gives both in local time and in UTC: the user's pair, or that in UTC."""
    by_zone: dict[str, Roles] = {}
    for name in cells:
        if (role := role_of(name)) in ("date", "time"):
            zone = re.search("_(utc|gmt|local)$|$", plain(name))
            by_zone.setdefault((zone and zone[1]) or "", {}).setdefault(role, name)
    pairs = {zone: pair for zone, pair in by_zone.items() if len(pair) == 2}
    if time_column is not None:
        return next((pair for pair in pairs.values() if pair["date"] == time_column), {})
    return pairs.get("utc") or pairs.get("gmt") or {}


def _stamp(cells: pd.DataFrame, named: Roles) -> str | None:
    if "date" in named or ("year" in named and {"day", "day_of_year"} & named.keys()):
        return named.get("date")
    if "decimal" in named:
        return named["decimal"]
    time = named.get("time")
    if time and {kind_of(cell) for cell in sample_of(cells[time])} & {"date", "year"}:
        return time
    if "year" in named and "month" in named:
        return None
    dated = [name for name in cells if kind_of(str(cells[name].iloc[0])) == "date"]
    dated = [name for name in dated if _holds_dates(cells[name])]
    # A measurement of six digits can pass for a year and a month.
    written = [name for name in dated if not str(cells[name].iloc[0]).isdigit()]
    dated = written if written or "year" in named else dated
    if len(dated) == 1 or (dated and re.search(r"(?i)start|begin|from|^column_", dated[0])):
        return dated[0]
    return None if "year" in named else time


def _unnamed_years(cells: pd.DataFrame) -> str | None:
    for name in cells:
        if UNTITLED.fullmatch(name) or DOUBTFUL_NAMES["year"].fullmatch(plain(name)):
            years = plain_numbers(cells[name])
            steps = np.diff(years)
            in_order = min(np.sum(steps < 0), np.sum(steps > 0)) <= 0.05 * len(steps)
            if looks_like_years(years) and in_order and name != cells.columns[-1]:
                return name
    return None


def _ages(table: Table) -> str | None:
    """A column of ages, to be read if it counts calendar years and else refused as what it is."""
    ages = [name for name in table.cells if re.match(r"age(_|$)", plain(name))]
    return next((name for name in ages if role_of(table.units.get(name, "")) == "year"), None) or (
        ages[0] if len(ages) == 1 else None
    )


def _with_finer_parts(
    table: Table, roles: Roles, labels: Collection[str], variable: str | None
) -> Roles:
    """Months and days under titles that are short, foreign or absent."""
    cells, last = table.cells, roles["year"]
    if parts := _parts_before_decimal_year(cells, last):
        return parts | roles
    for role in ("month", "day_of_year", "quarter", "week", "day", "hour", "minute"):
        coarser = {
            "day": "month" in roles and "day_of_year" not in roles,
            "hour": bool({"day", "day_of_year"} & roles.keys()),
            "minute": "hour" in roles,
        }.get(role, not {"month", "day_of_year", "quarter", "week"} & roles.keys())
        if role not in roles and coarser:
            free = [n for n in cells if n not in (*roles.values(), *labels, variable)]
            following = column_after(cells, last)
            for name in free:
                if _is_part(table, name, role, name == following, [*roles.values(), *labels]):
                    roles[role] = name
                    break
        last = roles.get(role, last)
    return roles


def _parts_before_decimal_year(cells: pd.DataFrame, year: str) -> Roles:
    """Untitled columns between a year and its decimal form can only be its finer parts."""
    later = list(takewhile(UNTITLED.fullmatch, cells.columns[cells.columns.get_loc(year) + 1 :]))
    for n_parts, name in enumerate(later[:6]):
        fraction = plain_numbers(cells[name]) - plain_numbers(cells[year])
        if np.all((fraction >= 0) & (fraction <= 1)):
            for order in (("month", "day", "hour", "minute"), ("day_of_year", "hour", "minute")):
                parts = dict(zip(order, later[:n_parts], strict=False))
                if all(_holds(cells[column], role) for role, column in parts.items()):
                    return parts | {"restated": name}
    return {}


def _is_part(table: Table, name: str, role: str, follows: bool, coarser: list[str]) -> bool:
    cells, words = table.cells, plain(name)
    column = cells[name]
    if role == "month" and month_number(str(column.iloc[0])):
        return all(map(month_number, sample_of(column)))
    hinted = role in DOUBTFUL_NAMES and bool(DOUBTFUL_NAMES[role].fullmatch(words))
    guessed = follows and role in _LEAST_DISTINCT and not _NOT_A_TIME.fullmatch(words)
    is_last = name == cells.columns[-1]
    if not (hinted or guessed) or not _holds(column, role):
        return False
    if hinted and follows and not is_last and len(words) <= 3 and role != "hour":
        return True
    repeats = cells.duplicated(coarser, keep=False).mean()
    if repeats < 0.5 or cells.duplicated([*coarser, name]).sum() >= cells.duplicated(coarser).sum():
        return False
    if hinted:
        return True
    titled = not UNTITLED.fullmatch(name)
    least = (
        {"month": 12, "day": 28, "day_of_year": 300}.get(role, 99)
        if titled
        else _LEAST_DISTINCT[role]
    )
    numbers = plain_numbers(column)
    within = cells.duplicated(coarser).to_numpy()[1:]
    if is_last or len(np.unique(numbers)) < least or np.mean(np.diff(numbers)[within] >= 0) < 0.95:
        return False
    if titled:
        table.doubts.append(
            f"column {name!r} is taken as the {role.replace('_', ' ')}; if it tells series apart "
            f"instead, pass {option('station_column', name)}"
        )
    return True


def column_after(cells: pd.DataFrame, name: str) -> str | None:
    return next(iter(cells.columns[cells.columns.get_loc(name) + 1 :]), None)


def part_numbers(column: pd.Series, role: str) -> NDArray[np.float64]:
    """Also from the names of months, and from quarters written as "Q1"."""
    numbers = plain_numbers(column)
    if column.dtype == object and role in ("month", "quarter") and np.isnan(numbers).any():
        number = month_number if role == "month" else _QUARTERS.get
        words = column.map({word: number(word) for word in column.unique()})
        numbers = np.where(np.isnan(numbers), words.to_numpy(float), numbers)
    return numbers


def _holds(column: pd.Series, role: str, share: float = 1.0) -> bool:
    low, high = _RANGES[role]
    for cells in (column.iloc[:: len(column) // 200 + 1], column):  # a glance settles most
        numbers = part_numbers(cells, role)
        if np.mean((numbers >= low) & (numbers <= high) & (numbers == np.floor(numbers))) < share:
            return False
    return True


def _holds_dates(column: pd.Series) -> bool:
    sample = sample_of(column)
    return 10 * sum(kind_of(cell) == "date" for cell in sample) >= 9 * len(sample) > 0


def _holds_clock(column: pd.Series) -> bool:
    sample = sample_of(column)
    # Most will do, so that one spoilt cell is an error and does not cost every row its time.
    return 2 * sum(bool(CLOCK.fullmatch(cell)) for cell in sample) > len(sample)


def _holds_whole_years(column: pd.Series, titled: bool) -> bool:
    sample = list(map(without_exponent, sample_of(column)))
    whole = re.compile(r"-?\d{1,5}([.,]0*)?" if titled else r"[12]\d{3}([.,]0*)?")
    if titled and not any(re.search(r"[.,]0*[1-9]|\d[-/]\d", cell) for cell in sample):
        sample = [cell for cell in sample if whole.fullmatch(cell)]  # the others are errors
    if not sample or not all(map(whole.fullmatch, sample)):
        return False
    return not np.any(plain_numbers(column) % 1 > 0)
