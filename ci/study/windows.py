"""Ratios of slopes, moving windows and detection times, on the regions of control runs."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from ci.study import climate, measures
from ci.study.measures import covers, length, rejects

REGIONS = "Regions, 60 years"
N_YEARS = 60
WINDOW = 15
NEEDED = (25, 60, 120)
"""Roughly the years that the sought slopes need."""


@dataclass(frozen=True)
class RegionDesign(climate.ClimateDesign):
    """``segments`` are the first 60 years of a region, and ``rest`` all that follow."""

    partners: np.ndarray = None  # the same years of another region of the same run
    rest: np.ndarray = None

    def blocks(self, n_series, size, key):
        """The noise is the numbers of the segments."""
        rng = np.random.default_rng(key)
        rows = rng.permutation(len(self.segments))[:n_series]
        for first in range(0, len(rows), size):
            block = rows[first : first + size]
            yield block, self.models[block], int(rng.integers(2**62))


def designs(*, tuning=False):
    """By name; none without the file."""
    if not climate.CONTROL_FILE.exists():
        return {}
    runs = xr.load_dataset(climate.CONTROL_FILE, group="regions").value.astype(float)
    runs = runs[[climate.used_for_tuning(str(model)) == tuning for model in runs.model.values]]
    runs = runs / runs.std("time")
    values = runs.values.reshape(-1, runs.sizes["time"])
    partners = np.roll(runs.values, 1, axis=1).reshape(values.shape)
    models = np.repeat(runs.model.values, runs.sizes["region"])
    kept = np.isfinite(values + partners).all(axis=1)
    design = RegionDesign(
        REGIONS, 1950.5 + np.arange(N_YEARS), None, within_model=False, models=models[kept],
        segments=values[kept, :N_YEARS], partners=partners[kept, :N_YEARS],
        rest=values[kept, N_YEARS:],
    )  # fmt: skip
    return {REGIONS: design}


def _thinned(noise, options):
    """With a level, a late start and a tenth of the values missing."""
    rng = np.random.default_rng([options["seed"], 1])
    late = np.arange(noise.shape[1]) < rng.integers(0, 10, (len(noise), 1))
    missing = late | (rng.random(noise.shape) < 0.1)
    return np.where(missing, np.nan, noise + rng.normal(0, 5, (len(noise), 1)))


def ratios(design, rows, options):
    """The first region warms three times as fast as its neighbour in the list."""
    rise, shifted = 2 * design.unit * design.x, options | {"seed": options["seed"] + 1}
    pair = [
        design.data(3 * rise, _thinned(design.segments[rows], options)),
        design.data(rise, _thinned(design.partners[rows], shifted)),
    ]
    fit = xr.concat(pair, "station").awb.compare_trends(**options).isel(station=0, station_other=1)
    alike = xr.concat([pair[0] - 2 * rise, pair[1]], "station").awb.compare_trends(**options)
    slope, bounded = 2 * design.unit / design.span, np.isfinite(fit.ratio_upper)
    return {
        "ratio coverage": covers(fit, "ratio", 3),
        "ratio median length": length(fit, "ratio").where(bounded, 1e9),
        "ratio unbounded": ~bounded,
        "common slope coverage": covers(alike, "common_slope", slope),
        "common slope length": length(alike, "common_slope", design.unit / design.span),
        "common slope size": rejects(alike),
    }


def running(design, noise, options):
    """On a steep line; for power, the line pauses for one window."""
    if isinstance(design, RegionDesign):
        noise = _thinned(design.segments[noise], options)
    options = {key: value for key, value in options.items() if key != "components"}
    window, line = WINDOW if design.span > 40 else 9, measures.line(design)
    slope, middle = line[-1] / design.span, design.years.mean()
    paused = line - slope * (design.years - middle).clip(-window / 2, window / 2)
    straight, pausing = (
        design.data(signal, noise).awb.running_trend(window=window, **options)
        for signal in (line, paused)
    )
    triangle = design.data(line, noise).awb.running_trend(
        window=range(5, int(design.span), 3), **options
    )
    spread = straight.slope.std("series").mean()
    return {
        "window coverage": covers(straight, "slope", slope).mean("centre_year"),
        "window length": length(straight, "slope", 2 * 1.96 * spread).mean("centre_year"),
        "first window coverage": covers(straight, "slope", slope).sel(
            centre_year=design.years[0] + window / 2 + 1, method="nearest"
        ),
        **{
            name: rejects(fit.assign(p_value=fit.p_value_constant))
            for name, fit in (
                ("constant size", straight),
                ("constant power", pausing),
                ("triangle size", triangle),
            )
        },
    }


def detection(design, rows, options):
    """Each record's own answer is tried on the years of the same region that follow it."""
    found, rest = {}, design.rest[rows]
    elapsed = np.arange(rest.shape[1])
    for needed in NEEDED:
        slope = design.unit / design.span * (N_YEARS / needed) ** 1.5
        record = design.data(0, design.segments[rows])
        years = record.awb.detection_time(slope=slope, **options).years.values
        values = np.where(elapsed < years.round()[:, None], rest + slope * elapsed, np.nan)
        later = xr.DataArray(values, {"time": 2010.5 + elapsed}, ("series", "time"))
        found[f"detection {needed} power"] = rejects(later.awb.linear_trend(**options))
        found[f"detection {needed} median length"] = years
    return found
