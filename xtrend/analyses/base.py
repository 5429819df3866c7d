"""The three steps of an analysis: fit, replicate, summarise."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from xtrend.analyses.variables import NULL_PROBABILITIES, Variable, common_variables
from xtrend.arrays import Floats, Ints, Named
from xtrend.methods import METHODS
from xtrend.methods.inference import p_value, quantiles
from xtrend.methods.method import Generator
from xtrend.methods.multipliers import Multipliers
from xtrend.methods.streams import Errors
from xtrend.methods.tally import Tally
from xtrend.models.noise import Noise
from xtrend.models.sampling import Series
from xtrend.options import Options

EDGE_SHARE = 0.02


def at_edge(candidates: Ints, chosen: int) -> bool:
    """Whether ``chosen`` is in the outer 2% of the sorted candidates, or is the first or last."""
    place, count = np.searchsorted(candidates, chosen), len(candidates)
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
    batch_copies: ClassVar[int] = 24
    """At most how many arrays the size of a batch it holds; a long series gets narrower ones."""
    labels: ClassVar[dict[str, Sequence[Any]]] = {}
    """Of its own dimensions."""

    noise: Noise
    residuals: Floats

    def __init__(self, series: Series, options: Options) -> None:
        self.series, self.sampling, self.options = series, series.sampling, options
        self.method = METHODS[options.method](options)
        self.multipliers = Multipliers.of(self.sampling, options)
        self.fit()
        if options.n_boot:
            self.generator = self.make_generator()

    def make_generator(self) -> Generator:
        return self.method.generator(self.series, self.noise, self.residuals)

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
    def stacks(cls, options: Options) -> bool:
        """Whether it takes a stack of series, and gives results with the stack first."""
        return cls.stackable

    @classmethod
    def stacks_gaps(cls, options: Options) -> bool:
        """Whether the stack's sampling may be a ``GappySampling``."""
        return False

    @classmethod
    def is_linear(cls, arguments: Mapping[str, Any]) -> bool:
        """Whether, called so, it only ``project``s errors by its noise model's solver."""
        return False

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
        results = self.estimates() | self.method.report()
        results["persistence"] = self.multipliers.persistence(self.noise)
        if self.options.n_boot:
            results |= self.summarise(tally)
        if self.options.covariates:
            coefficient = (self.covariate_solver @ self.series.values).T
            results["coefficient"] = coefficient
            if self.options.n_boot:
                deviations = np.moveaxis(tally["coefficient"], 0, -2)
                results |= self.method.interval("coefficient", coefficient, deviations)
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
