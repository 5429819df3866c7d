"""The autoregressive wild bootstrap of Friedrich et al. (2020, Climatic Change 162, 105-125).

A replicate's errors are the residuals, left in place, times correlated normal multipliers:

    u*_i = xi_i u_i.

``multipliers.py`` makes the xi. Intervals are basic, and nothing is studentised.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from xtrend.arrays import Bools, Floats
from xtrend.methods.bands import RankBands
from xtrend.methods.bootstrap_errors import Errors, FactoredErrors, Generator
from xtrend.methods.break_dates import FixedBreak
from xtrend.methods.curves import PilotCurves
from xtrend.methods.inference import basic_interval
from xtrend.methods.method import Method, Studentiser
from xtrend.methods.multipliers import GappyMultipliers, Multipliers, multipliers_of
from xtrend.methods.own_gaps import GappyWildErrors
from xtrend.methods.streams import Batch
from xtrend.models.memo import cached_property


@dataclass
class _WildErrors(Errors):
    """Of (n,) or (n, series) residuals. The series of a stack share their multipliers."""

    residuals: Floats
    process: Multipliers
    batch: Batch

    @cached_property
    def _multipliers(self) -> Floats:
        return self.batch.multipliers(self.process, len(self.residuals))

    @cached_property
    def values(self) -> Floats:
        return self.residuals[:, None] * self._multipliers

    @property
    def _residuals_by_series(self) -> Floats:
        return np.array(self.residuals.T, ndmin=2, order="C")

    def by_series(self) -> Iterator[FactoredErrors]:
        return (FactoredErrors(row, self._multipliers) for row in self._residuals_by_series)

    def project(self, rows: Floats) -> Floats:
        # Folding the residuals into the rows makes a whole stack one matrix product.
        folded = rows[:, None, :] * self._residuals_by_series
        products = folded.reshape(-1, rows.shape[1]) @ self._multipliers
        return products.reshape(len(rows), *self.residuals.shape[1:], -1)


class Wild(Method):
    """``method="awb"``, for (n,) or (n, series) residuals; ``Method`` has the other shapes."""

    description = "the paper's autoregressive wild bootstrap"
    stacks_gaps = True
    bands, break_date, curves = RankBands, FixedBreak, PilotCurves

    def generator(self) -> Generator:
        process = multipliers_of(self.source.series.sampling, self.options)
        if isinstance(process, GappyMultipliers):
            return partial(GappyWildErrors, self.source.residuals, process)
        return partial(_WildErrors, self.source.residuals, process)

    def tail_probability(
        self,
        generator: Any,
        row: Any,
        sizes: Floats,
        wanted: Bools,
        studentiser: Studentiser | None = None,
    ) -> Floats:
        process = multipliers_of(self.source.series.sampling, self.options)
        variances = process.variance_of_product(row, self.source.residuals)
        with np.errstate(divide="ignore", invalid="ignore"):  # a perfect fit has no variance
            scores = np.abs(sizes) / np.sqrt(2 * variances)
        return np.vectorize(math.erfc, otypes=[float])(scores)

    def limits(self, estimate: Any, deviations: Floats) -> tuple[Floats, Floats]:
        return basic_interval(estimate, deviations, self.options.alpha)
