"""How many breaks a record supports, by tests of each number against one fewer."""

import numpy as np

from xtrend.analyses.break_test import BreakTest
from xtrend.arrays import Floats, Ints
from xtrend.methods.streams import Errors
from xtrend.methods.tally import Tally
from xtrend.models.noise import Noise
from xtrend.models.seasonal import flexible_noise


class NextBreakTest(BreakTest):
    """Takes its noise from a flexible trend, lest breaks not yet fitted pass for persistence."""

    def noise_beside(self, shift: Floats) -> Noise:
        noise = flexible_noise(self.series, self.search.model, self.options.max_memory)
        self.sampling.require(noise.model.design.shape[1])
        self.left = noise.residuals
        return noise

    def replicate(self, errors: Errors, tally: Tally) -> None:
        _, _, gains = self.search.best(self.search.model.residuals(errors.values))
        tally.keep("statistic", gains)


def breaks_supported(p_values: Floats, alpha: float) -> Ints:
    """The number of breaks, from tests of 1, 2, ... against one fewer along the last axis.

    Counting stops at the first test that does not reject, unless a later one rejects at alpha
    over the number of tests: opposite breaks, as around a plateau, can hide each other.
    """
    clear = p_values <= alpha / p_values.shape[-1]
    passed = (p_values <= alpha) | (np.cumsum(clear[..., ::-1], axis=-1)[..., ::-1] > 0)
    return np.cumprod(passed, axis=-1).sum(axis=-1)
