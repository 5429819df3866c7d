"""A continuous line with any number of breaks; Algorithm 2 for each of them."""

import numpy as np

from xtrend.analyses.base import at_edge
from xtrend.analyses.parametric import (
    STUDENTISING_MEMORY,
    ParametricTrend,
    padded,
    slope_variables,
)
from xtrend.analyses.variables import SEARCHED, Variable, with_interval
from xtrend.arrays import Floats, Named
from xtrend.methods.inference import basic_interval, quantiles
from xtrend.methods.tally import Tally
from xtrend.models.break_search import (
    best_breaks,
    hinge,
    movable_breaks,
    search_beside,
    searched_years,
)
from xtrend.models.noise import Errors, Noise
from xtrend.models.sampling import Series
from xtrend.options import Options


class _EstimatedBreak:
    """One break's search, in which the other breaks may move to first order."""

    def __init__(self, fit: "SegmentedTrend", rows: tuple[int, ...], place: int) -> None:
        sampling, self.place, self.row = fit.sampling, place, rows[place]
        others = rows[:place] + rows[place + 1 :]
        self.search = search_beside(sampling, others, fit.options.trim, near=self.row)
        self.column = sampling.line.design.shape[1] + place
        self.noise = fit.noise
        self.n_terms = fit.model.design.shape[1]
        self.change = fit.model.solver[self.column] @ fit.series.values
        self.hinge = hinge(sampling.x, sampling.x[self.row])

    @property
    def at_edge(self) -> bool:
        candidates = self.search.candidates
        return at_edge(int(np.searchsorted(candidates, self.row)), len(candidates))

    def replicate(self, errors: Floats, tally: Tally, *, studentised: bool) -> None:
        search, model = self.search, self.search.model
        values = errors + self.change * self.hinge[:, None]
        residuals = model.residuals(values)
        rows, changes, gains = search.best(residuals)
        tally.keep(f"row {self.place}", rows.astype(float))
        if studentised:
            # Like the data, each replicate is studentised by what its own best break leaves.
            unbroken = search.unbroken(values, rows, changes)
            ratio = self.noise.variance_ratio(model.residuals(unbroken))
            at_truth = ((model.weights * self.hinge) @ residuals) ** 2
            excess = gains - at_truth * search.inverse_norms[self.row]
            tally.keep(f"excess {self.place}", excess * ratio)
            terms = model.solver[: self.n_terms - 1] @ unbroken
            terms = np.insert(terms, self.column, changes - self.change, axis=0)
            tally.keep(f"terms {self.place}", terms * np.sqrt(ratio))

    def plausible_years(self, series: Series, tally: Tally, alpha: float) -> tuple[float, float]:
        """The hull of the dates that a test does not reject.

        The truth may lie between observations, so the hull reaches halfway to the next one, and
        always to the estimate's neighbours.
        """
        t, search = series.sampling.t, self.search
        gains = search.gains(search.model.residuals(series.values))
        (allowed,) = quantiles(tally[f"excess {self.place}"], 1 - alpha)
        first, last = search.candidates[gains >= gains.max() - max(allowed, 0)][[0, -1]]
        return (
            min(t[first - 1 : first + 1].mean(), t[self.row - 1]),
            max(t[last : last + 2].mean(), t[self.row + 1]),
        )


