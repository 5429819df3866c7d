"""Runs the examples as a user would, and checks what they leave against the simulated truth."""

import os
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.image import imread
from nbclient import NotebookClient
from statsmodels.datasets import co2

import xtrend

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"


def run(script, output):
    command = [sys.executable, EXAMPLES / script, output]
    environment = os.environ | {"MPLBACKEND": "Agg"}
    done = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=600)
    assert done.returncode == 0, done.stderr
    return done.stdout


def is_a_picture(path):
    return imread(path)[..., :3].std() > 0.05


def test_demo(tmp_path):
    output = tmp_path / "new folder"
    printed = run("demo.py", output)
    assert len(printed.splitlines()) <= 30

    # The rate printed for 1985 against the rise of the record's own annual means about it.
    annual = co2.load_pandas().data["co2"].resample("YS").mean()
    rate = float(re.search(r"mid-1985 +(\S+)", printed)[1])
    assert rate == pytest.approx((annual["1987"].item() - annual["1983"].item()) / 4, abs=0.1)
    fit = xr.load_dataset(output / "network_broken_trend.nc")
    truth = xr.load_dataset(output / "simulated_ethane.nc").true_break_year
    np.testing.assert_allclose(fit.break_year, truth, atol=0.5)
    for name in ("mauna_loa", "network_broken_trend"):
        assert is_a_picture(output / f"{name}.png")
    assert "Keeling and Whorf" in (output / "report.html").read_text(encoding="utf-8")


def test_grid_on_cluster(tmp_path):
    assert "after fdr" in run("grid_on_cluster.py", tmp_path)
    trends = xr.load_dataset(tmp_path / "grid_trends.nc")
    assert trends.significant.sel(lat=slice(30, None)).all()
    assert trends.significant.sel(lat=slice(None, 0)).mean() < 0.1
    assert is_a_picture(tmp_path / "grid_trends.png")


def test_station_batch(tmp_path):
    run("station_batch.py", tmp_path)
    found = pd.read_csv(tmp_path / "station_batch.csv", index_col="station")
    truth = xtrend.simulate.ethane_network(seed=1).true_break_year.to_series()
    np.testing.assert_allclose(found["broken_trend.break_year"][truth.index], truth, atol=0.5)
    assert "sim-arctic" in (tmp_path / "station_batch.html").read_text(encoding="utf-8")


@pytest.mark.filterwarnings("ignore:Proactor event loop:RuntimeWarning")  # pyzmq, on Windows
def test_notebook(tmp_path, monkeypatch):
    notebook = nbformat.read(EXAMPLES / "one_station.ipynb", as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)

    monkeypatch.setenv("XTREND_OUTPUT", str(tmp_path))
    monkeypatch.delenv("MPLBACKEND", raising=False)  # so that figures show inline
    NotebookClient(notebook, timeout=600).execute()

    shown = [each.get("data", {}) for cell in notebook.cells for each in cell.get("outputs", [])]
    assert sum("image/png" in each for each in shown) == 3
    (summary,) = (each for each in shown if each.get("text/plain", "").startswith("Broken trend: "))
    assert "<table>" in summary["text/html"]
    fit = xr.load_dataset(tmp_path / "one_station.nc")
    assert float(fit.break_year) == pytest.approx(2007, abs=0.5)
