"""The sums over series from which ``pool_fit`` finds their common course.

In each season the series and the steps make a two-way table (see ``two_way``), and the series'
means in each season make another. Everything that those fits need is a sum over the series, whose
size does not depend on their number. The sums of two sets of series are merged by adding them.
"""

import math

import numpy as np

from xtrend.arrays import Floats
from xtrend.models.pool_steps import Steps
from xtrend.models.two_way import CentredRows


class PoolSums:
    """Named views of one flat array, which is what tasks pass on and add up.

    Below, w is a series' weight, n its number of values in a season, and q its number of seasons.

    Parameters
    ----------
    steps : Steps
    flat : (size,) array, optional
        By default zeros, the sums of no series.

    Attributes
    ----------
    overlaps : list of (step of the season, step of the season) arrays
        The matrix A of each season's table.
    totals : (step,) array
        The right-hand sides b of those tables.
    season_overlaps : (season, season) array
    season_totals : (season,) array
        A and b of the table of the series' means in each season.
    shares : (season, step) array
        The sum of w / (q n) over the series that have both the season and the step.
    level_shares : (step,) array
        The sum of w / (q n) over the series that have the step.
    sum_of_means : (1,) array
        Of w times the mean of a series' seasonal means.
    squares, freedom : (1,) arrays
        The sum of w times the squared departures from those seasonal means, and that of n - 1.
    n_series : (result,) array
        How many series have a value, for each value of the pooled series.
    suspects : (3,) array
        How many series hold a suspect fill, mix intake heights, or have a value absurdly far out.
    """

    def __init__(self, steps: Steps, flat: Floats | None = None) -> None:
        self._steps, self._seasons = steps, steps.of_each_season
        n_seasons, n_steps = len(self._seasons), len(steps)
        n_pairs = sum(len(season) ** 2 for season in self._seasons)
        n_others = (2 + n_seasons) * n_steps + n_seasons * (n_seasons + 1) + steps.n_results + 6
        self.flat = np.zeros(n_pairs + n_others) if flat is None else flat
        n_taken = 0

        def take(*shape: int) -> Floats:
            nonlocal n_taken
            start, n_taken = n_taken, n_taken + math.prod(shape)
            return self.flat[start:n_taken].reshape(shape)

        self.overlaps = [take(len(season), len(season)) for season in self._seasons]
        self.totals = take(n_steps)
        self.season_overlaps = take(n_seasons, n_seasons)
        self.season_totals = take(n_seasons)
        self.shares = take(n_seasons, n_steps)
        self.level_shares = take(n_steps)
        self.sum_of_means, self.squares, self.freedom = take(1), take(1), take(1)
        self.n_series = take(steps.n_results)
        self.suspects = take(3)

    def add(self, values: Floats, weights: Floats) -> None:
        """Take in more series.

        Parameters
        ----------
        values : (series, step) array
            NaN in the gaps.
        weights : (series,) array
            Positive.
        """
        tables = [CentredRows.of(values[:, season]) for season in self._seasons]
        means = CentredRows.of(
            np.column_stack([np.where(t.present.any(axis=1), t.means, np.nan) for t in tables])
        )
        self.season_overlaps += means.overlaps(weights)
        self.season_totals += weights @ means.departures
        self.sum_of_means += weights @ means.means
        self.freedom -= means.present.sum()
        season_shares = means.shares.T * weights
        weights_per_season = season_shares.max(axis=0)  # w / q
        for season, table, overlaps in zip(self._seasons, tables, self.overlaps, strict=True):
            overlaps += table.overlaps(weights)
            self.totals[season] += weights @ table.departures
            self.shares[:, season] += season_shares @ table.shares
            self.level_shares[season] += weights_per_season @ table.shares
            self.squares += weights @ np.einsum("it,it->i", table.departures, table.departures)
            self.freedom += table.present.sum()
        present = ~np.isnan(values).reshape(len(values), self._steps.n_results, -1)
        self.n_series += present.any(axis=2).sum(axis=0)
