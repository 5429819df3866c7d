"""Where and in what pieces the work runs."""

import os
import signal
import threading
from collections import Counter

import dask.array
import numpy as np
import pytest
import xarray as xr
from dask.callbacks import Callback
from dask.utils import key_split

from tests import factory
from tests.factory import analyse, assert_same
from xtrend.engine import chunking, jobs, run

distributed = pytest.importorskip("distributed")


def lazy_and_eager():
    """A tree and a panel for each method: between them, everything that has to be pickled."""
    da = factory.network()
    for method in ("awb", "calibrated"):
        options = {"method": method, "sigma": factory.sigma_like(da)}
        for analysis, own in (("analyze", factory.SMOOTH), ("compare_trends", {})):
            yield (
                analyse(da.chunk(), analysis, replicate_chunks=20, **options, **own),
                analyse(da, analysis, **options, **own),
            )
    shape = {"shape": lambda t: np.abs(t - 2005)}
    yield (
        analyse(da, "shape_test", replicate_chunks=20, **shape),
        analyse(da, "shape_test", **shape),
    )


def assert_computes_alike(scheduler, **options):
    lazy, eager = zip(*lazy_and_eager(), strict=True)
    for pair in zip(dask.compute(*lazy, scheduler=scheduler, **options), eager, strict=True):
        if isinstance(pair[0], xr.Dataset):
            assert_same(*pair)
        else:
            for name in pair[1].children:
                assert_same(*(tree[name].to_dataset() for tree in pair))


def test_threads():
    assert_computes_alike("threads", num_workers=4)


def test_processes():
    assert_computes_alike("processes", num_workers=1)


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_a_cluster(client):
    assert_computes_alike(client)


def test_a_worker_killed_in_mid_run_changes_nothing(client, tmp_path):
    marker = tmp_path / "killed"

    def dying_once(block, block_id=None):
        # The last chunk comes late, so the worker takes finished work with it.
        if block_id[0] == 3 and not marker.exists():
            distributed.get_worker()  # never the test's own process
            marker.touch()
            os.kill(os.getpid(), signal.SIGTERM)
            threading.Event().wait()
        return block

    da = factory.network()
    chunked = da.chunk(station=1)
    fragile = chunked.copy(data=chunked.data.map_blocks(dying_once, meta=da.values[:0, :0]))
    result = analyse(fragile, "smooth_trend", replicate_chunks=10).compute(scheduler=client)
    assert marker.exists()
    assert_same(result, analyse(da, "smooth_trend"))


def tasks_run(work):
    counts = Counter()
    with Callback(pretask=lambda key, *_: counts.update([key_split(key)])):
        work()
    return counts


def test_there_is_a_task_for_each_chunk_of_series_and_of_replicates():
    lazy = analyse(factory.network().chunk(station=1), "break_test", replicate_chunks=13)
    counts = tasks_run(lambda: lazy.compute(optimize_graph=False))
    assert [counts[f"xtrend-{step}"] for step in ("fit", "replicate", "result")] == [4, 12, 4]


def test_replicate_chunks_alone_makes_one_series_lazy():
    da = factory.station()
    with factory.without_computing():
        lazy = analyse(da, "smooth_trend", replicate_chunks=1)
    assert_same(lazy, analyse(da, "smooth_trend"))


def test_the_graph_grows_with_the_chunks_and_not_with_the_series():
    def size(n_series, n_chunks):
        values = dask.array.zeros((n_series, 120), chunks=(n_series // n_chunks, -1))
        da = xr.DataArray(values, {"time": factory.months()}, ("cell", "time"))
        return len(analyse(da, "linear_trend", replicate_chunks=20).__dask_graph__())

    with factory.without_computing():
        assert size(4000, 200) == size(400, 200)
        assert 1.9 < size(4000, 400) / size(4000, 200) <= 2


@pytest.mark.parametrize("analysis", ["linear_trend", "smooth_trend", "compare_trends"])
@pytest.mark.parametrize("copies", [1, 3])
def test_large_eager_work_is_divided_and_gives_the_same(analysis, copies, monkeypatch):
    da = xr.concat([factory.network(seed) for seed in range(copies)], "copy")
    whole, results = analyse(da, analysis), []
    monkeypatch.setattr(run, "_PARALLEL_WORK", 0)
    counts = tasks_run(lambda: results.append(analyse(da, analysis)))
    assert counts["xtrend-result"] + counts["xtrend-replicate"] > 1
    assert not results[0].chunks
    assert_same(results[0], whole)


def test_a_default_call_on_one_station_keeps_two_workers_busy(monkeypatch):
    both, replicate = threading.Barrier(2), jobs.Job.replicate

    def once_both_have_started(*arguments):
        both.wait(60)
        return replicate(*arguments)

    monkeypatch.setattr(jobs.Job, "replicate", once_both_have_started)
    monkeypatch.setattr(chunking, "CPU_COUNT", 2)
    da = factory.station(factory.uneven_years(3000))
    with dask.config.set(scheduler="threads", num_workers=2):
        assert tasks_run(da.awb.break_test)["xtrend-replicate"] == 2


@pytest.mark.parametrize("progress", [True, False, None])
def test_a_progress_bar_is_shown_on_request(progress, capsys):
    analyse(factory.network(), "linear_trend", progress=progress)
    assert ("xtrend" in capsys.readouterr().err) == bool(progress)
