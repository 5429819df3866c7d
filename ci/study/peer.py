"""Hector's slopes on the same series, if ``hector-ts`` is installed. It is no dependency.

It fits a power law with white noise by restricted maximum likelihood, as in its own examples.
"""

import contextlib
import importlib.util
import io
import json
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np

from ci.study import measures

IS_INSTALLED = importlib.util.find_spec("hector") is not None
MOST_SEGMENTS = 120
SETTINGS = """\
DataFile in.mom
DataDirectory .
OutputFile out.mom
PhysicalUnit unit
ScaleFactor 1.0
NoiseModels GGM White
GGM_1mphi 6.9e-06
useRMLE yes
Verbose no
"""


def limits(years, values, seasonal):
    """Of the slope per year of one evenly spaced series; NaN if Hector gives up."""
    from hector import control, estimatetrend

    step, size = 365.25 / round(1 / np.median(np.diff(years))), np.nanstd(values)
    rows = [f"{40000 + i * step} {y / size}" for i, y in enumerate(values) if np.isfinite(y)]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("in.mom").write_text("\n".join([f"# sampling period {step}", *rows, ""]))
        cycle = "periodicsignals 365.25 182.625\n" if seasonal else ""
        Path("estimatetrend.ctl").write_text(SETTINGS + cycle)
        control.SingletonMeta._instances.clear()  # it expects one series a process
        try:
            with mock.patch("sys.argv", ["hector"]), contextlib.redirect_stdout(io.StringIO()):
                estimatetrend.main()
        except SystemExit:
            return np.nan, np.nan
        fit = json.loads(Path("estimatetrend.json").read_text())
    return size * (fit["trend"] + 1.96 * fit["trend_sigma"] * np.array([-1, 1]))


def on_noise(design, noise, options):
    found = np.array([limits(design.years, row, design.seasonal) for row in noise])
    lower, upper = found.T * design.span / design.unit
    usable = np.where(np.isfinite(lower), 1.0, np.nan)
    return {
        "slope size": usable * ((lower > 0) | (upper < 0)),
        "slope power": usable * ((lower > -measures.RISE) | (upper < -measures.RISE)),
        "slope length": upper - lower,
    }


def on_forced_runs(design, rows, options):
    years = design.runs.time.values
    seasonal = np.median(np.diff(years)) < 0.5
    lower, upper = np.array([limits(years, row, seasonal) for row in design.runs.values[rows]]).T
    scores = design.scores(rows, "linear_trend", lower, upper)
    return {f"line {name}": values for name, values in scores.items()}
