"""Simulated records, a quick call of every analysis, and comparisons of results."""

import datetime
import itertools
import warnings

import dask
import numpy as np
import pytest
import xarray as xr

from xtrend import UnusableSeriesWarning

SMOOTH = {"bandwidth": 0.15}
OWN_OPTIONS = {
    "linear_trend": {},
    "quadratic_trend": {},
    "quantile_trend": {},
    "sen_trend": {},
    "season_trends": {},
    "level_shift": {},
    "running_trend": {"window": [3, 5]},
    "detection_time": {},
    "stepped_trend": {"max_shifts": 2},
    "amplitude_trend": {},
    "break_test": {},
    "broken_trend": {},
    "segmented_trend": {"max_breaks": 2},
    "select_bandwidth": {"bandwidths": [0.1, 0.15, 0.2, 0.3]},
    "smooth_trend": SMOOTH,
    "growth_rate": SMOOTH,
    "extremum": SMOOTH,
    "linearity_test": SMOOTH | {"period": "after_minimum"},
    "shape_test": SMOOTH | {"shape": 2},
    "monotonicity_test": SMOOTH,
}
"""The analyses that give a Dataset and treat each series on its own."""

CONVENTIONAL = {
    "linear_trend": {},
    "quadratic_trend": {},
    "season_trends": {},
    "detection_time": {"slope": 0.1},
    "level_shift": {"shift_date": 2005},
    "broken_trend": {"break_date": 2005},
}
"""The calls that ``method="ar1"`` serves."""

each_analysis = pytest.mark.parametrize("analysis", OWN_OPTIONS)
each_method = pytest.mark.parametrize("method", ["awb", "calibrated"])
each_analysis_and_method = pytest.mark.parametrize(
    ("analysis", "method"),
    [
        *itertools.product(OWN_OPTIONS, ["awb", "calibrated"]),
        *itertools.product(CONVENTIONAL, ["ar1"]),
    ],
)


def analyse(da, analysis, **options):
    """A seeded call with few replicates: more than one block of them, the last incomplete."""
    defaults = {"n_boot": 39, "seed": 7} | OWN_OPTIONS.get(analysis, {})
    if options.get("method") == "ar1":
        given = {"shift_date", "break_date"} & options.keys()
        options = ({} if given else CONVENTIONAL.get(analysis, {})) | options
    return getattr(da.awb, analysis)(**defaults | options)


def analyse_quietly(da, analysis, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UnusableSeriesWarning)
        return analyse(da, analysis, **options)


def uneven_years(n=90, seed=0):
    """Twelve years in which no two gaps are equal."""
    return 2000 + (np.arange(n) + np.random.default_rng(seed).uniform(0, 0.9, n)) * 12 / n


def months(n=120):
    return 2000 + (np.arange(n) + 0.5) / 12


def red_noise(shape, seed, correlation=0.5):
    noise = np.random.default_rng(seed).normal(size=shape)
    for i in range(1, noise.shape[-1]):
        noise[..., i] += correlation * noise[..., i - 1]
    return noise


def valley(t):
    """A fall until 2005, then a rise, under a seasonal cycle."""
    return 20 + 0.5 * np.abs(t - 2005) + np.cos(2 * np.pi * t) + 0.3 * np.sin(4 * np.pi * t)


def along(t, values):
    return xr.DataArray(values, {"time": t}, ["time"], name="gas", attrs={"units": "ppb"})


def station(t=None, seed=0, noise=0.4):
    t = uneven_years(seed=seed) if t is None else t
    return along(t, valley(t) + noise * red_noise(len(t), seed))


def network(seed=0, size=4):
    """Monthly stations: the first two complete, the others with their own gaps and spans."""
    t, rng = months(), np.random.default_rng(seed)
    values = valley(t) + 0.4 * red_noise((size, len(t)), seed)
    for row in values[2:]:
        row[rng.random(len(t)) < 0.2] = np.nan
        row[: rng.integers(1, 10)] = row[-rng.integers(1, 10) :] = np.nan
    coords = {"station": [f"s{i}" for i in range(size)], "time": t}
    return xr.DataArray(values, coords, name="gas", attrs={"units": "ppb"})


def sigma_like(da, seed=0):
    return da.copy(data=np.random.default_rng(seed).uniform(0.5, 2, da.shape)).rename("sigma")


def proxy(t, seed=0):
    return along(t, red_noise(len(t), seed + 1000)).rename("proxy")


def assert_close(actual, expected, rtol=1e-8, name=""):
    """To within ``rtol`` of the largest expected value, so that it suits any units."""
    expected = np.asarray(expected, float)
    scale = np.abs(expected[np.isfinite(expected)]).max(initial=0)
    np.testing.assert_allclose(np.asarray(actual), expected, 0, rtol * scale, err_msg=name)


def assert_same(actual, expected, ignore=()):
    """Two results hold the same variables and, to rounding, the same values."""
    actual, expected = actual.compute(), expected.compute()
    assert set(actual.data_vars) == set(expected.data_vars)
    for name in set(expected.data_vars) - set(ignore):
        own, wanted = actual[name].transpose(*expected[name].dims), expected[name]
        assert own.dtype == wanted.dtype, name
        if wanted.dtype.kind == "f":
            assert_close(own, wanted, 1e-12 if "_year" in name else 1e-8, name)
        else:
            np.testing.assert_array_equal(own, wanted, err_msg=name)


def with_own_times(da):
    """A network as (station, obs): each station's observations first, then padding."""
    order = np.argsort(da.isnull().values, axis=1, kind="stable")
    values = np.take_along_axis(da.values, order, axis=1)
    missing = np.array("NaT" if da.time.dtype.kind == "M" else np.nan, da.time.dtype)
    times = np.where(np.isnan(values), missing, da.time.values[order])
    coords = {"station": da.station, "time": (("station", "obs"), times)}
    return xr.DataArray(values, coords, ("station", "obs"), da.name, da.attrs)


def dated(da, calendar=None):
    """A monthly record on the 15th of each month: datetime64, or cftime in ``calendar``."""
    starts = xr.date_range(
        "2000-01-01",
        periods=da.sizes["time"],
        freq="MS",
        calendar=calendar or "standard",
        use_cftime=calendar is not None,
    )
    return da.assign_coords(time=starts + datetime.timedelta(days=14))


def without_computing():
    """A context in which dask refuses to compute."""

    def scheduler(*args, **kwargs):
        raise AssertionError("something was computed")

    return dask.config.set(scheduler=scheduler)
