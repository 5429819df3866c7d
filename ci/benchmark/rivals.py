"""Other implementations on the one station, as multiples of xtrend's time for the nearest task."""

import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np

from ci.benchmark import rival_timings, workloads
from ci.benchmark.timing import Row, once, warm
from tests.literal.lines import break_statistic
from xtrend.inputs.timeaxis import decimal_years

_FOLDER = Path("output/rivals")
_PACKAGES = (
    "numpy<2.4",
    "piecewise-regression==1.5.0",
    "pwlf==2.7.0",
    "PyTimeVar==1.1.0",
    "xarrayMannKendall==1.4.5",
    "xarray",
    "dask[array]",
)


def _python():
    python = _FOLDER / "bin" / "python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", _FOLDER], check=True)
    subprocess.run([python, "-m", "pip", "install", "-qq", *_PACKAGES], check=True)
    return python


def rivals():
    da = workloads.station().dropna("time")
    t, flat = decimal_years(da.time.values), da.awb.deseasonalize()
    seconds = once(lambda: break_statistic(t, da.values, np.ones(len(t))))
    ours = warm(partial(da.awb.break_test, seed=1))
    work = "Literal break statistic, timed once and multiplied by 1,000, against `break_test`"
    yield Row(work, 1000 * seconds / ours, "times", seconds=seconds)

    python, record = _python(), _FOLDER / "record.npy"
    np.save(record, [t, flat.values])
    broken = partial(da.awb.broken_trend, seed=1)
    few = rival_timings.FEW_REPLICATES
    smooth = partial(da.awb.smooth_trend, bandwidth=0.1, degree=1, seed=1)
    for name, work, call in (
        ("piecewise_regression", "piecewise-regression 1.5.0, against `broken_trend`", broken),
        ("pwlf", "pwlf 2.7.0, against `broken_trend`", broken),
        (
            "pytimevar",
            f"PyTimeVar 1.1.0 with {few} replicates, against `smooth_trend` with 999",
            smooth,
        ),
    ):
        command = [python, rival_timings.__file__, name, record]
        done = subprocess.run(command, capture_output=True, text=True, check=True)
        seconds = float(done.stdout.split()[-1])
        yield Row(work, seconds / warm(call), "times", seconds=seconds)


def grid_rival():
    da, python, record = workloads.grid(), _python(), _FOLDER / "grid.npy"
    np.save(record, da.values)
    command = [python, rival_timings.__file__, "xarray_mann_kendall", record]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    record.unlink()
    seconds, p = float(done.stdout.split()[-1]), warm(lambda: da.polyfit("time", deg=1))
    yield Row("xarrayMannKendall 1.4.5 on the grid", seconds / p, "P", seconds=seconds)
