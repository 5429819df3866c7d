"""The usual time between a series' observations, and between its visits.

One visit may give several observations, as a satellite's scenes do seconds apart. The gap between
visits is the median of the gaps that are left once those within visits are set aside.

The rule is xtrend's own.
"""

from typing import Any, NamedTuple

import numpy as np

from xtrend.arrays import Bools, Floats

# Gaps within visits are this many times shorter than those between them. Two months of each year,
# which are no visit, reach 11.
_SEPARATION = 20
# With fewer long gaps, they are taken for outages. Asking for more would miss the visits of a short
# record. The value is a judgement.
_FEWEST_VISITS = 8
# Of the span, what the visits may fill: 18 days a year, so a season of daily values is no visit.
# The value is a judgement.
_MOST_SHARE_WITHIN_VISITS = 0.05


class Spacing(NamedTuple):
    """In years: of one series, or (series,) arrays.

    ``visit_gap`` is ``median_gap``, unless most gaps lie within short bursts of observations.
    """

    span: Any
    median_gap: Any
    visit_gap: Any


def spacing_of_rows(t: Floats, present: Bools) -> Spacing:
    """That of each series of a stack.

    Parameters
    ----------
    t : (time,) array
        The times that they share.
    present : (series, time) array
        Where each has a value; at least twice.
    """
    latest = np.maximum.accumulate(np.where(present, t, -np.inf), axis=1)
    gaps = np.sort(np.where(present[:, 1:], t[1:] - latest[:, :-1], np.inf), axis=1)
    n_gaps = present.sum(axis=1) - 1
    middles = np.column_stack([n_gaps, n_gaps - 1]) // 2
    median_gap = np.take_along_axis(gaps, middles, axis=1).mean(axis=1)
    visit_gap = median_gap.copy()
    for row in np.flatnonzero(_has_long_gaps(gaps, median_gap)):
        visit_gap[row] = gap_between_visits(gaps[row, : n_gaps[row]], median_gap[row])
    return Spacing(latest[:, -1] - t[present.argmax(axis=1)], median_gap, visit_gap)


def _has_long_gaps(gaps: Floats, median_gap: Floats | float) -> Bools:
    """Whether a series has enough long gaps for them to be the times between its visits.

    Parameters
    ----------
    gaps : (..., n) array
        The times between consecutive observations, padded with infinity.
    median_gap : (...) array
        Their median.
    """
    is_long = (gaps > _SEPARATION * np.expand_dims(median_gap, -1)) & np.isfinite(gaps)
    return np.count_nonzero(is_long, axis=-1) >= _FEWEST_VISITS


def gap_between_visits(gaps: Floats, median_gap: float) -> float:
    """The median gap, less any gaps within visits, as between scenes taken seconds apart.

    Parameters
    ----------
    gaps : (n - 1,) array
        The times between consecutive observations, sorted by length.
    median_gap : float
        Their median.
    """
    if not _has_long_gaps(gaps, median_gap):
        return median_gap
    elapsed = np.cumsum(gaps)
    longer = gaps[elapsed > _MOST_SHARE_WITHIN_VISITS * elapsed[-1]]
    rough = np.median(longer)
    if len(longer) < _FEWEST_VISITS or rough <= _SEPARATION * median_gap:
        return median_gap
    # The cut by share of the span took the shortest gaps between visits too; put them back.
    return float(np.median(gaps[gaps > rough / _SEPARATION]))
