"""The noise that a fit leaves, and the size of its slow variation."""

from dataclasses import dataclass

import numpy as np

from xtrend.arrays import Floats
from xtrend.models.memo import cached_property
from xtrend.models.regression import Regression
from xtrend.models.sampling import SPARE_OBSERVATIONS, Sampling, Series
from xtrend.models.spectrum import Spectrum

FLEXIBLE_COSINES = 5
_MOST_COSINES = 100
_COSINES_PER_MEMORY = 0.35  # in the span; the last one's period is then about 2 pi memories
_LINE_YARDSTICK = (0.1, 12)
_CURVE_YARDSTICK = (0.03, 24)
"""The memory, as a share of the span, and the number of directions of the long-run variance."""


def with_slow_terms(
    sampling: Sampling, model: Regression, count: int, *, cubic: bool
) -> Regression:
    """``model`` and up to ``count`` of cos(pi j x), but nothing as fast as the seasons.

    Cosines are flat at the ends, so a steep and bending trend needs the ``cubic`` too.
    """
    room = (sampling.n - model.design.shape[1] - SPARE_OBSERVATIONS) // 3
    powers, x = (2, 3) if cubic and room > 4 else (), sampling.x
    seasons = int(sampling.span) if len(sampling.annual) else count
    count = min(count, room - len(powers), seasons, _MOST_COSINES)

    def make() -> Regression:
        waves = np.cos(np.pi * np.outer(np.arange(1, count + 1), x))
        return model.extended(*waves, *((2 * x - 1) ** power for power in powers))

    return model.shared(("slow terms", count, powers), make)


@dataclass(eq=False)
class Noise:
    """A series' noise, as left by the widest model that its analysis entertains.

    Attributes
    ----------
    residuals
        (n,), or (n, series) for a stack of series with equal gaps.
    model
        The regression that left them.
    longest_memory
        In years.
    flexible
        Whether the model is a flexible trend, which leaves only faster variation.
    rescaled
        False if the analysis studentises for itself.
    window
        For a band, which rests on the noise's size near each time: how near, in years.
    """

    sampling: Sampling
    residuals: Floats
    model: Regression
    longest_memory: float
    flexible: bool = False
    rescaled: bool = True
    window: float | None = None

    @classmethod
    def left_by(
        cls,
        series: Series,
        model: Regression,
        max_memory: float | None,
        residuals: Floats | None = None,
        least_cosines: int = 0,
    ) -> "Noise":
        """Less any variation slower than ``max_memory``. ``residuals`` may be a narrower fit's."""
        sampling = series.sampling
        residuals = series.residuals(model) if residuals is None else residuals
        longest = min(max_memory or np.inf, sampling.span)
        count = round(_COSINES_PER_MEMORY * sampling.span / longest + 1e-9)
        if not (count or least_cosines):
            return cls(sampling, residuals, model, longest)
        count, cubic = max(count, least_cosines), count > 1
        model = with_slow_terms(sampling, model, count, cubic=cubic)
        residuals = series.significant(model.residuals(residuals))
        return cls(sampling, residuals, model, longest, flexible=count > 1)

    @property
    def yardstick(self) -> Floats:
        """Rows, blind to the model, whose squared products sum to the long-run variance."""
        memory, rank = _CURVE_YARDSTICK if self.flexible else _LINE_YARDSTICK
        memory = min(memory, self.longest_memory / self.sampling.span)

        def make() -> Floats:
            spectrum = Spectrum.of(self.model)
            damping = np.hypot(1, np.pi * memory * spectrum.numbers[:rank, None])
            return np.ascontiguousarray(spectrum.slow[:, :rank].T * spectrum.root / damping)

        return self.model.shared(("yardstick", memory, rank), make)

    @cached_property
    def _variance(self) -> Floats:
        return ((self.yardstick @ self.residuals) ** 2).sum(axis=0)

    def variance_ratio(self, measured: Floats) -> Floats:
        """The data's long-run variance over each replicate's, from its ``yardstick`` products."""
        own = np.einsum("k...,k...->...", measured, measured)
        return self._variance[..., None] / np.where(own > 0, own, np.inf)

    def misfit(self) -> Floats:
        """The residuals' power in the 8 slowest cosines over that in the 17th to the 48th."""
        powers = self.sampling.slow_products(self.residuals) ** 2
        slow, fast = powers[: len(powers) // 6], powers[len(powers) // 3 :]
        slow, fast = slow.sum(axis=0) / len(slow), fast.sum(axis=0) / len(fast)
        return np.divide(slow, fast, out=np.zeros_like(fast), where=fast > 0)
