"""Pointwise intervals and simultaneous bands, from the tails of the replicates' deviations D(t).

The paper's band (Friedrich et al. 2020, Algorithm 3) is the pointwise basic interval at the level
for which 1 - alpha of the replicates stay inside at every time. The calibrated one is a sup-t band
(Montiel Olea and Plagborg-Møller 2019, Journal of Applied Econometrics 34, 1-17):

    centre(t) -+ c q(t),    c = the 1 - alpha quantile of max_t |D(t)| / q(t),

where q(t) is the pointwise 1 - alpha quantile of |D(t)|.
"""

from dataclasses import dataclass

import numpy as np

from xtrend.arrays import Bools, Floats, Ints
from xtrend.methods.inference import rank_of
from xtrend.methods.tally import Tally

# Keeps the scaled tails of a long record to 8 MB at a time, at the default n_boot.
_TIMES_AT_ONCE = 20_000
# Replicates beyond the band. With fewer, its factor is little more than their maximum; asking for
# more would flag a modest n_boot. The value is a judgement.
_FEWEST_BEYOND = 5


@dataclass
class Band:
    """How far the interval and the band reach from their centre, and what the band achieved.

    Attributes
    ----------
    pointwise, simultaneous
        (time,) distances to the lower limit, which are negative, and to the upper.
    """

    pointwise: tuple[Floats, Floats]
    simultaneous: tuple[Floats, Floats]
    pointwise_alpha: float
    coverage: float
    too_few_replicates: bool


@dataclass
class RankBands:
    """The paper's three-step search for the pointwise level that holds simultaneously."""

    n_boot: int
    alpha: float

    def keep(self, deviations: Floats, tally: Tally) -> None:
        """Tally what the band needs of (time, replicate) ``deviations``, which it overwrites."""
        size = min(max(int(self.alpha * self.n_boot / 2 + 1e-9) + 1, 2), self.n_boot)
        tally.keep_largest("high", deviations, size)
        tally.keep_largest("low", np.negative(deviations, out=deviations), size)

    def band(self, tally: Tally, period: Bools) -> Band:
        """The band that holds at all the times that the (time,) mask ``period`` marks."""
        count = self.n_boot
        # A level of j / B leaves out (j - 1) // 2 replicates below and j // 2 above.
        levels = np.arange(1, max(int(self.alpha * count + 1e-9), 1) + 1)
        high, high_depth = self._depths(tally, "high", period)
        low, low_depth = self._depths(tally, "low", period)
        first_excluded = np.minimum(2 * high_depth + 2, 2 * low_depth + 3)
        excluded = np.cumsum(np.bincount(first_excluded, minlength=len(levels) + 4))
        best = levels[np.argmin(np.abs(excluded[levels] - self.alpha * count).round(6))]
        above = count - rank_of(1 - self.alpha / 2, count)
        below = rank_of(self.alpha / 2, count) - 1
        return Band(
            pointwise=(-high[:, above], low[:, below]),
            simultaneous=(-high[:, best // 2], low[:, (best - 1) // 2]),
            pointwise_alpha=best / count,
            coverage=1 - excluded[best] / count,
            # A new curve leaves the envelope of all replicates as often as one of them forms it.
            too_few_replicates=bool(excluded[3] > self.alpha * count),
        )

    def _depths(self, tally: Tally, name: str, period: Bools) -> tuple[Floats, Ints]:
        """The sorted tail, and for each replicate the fewest others ever beyond it."""
        values, replicates = tally.tails[name].descending()
        depth = np.full(self.n_boot, self.n_boot)
        for place in reversed(range(values.shape[1])):
            depth[replicates[period, place]] = place
        return values, depth


@dataclass
class ScaledBands:
    """Symmetric intervals, all widened by the quantile of the largest scaled deviation.

    A replicate whose largest scaled deviation is among the top few is, at that time, in the
    tail as well, so the tails give the quantile exactly.
    """

    n_boot: int
    alpha: float

    @property
    def _size(self) -> int:
        return self.n_boot - rank_of(1 - self.alpha, self.n_boot) + 1

    def keep(self, deviations: Floats, tally: Tally) -> None:
        """Tally what the band needs of (time, replicate) ``deviations``, which it overwrites."""
        tally.keep_largest("size", np.abs(deviations, out=deviations), self._size)

    def band(self, tally: Tally, period: Bools) -> Band:
        """The band that holds at all the times that the (time,) mask ``period`` marks."""
        tail = tally.tails["size"]
        reach = tail.values.min(axis=1)
        used = np.flatnonzero(period & (reach > 0))
        pieces = np.array_split(used, 1 + len(used) // _TIMES_AT_ONCE)
        largest = np.ones(self.n_boot)
        for rows in pieces:
            scaled = tail.values[rows] / reach[rows, None]
            np.maximum.at(largest, tail.replicates[rows].ravel(), scaled.ravel())
        factor = np.sort(largest)[-self._size]
        outside = sum(
            np.count_nonzero(tail.values[rows] / reach[rows, None] > factor) for rows in pieces
        )
        return Band(
            pointwise=(-reach, reach),
            simultaneous=(-factor * reach, factor * reach),
            pointwise_alpha=outside / max(len(used), 1) / self.n_boot,
            coverage=float(np.mean(largest <= factor)),
            too_few_replicates=self.alpha * (self.n_boot + 1) < _FEWEST_BEYOND,
        )
