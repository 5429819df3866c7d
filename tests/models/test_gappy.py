"""A stack of series with their own gaps gives each the result that it has alone."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.factory import analyse, analyse_quietly, assert_same, months, red_noise
from xtrend.models.gappy import GappySampling

TIMES = {
    "months": pd.date_range("1990", periods=200, freq="MS").values,
    "decimal months": months(200),
    "years": pd.date_range("1850", periods=150, freq="YS").values,
    "days": pd.date_range("2000", periods=1500, freq="D").values,
    "unsorted, with repeats": np.random.default_rng(0).choice(months(240), 400),
}


def cells(time):
    """Scattered gaps; some cells have their own span, a polar night, few values, or none."""
    rng, n = np.random.default_rng(1), len(time)
    values = rng.uniform(-2, 6, (16, 1)) + np.linspace(0, 3, n) + red_noise((16, n), 2)
    values[rng.random(values.shape) < rng.uniform(0.02, 0.5, (16, 1))] = np.nan
    values[0, : n // 3] = values[1, -n // 3 :] = values[2, np.arange(n) % 12 < 3] = np.nan
    values[3, 20:] = values[4] = np.nan
    values[5] = values[6] + 1
    return xr.DataArray(values, {"time": time}, ("cell", "time"))


@pytest.mark.parametrize("times", TIMES)
@pytest.mark.parametrize(
    "options",
    [
        {"keep_replicates": True},
        {"harmonics": 0, "baseline": "start", "gamma": 0.0},
        {"method": "calibrated", "keep_replicates": True},
        {"method": "calibrated", "replicate_chunks": 16},
        {"step": "30D", "replicate_chunks": 16},
    ],
)
def test_each_series_gets_its_own_result(times, options, monkeypatch):
    da, stacked = cells(TIMES[times]), []
    init = GappySampling.__init__
    monkeypatch.setattr(
        GappySampling, "__init__", lambda *a: (stacked.append(len(a[2])), init(*a))[1]
    )
    lazy = "replicate_chunks" in options
    many = xr.concat([da, da], "cell") if lazy else da  # a lazy call halves the cells
    together = analyse_quietly(many, "linear_trend", **options).compute()[{"cell": slice(16)}]
    assert sum(stacked) >= 11
    alone = analyse_quietly(da.chunk(cell=1), "linear_trend", **options)
    assert_same(together, alone)


def test_cores_on_an_axis_of_ages_get_the_terms_that_they_get_alone():
    rng = np.random.default_rng(0)
    ages = xr.Variable("time", np.sort(rng.uniform(0, 300, 2000)), {"units": "yr BP"})
    shares = np.repeat([0.05, 0.6], 10)[:, None]
    values = np.where(rng.random((20, 2000)) < shares, rng.normal(size=(20, 2000)), np.nan)
    cores = xr.DataArray(values, {"time": ages}, ("core", "time"))
    together = analyse(cores, "linear_trend")
    assert together.harmonics.values.tolist() == [0] * 10 + [3] * 10
    for core in (0, 19):
        assert_same(together.isel(core=core), analyse(cores[core], "linear_trend"))
