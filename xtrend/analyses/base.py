"""The three steps of an analysis: fit, replicate, summarise."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from xtrend.analyses.variables import NULL_PROBABILITIES, Variable, common_variables
from xtrend.arrays import Floats, Named
from xtrend.methods.inference import basic_interval, p_value, quantiles, symmetric_interval
from xtrend.methods.tally import Tally
from xtrend.models.noise import Errors, Noise
from xtrend.models.sampling import Series
from xtrend.options import Options

EDGE_SHARE = 0.02


def at_edge(place: int, count: int) -> bool:
    """Whether ``place`` is in the outer 2% of ``count`` candidates, or is the first or last."""
    return bool(min(place, count - 1 - place) < max(EDGE_SHARE * count, 1))


class Analysis(ABC):
    """One analysis of one series. Constructing it is the fit.

    The fit raises ``UnusableSeriesError`` or sets the attributes below. The later steps do not
    change it, so that several tasks can share it.

    Attributes
    ----------
    noise
        For a generator that models the noise. Its model also gives the covariates' coefficients.
    residuals
        For a generator that resamples them as they are.
    """

    name: ClassVar[str]
    stackable: ClassVar[bool] = False
    """Whether it takes a stack of series and gives results with the stack on their first axis."""
    labels: ClassVar[dict[str, Sequence[Any]]] = {}
    """Of its own dimensions."""

    noise: Noise
    residuals: Floats

    def __init__(self, series: Series, options: Options) -> None:
        self.series, self.sampling, self.options = series, series.sampling, options
        self.fit()

    @abstractmethod
    def fit(self) -> None: ...

    @abstractmethod
    def estimates(self) -> Named:
        """Results that need no bootstrap. Those that were not declared are dropped."""

    @abstractmethod
    def replicate(self, errors: Errors, tally: Tally) -> None:
        """Add the statistics of a batch of bootstrap errors to ``tally``."""

    @abstractmethod
    def summarise(self, tally: Tally) -> Named:
        """Results from the statistics of all replicates."""

    @classmethod
    @abstractmethod
    def own_variables(cls, options: Options) -> list[Variable]: ...

    @classmethod
    def variables(cls, options: Options) -> list[Variable]:
        return [*cls.own_variables(options), *common_variables(options)]

    @classmethod
    def tally_bytes(cls, options: Options, n_time: int) -> float:
        """Roughly what one series' tally takes."""
        return 80.0 * options.n_boot

    @property
    def covariate_solver(self) -> Floats:
        return self.noise.model.solver[self.sampling.covariate_columns]

    def add_batch(self, errors: Errors, tally: Tally) -> None:
        self.replicate(errors, tally)
        if self.options.covariates:
            tally.keep("coefficient", errors.project(self.covariate_solver))

    def results(self, tally: Tally) -> Named:
        results = self.estimates()
        results["persistence"] = self.sampling.multipliers.persistence(self.noise)
        if self.options.n_boot:
            results |= self.summarise(tally)
        if self.options.covariates:
            coefficient = (self.covariate_solver @ self.series.values).T
            results["coefficient"] = coefficient
            if self.options.n_boot:
                deviations = np.moveaxis(tally["coefficient"], 0, -2)
                results |= self.interval("coefficient", coefficient, deviations)
        return results

    def interval(self, name: str, estimate: Any, deviations: Floats) -> Named:
        return interval(name, estimate, deviations, self.options)


def interval(name: str, estimate: Any, deviations: Floats, options: Options) -> Named:
    """The bounds and replicates of ``name``, from replicates' deviations along the last axis."""
    bounds = symmetric_interval if options.studentised else basic_interval
    lower, upper = bounds(estimate, deviations, options.alpha)
    results = {f"{name}_lower": lower, f"{name}_upper": upper}
    if options.keep_replicates:
        results[f"{name}_replicates"] = np.asarray(estimate)[..., None] + deviations
    return results


def verdict(statistic: Any, draws: Floats, options: Options) -> Named:
    """The results of a test that rejects for large values."""
    levels = quantiles(draws, 1 - options.alpha, *NULL_PROBABILITIES)
    return {
        "critical_value": levels[0],
        "p_value": p_value(statistic, draws),
        "null_distribution": levels[1:].T,
        "statistic_replicates": draws,
    }
