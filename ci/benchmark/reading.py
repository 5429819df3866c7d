"""The reader against `pandas.read_csv`, and its growth with the size of a table."""

import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import xtrend
from ci.benchmark.timing import Row, warm

USUAL, LARGE = 100_000, 1_000_000


def _simulated(n_rows):
    values = np.random.default_rng(0).normal(400, 5, n_rows).round(3)
    return pd.DataFrame(
        {"date": pd.date_range("1990", periods=n_rows, freq="10min"), "co2": values}
    )


def _clean(table, path):
    table.to_csv(path, index=False)


def _stations(table, path):
    table.assign(station=[f"sim{row // 1000}" for row in range(len(table))]).to_csv(
        path, index=False
    )


def _in_parts(table, path):
    parts = {
        part: getattr(table.date.dt, part) for part in ("year", "month", "day", "hour", "minute")
    }
    pd.DataFrame(parts | {"co2": table.co2}).to_csv(path, index=False, sep=" ")


def _european(table, path):
    table.to_csv(path, index=False, sep=";", decimal=",", date_format="%d.%m.%Y %H:%M")


LAYOUTS = {
    "a clean table": _clean,
    "stations of 1,000 rows": _stations,
    "dates in five columns": _in_parts,
    "day first, decimal commas": _european,
}


def _peak_bytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def reading():
    with tempfile.TemporaryDirectory() as folder:
        for layout, write in LAYOUTS.items():
            paths = {n_rows: Path(folder, f"{n_rows}.csv") for n_rows in (USUAL, LARGE)}
            for n_rows, path in paths.items():
                write(_simulated(n_rows), path)
            usual, large = (partial(xtrend.open_series, path) for path in paths.values())
            seconds = warm(large)
            if write is _clean:
                yardstick = warm(partial(pd.read_csv, paths[LARGE], parse_dates=["date"]))
                work = f"Read {LARGE:,} rows of a clean table"
                yield Row(work, seconds / yardstick, "x `read_csv`", 5, seconds=seconds)
                growth = _peak_bytes(large) / _peak_bytes(usual)
                yield Row("Read 10 times the rows of a clean table", growth, "x the memory", 12)
            work = f"Read 10 times the rows: {layout}"
            yield Row(work, seconds / warm(usual), "x the time", 15, seconds=seconds)
