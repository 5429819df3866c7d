"""The simulated records that are timed."""

import numpy as np
import pandas as pd
import xarray as xr

from xtrend import simulate

N_OBS, N_DAYS = 2935, 12053


def _signal(size, per_year):
    years = np.arange(size) / per_year
    return 10 + 2 * np.abs(years / years[-1] - 0.6) + np.cos(2 * np.pi * years)


def network(n_stations, n_obs=N_OBS, n_time=N_DAYS, frequency="D"):
    """Each station has ``n_obs`` of the times, at random; by default 2,935 days of 33 years."""
    rng = np.random.default_rng(1)
    time = pd.date_range("1986-01-01", periods=n_time, freq=frequency)
    values = simulate.arma_noise(n_time, n_series=n_stations, phi=0.7, seed=rng)
    values += _signal(n_time, pd.Timedelta("365.25D") / (time[1] - time[0]))
    for row in values:
        row[rng.permutation(n_time)[n_obs:]] = np.nan
    return xr.DataArray(values, {"time": time}, ("station", "time"), name="simulated")


def station(**sampling):
    return network(1, **sampling).isel(station=0)


def covered(n_lat, n_lon):
    """70% of the cells, in patches."""
    lat, lon = np.meshgrid(np.linspace(0, 7, n_lat), np.linspace(0, 16, n_lon), indexing="ij")
    height = np.sin(lat + np.cos(lon)) + np.sin(lon)
    return height > np.quantile(height, 0.3)


def grid(n_lat=180, n_lon=360, missing=0.0):
    """480 months in most cells; with ``missing``, every cell has its own gaps."""
    rng = np.random.default_rng(2)
    cells = covered(n_lat, n_lon)
    series = simulate.arma_noise(480, n_series=int(cells.sum()), phi=0.5, seed=rng)
    series += _signal(480, 12)
    series[rng.random(series.shape) < missing] = np.nan
    values = np.full((480, n_lat, n_lon), np.nan)
    values[:, cells] = series.T
    time = pd.date_range("1980-01-01", periods=480, freq="MS")
    return xr.DataArray(values, {"time": time}, ("time", "lat", "lon"), name="simulated")
