"""One regression with a line for each season.

    y_i = c_s + b_s (t_i - t_s) + cycle_s(t_i) + covariates + u_i,    s = the season of t_i,

where t_s is the season's first observation. Without covariates, each b_s is the least-squares slope
of that season alone.
"""

from dataclasses import dataclass

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.models.cycles import Cycle
from xtrend.models.regression import Regression
from xtrend.models.sampling import FEWEST_OBSERVATIONS, Sampling
from xtrend.models.stamps import Stamps
from xtrend.options import Seasons
from xtrend.status import Status, UnusableSeriesError

_LONGEST_STEP = 0.9  # years: values further apart are annual, whatever month they bear
_SHORTEST_SPAN = 1.5  # years: within one or two seasons, a line only follows the cycle


@dataclass
class Season:
    """Its observations ``rows`` have a level, a slope if they suffice, and their own ``cycle``."""

    rows: Ints
    cycle: Cycle
    sloped: bool
    first_column: int

    @property
    def n_columns(self) -> int:
        return 1 + self.sloped + len(self.cycle)

    @property
    def line_columns(self) -> slice:
        return slice(self.first_column, self.first_column + 1 + self.sloped)

    @property
    def cycle_columns(self) -> slice:
        return slice(self.line_columns.stop, self.first_column + self.n_columns)


class SeasonLines:
    """The columns are the covariates and any daily cycle, which all share, then each season's.

    Months that ``by`` leaves out form a last season, so that they disturb no other.

    Attributes
    ----------
    seasons
        Those that have observations, by their place in ``by``.
    reported
        The places of the named ones that have a slope.
    places
        (n,) the season of each observation.
    slope_rows
        (reported, n) rows that turn values into those slopes, per year.
    """

    def __init__(self, sampling: Sampling, by: Seasons) -> None:
        if sampling.median_gap > _LONGEST_STEP:
            raise UnusableSeriesError(Status.NO_SEASONS)
        self._sampling, t = sampling, sampling.t
        of_month = np.full(12, len(by))
        for place, (_, months) in enumerate(by):
            of_month[np.array(months) - 1] = place
        self._of_month = of_month
        self.places = of_month[sampling.stamps.months % 12]
        shared = np.hstack([sampling.covariates, sampling.fourier[:, len(sampling.annual) :]])
        self.covariate_columns = slice(sampling.covariates.shape[1])
        self.daily_columns = slice(self.covariate_columns.stop, shared.shape[1])
        self.seasons: dict[int, Season] = {}
        width = shared.shape[1]
        for place in np.unique(self.places).tolist():
            rows = np.flatnonzero(self.places == place)
            sloped = bool(len(rows) >= FEWEST_OBSERVATIONS and np.ptp(t[rows]) >= _SHORTEST_SPAN)
            most = min(len(sampling.annual), len(rows) // 2 - 2)
            cycle = Cycle.partial(t[rows], t[rows], 0, most) if most > 0 else Cycle.whole(0)
            self.seasons[place] = Season(rows, cycle, sloped, width)
            width += self.seasons[place].n_columns
        self.reported = [k for k, season in self.seasons.items() if season.sloped and k < len(by)]
        if not self.reported:
            raise UnusableSeriesError(Status.TOO_SHORT)
        design = np.zeros((sampling.n, width))
        design[:, : shared.shape[1]] = shared
        for season in self.seasons.values():
            design[season.rows, season.line_columns] = self._line(season, t[season.rows])
            design[season.rows, season.cycle_columns] = season.cycle(t[season.rows])
        model = Regression(design, sampling.weights)
        self.model = sampling.checked(model, self.covariate_columns)
        self.slope_rows = model.solver[[self.seasons[k].first_column + 1 for k in self.reported]]

    def _line(self, season: Season, t: Floats) -> Floats:
        """A constant, and the years since the season's first observation."""
        since = t - self._sampling.t[season.rows[0]]
        return np.column_stack([np.ones(len(t)), since][: 1 + season.sloped])

    def on_grid(self, coefficients: Floats) -> tuple[Floats, Floats]:
        """The (grid, ...) line and cycle of each time's season, from (p, ...) coefficients.

        Both are NaN in a season never observed.
        """
        sampling, grid = self._sampling, self._sampling.grid
        places = self._of_month[Stamps(grid, sampling.calendar, sampling.stamps.zone).months % 12]
        places[sampling.observed] = self.places
        line, cycle = np.full((2, len(grid), *coefficients.shape[1:]), np.nan)
        for place, season in self.seasons.items():
            inside = places == place
            line[inside] = self._line(season, grid[inside]) @ coefficients[season.line_columns]
            cycle[inside] = season.cycle(grid[inside]) @ coefficients[season.cycle_columns]
        if len(sampling.daily):
            daily = sampling.cycles_at(grid)[:, len(sampling.annual) :]
            cycle += daily @ coefficients[self.daily_columns]
        return line, cycle
