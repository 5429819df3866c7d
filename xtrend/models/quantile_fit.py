"""Exact quantile regression, and how its coefficients respond to a score.

    minimise  sum_i u_i (q - 1{u_i < 0}) / sigma_i,    u = y - X b

(Koenker and Bassett 1978, Econometrica 46, 33-50). Adding a linear term to that loss gives the fit
at which one coefficient's score has a chosen value, which inverts the rank test (Koenker 2005,
"Quantile Regression", section 3.5).
"""

import numpy as np

from xtrend.arrays import Bools, Floats
from xtrend.kernels.simplex import optimal_vertices
from xtrend.models.centring import typical_size
from xtrend.models.memo import memoised
from xtrend.models.regression import Regression
from xtrend.models.sampling import Series
from xtrend.status import Status, UnusableSeriesError

# Tied values stall the simplex, and symmetric designs have many equally good fits. Slight fixed
# disturbances choose the observations that the fit passes through; it then passes through the
# undisturbed values. Both are relative, and lie between rounding error and any real difference.
_VALUE_NUDGE = 1e-9
_WEIGHT_NUDGE = 1e-7
# In sizes of the noise: a step that clears the nudges, and nothing else.
_PAST_TIES = 1e-6
# If a fit's residuals are under this share of those it started from, a wild value inflated them. A
# larger share would solve again more often, for nudges that are already harmless. The value is a
# judgement.
_INFLATED = 0.01


@memoised
def _simplex_inputs(model: Regression) -> tuple[Floats, Floats, Floats]:
    """The design's (p, n) transpose, its (p, p) Gram matrix, and (2, n) nudges from -1 to 1."""
    columns = np.ascontiguousarray(model.design.T)
    nudges = np.random.Generator(np.random.SFC64(0)).uniform(-1, 1, (2, len(model.design)))
    return columns, columns @ model.design, nudges


class QuantileFit:
    """The fit of ``model``'s design at quantile ``q``, with weights 1 / sigma.

    The score of coefficient k is ``model.solver[k]`` times q - 1{residual < 0}, over the root of
    the model's weights. It is zero at the fit, and falls as that coefficient is forced up.

    Parameters
    ----------
    series
        A stack, with (n, series) values.
    model
        A regression with an (n, p) design.

    Attributes
    ----------
    coefficients, residuals, on_fit
        (series, p) coefficients, (series, n) residuals, and whether the fit passes through each.
    size
        (series,) of the noise, in the data's units.
    """

    def __init__(self, series: Series, model: Regression, q: float) -> None:
        self.q, self._model, self._root = q, model, np.sqrt(model.weights)
        self._columns, self._gram, (of_values, of_weights) = _simplex_inputs(model)
        self._weights = self._root * (1 + _WEIGHT_NUDGE * of_weights)
        self._values = values = np.ascontiguousarray(series.values.T)
        residuals = np.ascontiguousarray(series.residuals(model).T)
        typical = typical_size(residuals, 0)
        if not typical.all():
            typical = np.where(typical > 0, typical, typical_size(values, 0))
        self.size, self._start = np.full(len(values), np.inf), np.zeros(values.shape)
        self.coefficients = np.zeros((len(values), len(self._gram)))
        # Again if a wild value had inflated the residuals, and so the disturbances.
        while (again := (typical > 0) & (typical < _INFLATED * self.size)).any():
            self.size[again] = typical[again]
            nudges = _VALUE_NUDGE * typical[again, None] * of_values
            self._start[again] = residuals[again] + nudges
            self.coefficients[again] = self._tilted(again, np.zeros_like(self.coefficients[again]))
            if np.isnan(self.coefficients).any():
                raise UnusableSeriesError(Status.TOO_SHORT)
            residuals = values - self.coefficients @ self._columns
            typical = typical_size(residuals, series.rounding)
            self._start[again] = residuals[again] + nudges
        rounding = 1e-13 * np.abs(self.coefficients) @ np.abs(self._columns)
        rounding += (series.rounding + _VALUE_NUDGE * self.size)[:, None]
        self.on_fit = np.abs(residuals) <= rounding
        self.residuals = residuals * ~self.on_fit

    def _tilted(self, which: Bools, tilts: Floats) -> Floats:
        """The (which, p) coefficients under as many ``tilts``; NaN where there is no minimum."""
        bases, _, found = optimal_vertices(
            self._columns, self._gram, self._start[which], self._weights, self.q, tilts
        )
        bases, series = bases[found], np.flatnonzero(which)[found, None]
        coefficients = np.full(tilts.shape, np.nan)
        passed = self._values[series, bases, None]
        coefficients[found] = np.linalg.solve(self._model.design[bases], passed)[..., 0]
        return coefficients

    @property
    def scores(self) -> Floats:
        """(series, n) over the root of the weights; those on the fit share what balances all."""
        scores = (self.q - (self.residuals < 0)) * ~self.on_fit
        balancing = -(scores @ self._root) / (self.on_fit @ self._root)
        return np.where(self.on_fit, balancing[:, None], scores) / self._root

    def _norm(self, column: int) -> float:
        """The squared length of what the other columns leave of this one."""
        return float(1 / (self._model.solver[column] ** 2 @ (1 / self._model.weights)))

    def white_variance(self, column: int) -> float:
        """Of its score, if the values are independent and alike."""
        return self.q * (1 - self.q) / self._norm(column)

    def largest_score(self, column: int) -> float:
        """That of residuals which are all above the fit at one end and below it at the other."""
        row = np.sort(self._model.solver[column] / self._root)
        tail = min(self.q, 1 - self.q) * len(row)
        shares = np.clip(tail - np.arange(len(row)), 0, 1)
        return float(min(-shares @ row, shares @ row[::-1]))

    def coefficient_at(self, column: int, falls: Floats) -> Floats:
        """The (series,) values at which its score has fallen so far, with the others refitted.

        They are NaN where it cannot, or where ``falls`` is.
        """
        values, wanted = np.full(len(falls), np.nan), ~np.isnan(falls)
        tilts = np.outer(falls[wanted] * self._norm(column), np.arange(len(self._gram)) == column)
        values[wanted] = self._tilted(wanted, tilts)[:, column]
        return values

    def score_of_zero(self, column: int) -> Floats:
        """Its (series,) size just short of a zero coefficient, so ties at zero are no evidence."""
        estimates, past_ties = self.coefficients[:, column], _PAST_TIES * self.size
        moves = np.abs(estimates) > past_ties
        forced = estimates[moves] - np.sign(estimates[moves]) * past_ties[moves]
        others = np.arange(len(self._gram)) != column
        _, scores, _ = optimal_vertices(
            self._columns[others],
            self._gram[np.ix_(others, others)].copy(),
            self._start[moves] + np.outer(forced, self._columns[column]),
            self._weights,
            self.q,
            np.zeros((len(forced), others.sum())),
        )
        sizes = np.zeros(len(estimates))
        sizes[moves] = np.abs(scores @ self._columns[column]) / self._norm(column)
        return sizes
