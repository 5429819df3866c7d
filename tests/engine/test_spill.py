import gc
import os
import pickle
import subprocess
import sys
from pathlib import Path

import dask
import numpy as np
import pytest
import xarray as xr

from tests import factory
from tests.factory import analyse, assert_same
from xtrend.engine import chunking, graph, spill


@pytest.fixture
def folder(tmp_path):
    with dask.config.set({"temporary-directory": str(tmp_path)}):
        yield tmp_path


def held_in(folder, pid="self"):
    """The sizes of the files there that a process has open, with or without a name."""
    if not (handles := Path(f"/proc/{pid}/fd")).parent.parent.is_dir():
        pytest.skip("needs /proc")
    links = (each for each in handles.glob("*") if each.exists())
    return sorted(each.stat().st_size for each in links if str(folder) in os.readlink(each))


@pytest.mark.parametrize("chunks", [{"time": 50}, {"time": 7, "station": 3, "copy": 2}], ids=str)
def test_joining_through_the_disk_gives_the_same_and_leaves_no_files(chunks, folder, monkeypatch):
    monkeypatch.setattr(graph, "_LARGEST_RECHUNK_IN_MEMORY", 0)
    monkeypatch.setattr(chunking, "_CHUNK_BYTES", 12_000)
    da = xr.concat([factory.network(seed, 5) for seed in range(3)], "copy").T.astype("f4")
    sigma = factory.sigma_like(da)
    with factory.without_computing():
        lazy = analyse(da.chunk(chunks), "linear_trend", sigma=sigma.chunk(time=60, station=1))
    assert any(name.startswith("xtrend-park") for name, *_ in lazy.__dask_graph__())
    assert_same(lazy, analyse(da, "linear_trend", sigma=sigma))
    gc.collect()
    assert not held_in(folder)


def test_a_parked_block_is_on_disk_and_travels_as_an_array(folder):
    block = np.arange(6.0).reshape(2, 3)
    parked = spill._Parked(block)
    assert held_in(folder) == [block.nbytes]
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(parked)), block)


def test_blocks_share_files_that_go_with_their_last_block(folder, monkeypatch):
    monkeypatch.setattr(spill, "_FILE_BYTES", 100)
    blocks = [np.arange(n * 5, dtype="f4").reshape(5, n).T for n in (0, 3, 2, 1)]
    parked = [spill._Parked(block) for block in blocks]
    assert held_in(folder) == [20, 100]
    for number, block in enumerate(blocks):
        np.testing.assert_array_equal(parked[number][...], block)
    del parked[:3]
    assert held_in(folder) == [20]


def test_a_killed_process_leaves_nothing_and_harms_no_other(folder):
    ours = spill._Parked(np.arange(4.0))
    code = """
import numpy, xtrend.engine.spill as spill
parked = spill._Parked(numpy.ones(1000))
print(flush=True)
input()"""
    environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(folder)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], env=environment, **pipes) as process:
        process.stdout.readline()
        assert held_in(folder, process.pid) == [8000]
        process.kill()
    assert not list(folder.iterdir())
    np.testing.assert_array_equal(ours[...], np.arange(4.0))


def test_the_temporary_directory_is_made_or_else_named(tmp_path, monkeypatch):
    monkeypatch.setattr(graph, "_LARGEST_RECHUNK_IN_MEMORY", 0)
    da = factory.network()
    lazy = analyse(da.chunk(time=50), "linear_trend")
    with dask.config.set({"temporary-directory": str(tmp_path / "not" / "yet")}):
        assert_same(lazy, analyse(da, "linear_trend"))
    (tmp_path / "file").touch()
    unusable = dask.config.set({"temporary-directory": str(tmp_path / "file" / "folder")})
    with unusable, pytest.raises(OSError, match="temporary-directory"):
        lazy.compute()
