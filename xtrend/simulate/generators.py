"""The generators of the Monte Carlo appendix of Friedrich et al. (2020)."""

import math
from numbers import Integral, Real

import numpy as np

from xtrend.arrays import Bools, Floats

_NOISE_STREAM, _GAP_STREAM, NETWORK_STREAM = 1, 2, 3

# Nominal missing share -> P(observed | previous missing), P(observed | previous observed).
_CHAINS = {0.3: (0.45, 0.8), 0.7: (0.2, 0.55)}


def arma_noise(
    n_time: int,
    *,
    n_series: int | None = None,
    phi: float = 0.0,
    psi: float = 0.0,
    sigma: float = 1.0,
    seed: int | np.random.Generator | None = None,
) -> Floats:
    """Simulate Gaussian ARMA(1, 1) noise, stationary from its first value.

    ``eta[t] = phi * eta[t - 1] + psi * eps[t - 1] + eps[t]``, with ``eps`` scaled so that ``eta``
    has the paper's variance, ``sigma**2 / 2``, whatever ``phi`` and ``psi`` are.

    Parameters
    ----------
    n_time : int
        Number of time steps, T.
    n_series : int, optional
        Number of independent series. By default one, without a series axis.
    phi : float, default 0
        Autoregressive coefficient, strictly between -1 and 1.
    psi : float, default 0
        Moving-average coefficient.
    sigma : float, default 1
        Scale of the noise. Its standard deviation is ``sigma / sqrt(2)``.
    seed : int or numpy.random.Generator, optional
        Makes the draw repeatable. Raising ``n_series`` keeps the earlier series.

    Returns
    -------
    numpy.ndarray
        Shape ``(n_time,)`` or ``(n_series, n_time)``.

    Examples
    --------
    >>> noise = arma_noise(500, n_series=400, phi=0.5, sigma=2, seed=1)
    >>> print(f"{noise.var():.1f}")
    2.0
    """
    *batch, n_time = _shape(n_time, n_series)
    check_finite(phi=phi, psi=psi, sigma=sigma)
    if abs(phi) >= 1:
        raise ValueError(f"phi={phi} is not stationary; pass a value strictly between -1 and 1.")
    if sigma < 0:
        raise ValueError(f"sigma={sigma} is negative; pass a scale of 0 or more.")

    # An ARMA(1, 1) is a moving average of an AR(1), whose stationary start is a single scaled
    # draw: no burn-in, however close phi is to 1.
    ar = generator_of(seed, _NOISE_STREAM).standard_normal((*batch, n_time + 1))
    ar[..., 1:] *= math.sqrt(1 - phi**2)
    for t in range(1, n_time + 1):
        ar[..., t] += phi * ar[..., t - 1]
    scale = sigma / math.sqrt(2 * (1 + psi**2 + 2 * phi * psi))
    return scale * (ar[..., 1:] + psi * ar[..., :-1])


def changing_scale(n_time: int) -> Floats:
    """Return the paper's volatility, the factor that makes noise heteroskedastic.

    ``sigma(tau) = 1 + tau + 0.5 * cos(8 * pi * tau)`` at ``tau = t / T``: four cycles about a
    level that doubles.

    Parameters
    ----------
    n_time : int
        Number of time steps, T.

    Returns
    -------
    numpy.ndarray
        Shape ``(n_time,)``.

    Examples
    --------
    >>> changing_scale(8)
    array([0.625, 1.75 , 0.875, 2.   , 1.125, 2.25 , 1.375, 2.5  ])
    """
    tau = _steps(n_time) / n_time
    return 1 + tau + 0.5 * np.cos(8 * np.pi * tau)


def markov_gaps(
    n_time: int,
    *,
    n_series: int | None = None,
    missing: float = 0.3,
    seed: int | np.random.Generator | None = None,
) -> Bools:
    """Simulate which times are observed, by one of the paper's two Markov chains.

    Each chain starts in its stationary distribution. The probabilities are conditional on the
    previous step.

    ===========  ===================  =====================  ======================
    ``missing``  Exact share missing  P(observed | missing)  P(observed | observed)
    ===========  ===================  =====================  ======================
    0.3          4/13                 0.45                   0.8
    0.7          9/13                 0.2                    0.55
    ===========  ===================  =====================  ======================

    Parameters
    ----------
    n_time : int
        Number of time steps, T.
    n_series : int, optional
        Number of independent series. By default one, without a series axis.
    missing : {0.3, 0.7}, default 0.3
        The chain, named by its approximate share of missing values.
    seed : int or numpy.random.Generator, optional
        Makes the draw repeatable. Raising ``n_series`` keeps the earlier series.

    Returns
    -------
    numpy.ndarray of bool
        True where observed. Shape ``(n_time,)`` or ``(n_series, n_time)``.

    Examples
    --------
    >>> observed = markov_gaps(666, n_series=400, missing=0.7, seed=1)
    >>> print(f"{observed.mean():.1f}")
    0.3
    """
    shape = _shape(n_time, n_series)
    check_finite(missing=missing)
    chain = next((p for share, p in _CHAINS.items() if math.isclose(missing, share)), None)
    if chain is None:
        raise ValueError(f"missing={missing} is not one of the paper's chains; pass 0.3 or 0.7.")
    after_gap, after_observation = chain

    uniform = generator_of(seed, _GAP_STREAM).random(shape)
    observed = np.empty(shape, dtype=bool)
    observed[..., 0] = uniform[..., 0] < after_gap / (after_gap + 1 - after_observation)
    for t in range(1, n_time):
        chance = np.where(observed[..., t - 1], after_observation, after_gap)
        observed[..., t] = uniform[..., t] < chance
    return observed


