"""Projections of many series whose times of year repeat, as monthly means do."""

from dataclasses import dataclass

import numpy as np

from xtrend.arrays import Floats, Ints

_FEWEST_REPEATS = 10
_TILE = 256  # replicates whose sums stay in cache together


@dataclass
class PhaseRows:
    """Rows that combine the sums over each time of year with a few ``dense`` rows.

    However many harmonics there are, those sums take one pass over the observations.
    """

    phases: list[Ints]
    dense: Floats
    mix: Floats

    @classmethod
    def of(cls, rows: Floats, t: Floats, dense: Floats) -> "PhaseRows | None":
        """None unless ``rows`` are such combinations and it pays to treat them so."""
        distinct, phase = np.unique((t % 1).round(11), return_inverse=True)
        if _FEWEST_REPEATS * len(distinct) > len(t) or len(rows) < 2 * (len(dense) + 1):
            return None
        members = phase == np.arange(len(distinct))[:, None]
        parts = np.vstack([members, dense])
        mix = np.linalg.lstsq(parts.T, rows.T)[0].T
        if np.abs(mix @ parts - rows).max() > 1e-10 * np.abs(rows).max():
            return None
        return cls([np.flatnonzero(each) for each in members], dense, mix)

    def project(self, residuals: Floats, multipliers: Floats) -> Floats:
        """(row, series, replicate) products of the rows with residuals times multipliers."""
        stack, width = np.ascontiguousarray(residuals.T), multipliers.shape[1]
        factors = [(stack[:, each], multipliers[each]) for each in self.phases]
        factors += [(stack * row, multipliers) for row in self.dense]
        out = np.empty((len(stack), len(self.mix), width))
        for first in range(0, width, _TILE):
            tile = out[..., first : first + _TILE]
            sums = np.empty((len(factors), len(stack), tile.shape[-1]))
            for (left, right), total in zip(factors, sums, strict=True):
                np.matmul(left, right[:, first : first + _TILE], out=total)
            np.matmul(self.mix, sums.swapaxes(0, 1), out=tile)
        return out.swapaxes(0, 1)
