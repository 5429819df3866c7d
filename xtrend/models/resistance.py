"""A fit of the line, the harmonics and the covariates that outliers cannot move.

It is Tukey's bisquare M-estimate (Maronna, Martin and Yohai 2006, "Robust Statistics", ch. 4-5):

    minimise  sum_i 1 - (1 - min(u_i^2, 1))^3,    u_i = residual_i / (sigma_i * cutoff),

by iteratively reweighted least squares. A value beyond the cutoff has no weight at all. The loss
has several minima, so it matters that the iteration starts from a fit that resists too.
"""

from dataclasses import dataclass

import numpy as np

from xtrend.arrays import Bools, Floats
from xtrend.models.quantile_fit import QuantileFit
from xtrend.models.regression import Regression
from xtrend.models.sampling import Series

# In median absolute residuals: the usual 4.685 standard deviations, 95% efficient on normal noise.
_CUTOFF = 4.685 / 0.6745
# Fixed, so that units and offsets cannot change the count. The fit then lies within a hundredth
# of a standard error of where it would converge.
_N_ITERATIONS = 8
# Added to normal equations that are of order 1. It keeps a term where it is if only rejected values
# could determine it, and is too small to slow the others.
_DAMPING = 1e-7
# The start that includes the harmonics can pass through an isolated spike, and so explain one
# value for nothing. It must explain more than that.
_LEAST_LOSS_SAVED = 1.5


@dataclass(frozen=True)
class ResistantFit:
    """The bisquare fit of a series to the design of ``sampling.line``.

    Attributes
    ----------
    coefficients
        (p,) coefficients.
    residuals
        (n,) values less the fit.
    influence
        (n,) psi(residual) / mean(psi'). To first order, the error of the coefficients is that of
        least squares on these.
    """

    coefficients: Floats
    residuals: Floats
    influence: Floats


def resistant_fit(series: Series, heaped: Bools) -> ResistantFit:
    """Fit from a start without harmonics and, if that rejects several values, from one with.

    Parameters
    ----------
    series
        One series.
    heaped
        (n,) the values that share the commonest one. They are left out of the scale, which dry
        days would otherwise take to zero.
    """
    bisquare = _Bisquare(series, heaped)
    coefficients = bisquare.iterated(_start_without_harmonics(series))
    cutoff = bisquare.cutoff(coefficients)
    if np.count_nonzero(bisquare.sizes(coefficients) > cutoff) > _LEAST_LOSS_SAVED:
        # They may be no outliers, but a sharp season.
        rival = bisquare.iterated(QuantileFit(series, series.sampling.line, 0.5).coefficients)
        cutoff = min(cutoff, bisquare.cutoff(rival))
        if bisquare.loss(rival, cutoff) < bisquare.loss(coefficients, cutoff) - _LEAST_LOSS_SAVED:
            coefficients = rival
    return bisquare.finished(coefficients)


def _start_without_harmonics(series: Series) -> Floats:
    """(p,) coefficients, with none for the harmonics, which one isolated value could decide."""
    sampling, values = series.sampling, series.values
    coefficients = np.zeros(sampling.line.design.shape[1])
    if sampling.covariates.size:
        free = np.r_[0, 1, sampling.covariate_columns]
        model = Regression(sampling.line.design[:, free], sampling.weights)
        coefficients[free] = QuantileFit(series, model, 0.5).coefficients
        return coefficients
    # A line alone has a quicker start: the median slope of pairs half the record apart.
    x, half = sampling.x, sampling.n // 2
    coefficients[1] = np.median((values[-half:] - values[:half]) / (x[-half:] - x[:half]))
    coefficients[0] = np.median(values - coefficients[1] * x)
    return coefficients


class _Bisquare:
    """The loss of one series, as a function of the (p,) coefficients."""

    def __init__(self, series: Series, heaped: Bools) -> None:
        self._series, self._line = series, series.sampling.line
        self._root_weights = np.sqrt(self._line.weights)
        self._sets_scale = np.flatnonzero(~heaped)
        # The median of the residuals that are left once the fit has zeroed p of them.
        count, n_terms = len(self._sets_scale), self._line.design.shape[1]
        self._median_rank = min((count + n_terms) // 2, int(0.75 * count))

    def _residuals(self, coefficients: Floats) -> Floats:
        return self._series.values - self._line.design @ coefficients

    def sizes(self, coefficients: Floats) -> Floats:
        return np.abs(self._residuals(coefficients)) * self._root_weights

    def cutoff(self, coefficients: Floats) -> float:
        return self._cutoff_of(self.sizes(coefficients))

    def _cutoff_of(self, sizes: Floats) -> float:
        median = np.partition(sizes[self._sets_scale], self._median_rank)[self._median_rank]
        return _CUTOFF * max(float(median), float(self._series.rounding))

    @staticmethod
    def _squares(sizes: Floats, cutoff: float) -> Floats:
        """min(u^2, 1)."""
        return (np.minimum(sizes, cutoff) / cutoff) ** 2

    def loss(self, coefficients: Floats, cutoff: float) -> float:
        return float((1 - (1 - self._squares(self.sizes(coefficients), cutoff)) ** 3).sum())

    def iterated(self, coefficients: Floats) -> Floats:
        line = self._line
        to_coefficients = line.solver @ line.basis
        damping = _DAMPING * np.eye(len(line.dual))
        for _ in range(_N_ITERATIONS):
            residuals = self._residuals(coefficients)
            sizes = np.abs(residuals) * self._root_weights
            weighted = line.dual * (1 - self._squares(sizes, self._cutoff_of(sizes))) ** 2
            step = np.linalg.solve(weighted @ line.basis + damping, weighted @ residuals)
            coefficients = coefficients + to_coefficients @ step
        return coefficients

    def finished(self, coefficients: Floats) -> ResistantFit:
        residuals = self._residuals(coefficients)
        squares = self._squares(self.sizes(coefficients), self.cutoff(coefficients))
        psi = residuals * (1 - squares) ** 2
        mean_derivative = float(np.mean((1 - squares) * (1 - 5 * squares)))
        # It is 0.76 on normal noise. The floor only keeps a freak sample from dividing by zero.
        influence = self._line.residuals(psi / max(mean_derivative, 0.2))
        return ResistantFit(coefficients, residuals, self._series.significant(influence))
