"""``xtrend info``: what would be read from a file."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from xtrend.io.assembly.extract import Content, extract
from xtrend.io.assembly.joining import join
from xtrend.io.errors import collected_warnings, listing
from xtrend.io.formats import open_source
from xtrend.io.keywords import ReadOptions
from xtrend.io.times import time_kind

_MOST_DESCRIBED = 40


def describe_file(path: Path, variables: list[str], options: ReadOptions) -> str:
    """The variables asked for, or else each measured one, as `open_series` gives them."""
    with collected_warnings() as notes:
        contents: list[Content] = []
        others: dict[str, bool] = {}
        for variable in variables or (None,):
            with open_source(path, options, variable) as source:
                names = [] if variable else source.main_names()[:_MOST_DESCRIBED]
                names = names or [source.choose(variable)]
                others |= {n: n not in names and others.get(n, True) for n in source.series_names()}
                contents += [extract(source, name, options) for name in names]
        lines = [f"{path}: {source.format}"]
        for content in contents:
            lines += _describe_series(join([content], options))
    if undescribed := [name for name, is_other in others.items() if is_other]:
        lines.append(f"  also along time: {listing(undescribed, 40)}")
    return "\n".join([*lines, *(f"  note: {note}" for note in notes)])


def _describe_series(series: xr.DataArray) -> list[str]:
    time = series["time"].values
    time = time[pd.notna(time)]
    facts = {
        "units": series.attrs.get("units", "not declared"),
        "shape": " x ".join(f"{size} {dim}" for dim, size in series.sizes.items()),
    }
    if "station" in series.coords:
        facts["stations"] = listing(series["station"].values.ravel(), 8)
    if "calibration_scale" in series.attrs:
        facts["scale"] = series.attrs["calibration_scale"]
    if time.size:
        facts["time"] = f"{_day(time.min())} to {_day(time.max())} ({time_kind(time)})"
    if series.chunks:
        facts["values"] = f"{series.nbytes / 2**20:,.0f} MiB, read in chunks when analysed"
    elif (values := series.values[np.isfinite(series.values)]).size:
        facts["values"] = f"{values.size}, from {values.min():.6g} to {values.max():.6g}"
    else:
        facts["values"] = "none"
    return [f"  {series.name}", *(f"    {key:9}{text}" for key, text in facts.items())]


def _day(moment: object) -> str:
    return f"{moment:.3f}" if isinstance(moment, float) else str(moment)[:10]
