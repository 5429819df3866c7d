"""The calibrated errors when ``noise=`` gives a reference (``models/reference.py``).

The models and the size of the noise come from the reference. The record lends only the pattern of
its innovations: e_i over the root of a local mean of e^2 / v, where v is their variance under the
model. That keeps its gaps, the seasons in which it varies most, and its correlation with other
series. A replicate is

    u** = sigma sqrt(nu / chi^2_nu) u*,

where the chi-square carries the doubt about sigma. Nothing is studentised by the record's own slow
variation, since that may be forced.

The method is xtrend's own.
"""

from dataclasses import dataclass, replace

import numpy as np

from xtrend.arrays import GOLDEN_RATIO, Floats, Ints, Named
from xtrend.methods.bootstrap_errors import Errors
from xtrend.methods.filtering import InnovationFilter, blocks_of_replicates
from xtrend.methods.streams import Batch
from xtrend.models.memo import cached_property
from xtrend.models.noise import Noise
from xtrend.models.noise_posterior import PosteriorModels
from xtrend.models.reference import reference_noise
from xtrend.models.sampling import Series
from xtrend.models.spectrum import spectrum_of
from xtrend.models.studentising import NoiseShares

# The record's slowest directions may hold forced bends, which are no pattern of its noise. These
# many are left out, but no more than a third of all. More would leave less of the pattern. The
# value is a judgement.
_SLOW_DIRECTIONS = 12


def _without_slow_part(noise: Noise, residuals: Floats, count: int) -> Floats:
    spectrum = spectrum_of(noise.model)
    directions = spectrum.directions[:, :count]
    weighted = residuals.reshape(noise.times.n, -1) * spectrum.root_weights[:, None]
    return weighted - directions @ (directions.T @ weighted)


class ReferenceGenerator:
    """For one series; its noise may have several columns, as the scores of quantiles do.

    Parameters
    ----------
    series
        Holds the reference.
    noise
        With (n,) or (n, column) residuals.
    n_boot, variance_window
        As for ``CalibratedGenerator``.

    Attributes
    ----------
    sizes
        (replicate,) the factors sigma sqrt(nu / chi^2_nu).
    units
        (column,) the size of each column's noise over that of the data's.
    """

    def __init__(
        self, series: Series, noise: Noise, n_boot: int, variance_window: float | None
    ) -> None:
        from scipy.special import chdtri

        assert series.reference is not None
        spectrum, n_left = spectrum_of(noise.model), noise.times.n - noise.model.basis.shape[1]
        n_slow = min(_SLOW_DIRECTIONS, len(spectrum.numbers) // 3)
        block_width, quantiles = blocks_of_replicates(n_boot)
        learnt = reference_noise(
            series.reference, series.sampling, noise, quantiles, spectrum.numbers[n_slow]
        )

        fast = _without_slow_part(noise, noise.residuals, n_slow)
        in_data_units = noise.residuals if noise.in_data_units is None else noise.in_data_units
        fast_squares = (_without_slow_part(noise, in_data_units, n_slow) ** 2).sum()
        self.noise_ratio = fast_squares / (n_left - n_slow) / learnt.fast_variance
        # A score's noise is to the data's as their fast parts are.
        squares = (fast**2).sum(axis=0)
        self.units = np.sqrt(squares / fast_squares) if fast_squares else np.ones(len(squares))
        if not fast_squares:  # a record without scatter has no pattern, so any will do
            fast = np.cos(2 * np.pi * GOLDEN_RATIO * np.arange(len(fast))[:, None] ** 2) + fast

        self.stack_shape = noise.residuals.shape[1:]
        pattern = replace(noise, residuals=fast / spectrum.root_weights[:, None])
        models = PosteriorModels(
            learnt.models.family, learnt.models.indices.repeat(len(squares), 0)
        )
        self.filter = InnovationFilter(
            pattern, models, block_width, variance_window, standardised=True
        )
        numbers = np.arange(n_boot)
        chi_squares = chdtri(learnt.freedom, (0.5 + GOLDEN_RATIO * numbers) % 1)
        self.sizes = np.sqrt(
            learnt.variances[numbers // block_width] * learnt.freedom / chi_squares
        )

    @property
    def diagnostics(self) -> Named:
        return {"noise_ratio": self.noise_ratio}

    def __call__(self, batch: Batch) -> "_ReferenceErrors":
        return _ReferenceErrors(self, batch)


@dataclass
class _ReferenceErrors(Errors):
    generator: ReferenceGenerator
    batch: Batch

    @property
    def _sizes(self) -> Floats:
        """(column, replicate) factors."""
        replicates = self.batch.replicates
        return np.outer(
            self.generator.units, self.generator.sizes[replicates.start : replicates.stop]
        )

    def _formed(self, column: int) -> Floats:
        errors = np.empty((self.generator.filter.n, len(self.batch.replicates)))
        self.generator.filter.fill(errors, column, self.batch, self._sizes[column])
        return errors

    @cached_property
    def values(self) -> Floats:
        return self._formed(0)

    def project(self, rows: Floats) -> Floats:
        if not self.generator.stack_shape:
            return rows @ self.values
        return self.generator.filter.products(rows, self.batch) * self._sizes

    def noise_shares(self, numbers: Ints) -> NoiseShares:
        none = np.zeros((len(numbers), *self.generator.stack_shape, 1))
        return NoiseShares(none, np.array([len(self.batch.replicates)]))
