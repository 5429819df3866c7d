import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr

from xtrend.inputs.timeaxis import decimal_years

OWN_OPTIONS = {
    "linear_trend": {},
    "quadratic_trend": {},
    "quantile_trend": {},
    "sen_trend": {},
    "season_trends": {},
    "level_shift": {},
    "break_test": {},
    "broken_trend": {},
    "segmented_trend": {"max_breaks": 2},
    "select_bandwidth": {},
    "smooth_trend": {"bandwidth": 0.1},
    "growth_rate": {"bandwidth": 0.1},
    "extremum": {"bandwidth": 0.1},
    "linearity_test": {"bandwidth": 0.1},
    "shape_test": {"bandwidth": 0.1, "shape": 2},
    "monotonicity_test": {"bandwidth": 0.1},
    "compare_trends": {},
    "analyze": {"bandwidth": 0.1},
}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture
def without_cartopy(monkeypatch):
    monkeypatch.setitem(sys.modules, "xtrend.report.plots.globe", None)


@pytest.fixture(params=OWN_OPTIONS)
def analysis(request):
    return request.param


@pytest.fixture
def run():
    """Runs an analysis by name, quickly and repeatably."""

    def run(da, analysis, **options):
        defaults = {"n_boot": 99, "seed": 7} | OWN_OPTIONS[analysis]
        return getattr(da.awb, analysis)(**defaults | options)

    return run


@pytest.fixture
def stations():
    """Monthly, 2000-2019: falls by 1 (north) or 2 (south) a year until 2012, then rises alike."""
    time = xr.date_range("2000-01-01", periods=240, freq="MS")
    t = decimal_years(time.values)
    noise = np.random.default_rng(0).normal(0, 0.2, (2, 240))
    values = 100 + np.outer([1, 2], abs(t - 2012)) + 3 * np.cos(2 * np.pi * t) + noise
    coords = {"station": ["north", "south"], "time": time}
    return xr.DataArray(values, coords, name="o3", attrs={"long_name": "ozone", "units": "ppb"})


@pytest.fixture
def north(stations):
    return stations.sel(station="north")


@pytest.fixture
def gases(stations):
    """Units that differ by a coordinate."""
    da = stations.rename(station="gas").assign_coords(gas=["co2", "ch4"]).drop_attrs()
    return da.assign_coords(gas_units=("gas", ["ppm", "ppb"]))


@pytest.fixture
def grid():
    """Annual; rises by 1 a year in the northern row only, and one cell is empty."""
    t = np.arange(1980.0, 2020.0)
    values = np.random.default_rng(1).normal(size=(40, 4, 8)) + 50
    values[:, 0] += (t - 1980)[:, None]
    values[:, 2, 3] = np.nan
    coords = {"time": t, "lat": [60.0, 20, -20, -60], "lon": np.arange(0.0, 360, 45)}
    return xr.DataArray(values, coords, name="tas", attrs={"units": "K"})
