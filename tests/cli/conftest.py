import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest

from xtrend.cli import main


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A working directory with an empty `in/`."""
    (tmp_path / "in").mkdir()
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def station(folder):
    """Write a simulated station file of known slope, with its own irregular dates."""

    def station(name, slope=1.0, n=120, start=2000, years=12, title="ch4 (ppb)", file=None):
        rng = np.random.default_rng(list(name.encode()))
        elapsed = np.sort(rng.choice(int(years * 365), n, replace=False)) / 365.25
        dates = pd.Timestamp(start, 1, 1) + pd.to_timedelta((elapsed * 365.25).round(), "D")
        sigma = rng.uniform(0.1, 0.5, n)
        values = 1800 + slope * (elapsed + start - 2000) + 3 * np.cos(2 * np.pi * elapsed)
        table = {"date": dates, "site": name, title: values + rng.normal(0, sigma), "unc": sigma}
        path = folder / "in" / f"{file or name}.csv"
        pd.DataFrame(table).to_csv(path, index=False)
        return path

    return station


@pytest.fixture
def run(folder, capsys):
    """Run the command on `in/`, and return its exit status and all that it printed."""

    def run(options="", analysis="linear_trend", output="out.nc"):
        status = main(["run", "in", "-o", output, "--analysis", analysis, *options.split()])
        return status, "".join(capsys.readouterr())

    return run


@pytest.fixture
def kill_after_three_parts():
    """Start the command in a process of its own, and kill it once three parts are saved."""

    def kill(command, parts, pattern):
        with subprocess.Popen([sys.executable, "-m", "xtrend", *command]) as process:
            deadline = time.monotonic() + 120
            while len(list(parts.glob(pattern))) < 3 and time.monotonic() < deadline:
                assert process.poll() is None
                time.sleep(0.002)
            process.kill()

    return kill
