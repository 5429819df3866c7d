"""Differences between the linear trends of several series, and a test of one common slope."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xtrend.analyses.base import Analysis, verdict
from xtrend.analyses.linear_trend import SLOPE, LinearTrend
from xtrend.analyses.panel import MEMBER, OTHER, PanelAnalysis
from xtrend.analyses.variables import (
    Variable,
    bootstrapped,
    bounds_of,
    common_variables,
    hypothesis_test,
    with_interval,
)
from xtrend.arrays import Floats, Named
from xtrend.methods.bootstrap_errors import Errors
from xtrend.methods.inference import symmetric_interval
from xtrend.methods.method import ErrorSource
from xtrend.methods.ratios import fieller_limits, trial_ratios
from xtrend.methods.tally import Tally
from xtrend.models.studentising import NoiseShares, damping, variance_ratio
from xtrend.options import Options

# The cosines of the long-run variance. A member with a shorter span sees fewer of their waves,
# so there are twice as many as for one line.
_N_COSINES = 24
# As a share of the span: that of the seasons, whose differences are studentised in the same way.
_MEMORY_SHARE = 0.2
# Relative to the largest. It keeps a series that a line fits exactly from infinite weight.
_LEAST_VARIANCE = 1e-12


class _Replicates(NamedTuple):
    """Of the members: (member, replicate) deviations of the slopes, and (member, cosine, replicate)
    slow products and shares of noise."""

    moves: Floats
    cosines: Floats
    shares: Floats


class _Member(LinearTrend):
    def error_source(self) -> ErrorSource:
        # Scaling each series by its own factor would spoil what they share.
        return replace(super().error_source(), rescaled=False)


class CompareTrends(PanelAnalysis):
    """Compares the slopes of straight lines.

    A difference must be studentised by its own long-run variance, in which the noise that two
    series share has cancelled. So each series reports its residuals' slow cosine components:
    those of a difference are the differences of those.
    """

    name = "compare_trends"
    member = _Member

    @classmethod
    def variables(cls, options: Options) -> list[Variable]:
        """Of the panel; each member has ``member_variables`` too."""
        pair = (MEMBER, OTHER)
        difference = Variable("slope_difference", "slope of {} less the other's", "slope", pair)
        unequal = Variable("difference_p_value", "p-value of equal slopes, unadjusted", dims=pair)
        ratio = Variable("ratio", "slope of {} over the other's", dims=pair)
        common = Variable("common_slope", "weighted mean of the slopes of {}", "slope")
        return [
            *with_interval(options, difference, common),
            ratio,
            *bounds_of(options, ratio),
            *bootstrapped(options, unequal),
            *hypothesis_test(options, "weighted spread of the slopes of {}", "number"),
        ]

    @classmethod
    def member_variables(cls, options: Options) -> list[Variable]:
        return [*with_interval(options, SLOPE), *common_variables(options)]

    @classmethod
    def tally_bytes(cls, options: Options, n_members: int) -> float:
        return 16.0 * n_members * _N_COSINES * options.n_boot

    def fit(self) -> None:
        # The cosines run over the whole panel's span, from beyond those that max_memory counts as
        # trend, so that they are alike for every member.
        n_slow_terms = max(
            len(member.noise.model.solver) - len(member.sampling.line.solver)
            for member in self.members
        )
        self.numbers = max(n_slow_terms - 2, 0) + np.arange(1, _N_COSINES + 1)
        self.rows = [self._rows(member) for member in self.members]
        pairs = list(zip(self.rows, self.members, strict=True))
        fitted = np.array([rows @ member.series.values for rows, member in pairs])
        self.slopes, self.coefficients, self.cosines = self._split(fitted)
        # Those that the slopes would have if the residuals were independent.
        variances = np.array([rows[0] ** 2 @ member.residuals**2 for rows, member in pairs])
        self.weights = 1 / np.maximum(variances, _LEAST_VARIANCE * variances.max() or 1.0)

    def _rows(self, member: Analysis) -> Floats:
        """(1 + covariates + cosines, n) rows: the slope, the coefficients and the slow products."""
        sampling, noise = member.sampling, member.noise
        slope = sampling.line.solver[1] / sampling.span
        x, numbers = (sampling.t - self.t[0]) / (self.t[-1] - self.t[0]), self.numbers
        waves = np.cos(np.pi * np.outer(x, numbers)) / np.sqrt(sampling.weights)[:, None]
        cosines = sampling.weights * noise.model.residuals(waves).T
        # To the size of the slope's error, so that members count as they do in a difference.
        cosines *= np.sqrt(slope**2 @ (1 / sampling.weights) / sampling.n)
        memory_share = min(_MEMORY_SHARE, noise.longest_memory / sampling.span)
        cosines *= damping(numbers, memory_share)[:, None]
        return np.vstack([slope, member.covariate_solver, cosines])

    def _split(self, products: Floats) -> tuple[Floats, Floats, Floats]:
        """(member, ...) slopes, (member, covariate, ...) coefficients and (member, cosine, ...)."""
        end = 1 + len(self.options.covariates)
        return products[:, 0], products[:, 1:end], products[:, end:]

    def _about_the_mean(self, values: Floats) -> Floats:
        """(member, ...) values less their weighted mean, times the root of their weights."""
        values = values - values[0]  # so that equal ones give exactly zero
        centred = values - np.average(values, axis=0, weights=self.weights)
        return (centred.T * np.sqrt(self.weights)).T

    def _spread(self, slopes: Floats) -> Floats:
        return (self._about_the_mean(slopes) ** 2).sum(axis=0)

    def _scale(self, observed: Floats, replicated: Floats, shares: Floats) -> Floats:
        """(series, replicate) factors, from (series, k) and (series, k, replicate) arrays."""
        if not self.method.studentises:
            return np.ones((len(replicated), 1))
        each_its_own = NoiseShares(shares.swapaxes(0, 1), np.ones(shares.shape[-1], int))
        return np.sqrt(variance_ratio(observed.T, replicated.swapaxes(0, 1), each_its_own))

    def replicate(self, errors: Iterable[Errors], tally: Tally) -> None:
        products, shares = [], np.ones((len(self.rows), _N_COSINES, len(tally.replicates)))
        for place, (of_member, rows) in enumerate(zip(errors, self.rows, strict=True)):
            products.append(of_member.project(rows))
            # A member with a shorter span has the same period in a cosine of a lower number.
            numbers = self.numbers * self.members[place].sampling.span / (self.t[-1] - self.t[0])
            if (found := of_member.noise_shares(numbers.round().astype(int))) is not None:
                shares[place] = found.by_replicate()
        tally.keep("products", np.stack(products))
        tally.keep("noise shares", shares)

    def _test(self, replicates: _Replicates) -> Named:
        """Of one common slope."""
        moves, cosines, shares = replicates
        observed = self._about_the_mean(self.cosines).reshape(1, -1)
        replicated = self._about_the_mean(cosines).reshape(1, observed.size, -1)
        # A bend in any member is in the spread of all.
        least = np.broadcast_to(shares.min(axis=0), shares.shape).reshape(replicated.shape)
        (scale,) = self._scale(observed, replicated, least)
        return verdict(self._spread(self.slopes), self._spread(moves) * scale**2, self.options)

    def _less_multiples(self, member: int, multiples: Floats, replicates: _Replicates) -> Floats:
        """(other, replicate) deviations of its slope less ``multiples`` of each other's."""
        moves, cosines, shares = replicates
        scale = self._scale(
            self.cosines[member] - multiples[:, None] * self.cosines,
            cosines[member] - multiples[:, None, None] * cosines,
            np.minimum(shares[member], shares),
        )
        return (moves[member] - multiples[:, None] * moves) * scale

    def _half_widths(self, deviations: Floats) -> Floats:
        return symmetric_interval(np.zeros(()), deviations, self.options.alpha)[1]

    def _pairs_of(self, member: int, replicates: _Replicates, half_widths: Floats) -> Named:
        """Its differences from each series, and the limits of its ratios to each."""
        slopes, differences = self.slopes, self.slopes[member] - self.slopes
        deviations = self._less_multiples(member, np.ones(len(slopes)), replicates)
        results = self.method.interval("slope_difference", differences, deviations)
        results["difference_p_value"] = self.method.p_value(differences, deviations)

        trial = trial_ratios(slopes[member], slopes, half_widths[member], half_widths)
        at_trial = self._half_widths(self._less_multiples(member, trial, replicates))
        lower, upper = fieller_limits(
            slopes[member], slopes, half_widths[member], half_widths, trial, at_trial
        )
        lower[member] = upper[member] = 1.0
        return results | {"ratio_lower": lower, "ratio_upper": upper}

    def _common_interval(self, common: float, replicates: _Replicates) -> Named:
        moves, cosines, observed = (
            np.average(each, axis=0, weights=self.weights)
            for each in (replicates.moves, replicates.cosines, self.cosines)
        )
        # Geometric, so that one member's large bend is still kept out.
        shares = np.prod(replicates.shares ** (self.weights / self.weights.sum())[:, None, None], 0)
        (scale,) = self._scale(observed[None], cosines[None], shares[None])
        return self.method.interval("common_slope", common, moves * scale)

    def results(self, tally: Tally) -> Named:
        slopes = self.slopes
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = np.divide.outer(slopes, slopes)
        results: Named = {
            "ratio": ratios,
            "slope": slopes,
            "coefficient": self.coefficients,
            "slope_difference": np.subtract.outer(slopes, slopes),
            "common_slope": np.average(slopes, weights=self.weights),
            "statistic": self._spread(slopes),
            **self.multiplier_results(),
            **self.diagnostics(),
        }
        if not self.options.n_boot:
            return results
        moves, coefficient_moves, cosines = self._split(tally["products"])
        shares = tally["noise shares"]
        scale = self._scale(self.cosines, cosines, shares)
        results |= self.method.interval("slope", slopes, moves * scale)
        results |= self.method.interval(
            "coefficient", self.coefficients, coefficient_moves * scale[:, None]
        )
        replicates, half_widths = (
            _Replicates(moves, cosines, shares),
            self._half_widths(moves * scale),
        )
        results |= self._test(replicates) | self._common_interval(
            results["common_slope"], replicates
        )
        pairs = [self._pairs_of(member, replicates, half_widths) for member in range(len(slopes))]
        return results | {name: np.stack([pair[name] for pair in pairs]) for name in pairs[0]}
