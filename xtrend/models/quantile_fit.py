"""Exact quantile regression, and how its coefficients respond to a score.

    minimise  sum_i u_i (q - 1{u_i < 0}) / sigma_i,    u = y - X b

(Koenker and Bassett 1978, Econometrica 46, 33-50). Adding a linear term to that loss gives the fit
at which one coefficient's score has a chosen value, which inverts the rank test (Koenker 2005,
"Quantile Regression", section 3.5).
"""

import numpy as np

from xtrend.arrays import Floats
from xtrend.kernels.simplex import optimal_vertex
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
        One series, with (n,) values.
    model
        A regression with an (n, p) design.

    Attributes
    ----------
    coefficients, residuals, on_fit
        (p,) coefficients, (n,) residuals, and (n,) whether the fit passes through each value.
    size
        Of the noise, in the data's units.
    """

    def __init__(self, series: Series, model: Regression, q: float) -> None:
        self.q, self._model, self._root = q, model, np.sqrt(model.weights)
        self._columns, self._gram, (of_values, of_weights) = _simplex_inputs(model)
        self._weights = self._root * (1 + _WEIGHT_NUDGE * of_weights)
        self._values, residuals = series.values, series.residuals(model)
        typical = typical_size(residuals, 0) or typical_size(series.values, 0)
        self.size = np.inf
        # Again if a wild value had inflated the residuals, and so the disturbances.
        while 0 < typical < _INFLATED * self.size:
            self.size, nudge = typical, _VALUE_NUDGE * typical * of_values
            self._start = residuals + nudge
            coefficients = self._tilted(np.zeros(len(self._gram)))
            if coefficients is None:
                raise UnusableSeriesError(Status.TOO_SHORT)
            residuals = series.values - model.design @ coefficients
            typical = typical_size(residuals, series.rounding)
            self.coefficients, self._start = coefficients, residuals + nudge
        rounding = series.rounding + 1e-13 * np.abs(model.design) @ np.abs(self.coefficients)
        self.on_fit = np.abs(residuals) <= rounding + _VALUE_NUDGE * self.size
        self.residuals = residuals * ~self.on_fit

    def _tilted(self, tilt: Floats) -> Floats | None:
        basis, _, found = optimal_vertex(
            self._columns, self._gram, self._start, self._weights, self.q, tilt
        )
        return np.linalg.solve(self._model.design[basis], self._values[basis]) if found else None

    @property
    def scores(self) -> Floats:
        """(n,) over the root of the weights; the values on the fit share what balances the rest."""
        scores = (self.q - (self.residuals < 0)) * ~self.on_fit
        scores[self.on_fit] = -(self._root @ scores) / self._root[self.on_fit].sum()
        return scores / self._root

    def _norm(self, column: int) -> float:
        """The squared length of what the other columns leave of this one."""
        return float(1 / (self._model.solver[column] ** 2 @ (1 / self._model.weights)))

    def largest_score(self, column: int) -> float:
        """That of residuals which are all above the fit at one end and below it at the other."""
        row = np.sort(self._model.solver[column] / self._root)
        tail = min(self.q, 1 - self.q) * len(row)
        shares = np.clip(tail - np.arange(len(row)), 0, 1)
        return float(min(-shares @ row, shares @ row[::-1]))

    def coefficient_at(self, column: int, fall: float) -> float | None:
        """The value at which its score has fallen so far, if it can, with the others refitted."""
        tilted = self._tilted(fall * self._norm(column) * (np.arange(len(self._gram)) == column))
        return None if tilted is None else float(tilted[column])

    def score_of_zero(self, column: int) -> float:
        """Its size just short of a zero coefficient, so that ties at zero count as no evidence."""
        estimate = self.coefficients[column]
        forced = estimate - np.sign(estimate) * _PAST_TIES * self.size
        if abs(estimate) <= _PAST_TIES * self.size:
            return 0.0
        others = np.arange(len(self._gram)) != column
        _, scores, _ = optimal_vertex(
            self._columns[others],
            self._gram[np.ix_(others, others)].copy(),
            self._start + forced * self._columns[column],
            self._weights,
            self.q,
            np.zeros(others.sum()),
        )
        return float(abs(self._columns[column] @ scores) / self._norm(column))
