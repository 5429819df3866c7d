"""The usual time between a series' visits, where one visit may give several observations."""

import numpy as np

from xtrend.arrays import Bools, Floats

# Gaps within visits are this many times shorter than those between them. Two months of each year,
# which are no visit, reach 11.
_SEPARATION = 20
_FEWEST_VISITS = 8  # with fewer, the long gaps are outages
_MOST_SHARE_WITHIN_VISITS = 0.05  # of the span; a season of daily values takes more


def has_long_gaps(gaps: Floats, median_gap: Floats | float) -> Bools:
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
    if not has_long_gaps(gaps, median_gap):
        return median_gap
    elapsed = np.cumsum(gaps)
    longer = gaps[elapsed > _MOST_SHARE_WITHIN_VISITS * elapsed[-1]]
    rough = np.median(longer)
    if len(longer) < _FEWEST_VISITS or rough <= _SEPARATION * median_gap:
        return median_gap
    # The cut by share of the span took the shortest gaps between visits too; put them back.
    return float(np.median(gaps[gaps > rough / _SEPARATION]))
