"""How much of a period a series covers.

The period is divided into months, or into the series' steps if these are longer. Completeness is
the share of them that hold a value. Times of year that the series never observes, such as a polar
night, are not counted. ``is_incomplete`` is the rule of the IPCC's maps of observed trends;
the way of counting is xtrend's own.
"""

from typing import NamedTuple

import numpy as np

from xtrend.arrays import Bools, Floats, Ints
from xtrend.models.stamps import Stamps

# The share of a period's first and of its last tenth that must hold values: the IPCC's figure.
LEAST_AT_THE_ENDS = 0.2

_LONGEST_MONTHLY_GAP = 1.2  # months; five weeks, as between first Mondays, are 1.15
_WHOLE_MONTHS_TOLERANCE = 0.2  # months; the calendar alone moves a step by up to 0.1
# Gaps are multiples of the step, so the median would take a sparse record for a coarse one. The
# shortest tenth are single steps unless nine values in ten are missing.
_SHARE_OF_SINGLE_STEPS = 0.1


class Coverage(NamedTuple):
    """(series,) shares of the whole period, and of the emptier of its first and last tenth."""

    whole: Floats
    ends: Floats

    def is_incomplete(self, least: float) -> Bools:
        return (self.whole < least) | (self.ends < LEAST_AT_THE_ENDS)


def _step_in_months(moments: Floats) -> float:
    """Of one series, from its sorted times; at least 1."""
    gaps = np.sort(12 * np.diff(moments))
    short = gaps[int(_SHARE_OF_SINGLE_STEPS * len(gaps))] if len(gaps) else 0.0
    if short <= _LONGEST_MONTHLY_GAP:
        return 1.0
    step = float(np.median(gaps[gaps < 1.5 * short]))  # longer ones are nearer to two steps
    return float(round(step)) if abs(step - round(step)) < _WHOLE_MONTHS_TOLERANCE else step


def _shares(slots: Ints, observed: Bools, first: int, last: int, per_year: int) -> Floats:
    """(2, series) the fields of ``Coverage``, for the period from slot ``first`` to ``last``.

    ``slots`` (time,) numbers the month or step of each time, and ``per_year`` of them make a year.
    """
    slots, starts = np.unique(slots, return_index=True)
    held = observed
    if len(slots) < observed.shape[1]:
        held = np.logical_or.reduceat(observed, starts, axis=1)
    times_of_year = np.arange(per_year)
    # Products of floats count far faster than sums of booleans, and exactly at these sizes.
    held = held.astype(np.float32)
    ever_observed = held @ (slots[:, None] % per_year == times_of_year).astype(np.float32) > 0

    def share(start: int, end: int) -> Floats:
        n_each = (end - times_of_year) // per_year - (start - 1 - times_of_year) // per_year
        n_expected = ever_observed @ n_each
        n_held = held @ ((slots >= start) & (slots <= end)).astype(np.float32)
        return np.where(n_expected > 0, n_held / np.maximum(n_expected, 1), np.nan)

    tenth = -(-(last - first + 1) // 10)
    # A short tenth may miss a series' season, and then counts for nothing.
    ends = np.fmin(share(first, first + tenth - 1), share(last - tenth + 1, last))
    return np.stack([np.fmax(share(first, last), 0.0), np.fmin(ends, 1.0)])


def _shares_by_step(
    months: Floats | Ints, observed: Bools, period: tuple[int, int], step: float
) -> Floats:
    """As ``_shares``, in steps that are centred on the first of ``months`` (time,)."""
    slots = np.rint((months - months[0]) / step).astype(int)
    first = int(np.ceil((period[0] - months[0]) / step))
    last = int(np.floor((period[1] - months[0]) / step))
    per_year = int(12 / step) if step.is_integer() and 12 % step == 0 else 1
    return _shares(slots, observed, first, max(last, first - 1), per_year)


def coverage(stamps: Stamps, observed: Bools, period: tuple[int, int]) -> Coverage:
    """How much of ``period`` each series covers.

    Parameters
    ----------
    stamps : Stamps
        The n distinct times that the series share.
    observed : (series, n) array
        Where each series has a value.
    period : (int, int)
        Its first and last month, counted from year 0.
    """
    if not observed.shape[1]:
        return Coverage(*np.zeros((2, len(observed))))
    if len(observed) > 1 and (observed == observed[0]).all():
        return Coverage(*np.repeat(coverage(stamps, observed[:1], period), len(observed), axis=1))
    # Series with enough neighbours one step of the axis apart have that step, and go together.
    step = float(stamps.months_apart or 1)
    is_single = 12 * np.diff(stamps.moments) <= step + _LONGEST_MONTHLY_GAP - 1
    n_single = np.count_nonzero(observed[:, 1:] & observed[:, :-1] & is_single, axis=1)
    n_gaps = np.count_nonzero(observed, axis=1) - 1
    shares = _shares_by_step(stamps.months, observed, period, step)

    by_pattern: dict[bytes, Floats] = {}
    for row in np.flatnonzero((n_gaps > 0) & (n_single <= _SHARE_OF_SINGLE_STEPS * n_gaps)):
        own, pattern = observed[row], observed[row].tobytes()
        if pattern not in by_pattern:
            step = _step_in_months(stamps.moments[own])
            months = stamps.months[own] if step.is_integer() else 12 * stamps.moments[own] - 0.5
            by_pattern[pattern] = _shares_by_step(months, own[None, own], period, step)[:, 0]
        shares[:, row] = by_pattern[pattern]
    return Coverage(*shares)
