"""Replicates with the gaps, changing variance and memory of the residuals: a wild bootstrap of
their innovations.

A model's Kalman filter turns the residuals u, less any bends, into one-step prediction errors,

    e_i = (u_i - E[u_i | u_1, ..., u_(i-1)]) / (1 - h_i),

here divided by one minus the fit's leverage h, which counts as at most a half. Each gets a random
sign s_i, and the filter is run the other way:

    u*_i = s_i e_i + E[u*_i | u*_1, ..., u*_(i-1)].

It is the innovations bootstrap of Stoffer and Wall (1991, JASA 86, 1024-1033), with signs in place
of resampling, which keeps each innovation's size at its own time. It takes O(n) a replicate.
"""

from typing import Any, NamedTuple

import numpy as np

from xtrend.arrays import Bools, Floats, Ints
from xtrend.kernels.kalman import filter_gains, innovations, rebuild
from xtrend.kernels.signed_sums import rebuilt_covariances, rebuilt_products
from xtrend.methods.streams import Batch
from xtrend.models.memo import memoised_briefly
from xtrend.models.noise import Noise
from xtrend.models.noise_family import transitions
from xtrend.models.noise_posterior import TINY, PosteriorModels
from xtrend.models.observation_times import ObservationTimes
from xtrend.models.smoother import Smoother
from xtrend.models.spectrum import spectrum_of

# Sixteen models' gains and innovations take 1 kB an observation: 50 MB at this length.
_LONGEST_FILTERED_AT_ONCE = 50_000
# The cap on h: no innovation is more than doubled. A value that nearly fits itself would otherwise
# get a huge one, and a lower cap restores less of what the fit took. The value is a judgement.
_MOST_LEVERAGE = 0.5
# Added to each squared draw in a window. It keeps an isolated value's factor from being Cauchy, and
# shrinks the factors of a full window by only 0.5%.
_LEAST_SQUARE = 0.01
# The half-width of the window within which innovations are standardised. It is short enough that
# an eruption cannot quieten the rest of the record, and long enough to keep the seasons' sizes.
_STANDARDISING_SPANS, _STANDARDISING_YEARS = 0.12, 2.0
# Drawn from the posterior, one for each block of replicates. Each then stands for 6% of it, about
# as much as the tail that an interval leaves out.
_MOST_MODELS = 16
# Blocks are whole multiples of the processor's vector of four numbers.
_VECTOR = 4


