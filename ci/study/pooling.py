"""Pooled slopes of simulated networks.

A network's noise is the annual temperature of eight regions of a control run, which are correlated
in space. The signal is added first; then each station gets a level, a cycle, a span and gaps.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

import xtrend
from ci.study import climate, measures
from ci.study.cells import percent, table

N_STATIONS = 8
NETWORKS_A_SEGMENT = 4
LEVEL_SD, CYCLE_SD = 5.0, 3.0  # K, between stations
WEATHER_SD = 0.5  # K: simulated white noise in each station's months, since the runs are annual


def staggered(n_times, per_year, rng):
    """(station, time) where observed: spans of half the record or more, from anywhere."""
    length = rng.integers(n_times // 2, n_times + 1, (N_STATIONS, 1))
    start = rng.integers(0, n_times - length + 1)
    start[0], start[1] = 0, n_times - length[1]
    return (np.arange(n_times) >= start) & (np.arange(n_times) < start + length)


def handed_over(n_times, per_year, rng):
    """Half of the stations replace the others at mid-record, after an overlap of two years."""
    early = np.arange(n_times) < n_times // 2 + per_year
    return np.repeat([early, early[::-1]], N_STATIONS // 2, axis=0)


CASES = {
    "60 annual values, staggered": (60, 1, staggered),
    "30 years of months, staggered": (30, 12, staggered),
    "60 annual values, handed over": (60, 1, handed_over),
}
"""Years, values a year, and who observes when."""


@dataclass(frozen=True)
class NetworkDesign(climate.ClimateDesign):
    """``segments`` is the mean of each network's noise, had it no gaps."""

    networks: np.ndarray = field(default=None, repr=False)  # (network, station, time)
    spans: Callable = staggered

    def blocks(self, n_series, size, key):
        """The noise is (network, 2, station, time): as it is, and as the stations record it."""
        rng = np.random.default_rng(key)
        count = min(n_series, len(self.networks))
        rows = np.arange(count) * len(self.networks) // count
        for first in range(0, len(rows), size):
            block = rows[first : first + size]
            pairs = [(each, each + self._siting(rng)) for each in self.networks[block]]
            yield np.array(pairs), self.models[block], int(rng.integers(2**62))

    def _siting(self, rng):
        """(station, time) levels and cycles; NaN where a station has no value."""
        n_times, per_year = len(self.time), 12 if self.seasonal else 1
        siting = rng.normal(0, LEVEL_SD, (N_STATIONS, 1)) + np.zeros(n_times)
        observed = self.spans(n_times, per_year, rng) & (rng.random(siting.shape) > 0.2)
        if self.seasonal:
            angle = 2 * np.pi * self.years
            siting += rng.normal(0, CYCLE_SD, (N_STATIONS, 2)) @ [np.cos(angle), np.sin(angle)]
            observed[::3] &= self.years % 1 > 0.25  # three stations miss their winters
        return np.where(observed, siting, np.nan)


def _design(name, runs, n_years, per_year, spans):
    rng = np.random.default_rng([n_years, per_year])
    networks, models = [], []
    for run, model in zip(runs.value.values.astype(float), runs.model.values, strict=True):
        for start in range(0, run.shape[1] - n_years + 1, n_years):
            for _ in range(NETWORKS_A_SEGMENT):
                regions = rng.choice(len(run), N_STATIONS, replace=False)
                networks.append(np.repeat(run[regions, start : start + n_years], per_year, axis=1))
                models.append(model)
    networks = np.array(networks)
    if per_year > 1:
        networks += rng.normal(0, WEATHER_SD, networks.shape)
    time = 1950 + (np.arange(n_years * per_year) + 0.5) / per_year
    return NetworkDesign(
        name, time, None, per_year > 1, within_model=False, segments=networks.mean(axis=1),
        models=np.array(models), networks=networks, spans=spans,
    )  # fmt: skip


def designs():
    """By name, from the models that tuned nothing; none without the file."""
    if not climate.CONTROL_FILE.exists():
        return {}
    runs = xr.load_dataset(climate.CONTROL_FILE, group="regions")
    runs = runs.isel(run=[not climate.used_for_tuning(str(m)) for m in runs.model.values])
    return {name: _design(name, runs, *case) for name, case in CASES.items()}


def _pooled(network):
    """The pooled series, and whether it was warned of or refused."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", xtrend.UnusableSeriesWarning)
        try:
            return network.awb.pool("station").values, bool(caught)
        except ValueError:
            return np.full(network.sizes["time"], np.nan), True


def pooled_slope(design, noise, options):
    """Of the pool, of the plain mean of the same values, and of the mean with nothing missing."""
    rise = measures.RISE * design.unit
    spread = design.unit / np.sqrt(200 / 12) / design.span  # of the complete networks' slopes
    fits, warned = {}, {}
    for signal in (0, rise):
        dims = ("series", "version", "station", "time")
        data = xr.DataArray(signal * design.x + noise, {"time": design.time}, dims)
        complete, recorded = data.isel(version=0), data.isel(version=1)
        pools, warned[signal] = zip(*map(_pooled, recorded), strict=True)
        naive = recorded.mean("station")
        series = {
            "pool": naive.copy(data=np.array(pools)),
            "naive mean": naive,
            "complete": complete.mean("station"),
        }
        fits |= {(n, signal): each.awb.linear_trend(**options) for n, each in series.items()}

    found = {"pool warned": np.array(warned[0])}
    for name in series:
        flat, rising = fits[name, 0], fits[name, rise]
        error = (rising.slope - rise / design.span) / spread
        found |= {
            f"{name} bias": error,
            f"{name} squared error": error**2,
            f"{name} size": measures.rejects(flat),
            f"{name} power": measures.rejects(rising),
            f"{name} coverage": measures.covers(rising, "slope", rise / design.span),
            f"{name} length": measures.length(rising, "slope", 2 * 1.96 * spread),
        }
    return found


def summary(results):
    """``results`` has what ``measured`` gives for ``pooled_slope``, by the design's name."""
    rows = []
    for design, cells in results.items():
        for name in ("pool", "naive mean", "complete"):
            bias, bias_error, count = cells[f"{name} bias"]
            rows.append(
                [
                    *(design, name, count, f"{bias:.2f} ±{bias_error:.2f}"),
                    f"{cells[f'{name} squared error'][0] ** 0.5:.2f}",
                    *(percent(cells[f"{name} {rate}"]) for rate in ("size", "power", "coverage")),
                    f"{cells[f'{name} length'][0]:.2f}",
                    f"{100 * cells['pool warned'][0]:.0f}" if name == "pool" else "",
                ]
            )
    header = ["Networks", "Series", "Count", "Bias", "RMS error", "False trends", "Power"]
    note = (
        "Calibrated slopes of simulated networks: eight regions of a control run, each with a "
        "level, a span and a fifth of its values missing. Monthly ones also have simulated weather "
        "and cycles, and three miss their winters. `complete` is the mean with nothing missing. "
        "Bias and error are in standard deviations of its slope, and length in 3.92 of them; the "
        "rest are percentages. Those warned of or refused are counted wherever they gave a number."
    )
    return table("Pooled networks", [*header, "Coverage", "Length", "Warned"], rows, note)
