"""What an analysis may ask of its method: errors, studentising, intervals and p-values."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from xtrend.arrays import Bools, Floats, Ints, Named
from xtrend.methods.bands import RankBands, ScaledBands
from xtrend.methods.bootstrap_errors import Generator
from xtrend.methods.break_dates import EstimatedBreak
from xtrend.methods.curves import Curves
from xtrend.methods.inference import p_value, quantiles
from xtrend.models.noise import Noise
from xtrend.models.sampling import Series
from xtrend.options import Options


@dataclass(frozen=True, eq=False)
class ErrorSource:
    """What a fit hands to its method, to make errors from.

    Attributes
    ----------
    noise
        For a method that models the noise.
    residuals
        (n,) or (n, series), for a method that resamples them as they are.
    rescaled
        Whether a method that studentises should scale each replicate's errors to the noise's
        long-run variance. Not if the analysis studentises its own statistic.
    variance_window
        For a band, which rests on the noise's size near each time: how near, in years.
    """

    series: Series
    noise: Noise
    residuals: Floats
    rescaled: bool = True
    variance_window: float | None = None


class Studentiser(NamedTuple):
    """The long-run variance by which an analysis scales a statistic itself.

    Attributes
    ----------
    projection
        (k, n) its matrix P.
    observed
        (k,) or (k, series) the products of P with the data's residuals.
    numbers
        (k,) the cosines that its rows come from.
    """

    projection: Floats
    observed: Floats
    numbers: Ints


class Method(ABC):
    """Serves one fit of one series, or of a stack of them.

    In what follows, ``estimate`` has any shape, and ``deviations`` has that shape and then the
    replicates: each replicate's estimate less its own truth.
    """

    description: ClassVar[str]
    stacks_gaps: ClassVar[bool] = False
    """Whether the series of a stack may have gaps of their own."""
    draws: ClassVar[bool] = True
    """If not, it makes one pass and serves only fits that are linear in the data."""
    studentises: ClassVar[bool] = False
    """Whether it scales each replicate to the long-run variance of the data."""
    models_memory: ClassVar[bool] = False
    """Whether it takes ``max_memory`` and ``noise``."""
    # The pieces in which the bootstraps are different algorithms.
    bands: ClassVar[type[RankBands | ScaledBands]]
    break_date: ClassVar[type[EstimatedBreak]]
    curves: ClassVar[type[Curves]]

    def __init__(self, source: ErrorSource, options: Options) -> None:
        self.source, self.options = source, options

    @classmethod
    def diagnostics(cls, options: Options) -> dict[str, str]:
        """The long names of what ``report`` gives."""
        return {}

    @abstractmethod
    def generator(self) -> Generator:
        """What turns draws into errors. This is the costly part, and only replicates need it."""

    @abstractmethod
    def limits(self, estimate: Any, deviations: Floats) -> tuple[Floats, Floats]:
        """The lower and the upper limit, shaped like ``estimate``."""

    def p_value(self, estimate: Any, deviations: Floats) -> Floats:
        """Two-sided, of a true value of zero."""
        return p_value(np.abs(estimate), np.abs(deviations))

    def tail_probability(
        self,
        generator: Any,
        row: Any,
        sizes: Floats,
        wanted: Bools,
        studentiser: Studentiser | None = None,
    ) -> Floats:
        """That a replicate's product with ``row`` exceeds ``sizes``, on either side, by its law.

        It is NaN if the method knows no such law. See ``tails.py``.

        Parameters
        ----------
        row
            (1, n), as ``Errors.project`` takes it.
        sizes, wanted
            () or (series,), like the result, which need only be right where it is ``wanted``.
        """
        return np.full(np.shape(sizes), np.nan)

    def joint_p_value(self, estimates: Floats, deviations: Floats) -> Floats:
        """Of k true values that are all zero. White noise must leave them uncorrelated and alike.

        ``estimates`` is (..., k), and ``deviations`` (..., k, replicate).
        """
        return p_value((estimates**2).sum(axis=-1), (deviations**2).sum(axis=-2))

    def detectable(self, deviations: Floats, power: float) -> Floats:
        """The (...) least true values that ``p_value`` finds with the probability ``power``."""
        (critical,) = quantiles(np.abs(deviations), 1 - self.options.alpha)
        # A true value is found unless its error takes it back inside the critical value.
        shortfalls = critical[..., None] * self._doubt_of_critical_value(deviations.shape[-1])
        both_ways = np.concatenate([shortfalls + deviations, shortfalls - deviations], axis=-1)
        return quantiles(both_ways, power)[0]

    def widening_of_part(self, share: Floats) -> Floats:
        """How much wider the interval of a part of the record is, if analysed without the rest."""
        return np.ones_like(share)

    def _doubt_of_critical_value(self, n_boot: int) -> Floats:
        """(replicate,) factors by which another record's critical value may differ."""
        return np.ones(n_boot)

    def report(self, generator: Generator | None) -> Named:
        """Its diagnostics, and a "status" if it cannot serve some series."""
        return {}

    def interval(self, name: str, estimate: Any, deviations: Floats) -> Named:
        """The result variables that hold the limits of ``name`` and, on request, its replicates."""
        lower, upper = self.limits(estimate, deviations)
        results = {f"{name}_lower": lower, f"{name}_upper": upper}
        if self.options.keep_replicates:
            results[f"{name}_replicates"] = np.asarray(estimate)[..., None] + deviations
        return results
