import numpy as np
import pandas as pd
import pytest
import xarray as xr

import xtrend


def result(variable):
    return xr.load_dataset("out.nc", group=f"{variable}/linear_trend")


@pytest.fixture
def network(station):
    return [station("a", n=900), station("b", n=900, start=2004), station("c", n=900, start=2002)]


def test_stations_are_pooled_as_the_accessor_pools_them(network, run, folder):
    status, printed = run("--pool station --pool-by month --seed 1 --table t.csv --report r.html")
    assert status == 0, printed
    pooled = xtrend.open_series(network).awb.pool("station", by="month")
    expected, found = pooled.awb.linear_trend(seed=1), result("ch4")
    for name in ("slope", "slope_lower", "n_series"):
        np.testing.assert_allclose(found[name], expected[name])
    assert found.slope == pytest.approx(1, abs=0.02)
    assert len(pd.read_csv("t.csv")) == 1
    assert "pooled over station" in (folder / "r.html").read_text(encoding="utf-8")


def test_a_grid_is_pooled_by_area(run):
    time = pd.date_range("2000", periods=60, freq="MS")
    coords = {"time": time, "lat": [0.0, 30, 60], "lon": [0.0, 30]}
    grid = xr.DataArray(np.random.default_rng(0).normal(size=(60, 3, 2)), coords, name="tas")
    grid.to_netcdf("in/grid.nc")
    assert run("--pool lat,lon --pool-weights area")[0] == 0
    mean = grid.weighted(np.cos(np.radians(grid.lat))).mean(["lat", "lon"])
    np.testing.assert_allclose(result("tas").slope, mean.awb.linear_trend(n_boot=0).slope)


def test_what_pooling_leaves_out_is_noted(network, station, run):
    station("late", n=100, start=2020, years=2)
    status, printed = run("--pool station --pool-by month")
    assert status == 0
    assert "never overlap" in printed
    assert "never overlap" in xr.load_dataset("out.nc").attrs["notes"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--pool site", "['station']"),
        ("--pool-by month", "need --pool"),
        ("--pool station --sigma unc", "leave it out"),
        ("--pool station --method calibrated --noise in", "pooled alike"),
    ],
)
def test_wrong_flags_are_refused(network, run, flags, message):
    status, printed = run(flags)
    assert status == 2
    assert message in printed
