"""A cleaned series, and what it shares with all others observed at the same times.

The model of every analysis starts from (Friedrich et al. 2020, equation 1)

    y_i = c + b x_i + sum_j (a_j cos 2 pi j t_i + b_j sin 2 pi j t_i) + covariates + u_i.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from xtrend.arrays import Bools, Floats, Ints
from xtrend.models.cycles import (
    Cycle,
    annual_cycle,
    daily_cycle,
    fourier_terms,
    hours_change,
    is_seasonless,
    months_observed,
    time_of_day,
)
from xtrend.models.memo import Memo, cached_property
from xtrend.models.observation_times import ObservationTimes
from xtrend.models.regression import Regression
from xtrend.models.spacing import Spacing, gap_between_visits
from xtrend.models.stamps import Stamps
from xtrend.options import Options, ReferenceAxis
from xtrend.status import Status, UnusableSeriesError

FEWEST_OBSERVATIONS = 8
"""With fewer, a line leaves too few residuals to say anything of their memory."""
SPARE_OBSERVATIONS = 4
"""Observations needed beyond the number of coefficients, for the same reason."""

# Of a covariate's standard deviation, what the other terms must leave: a variance inflation of
# a million. Less is an exact copy of them, but for rounding in a file.
_LEAST_OWN_VARIATION = 1e-3
# Relative to the largest centred value: what some thousand operations make of rounding error.
_ROUNDING_OF_FITS = 1e-11
# Relative to the level: two units in its last place.
ROUNDING_OF_LEVEL = 4e-16


def _require(n: int, n_coefficients: int) -> None:
    if n < max(FEWEST_OBSERVATIONS, n_coefficients + SPARE_OBSERVATIONS):
        raise UnusableSeriesError(Status.TOO_SHORT)


class Sampling(ObservationTimes):
    """When a series was observed, with the weights and regressors that go with those times.

    Parameters
    ----------
    grid
        (m,) every input time within the span, gaps included.
    observed
        (n,) places of the observations on it, so that ``t`` is ``grid[observed]``.
    weights, covariates
        (n,) and (n, covariate), at the observations.

    Attributes
    ----------
    fourier
        (n, term) annual terms, and then any daily ones.
    line
        The regression on a constant, ``x``, ``fourier`` and the covariates, in that order.
    """

    def __init__(
        self, grid: Floats, observed: Ints, weights: Floats, covariates: Floats, options: Options
    ) -> None:
        _require(len(observed), 2 + covariates.shape[1])
        super().__init__(grid[observed], weights)
        self.grid, self.observed = grid, observed
        if not np.isfinite(covariates).all():
            raise UnusableSeriesError(Status.MISSING_COVARIATE)
        # Subtracting a value first makes a constant covariate exactly zero.
        self.covariates = covariates - covariates[0]
        self.covariates -= self.covariates.sum(axis=0) / self.n
        visit_gap = gap_between_visits(self.sorted_gaps, self.median_gap)
        self.spacing = Spacing(self.span, self.median_gap, visit_gap)
        self.calendar = options.calendar
        self.stamps = Stamps(self.t, options.calendar, options.time_zone)
        self._fit_cycles(options)
        self.seasonal_columns = slice(2, 2 + self.fourier.shape[1])
        first = self.seasonal_columns.stop
        self.covariate_columns = slice(first, first + covariates.shape[1])
        design = np.column_stack([np.ones(self.n), self.x, self.fourier, self.covariates])
        self.line = self.checked(Regression(design, self.weights))

    def require(self, n_coefficients: int) -> None:
        """Refuse the series if it is too short for so many coefficients."""
        _require(self.n, n_coefficients)

    def checked(self, model: Regression, columns: slice | None = None) -> Regression:
        """``model``, if it can tell each covariate from the rest; ``columns`` if not the line's."""
        self.require(model.design.shape[1])
        if self.covariates.size:
            rows = model.solver[columns or self.covariate_columns]
            inflation = (rows**2 @ (1 / self.weights)) * (self.weights @ self.covariates**2)
            recovered = np.einsum("qi,iq->q", rows, self.covariates)
            if (inflation > _LEAST_OWN_VARIATION**-2).any() or not np.allclose(recovered, 1):
                raise UnusableSeriesError(Status.COLLINEAR_COVARIATES)
        return model

    def mean(self, values: Floats) -> Floats:
        """Of (n, ...) values over the observations, without their weights."""
        return values.sum(axis=0) / len(values)

    def line_at_start(self, coefficients: Floats) -> Floats:
        """At the first observation, from coefficients of ``line`` along the first axis."""
        return coefficients[0]

    @property
    def ends(self) -> tuple[Floats, Floats]:
        """The x of the first and of the last observation."""
        return self.x[0], self.x[-1]

    @cached_property
    def x_on_grid(self) -> Floats:
        """(m,) the grid as shares of the span."""
        return (self.grid - self.t[0]) / self.span

    def centred(self, values: Floats, level: Floats) -> Floats:
        """(n, ...) values less their level, with each time's values adjacent in memory."""
        return np.subtract(values, level, order="C")

    def on_grid(self, values: Floats) -> Floats:
        """Values at the observed times, along the last axis, with NaN in the gaps."""
        out = np.full((*values.shape[:-1], len(self.grid)), np.nan)
        out[..., self.observed] = values
        return out

    def cycles_at(self, t: Floats) -> Floats:
        """(m, term) the annual terms at the (m,) times ``t``, then any daily ones."""
        if not len(self.daily):
            return self.annual(t)
        return np.column_stack([self.annual(t), self.daily(time_of_day(t, self.calendar))])

    @cached_property
    def cycles_on_grid(self) -> Floats:
        """(m, term) the terms of ``fourier`` along the grid."""
        return self.cycles_at(self.grid)

    def _fit_cycles(self, options: Options) -> None:
        t, x, others = self.t, self.x, 2 + self.covariates.shape[1]
        if options.harmonics != "auto":
            self.require(others + 2 * options.harmonics)
        self.months_observed = months_observed(self.stamps)
        room = self.n // 2 - others
        terms = fourier_terms(t, options.most_harmonics)
        annual_room = 0 if is_seasonless(self.median_gap, options) else room
        self.annual = annual_cycle(t, terms, x, self.months_observed, annual_room, options)
        self.fourier = self.annual.combined(terms)
        self.hours_change = hours_change(t, x, self.median_gap, self.calendar)
        self.daily = Cycle.whole(0)
        if self.hours_change:
            self.daily = daily_cycle(t, x, room - len(self.annual), self.calendar)
            self.fourier = self.cycles_at(t)


