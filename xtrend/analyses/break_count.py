"""How many breaks a record supports, by tests of each number against one fewer."""

import numpy as np

from xtrend.analyses.break_test import BreakTest
from xtrend.arrays import Floats, Ints


class NextBreakTest(BreakTest):
    """Takes slow terms out of the noise, lest breaks not yet fitted pass for persistence."""

    @property
    def n_slow_cosines(self) -> int:
        # Two for each of the five breaks that may be sought, less those that are fitted.
        return 2 * max(5 - self.options.n_breaks, 1)


def breaks_supported(p_values: Floats, alpha: float) -> Ints:
    """The number of breaks, from tests of 1, 2, ... against one fewer along the last axis.

    Counting stops at the first test that does not reject, unless a later one rejects at alpha
    over the number of tests: opposite breaks, as around a plateau, can hide each other.
    """
    clear = p_values <= alpha / p_values.shape[-1]
    passed = (p_values <= alpha) | (np.cumsum(clear[..., ::-1], axis=-1)[..., ::-1] > 0)
    return np.cumprod(passed, axis=-1).sum(axis=-1)
