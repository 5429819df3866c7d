import re

import numpy as np
import pytest
import xarray as xr
from distributed import LocalCluster

from xtrend.cli import tiles
from xtrend.engine.jobs import Job

QUICK = "--n-boot 19 --seed 1"


@pytest.fixture
def grid(folder):
    """Simulated, with a strip of land."""

    def grid(n_lat=4, n_lon=5):
        values = np.random.default_rng(0).normal(size=(60, n_lat, n_lon))
        values[:, :, 1] = np.nan
        time = xr.date_range("1960", periods=60, freq="YS")
        coords = {"time": time, "lat": np.arange(n_lat) * 2.0, "lon": np.arange(n_lon) * 2.0}
        xr.DataArray(values, coords, name="sst").to_netcdf(folder / "in" / "grid.nc")

    return grid


def assert_alike(*paths):
    one, other = map(xr.load_datatree, paths)
    for node, twin in zip(one.subtree, other.subtree, strict=True):
        xr.testing.assert_allclose(node.to_dataset(), twin.to_dataset(), rtol=1e-9)
        assert node.attrs == twin.attrs
        for name, variable in node.variables.items():
            assert variable.dtype == twin[name].dtype
            np.testing.assert_equal(variable.attrs, twin[name].attrs)


def test_a_killed_grid_resumes_with_the_tiles_that_were_left(
    grid, run, folder, monkeypatch, kill_after_three_parts
):
    grid(20, 20)
    options = "--n-boot 19999 --no-components"
    command = f"run in -o out.nc --analysis break_test {options} --workers 1".split()
    parts = folder / "out.nc.parts"
    kill_after_three_parts(command, parts, "*.npz")
    finished, seed = len(list(parts.glob("*.npz"))), (parts / "seed").read_text()
    assert 3 <= finished < 10
    assert "--resume" in run(options, "break_test")[1]

    cells, compute = [], Job.run

    def counted(job, chunk):
        cells.append(next(iter(chunk.values())).size // 60)
        return compute(job, chunk)

    monkeypatch.setattr(Job, "run", counted)
    status, message = run(f"{options} --resume --workers 3", "break_test")
    assert status == 0
    assert f"reused {finished} finished parts and computed {10 - finished}" in message
    assert sum(cells) == 40 * (10 - finished)
    assert not parts.exists()

    monkeypatch.setattr(tiles, "layout_for", lambda *args: None)
    run(f"{options} --seed {seed}", "break_test", output="whole.nc")
    assert_alike("out.nc", "whole.nc")


@pytest.mark.parametrize(
    ("analysis", "options", "in_memory"),
    [
        ("analyze", f"{QUICK} --bandwidth 0.2 --fdr 0.1", 2**28),
        ("broken_trend", QUICK, 0),
        ("compare_trends", f"{QUICK} --over lat", 2**28),
        ("deseasonalize", "--analysis linear_trend --seed 1 --n-boot 0", 0),
    ],
)
def test_tiles_change_nothing(grid, run, monkeypatch, analysis, options, in_memory):
    grid()
    assert run(options, analysis, output="whole.nc")[0] == 0
    saved, save = [], tiles._save
    monkeypatch.setattr(tiles, "_save", lambda *args: saved.append(save(*args)))
    monkeypatch.setattr(tiles, "_LEAST_WORK", 1)
    monkeypatch.setattr(tiles, "_ENOUGH_TILES", 7 if in_memory == 0 else 2)
    monkeypatch.setattr(tiles, "_JOINED_IN_MEMORY", in_memory)
    assert run(options, analysis)[0] == 0
    assert len(saved) >= 2
    assert_alike("out.nc", "whole.nc")


def test_tiles_come_back_from_a_cluster(grid, run, monkeypatch):
    grid()
    run(QUICK, output="whole.nc")
    saved, save = [], tiles._save
    monkeypatch.setattr(tiles, "_save", lambda *args: saved.append(save(*args)))
    monkeypatch.setattr(tiles, "_LEAST_WORK", 35_000)
    local = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp://"}
    with LocalCluster(n_workers=1, processes=False, **local) as cluster:
        assert run(f"{QUICK} --scheduler {cluster.scheduler_address}")[0] == 0
    assert len(saved) == 4
    assert_alike("out.nc", "whole.nc")


def test_tiles_made_with_other_options_are_not_reused(grid, run, monkeypatch):
    def full_disk(*args):
        raise OSError("No space left on device")

    grid()
    monkeypatch.setattr(tiles, "_LEAST_WORK", 35_000)
    with monkeypatch.context() as patch:
        patch.setattr(tiles, "save_part", full_disk)
        assert run(QUICK)[0] == run(QUICK, output="other.nc")[0] == 2
    assert "reused 4 finished parts and computed 0" in run(f"{QUICK} --resume")[1]
    assert "reused" not in run(f"{QUICK} --resume --alpha 0.2", output="other.nc")[1]


def test_land_is_no_warning_and_the_page_repeats_none(grid, run, folder):
    grid(6)
    status, message = run(f"{QUICK} --fdr 0.05 --report page.html")
    assert status == 0
    assert "no result" not in message
    page = (folder / "page.html").read_text(encoding="utf-8")
    assert "6 masked" in page
    assert len(re.findall("resolve fewer than", page)) == page.count("<aside") == 1
