"""A fit of the line, the harmonics and the covariates that outliers cannot move.

It is Tukey's bisquare M-estimate (Maronna, Martin and Yohai 2006, "Robust Statistics", ch. 4-5):

    minimise  sum_i 1 - (1 - min(u_i^2, 1))^3,    u_i = residual_i / (sigma_i * cutoff),

by iteratively reweighted least squares. A value beyond the cutoff has no weight at all. The loss
has several minima, so it matters that the iteration starts from a fit that resists too.
"""

from dataclasses import dataclass

import numpy as np

from xtrend.arrays import Bools, Floats
from xtrend.kernels.normal_equations import weighted_products
from xtrend.models.order import median, sorted_at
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
    """The bisquare fit of a stack to the design of ``sampling.line``.

    Attributes
    ----------
    coefficients
        (series, p) coefficients.
    residuals
        (series, n) values less the fit.
    influence
        (series, n) psi(residual) / mean(psi'). To first order, the error of the coefficients is
        that of least squares on these.
    """

    coefficients: Floats
    residuals: Floats
    influence: Floats


def resistant_fit(series: Series, heaped: Bools) -> ResistantFit:
    """Fit from a start without harmonics and, if that rejects several values, from one with.

    Parameters
    ----------
    series
        A stack.
    heaped
        (series, n) the values that share the commonest one. They are left out of the scale, which
        dry days would otherwise take to zero.
    """
    bisquare = _Bisquare(series, heaped)
    coefficients = bisquare.iterated(_start_without_harmonics(series))
    sizes = bisquare.sizes(coefficients)
    doubtful = np.count_nonzero(sizes > bisquare.cutoff(sizes), axis=1) > _LEAST_LOSS_SAVED
    if doubtful.any():  # they may be no outliers, but a sharp season
        coefficients[doubtful] = _or_its_rival(
            series.members(doubtful), heaped[doubtful], coefficients[doubtful]
        )
    return bisquare.finished(coefficients)


def _or_its_rival(series: Series, heaped: Bools, coefficients: Floats) -> Floats:
    """The (series, p) ``coefficients``, unless a start from the median fit ends clearly better."""
    bisquare = _Bisquare(series, heaped)
    rival = bisquare.iterated(QuantileFit(series, series.sampling.line, 0.5).coefficients)
    of_first, of_rival = bisquare.sizes(coefficients), bisquare.sizes(rival)
    cutoff = np.minimum(bisquare.cutoff(of_first), bisquare.cutoff(of_rival))
    saved = _loss(of_first, cutoff) - _loss(of_rival, cutoff)
    return np.where(saved[:, None] > _LEAST_LOSS_SAVED, rival, coefficients)


def _start_without_harmonics(series: Series) -> Floats:
    """(series, p) coefficients, with none for the harmonics, which one value could decide."""
    sampling, values = series.sampling, series.values.T
    coefficients = np.zeros((len(values), sampling.line.design.shape[1]))
    if sampling.covariates.size:
        free = np.r_[0, 1, sampling.covariate_columns]
        model = Regression(sampling.line.design[:, free], sampling.weights)
        coefficients[:, free] = QuantileFit(series, model, 0.5).coefficients
        return coefficients
    # A line alone has a quicker start: the median slope of pairs half the record apart.
    x, half = sampling.x, sampling.n // 2
    coefficients[:, 1] = median((values[:, -half:] - values[:, :half]) / (x[-half:] - x[:half]))
    coefficients[:, 0] = median(values - coefficients[:, 1:2] * x)
    return coefficients


def _room(sizes: Floats, cutoff: Floats) -> Floats:
    """1 - min(u^2, 1), from (series, n) ``sizes`` and (series, 1) cutoffs."""
    room = np.minimum(sizes, cutoff)
    room /= cutoff
    room *= room
    return np.subtract(1, room, out=room)


def _loss(sizes: Floats, cutoff: Floats) -> Floats:
    return (1 - _room(sizes, cutoff) ** 3).sum(axis=1)


class _Bisquare:
    """The loss of each series of a stack, as a function of its (series, p) coefficients."""

    def __init__(self, series: Series, heaped: Bools) -> None:
        self._series, self._line = series, series.sampling.line
        self._values = np.ascontiguousarray(series.values.T)
        self._root_weights = np.sqrt(self._line.weights)
        self._heaped = heaped if heaped.any() else None
        # The median of the residuals that are left once the fit has zeroed p of them.
        count, n_terms = np.count_nonzero(~heaped, axis=1), self._line.design.shape[1]
        self._median_rank = np.minimum((count + n_terms) // 2, 3 * count // 4)

    def _residuals(self, coefficients: Floats) -> Floats:
        fitted = coefficients @ self._line.design.T
        return np.subtract(self._values, fitted, out=fitted)

    def sizes(self, coefficients: Floats) -> Floats:
        """(series, n) absolute residuals, over their sigma."""
        return np.abs(self._residuals(coefficients)) * self._root_weights

    def cutoff(self, sizes: Floats) -> Floats:
        """(series, 1) the size beyond which a value has no weight."""
        sizes = sizes if self._heaped is None else np.where(self._heaped, np.nan, sizes)
        (typical,) = sorted_at(sizes, self._median_rank)
        return _CUTOFF * np.fmax(typical, self._series.rounding)[:, None]

    def iterated(self, coefficients: Floats) -> Floats:
        line = self._line
        to_coefficients = line.solver @ line.basis
        rows = np.multiply(line.basis.T, self._root_weights, order="C")
        damping = _DAMPING * np.eye(len(rows))
        for _ in range(_N_ITERATIONS):
            residuals = self._residuals(coefficients)
            residuals *= self._root_weights
            sizes = np.abs(residuals)
            weights = _room(sizes, self.cutoff(sizes))
            weights *= weights
            grams, products = weighted_products(rows, weights, residuals)
            steps = np.linalg.solve(grams + damping, products[..., None])[..., 0]
            coefficients = coefficients + steps @ to_coefficients.T
        return coefficients

    def finished(self, coefficients: Floats) -> ResistantFit:
        residuals = self._residuals(coefficients)
        sizes = np.abs(residuals) * self._root_weights
        room = _room(sizes, self.cutoff(sizes))
        mean_derivative = np.mean(room * (5 * room - 4), axis=1, keepdims=True)
        # It is 0.76 on normal noise. The floor only keeps a freak sample from dividing by zero.
        scaled_psi = residuals * room**2 / np.maximum(mean_derivative, 0.2)
        influence = self._series.significant(self._line.residuals(scaled_psi.T))
        return ResistantFit(coefficients, residuals, influence.T)
