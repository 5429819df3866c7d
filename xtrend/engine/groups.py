"""Series that can be fitted together, because they were observed alike."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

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

    def series(self, which: int | Ints) -> Series:
        """One series or, for an array of places, a stack, which must share its ``parameters``."""
        first_row = int(np.ravel(self.rows[which])[0])
        values = self.values[which].T
        level = self.sampling.mean(values)
        parameters = {name: float(column[first_row]) for name, column in self.parameters.items()}
        centred = self.sampling.centred(values, level)
        reference = None if np.ndim(which) else self.reference_of(first_row)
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


def stack_size(n_time: int, options: Options, weight: float = 1) -> int:
    """How many series of this length to stack, if each takes ``weight`` times a line's room."""
    return max(int(_STACK_ELEMENTS / (weight * max(n_time, options.n_boot))), 1)


def parted(places: Ints, keys: Sequence[Any]) -> list[Ints]:
    """``places`` in sets that agree in all the ``keys``, each of which has a value for each."""
    if not keys:
        return [places]
    sets = np.unique(np.nan_to_num(keys, nan=np.inf), axis=1, return_inverse=True)[1].ravel()
    return np.split(places[sets.argsort(kind="stable")], np.bincount(sets).cumsum()[:-1])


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
