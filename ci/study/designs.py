"""The simulated designs: when a series is observed, and what its noise is like."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd
import xarray as xr
from scipy.signal import fftconvolve

from xtrend import simulate

PAPER_SIGMA = 25.0
"""The paper does not state its noise scale; this one gives the lengths of its panel B."""


@dataclass(frozen=True)
class Design:
    name: str
    time: np.ndarray
    noise: Callable  # (design, n_series, rng) -> (n_series, n_time), NaN in the gaps
    seasonal: bool = False
    from_paper: bool = False
    within_model: bool = True
    part_year: bool = False
    recorded: Callable | None = None  # what an instrument makes of signal plus noise

    @cached_property
    def years(self):
        if self.time.dtype.kind != "M":
            return self.time
        dates = pd.DatetimeIndex(self.time)
        return (dates.year + (dates.day_of_year - 1) / (365 + dates.is_leap_year)).to_numpy()

    @property
    def span(self):
        return self.years[-1] - self.years[0]

    @property
    def x(self):
        return (self.years - self.years[0]) / self.span

    @cached_property
    def unit(self):
        """The sd of the white noise, 200 values long, whose mean is as uncertain as this one's.

        Signals are sized in this unit, so that each is about as hard to see in every design.
        """
        means = np.nanmean(self.noise(self, 1000, np.random.default_rng(0)), axis=1)
        return means.std() * np.sqrt(200)

    @property
    def options(self):
        return {} if self.seasonal else {"harmonics": 0}

    def blocks(self, n_series, size, key):
        """Noise, a label for each series that it shares with any it depends on, and a seed."""
        for first in range(0, n_series, size):
            count, rng = min(size, n_series - first), np.random.default_rng([*key, first])
            yield self.noise(self, count, rng), first + np.arange(count), int(rng.integers(2**62))

    def data(self, trend, noise):
        angle = 2 * np.pi * self.years
        cycle = self.unit * (np.cos(angle) + 0.3 * np.sin(2 * angle)) if self.seasonal else 0
        # Under a polar night the trend refers to the observed part of the year.
        cycle = cycle - np.nanmean(cycle + 0 * noise, axis=1, keepdims=True) * self.part_year
        values = trend + cycle + noise
        if self.recorded:  # ties are the point of such a design, and the cycle would part them
            values = self.recorded(self, trend + noise)
        return xr.DataArray(values, {"time": self.time}, ("series", "time"))


def _ar(design, n_series, rng, phi):
    """Of unit variance."""
    size = len(design.time)
    return simulate.arma_noise(size, n_series=n_series, phi=phi, sigma=2**0.5, seed=rng)


def _with_gaps(noise, missing, rng):
    n_series, size = noise.shape
    seen = simulate.markov_gaps(size, n_series=n_series, missing=missing, seed=rng)
    return np.where(seen, noise, np.nan)


def _paper(design, n_series, rng, *, missing, phi, psi=0.0, changing=False):
    size = len(design.time)
    noise = simulate.arma_noise(
        size, n_series=n_series, phi=phi, psi=psi, sigma=PAPER_SIGMA, seed=rng
    )
    return _with_gaps(noise * (simulate.changing_scale(size) if changing else 1), missing, rng)


def _red_and_white(design, n_series, rng):
    noise = _ar(design, n_series, rng, 0.95) + _ar(design, n_series, rng, 0.0)
    return _with_gaps(noise, 0.3, rng)


def _realistic(design, n_series, rng, *, phi, missing):
    """Lognormal AR plus white noise, twice as large in winter, and a 3-month polar night."""
    red = np.exp(0.4 * _ar(design, n_series, rng, phi)) - np.exp(0.08)
    noise = red + 0.25 * _ar(design, n_series, rng, 0.0)
    noise *= 1.5 + 0.5 * np.cos(2 * np.pi * design.years)
    noise[:, (design.years + 0.125) % 1 < 0.25] = np.nan
    return _with_gaps(noise, missing, rng) if missing else noise


def _long_memory(design, n_series, rng, *, d):
    """Fractionally integrated noise, from its moving average over ten times the record."""
    size = len(design.time)
    lags = np.arange(1, 10 * size)
    weights = np.cumprod(np.r_[1, (lags - 1 + d) / lags])
    shocks = rng.normal(size=(n_series, 11 * size - 1))
    return fftconvolve(shocks, weights[None], mode="valid", axes=1)


def _quasi_biennial(design, n_series, rng):
    """A 28-month cycle whose phase wanders, with half of the variance, plus AR 0.5."""
    drift = np.cumsum(rng.normal(0, 0.05, (n_series, len(design.time))), axis=1)
    phase = 2 * np.pi * (design.years * 12 / 28 + rng.random((n_series, 1))) + drift
    return 2**0.5 * np.cos(phase) + _ar(design, n_series, rng, 0.5)


def steps(size):
    return np.arange(1.0, size + 1)


def _dates(size, frequency):
    return pd.date_range("1990-03-01", periods=size, freq=frequency).to_numpy()


PAPER_SAMPLES = ((285, 0.3), (666, 0.7), (666, 0.3))
PAPER_ARMA = ((0.0, 0.0), (0.5, 0.0), (0.0, 0.5))


def paper_design(size, missing, phi, psi=0.0, changing=False):
    kind = f"AR {phi}" if phi else f"MA {psi}" if psi else "white"
    name = f"T {size}, {missing:.0%} missing, {kind}" + (", changing sd" if changing else "")
    noise = partial(_paper, missing=missing, phi=phi, psi=psi, changing=changing)
    return Design(name, steps(size), noise, from_paper=phi <= 0.5)


PAPER_DESIGNS = [
    paper_design(*sample, *arma, changing)
    for arma, sample, changing in itertools.product(PAPER_ARMA, PAPER_SAMPLES, (False, True))
]
_OTHERS = [
    *(paper_design(size, 0.3, phi) for size in (285, 666) for phi in (0.8, 0.9)),
    Design("T 666, 30% missing, AR 0.95 + white", steps(666), _red_and_white),
    Design("120 months, AR 0.6", _dates(120, "MS"), partial(_ar, phi=0.6), True),
    *(
        Design(
            f"realistic {name}",
            time,
            partial(_realistic, phi=phi, missing=missing),
            True,
            part_year=True,
        )
        for name, time, phi, missing in (
            ("daily", _dates(4383, "D"), 0.9, 0.7),
            ("weekly", _dates(783, "7D"), 0.7, 0.3),
            ("monthly", _dates(420, "MS"), 0.6, 0),
        )
    ),
    Design(
        "long memory, d 0.3",
        _dates(360, "MS"),
        partial(_long_memory, d=0.3),
        True,
        within_model=False,
    ),
    Design("quasi-biennial cycle", _dates(360, "MS"), _quasi_biennial, True, within_model=False),
]
DESIGNS = {design.name: design for design in PAPER_DESIGNS + _OTHERS}
