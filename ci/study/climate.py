"""Designs whose noise is the internal variability of climate models, which has no trend."""

import os
import zlib
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path

import numpy as np
import xarray as xr
from scipy import stats

from ci.study import measures
from ci.study.designs import Design
from xtrend import simulate

SHARED = Path(os.environ.get("XTREND_TEST_DATA", Path(__file__).resolve().parents[3] / "shared"))
FILE = SHARED / "data" / "model_noise.nc"
CONTROL_FILE = SHARED / "data" / "control_runs.nc"
LONG_CONTROL = "global_165_years"
GROUPS = (
    *(f"{name}_monthly" for name in ("rain", "land", "ocean", "enso", "global")),
    *(f"{name}_annual" for name in ("regional", "global", "radiation", "amoc")),
    LONG_CONTROL,
)
GAPS, TUNED = ", gaps", ", tuning half"


def used_for_tuning(model):
    """Half of the models, by name alone. The study reports on the others."""
    return zlib.crc32(model.encode()) % 2 == 0


@dataclass(frozen=True)
class ClimateDesign(Design):
    """Each segment is analysed once; ``noise`` draws among them, for measures that need more."""

    segments: np.ndarray = field(default=None, repr=False)
    models: np.ndarray = field(default=None, repr=False)

    @cached_property
    def unit(self):
        """As for other designs, but from the slopes, since each segment has lost its mean."""
        known = np.isfinite(self.segments)
        fits = [
            np.polyfit(self.x[k], row[k], 1) for row, k in zip(self.segments, known, strict=True)
        ]
        return np.sqrt(np.mean(np.square(fits)[:, 0]) * 200 / 12)

    def blocks(self, n_series, size, key):
        rng = np.random.default_rng(key)
        count = min(n_series, len(self.segments))
        rows = np.arange(count) * len(self.segments) // count
        for first in range(0, len(rows), size):
            block = rows[first : first + size]
            block = np.r_[block[::2], block[1::2]]  # the first half has all the models
            yield self.segments[block], self.models[block], int(rng.integers(2**62))


def station_gaps(values, rng):
    """Runs of missing values, a fifth in all, and one outage of a tenth of the record."""
    count, size = values.shape
    kept = simulate.markov_gaps(size, n_series=count, missing=0.3, seed=rng)
    kept |= rng.random(values.shape) < 1 / 3
    start = rng.integers(size // 10, size - size // 5, (count, 1))
    kept &= (np.arange(size) < start) | (np.arange(size) >= start + size // 10)
    return np.where(kept, values, np.nan)


def _drawn(segments, design, n_series, rng):
    return segments[rng.integers(len(segments), size=n_series)]


def _long_segments(length=165):
    """Of the control runs' global temperature, as long as the historical runs; half overlapping."""
    runs = xr.load_dataset(CONTROL_FILE, group="global_temperature")
    segments, models = [], []
    for values, model in zip(runs.value.values, runs.model.values, strict=True):
        for start in range(0, np.isfinite(values).sum() - length + 1, length // 2):
            segments.append(values[start : start + length])
            models.append(model)
    labels = {"model": ("segment", models), "quantity": ("segment", ["tas"] * len(models))}
    return xr.Dataset(
        {"value": (("segment", "time"), segments)}, {"time": 1850.5 + np.arange(length), **labels}
    )


def designs(*, tuning=False):
    """By name; none without the file."""
    found = {}
    for group in GROUPS if FILE.exists() else ():
        data = _long_segments() if group == LONG_CONTROL else xr.load_dataset(FILE, group=group)
        data = data.isel(segment=[used_for_tuning(str(m)) == tuning for m in data.model.values])
        values = data.value.values.astype(float)
        # A group mixes quantities, and signals are sized by the group's noise.
        for quantity in np.unique(data.quantity):
            rows = data.quantity.values == quantity
            values[rows] /= values[rows].std(axis=1).mean()
        gappy = station_gaps(values, np.random.default_rng(zlib.crc32(group.encode())))
        cases = {group + TUNED: values} if tuning else {group: values, group + GAPS: gappy}
        for name, segments in cases.items():
            found[name] = ClimateDesign(
                name, data.time.values, partial(_drawn, segments), group.endswith("monthly"),
                within_model=False, segments=segments, models=data.model.values,
            )  # fmt: skip
    return found


def least_squares(design, noise, options):
    """The slope's test and interval as if the noise were independent."""
    angles = 2 * np.pi * np.outer(design.years, np.arange(1, 4) if design.seasonal else [])
    columns = np.column_stack([design.x, design.x**0, np.cos(angles), np.sin(angles)])
    slopes, reaches = [], []
    for row in noise:
        known = columns[np.isfinite(row)]
        (slope, *_), (squares,), *_ = np.linalg.lstsq(known, row[np.isfinite(row)])
        freedom = len(known) - known.shape[1]
        variance = squares / freedom * np.linalg.inv(known.T @ known)[0, 0]
        slopes.append(slope)
        reaches.append(stats.t.ppf(1 - measures.ALPHA / 2, freedom) * np.sqrt(variance))
    slopes, reaches = np.array(slopes) / design.unit, np.array(reaches) / design.unit
    return {
        "slope size": np.abs(slopes) > reaches,
        "slope power": np.abs(slopes + measures.RISE) > reaches,
        "slope length": 2 * reaches,
    }


def unlimited_bands(design, noise, options):
    found = measures.bands(design, noise, options | {"max_memory": "span"})
    return {f"span {name}": values for name, values in found.items()}


def unlimited_slope(design, noise, options):
    found = measures.slope(design, noise, options | {"max_memory": "span"})
    return {f"span {name}": values for name, values in found.items()}


def break_count(design, noise, options):
    fit = design.data(0, noise).awb.segmented_trend(max_breaks=3, **options)
    return {"break count size": fit.n_breaks > 0}


_BOOTSTRAPPED = (measures.slope, measures.break_test, measures.broken_trend, measures.bands)
MEASURES = {
    "calibrated": (*_BOOTSTRAPPED, unlimited_slope, unlimited_bands, break_count),
    "awb": _BOOTSTRAPPED,
    "ar1": (measures.slope,),
    "least squares": (least_squares,),
}
