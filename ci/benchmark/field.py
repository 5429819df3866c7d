"""The quantile, Sen, seasonal, shift and quadratic trends on one station, and their rivals."""

import importlib.util
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr

from ci.benchmark import workloads
from ci.benchmark.timing import Row, drawing, once, warm
from xtrend.inputs.timeaxis import decimal_years
from xtrend.models.cycles import fourier_terms

MOST_D = {
    "quantile_trend": 15,
    "sen_trend": 30,
    "season_trends": 4,
    "level_shift": 4,
    "quadratic_trend": 4,
    "detection_time": 4,
}
_CALLS = [(name, method) for name in MOST_D for method in ("awb", "calibrated")]
_FEW_REPLICATES = 5
_RIVALS = Path("output/rivals/field")


def _call(da, name, method):
    return partial(getattr(da.awb, name), seed=1, method=method)


def field():
    da = workloads.station()
    for name, method in _CALLS:
        seconds = warm(_call(da, name, method))
        work = f"One station, `{name}`, {method}"
        yield Row(work, seconds / drawing(), "D", MOST_D[name], seconds=seconds)


def windows():
    station, years = workloads.station(), 1870.5 + np.arange(150)
    annual = xr.DataArray(np.random.default_rng(0).normal(size=150), {"time": years})
    for method in ("awb", "calibrated"):
        for work, da, window, most in (
            ("One station, all 15-year windows", station, 15, 4),
            ("The triangle of 150 annual values", annual, range(5, 151), 10),
        ):
            seconds = warm(partial(_call(da, "running_trend", method), window=window))
            yield Row(f"{work}, {method}", seconds / drawing(), "D", most, seconds=seconds)


def field_growth():
    records = [
        workloads.station(n_obs=10_000 * k, n_time=12_000 * k, frequency=f"{20 // k}h")
        for k in (1, 10)
    ]
    for name, method in _CALLS:
        small, large = (warm(_call(da, name, method)) for da in records)
        work = f"Ten times the observations (10,000 to 100,000), `{name}`, {method}"
        yield Row(work, large / small, "times", 15, seconds=large)


def _block_bootstrap(t, y):
    """As TOAR-II does in R: each replicate of each quantile is solved again."""
    from statsmodels.regression.quantile_regression import QuantReg

    design = np.column_stack([np.ones(len(t)), t - t[0], fourier_terms(t, 3)])
    rng, block = np.random.default_rng(0), round(len(t) ** 0.25)
    for _ in range(_FEW_REPLICATES):
        starts = rng.integers(len(t) - block + 1, size=-(-len(t) // block))
        rows = np.add.outer(starts, np.arange(block)).ravel()[: len(t)]
        for q in (0.05, 0.5, 0.95):
            QuantReg(y[rows], design[rows]).fit(q)


def _mann_kendall():
    """Installed beside the environment, since xtrend does not depend on it."""
    sys.path.append(str(_RIVALS))
    if not importlib.util.find_spec("pymannkendall"):
        command = ["-m", "pip", "install", "-qq", "--no-deps", "--target", _RIVALS]
        subprocess.run([sys.executable, *command, "pymannkendall==1.4.3"], check=True)
        importlib.invalidate_caches()
    return importlib.import_module("pymannkendall")


def field_rivals():
    da = workloads.station().dropna("time")
    _block_bootstrap(np.arange(50) / 7, da.values[:50])  # imports
    seconds = once(partial(_block_bootstrap, decimal_years(da.time.values), da.values))
    ours = warm(_call(da, "quantile_trend", "calibrated"))
    work = (
        f"statsmodels' QuantReg in a block bootstrap, {_FEW_REPLICATES} replicates scaled to 999, "
        "against calibrated `quantile_trend`"
    )
    yield Row(work, 999 / _FEW_REPLICATES * seconds / ours, "times", seconds=seconds)

    test = _mann_kendall().hamed_rao_modification_test
    seconds = warm(partial(test, da.awb.deseasonalize().values))
    work = "pyMannKendall 1.4.3, Hamed and Rao's test, against calibrated `sen_trend`"
    yield Row(work, seconds / warm(_call(da, "sen_trend", "calibrated")), "times", seconds=seconds)