def broken_trend(
    n_time: int,
    *,
    intercept: float = 4000.0,
    slope: float = -0.5,
    slope_change: float = 1.0,
    break_fraction: float = 0.6,
) -> Floats:
    """Return a continuous line whose slope changes once.

    ``intercept + slope * t + slope_change * max(t - break_fraction * T, 0)``. The defaults are
    the paper's.

    Parameters
    ----------
    n_time : int
        Number of time steps, T.
    intercept : float, default 4000
        Level at t = 0, one step before the first value.
    slope : float, default -0.5
        Change per step before the break.
    slope_change : float, default 1
        Added to the slope after the break; 0 gives a straight line.
    break_fraction : float, default 0.6
        The break is at ``t = break_fraction * T``, which is not rounded to a whole step.

    Returns
    -------
    numpy.ndarray
        Shape ``(n_time,)``.

    Examples
    --------
    >>> broken_trend(5)
    array([3999.5, 3999. , 3998.5, 3999. , 3999.5])
    """
    t = _steps(n_time)
    check_finite(
        intercept=intercept, slope=slope, slope_change=slope_change, break_fraction=break_fraction
    )
    if not 0 < break_fraction < 1:
        raise ValueError(
            f"break_fraction={break_fraction} is outside the series; pass a value strictly "
            "between 0 and 1, or slope_change=0 for no break."
        )
    return intercept + slope * t + slope_change * np.maximum(t - break_fraction * n_time, 0)


def smooth_transition_trend(n_time: int) -> Floats:
    """Return the paper's smooth trend: a rise, a peak and a partial decline.

    ``1 + G(tau - 0.2) - 0.5 * G(tau - 0.6)`` at ``tau = t / T``, where
    ``G(x) = 1 / (1 + exp(-10 * x))``.

    Parameters
    ----------
    n_time : int
        Number of time steps, T.

    Returns
    -------
    numpy.ndarray
        Shape ``(n_time,)``.

    Examples
    --------
    >>> smooth_transition_trend(5).round(2)
    array([1.49, 1.82, 1.73, 1.56, 1.51])
    """
    tau = _steps(n_time) / n_time
    return 1 + 1 / (1 + np.exp(-10 * (tau - 0.2))) - 0.5 / (1 + np.exp(-10 * (tau - 0.6)))


def generator_of(seed: int | np.random.Generator | None, stream: int) -> np.random.Generator:
    if isinstance(seed, np.random.Generator):
        return seed
    if seed is not None:
        _check_integer("seed", seed, minimum=0)
    # The two-part key also keeps these streams apart from any spawned directly from the seed,
    # so a bootstrap given the same seed does not reuse the draws that made its data.
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(2020, stream)))


def _shape(n_time: int, n_series: int | None) -> tuple[int, ...]:
    _check_integer("n_time", n_time, minimum=1)
    if n_series is None:
        return (n_time,)
    _check_integer("n_series", n_series, minimum=1)
    return (n_series, n_time)


def _steps(n_time: int) -> Floats:
    _check_integer("n_time", n_time, minimum=1)
    return np.arange(1, n_time + 1, dtype=np.float64)


def _check_integer(name: str, value: object, *, minimum: int) -> None:
    remedy = f"pass an integer of {minimum} or more."
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name}={value!r} is not an integer; {remedy}")
    if int(value) < minimum:
        raise ValueError(f"{name}={value} is too small; {remedy}")


def check_finite(**options: object) -> None:
    for name, value in options.items():
        if not isinstance(value, Real):
            raise TypeError(f"{name}={value!r} is not a number; pass a single finite number.")
        if not math.isfinite(value):
            raise ValueError(f"{name}={value} is not finite; pass a finite number.")
