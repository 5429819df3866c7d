"""Peak resident memory, each case in its own process under a hard cap. Needs Linux."""

import re
import resource
import tempfile
import time
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr

from ci.benchmark import workloads
from ci.benchmark.timing import BARE, Row, in_new_process

CAP = 2_000_000_000
_WEEKS, _LAT, _LON = 3860, 360, 720


def capped(case, *arguments):
    resource.setrlimit(resource.RLIMIT_DATA, (CAP, CAP))
    case(*arguments)
    peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    print(int(peak[1]) * 1024 / 1e9)


def analyze():
    workloads.station().awb.analyze(seed=1)


def hourly(method):
    hours = 30 * 8766
    da = workloads.station(n_obs=hours, n_time=hours, frequency="h")
    assert da.awb.smooth_trend(seed=1, method=method).band_lower.notnull().all()


def on_disk(folder):
    with xr.open_dataarray(f"{folder}/grid.nc", chunks={"time": 20}) as da:
        da.awb.linear_trend(**BARE).to_netcdf(f"{folder}/trend.nc")
    slopes = xr.load_dataset(f"{folder}/trend.nc").slope.values[workloads.covered(_LAT, _LON)]
    assert np.abs(slopes - 0.02).max() < 0.006


def _write_grid(path):
    """8 GB of weekly values that rise by 0.02 a year over land."""
    rng, cells = np.random.default_rng(3), workloads.covered(_LAT, _LON)
    with netCDF4.Dataset(path, "w") as file:
        for name, size in {"time": _WEEKS, "lat": _LAT, "lon": _LON}.items():
            file.createDimension(name, size)
        times = file.createVariable("time", "f8", "time")
        times.units, times[:] = "days since 1950-01-01", 7 * np.arange(_WEEKS)
        values = file.createVariable("simulated", "f8", ("time", "lat", "lon"), fill_value=False)
        field = np.full(cells.shape, np.nan)
        for week in range(_WEEKS):
            field[cells] = rng.normal(0.02 * week * 7 / 365.25, 1, cells.sum())
            values[week] = field


def _row(work, call, most):
    start = time.perf_counter()
    peak = in_new_process(f"from ci.benchmark.memory import *; capped({call})")
    return Row(work, peak, "GB", most, seconds=time.perf_counter() - start)


def memory():
    yield _row("One station, `analyze`", "analyze", 1)
    for method in ("awb", "calibrated"):
        yield _row(f"30 years of hourly data, `smooth_trend`, {method}", f"hourly, {method!r}", 2)


def disk():
    with tempfile.TemporaryDirectory() as folder:
        _write_grid(f"{folder}/grid.nc")
        work = "8 GB grid on disk, chunked along time, `linear_trend` to netCDF"
        yield _row(work, f"on_disk, {folder!r}", 2)