class Reference(Memo):
    """The control run or ensemble that a series is to be judged against; see ``reference.py``.

    Parameters
    ----------
    values
        (realisation x time,) values along ``axis``, with NaN in the gaps.
    """

    def __init__(self, values: Floats, axis: ReferenceAxis) -> None:
        self.axis, self.step = axis, float(np.median(np.diff(axis.years)))
        self.values = np.where(np.isfinite(values), values, np.nan).reshape(-1, len(axis.years))


@dataclass(eq=False)
class Series(Memo):
    """One series, or a stack of them along a second axis, centred on ``level``.

    Attributes
    ----------
    values
        (n,) or (n, series) values less ``level``.
    parameters
        The options that may differ between series.
    uncentred
        The values as they came, to their full precision.
    tolerance
        In place of the ``rounding`` that the largest value implies.
    censored
        (n,) which values are only upper limits, if any may be.
    """

    sampling: Sampling
    values: Floats
    level: Floats
    parameters: dict[str, float] = field(default_factory=dict)
    uncentred: Floats | None = None
    tolerance: Floats | None = None
    reference: Reference | None = None
    censored: Bools | None = None

    @cached_property
    def rounding(self) -> Floats:
        """Differences smaller than this are floating-point error, not data."""
        if self.tolerance is not None:
            return self.tolerance
        return _ROUNDING_OF_FITS * np.abs(self.values).max(axis=0) + ROUNDING_OF_LEVEL * np.abs(
            self.level
        )

    def members(self, which: Any) -> "Series":
        """Some of a stack or, for a number, that series alone."""
        return replace(
            self,
            values=self.values.T[which].T,
            level=self.level[which],
            tolerance=self.rounding[which],
            uncentred=None,
        )

    def residuals(self, model: Regression) -> Floats:
        """What ``model`` leaves; exactly zero if it leaves only rounding error."""
        return self.significant(model.residuals(self.values))

    def significant(self, residuals: Floats) -> Floats:
        return residuals * (np.abs(residuals).max(axis=0) > self.rounding)

    def parameter(self, name: str) -> float | None:
        value = self.parameters.get(name)
        if value is not None and np.isnan(value):
            raise UnusableSeriesError(Status.MISSING_OPTION)
        return value

    def fraction_of_span(self, name: str) -> float | None:
        """A width that was given as a fraction or as a duration, if it was given."""
        years = self.parameter(f"{name}_years")
        fraction = self.parameter(name) if years is None else years / self.sampling.span
        if fraction is not None and not 0 < fraction <= 1:
            raise UnusableSeriesError(Status.BANDWIDTH_UNUSABLE)
        return fraction
