"""What an analysis may ask of its method: errors, scaling, intervals and bands."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import numpy as np

from xtrend.arrays import Floats, Named
from xtrend.methods.bands import RankBands, ScaledBands
from xtrend.methods.break_dates import EstimatedBreak
from xtrend.methods.curves import Curves
from xtrend.methods.inference import p_value
from xtrend.methods.streams import Batch, Errors
from xtrend.models.noise import Noise
from xtrend.models.sampling import Series
from xtrend.options import Options

Generator = Callable[[Batch], Errors]


class Method(ABC):
    """Serves one analysis of one series or, if it ``stacks``, of a stack of them."""

    description: ClassVar[str]
    stacks: ClassVar[bool] = False
    stacks_gaps: ClassVar[bool] = False
    """Whether the series of a stack may have gaps of their own."""
    draws: ClassVar[bool] = True
    """If not, it makes one pass and serves only fits that are linear in the data."""
    models_memory: ClassVar[bool] = False
    """Whether it takes ``max_memory``."""
    diagnostics: ClassVar[Mapping[str, str]] = {}
    """The long names of what ``report`` gives."""
    # The pieces in which the bootstraps are different algorithms.
    bands: ClassVar[type[RankBands | ScaledBands]]
    break_date: ClassVar[type[EstimatedBreak]]
    curves: ClassVar[type[Curves]]

    def __init__(self, options: Options) -> None:
        self.options = options

    @abstractmethod
    def generator(self, series: Series, noise: Noise, residuals: Floats) -> Generator:
        """From the ``noise`` to model, or the ``residuals`` to resample as they are."""

    @abstractmethod
    def limits(self, estimate: Any, deviations: Floats) -> tuple[Floats, Floats]: ...

    def scaling(self, ratio: Callable[[], Floats]) -> Floats | float:
        """A factor for each replicate: ``ratio()`` if the method studentises."""
        return 1.0

    def p_value(self, estimate: Any, deviations: Floats) -> Floats:
        """Two-sided, of a true value of zero."""
        return p_value(np.abs(estimate), np.abs(deviations))

    def joint_p_value(self, estimates: Floats, deviations: Floats) -> Floats:
        """Of true values that are all zero. White noise must leave them uncorrelated and alike."""
        return p_value(estimates @ estimates, np.einsum("kb,kb->b", deviations, deviations))

    def report(self) -> Named:
        """Its diagnostics, and a "status" if it cannot serve some series."""
        return {}

    def interval(self, name: str, estimate: Any, deviations: Floats) -> Named:
        """The bounds and replicates of ``name``, from deviations along the last axis."""
        lower, upper = self.limits(estimate, deviations)
        results = {f"{name}_lower": lower, f"{name}_upper": upper}
        if self.options.keep_replicates:
            results[f"{name}_replicates"] = np.asarray(estimate)[..., None] + deviations
        return results
