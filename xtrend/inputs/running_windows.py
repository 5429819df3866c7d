"""The ``window`` and ``every`` of ``running_trend``: which windows a call asks for."""

from typing import Any

import numpy as np

from xtrend.inputs import timeaxis
from xtrend.inputs.checks import is_number, refuse
from xtrend.inputs.selection import Selection
from xtrend.options import Windows

MOST_WINDOWS = 200_000
"""Lengths times centres: the triangle of 400 annual values."""

# The shortest windows start at this year plus multiples of ``every``, whatever the record. So all
# series have the same windows, and a whole number of years is so many calendar years.
_FIRST_START = 2000.0
_WANTED = "a duration such as '15Y', or a positive number of years"


def _years(name: str, value: Any, calendar: str, wanted: str) -> float:
    years = float(value) if is_number(value) else timeaxis.duration_years(value, calendar)
    if years is None or not years > 0:
        refuse(name, value, wanted)
    return years


def parsed_windows(window: Any, every: Any, selection: Selection) -> Windows:
    """All the windows that could lie within the selected period."""
    calendar = selection.record.calendar
    are_listed = np.ndim(np.asarray(window, dtype=object)) == 1
    wanted = f"{_WANTED}, or a list of these"
    given = list(np.asarray(window, dtype=object)) if are_listed else [window]
    lengths = sorted({_years("window", each, calendar, wanted) for each in given})
    if not lengths:
        refuse("window", window, wanted)
    step = _years("every", every, calendar, _WANTED)

    # The result's shape depends on them, so lazy times are read now. The values are not.
    first, end = float(selection.first_month) / 12, (float(selection.last_month) + 1) / 12
    # An annual value stands for more than its own month. The fit drops windows that overhang.
    margin = lengths[0] / 2 - max(1.0, min(step, lengths[0] / 2))
    origin = _FIRST_START + lengths[0] / 2
    lowest = int(np.ceil((first + margin - origin) / step))
    highest = int(np.floor((end - margin - origin) / step))
    count = highest - lowest + 1
    if count < 1 or lengths[0] > end - first + max(1.0, step):
        refuse(
            "window",
            window,
            f"one that fits the record's {end - first:.3g} years, or a shorter every",
        )
    if count * len(lengths) > MOST_WINDOWS:
        raise ValueError(
            f"That makes {count * len(lengths):,} windows and the limit is {MOST_WINDOWS:,}; pass "
            "a longer every, or fewer lengths."
        )
    centres = (origin + step * np.arange(lowest, highest + 1)).round(9)
    return Windows(tuple(lengths), tuple(centres.tolist()), are_listed)
