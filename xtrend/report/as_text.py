"""Numbers, dates and labels as text."""

import math
from typing import Any

import numpy as np

from xtrend.models.calendars import DECIMAL, UNKNOWN, months_and_days

MISSING = "n/a"

_PLAIN_EXPONENTS = range(-3, 6)
_MOST_DIGITS = 8


def _exponent(value: float) -> int:
    return math.floor(math.log10(abs(value))) if value else 0


def _bracketed(estimate: str, *limits: str) -> str:
    return f"{estimate} [{', '.join(limits)}]" if limits else estimate


def number(estimate: float, *limits: float) -> str:
    """Four digits; with limits, as many as show the interval's width to two, and at least three.

    >>> number(1.79731, 1.7912, 1.8034), number(-1.234e14, -1.5e14, -0.97e14), number(0.025)
    ('1.797 [1.791, 1.803]', '-1.23e14 [-1.50e14, -0.97e14]', '0.025')
    """
    if not math.isfinite(estimate):
        return MISSING
    if not limits or not all(map(math.isfinite, limits)):
        plain = _exponent(estimate) in _PLAIN_EXPONENTS
        alone = (
            np.format_float_positional(estimate + 0.0, max(3 - _exponent(estimate), 0), trim="-")
            if plain
            else f"{estimate / 10.0 ** _exponent(estimate):.4g}e{_exponent(estimate)}"
        )
        return _bracketed(alone, *(str(each) if math.isinf(each) else MISSING for each in limits))
    size = _exponent(max(abs(each) for each in (estimate, *limits)))
    width = limits[-1] - limits[0]
    digits = min(max(size - _exponent(width) + 2, 3), _MOST_DIGITS) if width else 4
    power = 0 if size in _PLAIN_EXPONENTS else size
    decimals, suffix = max(digits - 1 - size + power, 0), f"e{power}" if power else ""
    return _bracketed(
        *(f"{each / 10.0**power:.{decimals}f}{suffix}" for each in (estimate, *limits))
    )


def date(calendar: str, year: float, *limits: float, brief: bool = False) -> str:
    """A decimal year as a day of the data's own calendar, if that is known, with any limits.

    >>> date("360_day", 2001 + 59 / 360), date("decimal years", 2001.5, 2000, 2003)
    ('2001-02-30', '2001.500 [2000.000, 2003.000]')
    >>> date("decimal years", 1970, 1960.5, 2000, brief=True)
    '1970 [1960.5, 2000]'
    """
    if not math.isfinite(year):
        return MISSING
    if limits:
        return _bracketed(*(date(calendar, each, brief=brief) for each in (year, *limits)))
    if calendar in (DECIMAL, UNKNOWN):
        return f"{year:.3f}".rstrip("0").rstrip(".") if brief else f"{year:.3f}"
    (months,), (day,) = months_and_days(np.array([year]), calendar)
    return f"{months // 12:04d}-{months % 12 + 1:02d}-{day + 1:02d}"


def counted(count: int, predicate: str) -> str:
    """A count as the subject of a predicate, which starts with a verb in the plural.

    >>> counted(2, "have a break"), counted(1, "have a break"), counted(1, "reject linearity")
    ('2 have a break', '1 has a break', '1 rejects linearity')
    """
    verb, space, rest = predicate.partition(" ")
    if count == 1:
        verb = {"have": "has", "are": "is"}.get(verb, f"{verb}s")
    return f"{count} {verb}{space}{rest}"


def label(value: Any) -> str:
    """A coordinate's value, on one line."""
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    if isinstance(value, float | np.floating):
        if 1e4 <= abs(float(value)) < 1e9:  # eastings and northings, to the centimetre
            return np.format_float_positional(value, precision=2, trim="-")
        return f"{value:.6g}"
    if isinstance(value, np.datetime64):
        return str(np.datetime_as_string(value, unit="auto"))
    if isinstance(value, np.timedelta64):
        return f"{value / np.timedelta64(1, 'h'):g} h"
    if isinstance(value, tuple):
        return " ".join(map(label, value))
    return " ".join(str(value).split())