class SegmentedTrend(ParametricTrend):
    """``options.n_breaks`` breaks, or the series' own smaller number."""

    name = "segmented_trend"
    slopes: tuple[str, ...] = ("slope",)

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        return [
            Variable("n_breaks", "number of breaks in {}"),
            *with_interval(options, Variable("break_year", "break in {}", "year", ("break",))),
            *slope_variables(options, Variable("slope", "slope of {}", "slope", ("segment",))),
            Variable(
                "at_edge", "break is near a limit of its candidates", dims=("break",), dtype=bool
            ),
            *SEARCHED,
            *cls.term_variables(options),
        ]

    def fit(self) -> None:
        own = self.series.parameter("n_breaks")
        count = self.options.n_breaks if own is None else int(own)
        rows = best_breaks(self.series, count, self.options.trim)
        self.fit_knots(self.sampling.t[list(rows)], movable_breaks(self.sampling.x, rows)[count:])
        self.breaks = [_EstimatedBreak(self, rows, place) for place in range(count)]

    def fit_knots(self, years: Floats, date_terms: list[Floats]) -> None:
        """Fit with breaks at ``years``; ``date_terms`` are what estimating them has absorbed."""
        series, sampling = self.series, self.sampling
        self.years, self.knots = years, (years - sampling.t[0]) / sampling.span
        self.model = sampling.checked(sampling.line.extended(*hinge(sampling.x, self.knots).T))
        self.residuals = series.residuals(self.model)
        wide = self.model.extended(*date_terms)
        self.noise = Noise(sampling.t, self.residuals, wide, STUDENTISING_MEMORY)

    @property
    def covariate_solver(self) -> Floats:
        return self.model.solver[self.sampling.covariate_columns]

    def segment_slopes(self, coefficients: Floats) -> Floats:
        changes = coefficients[self.sampling.covariate_columns.stop :]
        return np.cumsum(np.concatenate([coefficients[1:2], changes]), axis=0) / self.sampling.span

    def slope_terms(self, coefficients: Floats) -> Named:
        return {"slope": padded(self.segment_slopes(coefficients), self.options.n_breaks + 1)}

    def per_break(self, values: Floats) -> Floats:
        """An array with a row for each break found, as the result holds it."""
        return padded(values, self.options.n_breaks)

    def estimates(self) -> Named:
        edges = np.array([each.at_edge for each in self.breaks], float)
        given = len(self.years) > len(self.breaks)
        return super().estimates() | {
            **({} if given else searched_years(self.sampling.t, self.options.trim)),
            "n_breaks": len(self.years),
            "break_year": self.per_break(self.years),
            "at_edge": self.per_break(edges if self.breaks else 0 * self.years) == 1,
        }

    @property
    def _searches_again(self) -> bool:
        """The paper's slope intervals hold the breaks fixed; the calibrated ones do not."""
        return self.options.studentised and bool(self.breaks)

    def replicate(self, errors: Errors, tally: Tally) -> None:
        if not self._searches_again:
            tally.keep("terms", errors.project(self.model.solver))
        for each in self.breaks:
            each.replicate(errors.values, tally, studentised=self.options.studentised)

    def deviations(self, tally: Tally) -> Named:
        if not self._searches_again:
            return super().deviations(tally)
        # Each break's search moves the terms in its own way: take the largest move.
        searches = [self.terms(tally[f"terms {each.place}"]) for each in self.breaks]
        largest = searches[0]
        for terms in searches[1:]:
            for name, move in terms.items():
                largest[name] = np.where(np.abs(move) > np.abs(largest[name]), move, largest[name])
        return largest

    def summarise(self, tally: Tally) -> Named:
        t, alpha = self.sampling.t, self.options.alpha
        bounds = np.repeat(self.years[:, None], 2, axis=1)  # a given date has no uncertainty
        draws = np.repeat(self.years[:, None], self.options.n_boot, axis=1)
        for place, each in enumerate(self.breaks):
            draws[place] = t[tally[f"row {place}"].astype(int)]
            if self.options.studentised:
                bounds[place] = each.plausible_years(self.series, tally, alpha)
            else:
                bounds[place] = basic_interval(t[each.row], draws[place] - t[each.row], alpha)
        bounds = bounds.clip(t[0], t[-1])
        return super().summarise(tally) | {
            "break_year_lower": self.per_break(bounds[:, 0]),
            "break_year_upper": self.per_break(bounds[:, 1]),
            "break_year_replicates": self.per_break(draws),
        }
