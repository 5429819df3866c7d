"""The seasons of ``season_trends``, checked against what the time stamps can tell."""

from typing import Any

import numpy as np

from xtrend.arrays import Ints
from xtrend.inputs.checks import MONTH_INITIALS, NAMED_SEASONS
from xtrend.inputs.covariates import MONTH_ENDS, stamps_may_end_months
from xtrend.inputs.record import Record
from xtrend.options import Seasons


def _own_seasons(averaged: Ints) -> dict[str, tuple[int, ...]]:
    """From the calendar months (value, k), from 0, of each value: as {"JFM": (1, 2, 3), ...}."""
    return {
        "".join(MONTH_INITIALS[month] for month in months): tuple(month + 1 for month in months)
        for months in np.unique(averaged, axis=0).tolist()
    }


def _straddles(averaged: Ints, seasons: Seasons) -> bool:
    """Whether the months (value, k) of some value lie in several seasons."""
    season_of_month = np.full(12, -1)
    for place, (_, months) in enumerate(seasons):
        season_of_month[np.array(months) - 1] = place
    return bool(np.ptp(season_of_month[averaged], axis=1).any())


def parsed_seasons(by: Any, record: Record) -> tuple[Seasons, str | None]:
    """The seasons to fit, and any doubt about them that the user must hear."""
    if by is None:
        return (), None
    seasons: Seasons = tuple((NAMED_SEASONS[by] if isinstance(by, str) else by).items())
    if stamps_may_end_months(record):
        return seasons, f"The seasons may be a month out: {MONTH_ENDS.format('the data')}"
    stamps = record.stamps
    if stamps is None or stamps.months_averaged is None:
        return seasons, None
    averaged = stamps.months_averaged % 12
    if not _straddles(averaged, seasons):
        return seasons, None
    own, count = _own_seasons(averaged), averaged.shape[1]
    # Samples are often dated mid-month; four a year on a month's first or last day are means.
    if by == "season" and count == 3 and stamps.position != "middle":
        return tuple(own.items()), (
            f"The values are stamped as means of {', '.join(own)}, so these are the seasons "
            "reported. For DJF, MAM, JJA and SON, average the original data with "
            ".resample(time='QS-DEC')."
        )
    remedy = f"pass by={own}" if 12 % count == 0 else "use the original data"
    return seasons, (
        f"The values lie {count} months apart, and each was given to the season of its stamp. If "
        f"they are means of {count} months, those straddle the seasons; {remedy}."
    )
