"""The common course of a network's series, from the sums of ``pool_sums``.

    y[i, t] = course[t] + normal[i, month(t)] + noise

is fitted by weighted least squares: the two-way model of ``two_way``, once for each calendar
month. (Statisticians know it as a panel with fixed effects for unit and time.)
That fixes the course up to a constant in each month. A second two-way fit,

    normal[i, month] = level[i] + cycle[month],

gives the constants: the pooled series is course + cycle + the weighted mean of all levels. So a
month that only some series observe is still at the level of the whole network, and complete
data give the weighted mean.

The second fit is xtrend's own.
"""

from typing import NamedTuple

import numpy as np

from xtrend.arrays import Bools, Floats
from xtrend.models.pool_steps import Steps
from xtrend.models.pool_sums import PoolSums
from xtrend.models.two_way import NormalEquations, additive_fit

# Share of the steps with data. One month of the year that is unlinked in half of the record costs
# 4%. Beyond five such months, early and late years are no longer seen in the same seasons.
MOST_UNLINKED = 0.2
_ROUNDING = 1e-16  # of a sum of squares: a smaller remainder is no noise
# Of the series' variance about the fit. With fewer degrees, it is too often far below the truth;
# asking for more would assume the worst of more small networks. The value is a judgement.
_FEWEST_FREEDOM = 5


class Findings(NamedTuple):
    """What a user must be told about one pool.

    Attributes
    ----------
    n_filled, n_mixed
        Series left out for a suspect fill value, or for mixing intake heights.
    n_far
        Series that were kept, though a value lies absurdly far from the rest.
    n_unlinked, first_unlinked, last_unlinked
        Steps left out since no series links them to the rest, and their span in decimal years.
    is_split
        Whether so much is unlinked that there is no pooled series.
    link_variance
        What the uncertain normals add to the variance of a slope, over what the pooled series'
        own scatter gives it, if both are white noise.
    """

    n_filled: float
    n_mixed: float
    n_far: float
    n_unlinked: float = 0
    first_unlinked: float = np.nan
    last_unlinked: float = np.nan
    is_split: float = False
    link_variance: float = 0


def pooled_series(sums: PoolSums, steps: Steps) -> tuple[Floats, Findings]:
    """The (result,) pooled values, NaN where there are none, and what came up."""
    nothing, findings = np.full(steps.n_results, np.nan), Findings(*sums.suspects)
    equations = [NormalEquations(overlaps) for overlaps in sums.overlaps]
    course: Floats = np.zeros(len(steps))
    observed, linked = np.zeros((2, len(steps)), bool)
    for season, own in zip(steps.of_each_season, equations, strict=True):
        course[season] = own.solve(sums.totals[season])
        observed[season], linked[season] = own.groups >= 0, own.largest_group
    if not observed.any():
        return nothing, findings

    # Series of the summer alone, and others of the winter alone, never overlap either.
    between_seasons = NormalEquations(sums.season_overlaps)
    for season, is_linked in zip(steps.of_each_season, between_seasons.largest_group, strict=True):
        linked[season] &= is_linked
    if len(unlinked := steps.years[observed & ~linked]):
        findings = findings._replace(
            n_unlinked=len(unlinked), first_unlinked=unlinked[0], last_unlinked=unlinked[-1]
        )
        if len(unlinked) > MOST_UNLINKED * observed.sum():
            return nothing, findings._replace(is_split=True)
        course = _with_groups_aligned(course, linked, equations, steps)

    pooled = np.where(linked, course + _constants(course, sums, between_seasons, steps), np.nan)
    link_variance = _link_variance(pooled, course, sums, equations, steps)
    if steps.month_weights is not None:
        pooled = _annual_means(pooled, steps.month_weights)
    return pooled, findings._replace(link_variance=link_variance)


