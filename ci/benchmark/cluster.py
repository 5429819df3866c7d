"""One single-threaded ``distributed`` worker against two, on this machine."""

import os
import pickle
from contextlib import contextmanager
from functools import partial

import dask
from distributed import Client, LocalCluster, wait

from ci.benchmark import workloads
from ci.benchmark.timing import BARE, Row, once

_TRIM = "MALLOC_TRIM_THRESHOLD_"
_STATION = "one station, `break_test`, 99,999 replicates"


def _warm_up():
    workloads.station().chunk().awb.analyze(n_boot=64).compute(scheduler="sync")


@contextmanager
def _client(n_workers):
    workers = LocalCluster(
        n_workers=n_workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with workers, Client(workers) as client:
        client.run(_warm_up)
        yield


def _one_station():
    many = partial(workloads.station().awb.break_test, n_boot=99_999, **BARE)
    return once(many)


def _without_trimming():
    os.environ.pop(_TRIM, None)  # earlier nannies have left it here
    with dask.config.set({f"distributed.nanny.pre-spawn-environ.{_TRIM}": None}), _client(1):
        return _one_station()


def _times(n_workers):
    cells = workloads.grid(90, 180).chunk(lat=3)
    with _client(n_workers):
        times = {_STATION: _one_station()}
        cells = cells.copy(data=cells.data.persist())
        wait(cells.data)
        times["a 90 x 180 grid, `break_test`"] = once(cells.awb.break_test(**BARE).compute)
    return times


def band_traffic():
    """The pickled size of one replicate task's result: what a worker would send."""
    band = workloads.station().awb.smooth_trend(seed=1, n_boot=999, replicate_chunks=512).band_lower
    graph = dict(band.data.dask)
    key = next(key for key in graph if key[0].startswith("xtrend-replicate"))
    share = 100 * len(pickle.dumps(dask.get(graph, key))) / (8 * band.size * 999)
    yield Row("What one replicate chunk of a band sends", share, "% of all replicates")


def cluster():
    one, two = _times(1), _times(2)
    for work, seconds in two.items():
        gain = one[work] / seconds
        yield Row(f"Two workers against one: {work}", gain, "times", least=1.7, seconds=seconds)
    cost = one[_STATION] / _without_trimming()
    yield Row(f"A default worker against one without `{_TRIM}`", cost, "times as long", most=1.1)
