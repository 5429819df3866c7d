"""A call leaves the process as it found it: threads, configuration, open files."""

import copy
import gc
import os
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import dask
import numpy as np
import pytest
import xarray as xr
from threadpoolctl import threadpool_info, threadpool_limits

from tests import factory
from xtrend.engine import graph
from xtrend.engine.blas import single_threaded_blas


def blas_threads():
    return [each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"]


# Apple's Accelerate, which numpy uses on macOS, does not tell its threads.
needs_blas_threads = pytest.mark.skipif(not blas_threads(), reason="BLAS threads cannot be read")


def process_state():
    gc.collect()
    descriptors = Path("/dev/fd")
    return {
        "BLAS": blas_threads(),
        "threads": [each for each in threading.enumerate() if each.name.startswith("xtrend")],
        "files": len(list(descriptors.iterdir())) if descriptors.exists() else None,
        "environment": dict(os.environ),
        "dask": copy.deepcopy(dask.config.config),
        "xarray": dict(xr.get_options()),
        "numpy": (np.geterr(), np.get_printoptions()),
        "warnings": list(warnings.filters),
    }


@needs_blas_threads
def test_the_limit_is_lifted_by_another_thread_than_set_it():
    before, limit = blas_threads(), [single_threaded_blas(), single_threaded_blas()]
    with ThreadPoolExecutor(1) as first, ThreadPoolExecutor(1) as second:
        first.submit(limit[0].__enter__).result()
        second.submit(limit[1].__enter__).result()
        first.submit(limit[0].__exit__, None, None, None).result()
        assert set(second.submit(blas_threads).result()) == {1}
        second.submit(limit[1].__exit__, None, None, None).result()
        assert blas_threads() == before
        with threadpool_limits(2, "blas"):  # while the tasks' threads live on, as dask's do
            assert set(blas_threads()) == {2}


@needs_blas_threads
def test_a_limit_of_the_users_own_is_kept():
    da = factory.network().chunk(station=1)
    with threadpool_limits(2, "blas"):
        factory.analyse(da, "linear_trend").compute()
        factory.analyse(da.compute(), "linear_trend")
        assert set(blas_threads()) == {2}


@pytest.mark.parametrize("method", ["awb", "calibrated", "ar1"])
def test_calls_change_nothing(method, monkeypatch):
    monkeypatch.setattr(graph, "_LARGEST_RECHUNK_IN_MEMORY", 0)  # so that files are used too
    da = factory.network(size=3)
    names = ["linear_trend"] if method == "ar1" else ["linear_trend", "sen_trend", "smooth_trend"]

    def work():
        for name in names:
            factory.analyse(da.chunk(station=2, time=60), name, method=method).compute()
        with pytest.raises(ValueError, match="constant"):
            factory.analyse(0 * da[0], "linear_trend", method=method)

    work()  # the first call imports libraries, which may configure themselves
    before = process_state()
    work()
    assert process_state() == before