def _constants(course: Floats, sums: PoolSums, equations: NormalEquations, steps: Steps) -> Floats:
    """(step,) the cycle plus the mean level, from the second fit.

    A normal is a series' mean in a season less the mean of ``course`` over the same steps, so the
    sums of the means need only be corrected by the steps' shares in them.
    """
    seasons = steps.of_each_season
    step_shares = np.zeros(len(steps))  # the sum of w / n over the series that have the step
    for season, overlaps in zip(seasons, sums.overlaps, strict=True):
        step_shares[season] = overlaps.diagonal()
    in_normals = np.array([step_shares[season] @ course[season] for season in seasons])
    cycle = equations.solve(sums.season_totals - (in_normals - sums.shares @ course))

    season_shares = sums.season_overlaps.diagonal()  # of w / q, so that they add up to all weights
    sum_of_levels = sums.sum_of_means[0] - sums.level_shares @ course - season_shares @ cycle
    season_of_step = np.unique(steps.seasons, return_inverse=True)[1]
    return cycle[season_of_step] + sum_of_levels / season_shares.sum()


def _with_groups_aligned(
    course: Floats, linked: Bools, equations: list[NormalEquations], steps: Steps
) -> Floats:
    """``course`` with each unlinked group of steps moved to where the linked ones suggest.

    Those steps get no value. But their series' normals enter the second fit, where an arbitrary
    constant would displace that month of the pooled series.
    """
    year = steps.months // 12
    years, row = np.unique(year, return_inverse=True)
    totals, counts = np.zeros((2, len(years), 12))
    cells = row[linked], steps.seasons[linked]
    np.add.at(totals, cells, course[linked])
    np.add.at(counts, cells, 1)
    expected = additive_fit(np.where(counts > 0, totals / np.maximum(counts, 1), np.nan))

    aligned = course.copy()
    for season, own in zip(steps.of_each_season, equations, strict=True):
        by_year = expected[:, steps.seasons[season[0]]]
        if not (known := np.isfinite(by_year)).any():
            continue
        for group in np.unique(own.groups[(own.groups >= 0) & ~linked[season]]):
            members = season[own.groups == group]
            target = np.interp(year[members], years[known], by_year[known])
            aligned[members] += np.mean(target - course[members])
    return aligned


def _link_variance(
    pooled: Floats, course: Floats, sums: PoolSums, equations: list[NormalEquations], steps: Steps
) -> float:
    """See ``Findings``. An error in a link shifts years of values alike, so no analysis sees it.

    With x the centred times, the sum of x times the course has the variance s^2 x' L^+ x, where L
    is the matrix of the normal equations and s^2 the series' variance about the fit. Were the
    normals known, it would be s^2 times the sum of x^2 over each step's total weight.
    """
    times, departures, with_links, without_links = [], [], 0.0, 0.0
    for season, own, overlaps in zip(steps.of_each_season, equations, sums.overlaps, strict=True):
        used = np.isfinite(pooled[season])
        if used.any():
            x = np.where(used, steps.years[season] - steps.years[season][used].mean(), 0.0)
            with_links += float(x @ own.solve(x))
            without_links += (x[used] ** 2 / overlaps.sum(axis=1)[used]).sum()
            times.append(x[used])
            departures.append(pooled[season][used] - pooled[season][used].mean())
    x, y = np.concatenate(times), np.concatenate(departures)
    pooled_freedom = len(x) - len(times) - 1
    if pooled_freedom < 1:
        return 0.0
    residuals = y - x * (x @ y) / (x @ x)
    if residuals @ residuals <= _ROUNDING * (y @ y):
        return 0.0
    series_freedom = sums.freedom[0] - sum(own.rank for own in equations)
    if series_freedom < _FEWEST_FREEDOM:  # assume the worst: that the series share no noise
        return with_links / without_links - 1
    series_variance = (sums.squares[0] - sums.totals @ course) / series_freedom
    from_scatter = residuals @ residuals / pooled_freedom * (x @ x)
    return series_variance * (with_links - without_links) / from_scatter


def _annual_means(monthly: Floats, weights: Floats) -> Floats:
    """(year,) means of (12 year,) values, over the calendar months that the network observes.

    A year that lacks some of them is corrected for their usual departure from the annual mean.
    """
    table = monthly.reshape(-1, 12)
    fitted = additive_fit(table)
    months = np.isfinite(fitted).any(axis=0)
    whole_years = np.where(np.isnan(table), fitted, table)[:, months]
    return np.average(whole_years, axis=1, weights=weights.reshape(-1, 12)[:, months])
