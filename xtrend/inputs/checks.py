"""Checks the plain arguments of a call. Each message says what to pass instead."""

import inspect
import numbers
import secrets
import warnings
from collections.abc import Callable, Mapping
from typing import Any, NoReturn, get_args

import numpy as np

from xtrend import options
from xtrend.methods import METHODS

MOST_REPLICATES = 1_000_000
MOST_HARMONICS = 24
MOST_BREAKS = 8
MOST_CANDIDATES = 1000
MOST_LEFT_OUT = 1_000_000
MOST_QUANTILES = 99

MONTH_INITIALS = "JFMAMJJASOND"
NAMED_SEASONS: dict[str, dict[Any, tuple[int, ...]]] = {
    "season": {"DJF": (12, 1, 2), "MAM": (3, 4, 5), "JJA": (6, 7, 8), "SON": (9, 10, 11)},
    "month": {month: (month,) for month in range(1, 13)},
}

Check = Callable[[str, Any], Any]


def refuse(name: str, value: Any, wanted: str) -> NoReturn:
    shown = repr(value) if len(repr(value)) < 60 else f"this {type(value).__name__}"
    raise ValueError(f"{name} cannot be {shown}; pass {wanted}.")


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """From the user's own line, however deep in the package the cause was found."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in (
        "xtrend",
        "contextlib",
    ):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)


def is_number(value: Any) -> bool:
    plain = isinstance(value, numbers.Real) and not isinstance(value, bool | np.timedelta64)
    return plain and abs(value) < float("inf")


def _is_whole(value: Any, least: int, most: float) -> bool:
    return is_number(value) and isinstance(value, numbers.Integral) and least <= int(value) <= most


def _whole(least: int, most: float = float("inf"), *words: str | None) -> Check:
    def check(name: str, value: Any) -> Any:
        if isinstance(value, str | None) and value in words:
            return value
        if not _is_whole(value, least, most):
            reach = f"from {least} to {most:,}" if most < float("inf") else f"of {least} or more"
            refuse(name, value, " or ".join([f"a whole number {reach}", *map(repr, words)]))
        return int(value)

    return check


def _between(low: float, high: float, example: float) -> Check:
    def check(name: str, value: Any) -> float:
        if not (is_number(value) and low < value < high):
            refuse(name, value, f"a number between {low} and {high}, such as {example}")
        return float(value)

    return check


def _one_of(*choices: str) -> Check:
    def check(name: str, value: Any) -> str:
        if not (isinstance(value, str) and value in choices):
            refuse(name, value, " or ".join(map(repr, choices)))
        return value

    return check


def _flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        refuse(name, value, "True or False")
    return bool(value)


def _seed(name: str, value: Any) -> int:
    if value is None:
        return secrets.randbits(63)
    # A result records its seed as a string, which must serve to repeat it.
    recorded = isinstance(value, str) and value.isdecimal()
    return _whole(0, float("inf"), None)(name, int(value) if recorded else value)


def _gamma(name: str, value: Any) -> float | None:
    if value is not None and not (is_number(value) and 0 <= value < 1):
        refuse(name, value, "a number from 0 to below 1, or None to derive it from theta")
    return None if value is None else float(value)


def _share(name: str, value: Any) -> float | None:
    if value is not None and not (is_number(value) and 0 <= value <= 1):
        refuse(name, value, "a share from 0 to 1, such as 0.7, or None to keep every series")
    return None if value is None else float(value)


def _quantiles(name: str, value: Any) -> tuple[float, ...]:
    values = np.atleast_1d(np.asarray(value, dtype=object))
    listed = values.tolist() if values.ndim == 1 else []
    if not (0 < len(listed) <= MOST_QUANTILES and all(is_number(q) and 0 < q < 1 for q in listed)):
        refuse(name, value, f"up to {MOST_QUANTILES} numbers between 0 and 1, such as (0.5, 0.95)")
    return tuple(dict.fromkeys(map(float, listed)))


def _names(name: str, value: Any) -> tuple[str, ...] | None:
    listed = [value] if isinstance(value, str) else value
    if listed is None:
        return None
    if not (isinstance(listed, list | tuple | set) and all(isinstance(n, str) for n in listed)):
        refuse(name, value, "names of estimates, such as ('slope',), or None for all")
    return tuple(sorted(set(listed)))


def _within(name: str, value: Any) -> str | None:
    return None if value is None else _one_of(*get_args(options.Within))(name, value)


def _months_of_initials(name: str, initials: str) -> list[int]:
    """Such as [12, 1, 2, 3] for "DJFM"."""
    starts = [first for first in range(12) if (2 * MONTH_INITIALS).startswith(initials, first)]
    if len(starts) != 1 or len(initials) > 12:
        wanted = "'season', 'month', the initials of consecutive months that can mean no others"
        refuse(
            name, initials, f"{wanted}, as in ['DJFM', 'JJAS'], or months, as in {{'June': [6]}}"
        )
    return [(starts[0] + later) % 12 + 1 for later in range(len(initials))]


def _seasons(name: str, value: Any) -> Any:
    if isinstance(value, str) and value in NAMED_SEASONS:
        return value
    listed = [value] if isinstance(value, str) else value
    if isinstance(listed, list | tuple) and all(isinstance(each, str) for each in listed):
        value = {initials: _months_of_initials(name, initials) for initials in listed}
    named = value.items() if isinstance(value, Mapping) else ()
    seasons = {key: np.ravel(np.asarray(months, dtype=object)).tolist() for key, months in named}
    months = [month for own in seasons.values() for month in own]
    if not (
        seasons
        and all(isinstance(key, str) and own for key, own in seasons.items())
        and all(_is_whole(month, 1, 12) for month in months)
    ):
        refuse(name, value, "'season', 'month', or names for months, as in {'wet': [11, 12, 1]}")
    if len(set(months)) < len(months):
        refuse(name, value, "each month at most once; for seasons that overlap, make two calls")
    return {key: tuple(map(int, own)) for key, own in seasons.items()}


def _bandwidths(name: str, value: Any) -> tuple[float, ...]:
    if value is None:
        return options.DEFAULT_BANDWIDTHS
    values = np.asarray(value, dtype=object)
    listed = values.tolist() if values.ndim == 1 else []
    if not (
        0 < len(listed) <= MOST_CANDIDATES and all(is_number(h) and 0 < h <= 1 for h in listed)
    ):
        refuse(name, value, f"a list of up to {MOST_CANDIDATES} fractions of the span, in (0, 1]")
    return tuple(sorted({float(each) for each in listed}))


def _shape(name: str, value: Any) -> Any:
    if _is_whole(value, 0, 20):
        return int(value)
    functions = tuple(value) if isinstance(value, list | tuple) else (value,)
    if not (functions and all(map(callable, functions))):
        refuse(name, value, "a polynomial degree from 0 to 20, or functions of the decimal year")
    return functions


CHECKS: dict[str, Check] = {
    "harmonics": _whole(0, MOST_HARMONICS, "auto"),
    "n_boot": _whole(0, MOST_REPLICATES),
    "alpha": _between(0, 1, 0.05),
    "seed": _seed,
    "method": _one_of(*METHODS),
    "theta": _between(0, 1, 0.1),
    "gamma": _gamma,
    "min_completeness": _share,
    "replicate_chunks": _whole(1, float("inf"), None),
    "components": _flag,
    "keep_replicates": _flag,
    "intervals": _names,
    "progress": lambda name, value: None if value is None else _flag(name, value),
    "power": _between(0.49, 1, 0.9),
    "q": _quantiles,
    "by": _seasons,
    "with_slope": _flag,
    "n_shifts": _whole(1, MOST_BREAKS, "auto"),
    "max_shifts": _whole(1, MOST_BREAKS),
    "log": _flag,
    "within": _within,
    "trim": _between(0, 0.5, 0.1),
    "residuals": _one_of(*get_args(options.Residuals)),
    "n_breaks": _whole(1, MOST_BREAKS, "auto"),
    "max_breaks": _whole(1, MOST_BREAKS),
    "bandwidths": _bandwidths,
    "kernel": _one_of(*get_args(options.Kernel)),
    "degree": _whole(0, 1),
    "seasonal": _one_of(*get_args(options.Seasonal)),
    "kind": _one_of(*get_args(options.Kind)),
    "direction": _one_of(*get_args(options.Direction)),
    "shape": _shape,
}
