"""The hypotheses that ``noise_posterior.py`` weighs: each noise model, with or without bends.

Hypothesis h expects the power T_hb = E_mb + B_b in bin b, up to a factor. E_mb is that of its model
(``noise_family.py``), and B_b that of its bends (``bends.py``), which reach only the slow bins.

Arrays lead with an axis "table". It has one row if all the series of a stack share their times, and
otherwise a row for each series. The scheme is xtrend's own.
"""

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.weighing import likelihood_terms
from xtrend.models import bends
from xtrend.models.memo import cached_property, memoised
from xtrend.models.noise_family import NoiseFamily
from xtrend.models.observation_times import ObservationTimes
from xtrend.models.spectrum import Spectrum

# Hypotheses are ordered by the slowest bin's share of the power in this many: those of a line's
# long-run variance.
_BINS_OF_ORDER = 12
# The bins of the middling frequencies, against which the prior measures redness: the first ones
# beyond most of a line's long-run variance. Faster ones would measure short memory too. The range
# is a judgement.
_MIDDLING = slice(11, 18)


def of_each(table: np.ndarray, chosen: Ints) -> np.ndarray:
    """(series, draw, ...) entries of a (table, entry, ...) array, at (series, draw) places."""
    return table[np.arange(len(chosen))[:, None] % len(table), chosen]


class Hypotheses:
    """What the posterior needs apart from the data. The models without bends come first.

    Parameters
    ----------
    expected
        (table, model, bin) powers E of the noise.
    freedom
        (table, bin) how many squares f_b each bin counts as.
    numbers
        (k,) the cosines of the slow bins.

    Attributes
    ----------
    model
        (hypothesis,) its model.
    bend_level
        (table, hypothesis) its a E_m1.
    bend_spectrum
        (k,) the shape of the bends in the slow bins.
    log_prior
        (table, hypothesis) logarithms of the prior probabilities, short of the odds of bends.
    order
        (table, hypothesis) from the least slow noise to the most.
    """

    def __init__(
        self,
        expected: Floats,
        freedom: Floats,
        numbers: Ints,
        family: NoiseFamily,
        with_bends: bool,
    ) -> None:
        self.expected, self.freedom = expected, freedom
        n_tables, self.n_models = expected.shape[:2]
        sizes = np.concatenate([[0], bends.SIZES]) if with_bends else np.zeros(1)
        self.model = np.tile(np.arange(self.n_models), len(sizes))
        self.bend_spectrum = bends.bend_spectrum(numbers)
        self.bend_level = (sizes[:, None] * expected[:, None, :, 0]).reshape(n_tables, -1)
        self.log_prior = family.catalogue.log_prior[np.newaxis]
        if with_bends:
            self.log_prior = self._log_prior_with_bends(family)

        slowest_share = expected[..., 0] / expected[..., :_BINS_OF_ORDER].sum(axis=-1)
        # Sorting the models first leaves one sorted run for each size, and runs merge quickly.
        models = slowest_share.argsort(kind="stable")
        slowest_share = np.take_along_axis(slowest_share, models, axis=1)
        slow_noise = 1 / (1 + sizes * self.bend_spectrum[0])[:, None] * slowest_share[:, None]
        in_runs = (self.n_models * np.arange(len(sizes))[:, None] + models[:, None]).reshape(
            n_tables, -1
        )
        self.order = of_each(in_runs, slow_noise.reshape(n_tables, -1).argsort(kind="stable"))

    def _log_prior_with_bends(self, family: NoiseFamily) -> Floats:
        expected, k = self.expected, len(self.bend_spectrum)
        middling = expected[..., _MIDDLING] if k > _MIDDLING.start else expected[..., -1:]
        redness = expected[..., 0] / middling.mean(axis=-1)
        log_prior = bends.log_priors(family.catalogue.log_prior, redness, family.prior)
        log_prior = log_prior.reshape(len(expected), -1)
        for row in np.flatnonzero(self.freedom[:, k:].sum(axis=1) < bends.LEAST_NOISE_FREEDOM):
            slow = expected[row, self.model, :k]
            of_bends = np.outer(self.bend_level[row], self.bend_spectrum)
            taken = (1 - slow / (slow + of_bends)).sum(axis=1)
            is_greedy = (taken > 0) & (self.freedom[row].sum() - taken < bends.LEAST_NOISE_FREEDOM)
            log_prior[row, is_greedy] = -np.inf
        return log_prior

    def _terms(self, row: int, factors: Floats, targets: Ints) -> tuple[Floats, Floats]:
        levels = self.bend_level[row].reshape(-1, self.n_models)
        return likelihood_terms(
            self.expected[row], levels, self.bend_spectrum, self.freedom[row], factors, targets
        )

    @cached_property
    def _precisions(self) -> tuple[Floats, Floats]:
        """Of the first table: (bin, hypothesis) f_b / T_hb, and the sums of f_b log T_hb."""
        n_bins = self.freedom.shape[1]
        return self._terms(0, np.ones(n_bins), np.arange(n_bins))

    def likelihood(self, powers: Floats) -> tuple[Floats, Floats]:
        """The (series, hypothesis) sums of f_b p_b / T_hb, for (series, bin) ``powers`` p_b.

        With them come the (table, hypothesis) sums of f_b log T_hb.
        """
        if len(self.expected) == 1:
            precisions, log_determinants = self._precisions
            return powers @ precisions, log_determinants[np.newaxis]
        sums, log_determinants = np.empty((2, *self.bend_level.shape))
        all_in_one = np.zeros(powers.shape[1], int)
        for row, own in enumerate(powers):
            sums[row], log_determinants[row] = self._terms(row, own, all_in_one)
        return sums, log_determinants

    def expected_by(self, drawn: Ints, k: int) -> Floats:
        """The (series, draw, k) E_mb of some (series, draw) hypotheses in the first bins."""
        return of_each(self.expected[..., :k], self.model[drawn])

    def noise_shares(self, drawn: Ints, k: int | None = None) -> Floats:
        """The (series, draw, k) phi of some hypotheses; by default in all the slow bins."""
        shape = self.bend_spectrum[:k]
        of_noise = self.expected_by(drawn, len(shape))
        return of_noise / (of_noise + of_each(self.bend_level, drawn)[..., None] * shape)


@memoised
def hypotheses(
    spectrum: Spectrum, times: ObservationTimes, family: NoiseFamily, *, with_bends: bool
) -> Hypotheses:
    """The one table of all residuals at these times, with these bins."""
    expected = family.of_models(family.binned_powers(times, spectrum))[np.newaxis]
    return Hypotheses(expected, spectrum.freedom[np.newaxis], spectrum.numbers, family, with_bends)
