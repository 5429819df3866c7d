"""The three steps of an analysis: fit, replicate, summarise."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, ClassVar

import numpy as np

from xtrend.analyses.logarithms import in_data_units
from xtrend.analyses.variables import NULL_PROBABILITIES, RESOLVED, Variable, common_variables
from xtrend.arrays import Floats, Ints, Named
from xtrend.methods import METHODS
from xtrend.methods.bootstrap_errors import Errors, Generator, PairedGenerator
from xtrend.methods.inference import p_value, quantiles
from xtrend.methods.method import ErrorSource
from xtrend.methods.multipliers import multipliers_of
from xtrend.methods.streams import Batch
from xtrend.methods.tails import FEWEST_REPLICATES, Integral, resolved_p_value
from xtrend.methods.tally import Tally
from xtrend.models.noise import Noise, Signal
from xtrend.models.regression import Regression
from xtrend.models.sampling import Series
from xtrend.options import Options

# Of the candidates, at each end. A date so near the limit of a search may well lie beyond it.
EDGE_SHARE = 0.02


def at_edge(candidates: Ints, chosen: int) -> bool:
    """Whether the row ``chosen`` is in the outer 2% of the sorted candidates, or at an end."""
    place, count = np.searchsorted(candidates, chosen), len(candidates)
    return bool(min(place, count - 1 - place) < max(EDGE_SHARE * count, 1))


class Analysis(ABC):
    """One analysis of one series. Constructing it is the fit.

    ``fit`` raises ``UnusableSeriesError`` or sets the attributes below. The later steps do not
    change the object, so that several tasks can share it.

    Attributes
    ----------
    noise
        For a method that models the noise. Its model also gives the covariates' coefficients.
    residuals
        (n,) or (n, series), for a method that resamples them as they are.
    """

    name: ClassVar[str]
    batch_copies: ClassVar[int] = 24
    """At most how many arrays the size of a batch it holds; a long series gets narrower ones."""
    labels: ClassVar[dict[str, Sequence[Any]]] = {}
    """Of its own dimensions."""

    noise: Noise
    residuals: Floats

    def __init__(self, series: Series, options: Options) -> None:
        self.series, self.sampling, self.options = series, series.sampling, options
        self.method_class = METHODS[options.method]
        self.multipliers = multipliers_of(self.sampling, options)
        self.fit()
        self.method = self.method_class(self.error_source(), options)
        self.generator = self._generator() if options.n_boot else None

    @classmethod
    def of(cls, series: Series, options: Options) -> "Analysis":
        """The fit of ``series``. An analysis may hand some series to a class that suits them."""
        return cls(series, options)

    def noise_left_by(self, model: Regression, signal: Signal | None) -> Noise:
        """The noise in ``self.residuals``, beyond ``model``, with this term in question."""
        max_memory = self.options.max_memory
        return Noise.left_by(self.series, model, max_memory, self.residuals, signal=signal)

    def error_source(self) -> ErrorSource:
        """What the errors of its intervals are made from."""
        return ErrorSource(self.series, self.noise, self.residuals)

    def test_source(self) -> ErrorSource | None:
        """What those of its test are made from, if they differ. They come as ``PairedErrors``."""
        return None

    def _generator(self) -> Generator:
        generator, for_test = self.method.generator(), self.test_source()
        if for_test is None:
            return generator
        return PairedGenerator(generator, self.method_class(for_test, self.options).generator())

    def errors(self, batch: Batch) -> Errors:
        assert self.generator, "there are no replicates"
        return self.generator(batch)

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
        """Whether it takes a stack of series, and gives results with the stack first.

        If ``fit`` refuses one of them, the engine parts the stack and tries again.
        """
        return False

    @classmethod
    def stack_weight(cls, options: Options) -> float:
        """How many times a straight line's room each series of a stack needs."""
        return 1

    @classmethod
    def stack_keys(cls, stack: Callable[[], Series], options: Options) -> Ints | None:
        """(series,) numbers for ``stack()``, if only those with equal ones can share a fit."""
        return None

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

    def resolved(
        self, p_value: Floats, statistic: Floats, draws: Floats, integral: Integral | None = None
    ) -> Named:
        """The result that goes with ``p_value``; ``methods/tails.py`` has the arguments."""
        if self.options.n_boot < FEWEST_REPLICATES:
            return {}
        return {RESOLVED: resolved_p_value(p_value, statistic, draws, integral)}

    def law_of(self, row: Any, sizes: Floats) -> Integral:
        """For a test whose replicates are the errors' products with a (1, n) ``row``."""
        return partial(self.method.tail_probability, self.generator, row, sizes)

    def diagnostics(self) -> Named:
        """Those of the method, from the errors of the analysis' test if it has its own."""
        generator = self.generator
        return self.method.report(getattr(generator, "for_test", generator))

    def persistence(self) -> Floats:
        return self.multipliers.persistence(self.noise)

    def published(self, tally: Tally) -> Named:
        """The results, in the units in which they are given."""
        results = self.results(tally)
        return in_data_units(results) if self.options.log else results

    def results(self, tally: Tally) -> Named:
        results = self.estimates() | self.diagnostics()
        results["persistence"] = self.persistence()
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
    """The results of a test that rejects for large values.

    Parameters
    ----------
    statistic
        (...) values from the data.
    draws
        (..., replicate) values under the null hypothesis.
    """
    levels = quantiles(draws, 1 - options.alpha, *NULL_PROBABILITIES)
    return {
        "critical_value": levels[0],
        "p_value": p_value(statistic, draws),
        "null_distribution": levels[1:].T,
        "statistic_replicates": draws,
    }
