"""Differences between the linear trends of several series, and a test of one common slope."""

from collections.abc import Iterable

import numpy as np

from xtrend.analyses.base import Analysis, verdict
from xtrend.analyses.linear_trend import SLOPE, LinearTrend
from xtrend.analyses.panel import MEMBER, OTHER, PanelAnalysis
from xtrend.analyses.variables import (
    Variable,
    bootstrapped,
    common_variables,
    hypothesis_test,
    with_interval,
)
from xtrend.arrays import Floats, Named
from xtrend.methods.inference import p_value
from xtrend.methods.streams import Errors
from xtrend.methods.tally import Tally
from xtrend.options import Options

_FREQUENCIES = np.arange(1, 25)
_MEMORY = 0.2  # spans


class CompareTrends(PanelAnalysis):
    """Compares the slopes of straight lines.

    A difference must be studentised by its own long-run variance, in which the noise that two
    series share has cancelled. So each series reports its residuals' slow cosine components:
    those of a difference are the differences of those.
    """

    name = "compare_trends"
    member = LinearTrend

    @classmethod
    def variables(cls, options: Options) -> list[Variable]:
        """Of the panel; each member has ``member_variables`` too."""
        pair = (MEMBER, OTHER)
        difference = Variable("slope_difference", "slope of {} less the other's", "slope", pair)
        unequal = Variable("difference_p_value", "p-value of equal slopes, unadjusted", dims=pair)
        return [
            *with_interval(options, difference),
            *bootstrapped(options, unequal),
            Variable("common_slope", "weighted mean of the slopes of {}", "slope"),
            *hypothesis_test(options, "weighted spread of the slopes of {}", "number"),
        ]

    @classmethod
    def member_variables(cls, options: Options) -> list[Variable]:
        return [*with_interval(options, SLOPE), *common_variables(options)]

    @classmethod
    def tally_bytes(cls, options: Options, n_members: int) -> float:
        return 8.0 * n_members * len(_FREQUENCIES) * options.n_boot

    def fit(self) -> None:
        members = self.members
        self.rows = [self._rows(member) for member in members]
        fitted = np.array(
            [rows @ m.series.values for rows, m in zip(self.rows, members, strict=True)]
        )
        self.slopes, self.coefficients, self.cosines = self._split(fitted)
        variances = np.array(
            [rows[0] ** 2 @ m.residuals**2 for rows, m in zip(self.rows, members, strict=True)]
        )
        self.weights = 1 / np.maximum(variances, 1e-12 * variances.max() or 1.0)
        for member in members:
            member.noise.rescaled = False

    def _rows(self, member: Analysis) -> Floats:
        """What turns values into the slope, the covariates' coefficients and the cosines."""
        sampling = member.sampling
        slope = sampling.line.solver[1] / sampling.span
        x = (sampling.t - self.t[0]) / (self.t[-1] - self.t[0])
        noise = member.noise
        # Beyond those that max_memory counts as trend, alike for every member.
        fitted = max(len(m.noise.model.solver) - len(m.sampling.line.solver) for m in self.members)
        numbers = max(fitted - 2, 0) + _FREQUENCIES
        waves = np.cos(np.pi * np.outer(x, numbers)) / np.sqrt(sampling.weights)[:, None]
        cosines = sampling.weights * noise.model.residuals(waves).T
        cosines *= np.sqrt(slope**2 @ (1 / sampling.weights) / sampling.n)
        memory = min(_MEMORY, noise.longest_memory / sampling.span)
        cosines /= np.hypot(1, np.pi * memory * numbers)[:, None]
        return np.vstack([slope, member.covariate_solver, cosines])

    def _split(self, projected: Floats) -> tuple[Floats, Floats, Floats]:
        end = 1 + len(self.options.covariates)
        return projected[:, 0], projected[:, 1:end], projected[:, end:]

    def _spread(self, values: Floats) -> Floats:
        """The weighted sum of squares about the weighted mean, along the first axis."""
        values = values - values[0]  # so that equal ones give exactly zero
        mean = np.average(values, axis=0, weights=self.weights)
        return np.tensordot(self.weights, (values - mean) ** 2, 1)

    def _ratio(self, data: Floats, replicates: Floats) -> Floats:
        """The data's long-run variance over each replicate's, if the method studentises."""
        ratio = np.divide(data, replicates, out=np.zeros_like(replicates), where=replicates > 0)
        return np.broadcast_to(self.method.scaling(lambda: ratio), ratio.shape)

    def _root_ratio(self, data: Floats, replicates: Floats) -> Floats:
        return np.sqrt(self._ratio((data**2).sum(axis=1)[:, None], (replicates**2).sum(axis=1)))

    def replicate(self, errors: Iterable[Errors], tally: Tally) -> None:
        projected = [each.project(rows) for each, rows in zip(errors, self.rows, strict=True)]
        tally.keep("projected", np.stack(projected))

    def results(self, tally: Tally) -> Named:
        options, slopes = self.options, self.slopes
        results: Named = {
            "slope": slopes,
            "coefficient": self.coefficients,
            "slope_difference": np.subtract.outer(slopes, slopes),
            "common_slope": np.average(slopes, weights=self.weights),
            "statistic": self._spread(slopes),
            **self.multiplier_results(),
        }
        if not options.n_boot:
            return results
        moves, coefficient_moves, cosines = self._split(tally["projected"])
        scale = self._root_ratio(self.cosines, cosines)
        results |= self.method.interval("slope", slopes, moves * scale)
        results |= self.method.interval(
            "coefficient", self.coefficients, coefficient_moves * scale[:, None]
        )
        ratio = self._ratio(self._spread(self.cosines).sum(), self._spread(cosines).sum(axis=0))
        results |= verdict(results["statistic"], self._spread(moves) * ratio, options)

        pairs = []
        for i, differences in enumerate(results["slope_difference"]):
            scale = self._root_ratio(self.cosines[i] - self.cosines, cosines[i] - cosines)
            deviations = (moves[i] - moves) * scale
            pair = self.method.interval("slope_difference", differences, deviations)
            pairs.append(pair | {"difference_p_value": p_value(abs(differences), abs(deviations))})
        return results | {name: np.stack([pair[name] for pair in pairs]) for name in pairs[0]}
