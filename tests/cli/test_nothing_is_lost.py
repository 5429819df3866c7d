import os

import numpy as np
import pytest
import xarray as xr

from xtrend.cli import finish
from xtrend.io.assembly import joining

QUICK = "--n-boot 19"


def test_a_killed_run_resumes_to_the_same_result(station, run, folder, kill_after_three_parts):
    for number in range(12):
        station(f"S{number:02}", number)
    command = f"run in -o out.nc --analysis linear_trend {QUICK} --workers 1".split()
    parts = folder / "out.nc.parts"
    kill_after_three_parts(command, parts, "*.nc")
    finished = sorted(parts.glob("*.nc"), key=lambda path: path.stat().st_mtime_ns)
    assert 3 <= len(finished) < 12
    assert not (folder / "out.nc").exists()
    seed = (parts / "seed").read_text()

    status, message = run(QUICK)
    assert status == 2
    assert "--resume" in message

    station("S00", -5.0)
    status, message = run(f"{QUICK} --resume")
    assert status == 0
    assert f"reused {len(finished) - 1} finished parts and computed {13 - len(finished)}" in message
    assert not parts.exists()

    run(f"{QUICK} --seed {seed}", output="unbroken.nc")
    resumed = xr.load_datatree("out.nc")
    xr.testing.assert_identical(resumed, xr.load_datatree("unbroken.nc"))
    assert resumed["ch4/linear_trend"].slope[0] == pytest.approx(-5, abs=0.05)


def test_a_bad_file_is_skipped_and_costs_only_itself_to_mend(station, run):
    station("A")
    station("C")
    broken = station("B")
    broken.write_text(broken.read_text()[:-30])
    status, message = run(QUICK)
    assert status == 1
    assert f"skipped {os.path.join('in', 'B.csv')}" in message
    result = xr.load_datatree("out.nc")
    assert result["ch4/linear_trend"].station.values.tolist() == ["A", "C"]
    assert "B.csv" in result.attrs["notes"]

    station("B")
    status, message = run(f"{QUICK} --resume --overwrite")
    assert status == 0
    assert "reused 2 finished parts and computed 1" in message


@pytest.mark.parametrize("change", ["--alpha 0.2", "--average monthly", "--seed 3"])
def test_parts_made_with_other_options_are_not_reused(station, run, folder, change):
    station("A")
    (folder / "in" / "empty.csv").touch()
    run(QUICK)
    assert "reused 1" in run(f"{QUICK} --resume --overwrite")[1]
    assert "reused" not in run(f"{QUICK} --resume --overwrite {change}")[1]


def test_a_failed_write_keeps_the_old_result_and_the_new_parts(station, run, folder, monkeypatch):
    def full_disk(results, path):
        path.write_text("half")
        raise OSError("No space left on device")

    station("A")
    (folder / "out.nc").write_text("old")
    with monkeypatch.context() as patch:
        patch.setattr(finish, "write_table", full_disk)
        assert run(f"{QUICK} --table t.csv --overwrite")[0] == 2
    assert (folder / "out.nc").read_text() == "old"
    assert sorted(path.name for path in folder.iterdir()) == ["in", "out.nc", "out.nc.parts"]
    assert "computed 0" in run(f"{QUICK} --table t.csv --overwrite --resume")[1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--table old.csv", "exists; pass --overwrite"),
        ("--table in/A.csv --overwrite", "also an input"),
        ("--table link.csv --overwrite", "also an input"),
        ("--table old.csv --overwrite --covariate x=old.csv", "also an input"),
        ("--table out.nc", "a name of their own"),
        ("--report nowhere/r.html", "does not exist"),
    ],
)
def test_files_are_protected(station, run, folder, options, message):
    path = station("A")
    content = path.read_bytes()
    (folder / "old.csv").write_text("old")
    os.link(path, folder / "link.csv")
    status, printed = run(options)
    assert status == 2
    assert message in printed
    assert (path.read_bytes(), (folder / "old.csv").read_text()) == (content, "old")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--n-boot many", "n_boot cannot be 'many'"),
        ("--method exact", "exact"),
        ("--bandwidth 0.1", "not an option of linear_trend"),
        ("--analysis shape_test", "needs --shape"),
        ("--var co2", "there are ch4"),
        ("--var ch4 --var co2", "no readable file holds co2"),
        ("--sigma error", "no uncertainty 'error'"),
        ("--covariate enso", "enso=index.csv"),
        ("--covariate enso=absent.csv", "absent.csv"),
        ("--select flag", "flag=0,1"),
        ("--fdr 5", "--fdr cannot be 5"),
        ("--fdr 0.1 --n-boot 0", "needs p-values"),
        ("--workers 0", "1 or more"),
        ("--seed -1", "seed cannot be"),
    ],
)
def test_a_mistake_gives_one_line_and_leaves_nothing(station, run, folder, options, message):
    station("A")
    status, printed = run(options)
    assert status == 2
    assert message in printed
    assert printed.count("\n") == 1
    assert [path.name for path in folder.iterdir()] == ["in"]


def test_conflicting_units_stop_the_run(station, run):
    station("A")
    station("B", title="ch4 (ppm)")
    status, message = run()
    assert status == 2
    assert "conflicting units" in message


@pytest.mark.parametrize("lazy", [False, True])
def test_damage_inside_a_grid_gives_one_line(run, folder, monkeypatch, lazy):
    if lazy:
        monkeypatch.setattr(joining, "_MAX_EAGER_BYTES", 0)
    values = np.random.default_rng(0).normal(size=(100, 20, 20))
    grid = xr.Dataset({"v": (("time", "y", "x"), values)}, {"time": 1900.0 + np.arange(100)})
    path = folder / "in" / "grid.nc"
    grid.to_netcdf(path, encoding={"v": {"zlib": True}})
    with path.open("r+b") as stream:
        stream.seek(path.stat().st_size // 2)
        stream.write(bytes(100))
    status, message = run(QUICK)
    assert (status, message.count("\n")) == (2, 1)
    assert "NetCDF" in message
