"""The differences between the seasons' slopes, free of any slow course that they share.

Each season is sampled at its own times, so on a curve g their straight lines differ by about
g'' times the months between them. The differences are therefore taken from a regression that also
has a flexible trend common to all seasons:

    y = (a line and a cycle for each season) + cubic + sum_j c_j cos(pi j x) + noise.

The construction is xtrend's own.
"""

import numpy as np

from xtrend.models.sampling import Sampling
from xtrend.models.season_lines import SeasonLines
from xtrend.models.slow_terms import with_slow_terms

# Enough to follow a sharp turn or a step, while each costs a degree of freedom; a short record gets
# one for each year. The value is a judgement.
_N_SHARED_COSINES = 24


class SeasonContrasts:
    """Mixtures of the k seasons' slopes that are zero if all agree.

    Attributes
    ----------
    model
        The regression with the shared trend.
    mix
        (k - 1, k) weights of the slopes, which make the contrasts orthonormal under white noise.
    rows
        (k - 1, n) rows that turn values into the contrasts.
    """

    def __init__(self, sampling: Sampling, lines: SeasonLines) -> None:
        count = min(_N_SHARED_COSINES, int(sampling.span))
        self.model = with_slow_terms(sampling, lines.model, count, cubic=True)
        slope_columns = [lines.seasons[place].first_column + 1 for place in lines.reported]
        slope_rows = self.model.solver[slope_columns]
        identity = np.eye(len(slope_rows))
        from_first = identity[1:] - identity[0]
        differences = from_first @ slope_rows
        root_of_covariance = np.linalg.cholesky(differences / sampling.weights @ differences.T)
        self.mix = np.linalg.solve(root_of_covariance, from_first)
        self.rows = self.mix @ slope_rows