def blocks_of_replicates(n_boot: int) -> tuple[int, Floats]:
    """The replicates in a block, and the (block,) quantiles of the posterior at their middles."""
    width = _VECTOR * -(-n_boot // (_VECTOR * _MOST_MODELS))
    edges = np.arange(0, n_boot + width, width) / n_boot
    edges[-1] = 1
    return width, (edges[1:] + edges[:-1]) / 2


def _standardised(values: Floats, variances: Floats, local_mean: Smoother) -> Floats:
    """(pair, n) innovations, scaled to the ``variances`` that their models expect.

    At the start and after a gap an innovation is mostly slow noise, which the values lack. They
    give only the usual step's share of its square, and the model gives the rest.
    """
    usual = np.minimum(variances, np.median(variances, axis=1, keepdims=True))
    squares = values**2 / variances
    mean_squares = local_mean(squares.T).T
    # Running sums may leave rounding error where all the values are zero.
    squares /= mean_squares.clip(min=1e-9 * mean_squares.max() + TINY)
    return np.copysign(np.sqrt(usual * squares + variances - usual), values)


class _StudentFactors:
    """Turns (n, replicate) normal draws into themselves over the root of a local mean square.

    The few innovations in a window only estimate the variance there. Dividing by a chi-square of
    as many terms gives each replicate that doubt; reversing time makes it independent.
    """

    def __init__(self, times: ObservationTimes, window: float) -> None:
        self._local_mean = Smoother(times.t, times.weights, window)

    def __call__(self, normals: Floats) -> Floats:
        mean_squares = self._local_mean(normals[::-1] ** 2 + _LEAST_SQUARE)
        return np.divide(normals, np.sqrt(mean_squares, out=mean_squares), out=mean_squares)


@memoised_briefly
def _student_factors(times: ObservationTimes, window: float) -> _StudentFactors:
    """Series with the same times and window then share a batch's factors."""
    return _StudentFactors(times, window)


class _Innovations(NamedTuple):
    """The innovations of each pair of a series and one of some ``blocks`` of its replicates.

    Attributes
    ----------
    states, gains
        (model, 7) and (model, n, 7), for the distinct models of those blocks.
    model, series, block
        (pair,) each pair's row of ``states`` and ``gains``, its series and its block. Pairs with
        one model are adjacent.
    values
        (pair, n) the e_i.
    """

    blocks: range
    states: Ints
    gains: Floats
    model: Ints
    series: Ints
    block: Ints
    values: Floats


class InnovationFilter:
    """Makes the u* of one series or of a stack.

    Parameters
    ----------
    noise
        The residuals, and the times at which the models are run.
    models
        For each series and block of replicates, a model. They may have been learnt elsewhere.
    block_width
        The consecutive replicates that share a model.
    variance_window
        If given, in years, Student-like factors replace the signs.
    standardised
        Whether to scale the innovations to the size that their model, of unit variance, expects.
    """

    def __init__(
        self,
        noise: Noise,
        models: PosteriorModels,
        block_width: int,
        variance_window: float | None,
        *,
        standardised: bool = False,
    ) -> None:
        times, fit = noise.times, noise.model
        self.n, self.block_width, self._models = times.n, block_width, models
        self._transitions = transitions(times, models.family)
        root_weights = np.sqrt(fit.weights)
        self._sigma = 1 / root_weights
        self._residuals = np.ascontiguousarray(np.atleast_2d(noise.residuals.T) * root_weights)
        # A fit follows the noise most closely at the ends, where trends are most sensitive to it.
        leverage = fit.weights * np.einsum("ij,ij->i", fit.basis, fit.basis)
        self._for_leverage = 1 / (1 - np.minimum(leverage, _MOST_LEVERAGE))
        self._standardising = None
        if standardised:
            half_width = max(_STANDARDISING_SPANS * times.span, _STANDARDISING_YEARS)
            self._standardising = Smoother(times.t, np.ones(self.n), half_width)
        self._directions: Floats = np.empty((self.n, 0))
        if models.noise_shares is not None:
            spectrum = spectrum_of(fit)
            self._directions, self._freedom = spectrum.directions, spectrum.freedom.sum()
        self._student = _student_factors(times, variance_window) if variance_window else None
        self.holds_all_blocks = self.n <= _LONGEST_FILTERED_AT_ONCE
        n_blocks = models.indices.shape[1] if self.holds_all_blocks else 1
        self._latest = self._filtered(range(n_blocks))

    def _filtered(self, blocks: range) -> _Innovations:
        catalogue = self._models.family.catalogue
        drawn = self._models.indices[:, blocks.start : blocks.stop].ravel()
        by_model = drawn.argsort()
        distinct = np.bincount(drawn).nonzero()[0]
        model = distinct.searchsorted(drawn[by_model])
        series, block = np.divmod(by_model, len(blocks))
        states = catalogue.states[distinct]
        gains, variances = filter_gains(self._transitions, states, catalogue.variances[distinct])
        block += blocks.start
        bends, inflation = self._expected_bends(series, block)
        values = innovations(
            self._transitions,
            states,
            gains,
            model,
            series,
            self._residuals,
            self._directions,
            bends,
        )
        values *= inflation[:, None]
        values *= self._for_leverage
        if self._standardising:
            values = _standardised(values, variances[model], self._standardising)
        return _Innovations(blocks, states, gains, model, series, block, values)

    def _expected_bends(self, series: Ints, block: Ints) -> tuple[Floats, Floats]:
        """Their (pair, k) sizes in the slow directions, and (pair,) factors for what they leave."""
        if self._models.noise_shares is None:
            return np.empty((len(series), 0)), np.ones(len(series))
        bend_shares = 1 - self._models.noise_shares[series, block]
        slow = (self._residuals @ self._directions)[series]
        # Taking out the bends takes these degrees of freedom of the noise with it.
        inflation = np.sqrt(self._freedom / (self._freedom - bend_shares.sum(axis=1) + 1e-9))
        return bend_shares * slow, inflation

    def _innovations_for(self, batch: Batch) -> tuple[_Innovations, Ints]:
        """Those of its blocks, and the (pair, 2) range of the batch's columns that each serves."""
        replicates, width = batch.replicates, self.block_width
        first, last = replicates[0] // width, replicates[-1] // width
        found = self._latest
        if first not in found.blocks or last not in found.blocks:
            # A long series holds only the blocks that it was last asked for.
            found = self._latest = self._filtered(range(first, last + 1))
        starts = found.block * width - replicates.start
        return found, np.add.outer(starts, (0, width)).clip(0, len(replicates))

    def fill(self, out: Floats, series: int, batch: Batch, scales: Floats | None = None) -> None:
        """Write the u* of one series, times any (replicate,) ``scales``, to ``out``.

        It is (n, replicate).
        """
        scales = np.ones(out.shape[1]) if scales is None else np.ascontiguousarray(scales)
        found, columns = self._innovations_for(batch)
        pairs = np.flatnonzero(found.series == series)
        pairs = pairs[found.block[pairs].argsort()]  # so that memory is read in order
        factors: Any = batch.multipliers(self._student, self.n) if self._student else batch.signs
        rebuild(
            self._transitions, found.states, found.gains, found.model, found.values, columns, pairs,
            factors, self._sigma, scales[None], out,
        )  # fmt: skip

    def products(self, rows: Floats, batch: Batch) -> Floats:
        """(p, series, replicate) products of (p, n) ``rows`` with u*, which is never formed."""
        found, columns = self._innovations_for(batch)
        return rebuilt_products(
            self._transitions, found.states, found.gains, found.model, found.series, found.values,
            columns, batch.sign_patterns, np.multiply(rows, self._sigma, order="C"),
        )  # fmt: skip

    def covariances(self, rows: Floats, wanted: Bools) -> Floats:
        """Those of ``products`` over all signs, for the series in the (series,) mask ``wanted``.

        They are (wanted, block, p, p), and only their lower triangles are to be read. It needs
        ``holds_all_blocks``.
        """
        found, rows = self._latest, np.multiply(rows, self._sigma, order="C")
        out = np.empty((np.count_nonzero(wanted), len(found.blocks), len(rows), len(rows)))
        places, pairs = np.cumsum(wanted) - 1, np.flatnonzero(wanted[found.series])
        out[places[found.series[pairs]], found.block[pairs]] = rebuilt_covariances(
            self._transitions, found.states, found.gains, found.model, found.values, pairs, rows
        )
        return out
