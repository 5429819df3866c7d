"""Series that can be fitted together, because they were observed alike."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from xtrend.arrays import Bools, Floats, Ints
from xtrend.models.gappy import GappySampling, complete_sampling, stackable_gaps
from xtrend.models.sampling import Reference, Sampling, Series
from xtrend.options import Options
from xtrend.status import UnusableSeriesError

# Series times observations, or times replicates: 1 MB for each array, which stays in cache.
_STACK_ELEMENTS = 2**17
# Fewer series than this gain less from a stack of their own than it costs to set one up.
_FEWEST_STACKED = 8


@dataclass
class Placement:
    """Where a result along a series' grid goes on the input's time axis.

    Attributes
    ----------
    positions, of_grid
        (m,) places on that axis, and the places on the grid that fill them.
    spanned
        For a stack with gaps of its own: (series, m), which are within each series' span.
    """

    positions: Ints
    of_grid: Ints
    spanned: Bools | None = None


@dataclass
class Group:
    """Series with the same times, weights and covariates.

    Attributes
    ----------
    rows
        (series,) their numbers in the chunk.
    values
        (series, n) values.
    parameters
        The options that differ between series, with a value for each row of the chunk.
    reference_of
        Gives the reference noise of a row, if there is any.
    censored
        (series, n) which values are only upper limits, if any may be.
    """

    rows: Ints
    sampling: Sampling
    placement: Placement
    values: Floats
    parameters: Mapping[str, Floats]
    reference_of: Callable[[int], Reference | None]
    censored: Bools | None = None

    def series(self, which: int | slice) -> Series:
        """One series or, for a slice, a stack. Stacks take no options of their own."""
        values = self.values[which].T
        level = self.sampling.mean(values)
        columns = {} if isinstance(which, slice) else self.parameters
        parameters = {name: float(column[self.rows[which]]) for name, column in columns.items()}
        centred = self.sampling.centred(values, level)
        reference = None if isinstance(which, slice) else self.reference_of(self.rows[which])
        censored = None if self.censored is None else self.censored[which].T
        return Series(
            self.sampling,
            centred,
            level,
            parameters,
            values,
            reference=reference,
            censored=censored,
        )


def stack_size(n_time: int, options: Options) -> int:
    """How many series of this length to stack."""
    return max(_STACK_ELEMENTS // max(n_time, options.n_boot), 1)


def alike(present: Bools, rows: Ints) -> list[Ints]:
    """``rows`` in sets that have the same gaps in the (series, time) mask ``present``."""
    by_gaps = defaultdict(list)
    for row, pattern in zip(rows, np.packbits(present[rows], axis=1), strict=True):
        by_gaps[pattern.tobytes()].append(row)
    return [np.array(members) for members in by_gaps.values()]


def gappy_stacks(
    t: Floats, present: Bools, sets: list[Ints], options: Options
) -> Iterator[tuple[Ints, GappySampling]]:
    """Stacks of the series that have too few like them, each with its rows.

    Parameters
    ----------
    t
        (time,) the times that they share.
    present
        (series, time) where each has a value.
    sets
        The rows that have the same gaps.
    """
    rows = np.array([row for members in sets if len(members) < _FEWEST_STACKED for row in members])
    size = stack_size(len(t), options)
    if min(len(rows), size) < _FEWEST_STACKED:
        return
    try:
        complete = complete_sampling(t, options)
    except UnusableSeriesError:
        return
    for first in range(0, len(rows), size):
        members = rows[first : first + size]
        members = members[stackable_gaps(complete, present[members], options)]
        if members.size:
            yield members, GappySampling(t, present[members], options)
