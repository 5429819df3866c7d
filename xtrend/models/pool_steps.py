"""The time steps on which series are pooled, and the season of each.

A step is a stamp of the shared axis, a day, a month or a year. Its season is its calendar month,
unless the data are annual or coarser. Finer data are pooled by month even where years are asked
for, since the plain annual mean of a station that misses a winter is too warm.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.models.calendars import AGES, days_into_year, month_starts
from xtrend.models.stamps import Stamps

By = Literal["day", "month", "year"]

MOST_PAIRS = 50_000_000
"""Of steps within a season. Each takes 8 bytes in every task: 400 MB, or 66 years of days."""

_SHORTEST_ANNUAL_STEP = 0.9  # years: just under one, which rounded stamps may miss
_LONGEST_MONTH = 31


@dataclass(frozen=True)
class Steps:
    """The steps of a pool, in order.

    Attributes
    ----------
    years : (step,) array
        Their stamps or starts, as decimal years.
    months, days : (step,) arrays
        Months since year 0, and days of the month from 0.
    seasons : (step,) array
        The calendar month from 0, or 0 throughout.
    month_weights : (step,) array or None
        If the steps are the months of whole years, to be averaged: their weights in that mean.
    """

    years: Floats
    months: Ints
    days: Ints
    seasons: Ints
    month_weights: Floats | None = None

    def __post_init__(self) -> None:
        _check_size(np.bincount(self.seasons).astype(float))

    def __len__(self) -> int:
        return len(self.years)

    @property
    def of_each_season(self) -> list[Ints]:
        """The positions of the steps, for each season that has any."""
        return [np.flatnonzero(self.seasons == season) for season in np.unique(self.seasons)]

    @property
    def per_result(self) -> int:
        """How many steps make one value of the pooled series."""
        return 1 if self.month_weights is None else 12

    @property
    def n_results(self) -> int:
        """The length of the pooled series."""
        return len(self) // self.per_result


def _check_size(steps_by_season: Floats) -> None:
    if steps_by_season @ steps_by_season > MOST_PAIRS:
        raise ValueError(
            "There are too many time steps to pool: the limit is 66 years of days, 2,000 years of "
            "months or 7,000 annual values. Pass a coarser by, such as by='month', or select a "
            "shorter period."
        )


def _are_annual(axes: Sequence[Stamps]) -> bool:
    """Whether no axis has seasons: its stamps are mostly a year or more apart."""
    gaps = [np.diff(axis.years) for axis in axes if len(axis.years) > 1]
    return all(np.median(each) > _SHORTEST_ANNUAL_STEP for each in gaps)


def _days_in(months: Ints, calendar: str) -> Ints:
    starts, ends = month_starts(months, calendar), month_starts(months + 1, calendar)
    return np.rint((ends - starts) * days_into_year(starts, calendar)[2]).astype(int)


def shared_steps(axis: Stamps) -> Steps:
    """A step for each stamp of an axis that all series share."""
    # The fraction of an age model's year is no season.
    seasonless = axis.calendar == AGES or _are_annual([axis])
    seasons = np.zeros(len(axis.years), int) if seasonless else axis.months % 12
    return Steps(axis.years, axis.months, axis.days, seasons)


def calendar_steps(axes: Sequence[Stamps], by: By) -> Steps:
    """Every day, month or year from the first stamp to the last.

    Parameters
    ----------
    axes : sequence of Stamps
        The times of each series, or those that all share. None is empty.
    by : {"day", "month", "year"}
    """
    calendar, annual = axes[0].calendar, _are_annual(axes)
    first = min((axis.months[0], axis.days[0]) for axis in axes)
    last = max((axis.months[-1], axis.days[-1]) for axis in axes)
    _check_size(np.array([(last[0] - first[0]) / 12]))  # before a stray date fills the memory
    if by == "year":
        months = np.arange(first[0] // 12 * 12, last[0] // 12 * 12 + 12, 12 if annual else 1)
    else:
        months = np.arange(first[0], last[0] + 1)
    days, month_weights = np.zeros(len(months), int), None
    if by == "day":
        which, days = np.nonzero(np.arange(_LONGEST_MONTH) < _days_in(months, calendar)[:, None])
        spanned = slice(first[1], len(days) - days[-1] + last[1])
        months, days = months[which][spanned], days[spanned]
    elif by == "year" and not annual:
        # So that complete data give the plain mean of their year's values, daily or monthly.
        are_monthly = all(np.diff(axis.months).all() for axis in axes)
        month_weights = np.ones(len(months)) if are_monthly else 1.0 * _days_in(months, calendar)
    starts = month_starts(months, calendar)
    years = starts + days / days_into_year(starts, calendar)[2]
    return Steps(years, months, days, 0 * months if annual else months % 12, month_weights)


def steps_holding(axis: Stamps, steps: Steps) -> Ints:
    """(stamp,) the position of the day, month or year in which each stamp lies."""
    starts = steps.months * _LONGEST_MONTH + steps.days
    return np.searchsorted(starts, axis.months * _LONGEST_MONTH + axis.days, side="right") - 1
