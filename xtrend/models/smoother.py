"""Local constant and local linear kernel regression.

At the time a, the smooth is the b_0 that minimises

    sum_i w_i K((t_i - a) / h) (y_i - b_0 - b_1 (t_i - a))^2,

with b_1 = 0 for the local constant (Fan and Gijbels 1996, "Local Polynomial Modelling and Its
Applications"). Running sums give it in O(n), whatever the half-width h.
"""

import numpy as np

from xtrend.arrays import Bools, Floats, Ints
from xtrend.kernels.windows import COSINE, window_sums
from xtrend.models.memo import cached_property
from xtrend.options import Kernel

# The p of the kernel (1 - v^2)^p, or the code that stands for the cosine.
_POWERS = {"uniform": 0, "epanechnikov": 1, "quartic": 2, "cosine": COSINE}
FEWEST_IN_WINDOW = 3
"""A local line passes through two values, so it takes three to smooth anything."""
# Regular sampling puts observations exactly on a window's edge; rounding must not decide.
_EDGE = 1e-9
# Below these, a window's sums are too close to their rounding error to divide by.
_LEAST_SPREAD = 1e-6
_LEAST_WEIGHT = 1e-5


def window_bounds(t: Floats, at: Floats, half_width: float, *, closed: bool) -> tuple[Ints, Ints]:
    """The (m,) starts and stops of the observations within ``half_width`` of some times.

    Parameters
    ----------
    t
        (n,) sorted times of the observations.
    at
        (m,) centres of the windows.
    closed
        Whether an observation on the very edge is inside.
    """
    reach = half_width * (1 + _EDGE if closed else 1 - _EDGE)
    return np.searchsorted(t, at - reach), np.searchsorted(t, at + reach, side="right")


def neighbourhoods(t: Floats, count: int, years: float = 0.0) -> tuple[Ints, Ints]:
    """(n,) starts and stops of the observations within ``count`` places or ``years`` of each."""
    rows, (first, stop) = np.arange(len(t)), window_bounds(t, t, years, closed=True)
    return np.minimum(rows - count, first), np.maximum(rows + count + 1, stop)


class Smoother:
    """A linear map from values at the times ``t`` to their smooth at the times ``at``.

    Where a window cannot support a line, the local constant stands in and ``valid`` is False.

    Parameters
    ----------
    t, weights
        (n,) sorted times, and the observations' weights.
    half_width
        Of the window, in the units of ``t``.
    at
        (m,) sorted times; by default ``t``. It maps (n, ...) values to (m, ...) smooths.
    leave_out
        (m,) starts and stops of the observations to drop from each window.
    """

    def __init__(
        self,
        t: Floats,
        weights: Floats,
        half_width: float,
        kernel: Kernel = "epanechnikov",
        degree: int = 0,
        *,
        at: Floats | None = None,
        leave_out: tuple[Ints, Ints] | None = None,
    ) -> None:
        self._t, self._weights, self._half_width = t, weights, float(half_width)
        self._at = t if at is None else at
        self._power = _POWERS[kernel]
        lower, upper = window_bounds(t, self._at, half_width, closed=kernel == "uniform")
        self._windows = [(lower, upper)]
        if leave_out is not None:
            first, stop = leave_out
            self._windows = [(lower, np.maximum(first, lower)), (np.minimum(stop, upper), upper)]
        self._count = sum(stop - start for start, stop in self._windows)

        mass, *higher = (self._moment(order) for order in range(2 * degree + 1))
        self.defined: Bools = (self._count > 0) & (mass > _LEAST_WEIGHT * weights.min())
        inverse_mass = np.divide(1.0, mass, out=np.zeros_like(mass), where=self.defined)
        self._level = inverse_mass[:, None]
        if degree:
            mean = higher[0] * inverse_mass
            spread = higher[1] * inverse_mass - mean**2
            self.defined &= (self._count > 1) & (spread > _LEAST_SPREAD)
            tilt = np.divide(inverse_mass, spread, out=np.zeros_like(mass), where=self.defined)
            self._slope = np.column_stack([-mean * tilt, tilt]) / half_width
            self._level = np.column_stack([inverse_mass + mean**2 * tilt, -mean * tilt])

    @cached_property
    def valid(self) -> Bools:
        """(m,) where to report the smooth: enough observations, and not inside a long gap."""
        last = len(self._t) - 1
        after = self._t[np.searchsorted(self._t, self._at).clip(0, last)]
        before = self._t[(np.searchsorted(self._t, self._at, side="right") - 1).clip(0, last)]
        bridged = after - before <= self._half_width * (1 + _EDGE)
        return self.defined & (self._count >= FEWEST_IN_WINDOW) & bridged

    def __call__(self, values: Floats) -> Floats:
        return self._sums(values, self._level)

    def add_to(self, total: Floats, values: Floats) -> None:
        """Add the smooth of (n, ...) ``values`` to the contiguous (m, ...) ``total``."""
        self._sums(values, self._level, total)

    def slope(self, values: Floats) -> Floats:
        """(m, ...) slopes of the local line through (n, ...) values, per unit of ``t``.

        It needs degree 1.
        """
        return self._sums(values, self._slope)

    def _moment(self, order: int) -> Floats:
        monomial = np.zeros((len(self._at), order + 1))
        monomial[:, order] = 1
        return self._sums(np.ones(len(self._t)), monomial)

    def _sums(self, values: Floats, polynomial: Floats, total: Floats | None = None) -> Floats:
        block = np.ascontiguousarray(values).reshape(len(values), -1)
        out = np.empty((len(self._at), *values.shape[1:])) if total is None else total
        for place, (lower, upper) in enumerate(self._windows):
            window_sums(
                self._t, self._weights, block, self._at, lower, upper, self._half_width,
                self._power, polynomial, out.reshape(len(out), -1), total is not None or place > 0,
            )  # fmt: skip
        return out
