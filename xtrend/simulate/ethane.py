"""A simulated network of ethane stations, with known breaks."""

import math
from typing import NamedTuple

import numpy as np
import xarray as xr

from xtrend.arrays import Bools, Floats
from xtrend.simulate.generators import (
    NETWORK_STREAM,
    arma_noise,
    check_finite,
    generator_of,
    markov_gaps,
)


class _Station(NamedTuple):
    """An invented station. Amounts are in 1e15 molecules per square centimetre."""

    name: str
    latitude: float
    first_year: int
    last_year: int
    missing: float
    break_year: float
    level_at_break: float
    slope_before: float
    slope_after: float


_STATIONS = (
    _Station("sim-arctic", 79.0, 1999, 2019, 0.3, 2009.5, 19.0, -0.25, 0.50),
    _Station("sim-boreal", 60.0, 1996, 2017, 0.7, 2008.0, 17.0, -0.20, 0.40),
    _Station("sim-alpine", 46.0, 1994, 2019, 0.7, 2007.0, 10.0, -0.15, 0.25),
    _Station("sim-urban", 40.0, 2002, 2019, 0.7, 2010.5, 16.0, -0.10, 0.60),
    _Station("sim-southern", -45.0, 1995, 2015, 0.3, 2004.0, 5.0, -0.12, -0.02),
)
_COLUMN_SCALE = 1e15
_COLUMN_UNITS = "molecules cm-2"
# (amplitude as a share of the level at the break, year fraction of the northern peak)
_HARMONICS = ((0.22, 0.17), (0.04, 0.10), (0.01, 0.05))


def ethane_network(
    *, noise: float = 0.06, phi: float = 0.5, seed: int | np.random.Generator | None = None
) -> xr.Dataset:
    """Simulate daily ethane columns at five invented stations, with known broken trends.

    Each record is a broken line plus three annual harmonics and AR(1) noise. The stations have
    their own spans within 1994-2019 and lose days to weather (:func:`markov_gaps`).
    ``sim-arctic`` also loses the polar night, since the instruments imitated need the sun. The
    decline reverses at the four northern stations and only slows at the southern one.

    Parameters
    ----------
    noise : float, default 0.06
        Standard deviation of the noise, as a share of each station's level at its break.
        With 0, a broken trend with three harmonics fits exactly.
    phi : float, default 0.5
        Correlation of the noise from one day to the next.
    seed : int or numpy.random.Generator, optional
        Makes the noise and the gaps repeatable. The truth does not depend on it.

    Returns
    -------
    xarray.Dataset
        ``c2h6`` along ``(station, time)``, NaN where not observed, and the truth along
        ``station``: ``true_break_year`` (decimal), and ``true_slope_before`` and
        ``true_slope_after`` (per year).

    Examples
    --------
    >>> network = ethane_network(seed=1)
    >>> dict(network.c2h6.sizes)
    {'station': 5, 'time': 9496}
    >>> float(network.true_break_year.sel(station="sim-alpine"))
    2007.0
    """
    check_finite(noise=noise)
    if noise < 0:
        raise ValueError(f"noise={noise} is negative; pass a share of the level, such as 0.06.")
    rng = generator_of(seed, NETWORK_STREAM)

    first = min(station.first_year for station in _STATIONS)
    last = max(station.last_year for station in _STATIONS)
    days = xr.date_range(f"{first}-01-01", f"{last}-12-31", freq="D")
    calendar_year = np.asarray(days.year)
    season = np.asarray((days.day_of_year - 1) / (365 + days.is_leap_year))

    errors = arma_noise(
        days.size, n_series=len(_STATIONS), phi=phi, sigma=math.sqrt(2) * noise, seed=rng
    )
    columns = np.empty_like(errors)
    for row, station in enumerate(_STATIONS):
        since_break = calendar_year + season - station.break_year
        slope = np.where(since_break > 0, station.slope_after, station.slope_before)
        cycle = _annual_cycle(season, station.latitude)
        column = station.level_at_break * (1 + cycle + errors[row]) + slope * since_break
        observed = (
            markov_gaps(days.size, missing=station.missing, seed=rng)
            & (calendar_year >= station.first_year)
            & (calendar_year <= station.last_year)
            & _sun_rises(season, station.latitude)
        )
        columns[row] = np.where(observed, _COLUMN_SCALE * column, np.nan)

    def per_station(field: str, long_name: str, units: str, scale: float = 1.0) -> xr.Variable:
        values = [scale * getattr(station, field) for station in _STATIONS]
        return xr.Variable("station", values, {"long_name": long_name, "units": units})

    per_year = f"{_COLUMN_UNITS} year-1"
    return xr.Dataset(
        {
            "c2h6": (
                ("station", "time"),
                columns,
                {"long_name": "simulated ethane column", "units": _COLUMN_UNITS},
            ),
            "true_break_year": per_station("break_year", "true break, as a decimal year", "year"),
            "true_slope_before": per_station(
                "slope_before", "true slope before the break", per_year, _COLUMN_SCALE
            ),
            "true_slope_after": per_station(
                "slope_after", "true slope after the break", per_year, _COLUMN_SCALE
            ),
        },
        coords={
            "station": [station.name for station in _STATIONS],
            "time": days,
            "latitude": per_station("latitude", "latitude", "degrees_north"),
        },
        attrs={
            "title": "Simulated ethane network",
            "source": "Simulated by xtrend.simulate.ethane_network; not measurements",
        },
    )


def _annual_cycle(season: Floats, latitude: float) -> Floats:
    """Relative departure from the trend, highest late in the local winter."""
    local = season if latitude >= 0 else season + 0.5
    cycle = np.zeros_like(season)
    for order, (amplitude, peak) in enumerate(_HARMONICS, start=1):
        cycle += amplitude * np.cos(2 * np.pi * order * (local - peak))
    return cycle


def _sun_rises(season: Floats, latitude: float) -> Bools:
    """Whether the noon sun is above the horizon."""
    # The December solstice falls ten days before the year's end.
    declination = -23.44 * np.cos(2 * np.pi * (season + 10 / 365))
    return np.abs(latitude - declination) < 90
