"""Pooling the grid: its time, and its memory as the grid grows."""

from functools import partial

import dask.array
import numpy as np
import pandas as pd
import xarray as xr

from ci.benchmark import workloads
from ci.benchmark.timing import Row, in_new_process, warm

_CELLS_A_CHUNK = 8000
_FEW_CHUNKS, _MANY_CHUNKS = 16, 128  # 0.5 and 3.9 GB; the cap on memory is 2 GB


def pooling():
    da = workloads.grid()
    p = warm(lambda: da.polyfit("time", deg=1))
    for work, missing, most in (("Grid", 0, 2), ("Grid with own gaps in every cell", 0.1, 10)):
        data = workloads.grid(missing=missing) if missing else da
        data = data.assign_coords(lat=np.linspace(-89.5, 89.5, data.sizes["lat"]))
        seconds = warm(partial(data.awb.pool, ("lat", "lon"), "area"))
        yield Row(f"{work}, `pool`", seconds / p, "P", most, seconds=seconds)


def lazy_grid(n_chunks):
    """Pools simulated cells that are made chunk by chunk, each with its own gaps."""
    shape, chunks = (n_chunks * _CELLS_A_CHUNK, 480), (_CELLS_A_CHUNK, 480)
    noise = dask.array.random.default_rng(4).random(shape, chunks=chunks)
    course = 0.02 * np.arange(480) / 12
    values = dask.array.where(noise < 0.1, np.nan, noise + course)
    time = pd.date_range("1980-01-01", periods=480, freq="MS")
    pooled = xr.DataArray(values, {"time": time}, ("cell", "time")).awb.pool("cell").values
    assert np.ptp(pooled - course) < 0.01


def pooling_memory():
    code = "from ci.benchmark import memory, pooling; memory.capped(pooling.lazy_grid, {})"
    small, large = (in_new_process(code.format(n)) for n in (_FEW_CHUNKS, _MANY_CHUNKS))
    yield Row("3.9 GB lazy grid with own gaps in every cell, `pool`", large, "GB", 2)
    yield Row("Its peak memory over that of an eighth of the grid", large / small, "times", 1.25)
