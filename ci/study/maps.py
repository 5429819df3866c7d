"""The false discovery rate on maps whose cells are correlated, and how much the seed moves it."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import xarray as xr
from scipy.ndimage import gaussian_filter

from ci.study import climate
from ci.study.cells import percent, table, whole
from xtrend import simulate

ALPHA = 0.05
N_BOOT = 999  # the default, since it is what the replicates can resolve that is in question
N_MAPS = 200
MAPS_A_SEED = 10
N_YEARS = 60
SIDE = 20  # cells, of a simulated map
SEGMENTS_A_MAP = 6  # of 58 regions each
SHARE_WITH_SIGNAL = 0.1
X = np.linspace(0, 1, N_YEARS)
# In standard deviations of each cell. Neither is found for sure, so the small p-values decide.
SIGNALS = {"trend": 3.5 * X, "break": 18 * np.maximum(X - 0.5, 0)}


def simulated(rng):
    """(cell, year) AR 0.3 noise: half of its variance is in patches, and a quarter is shared."""
    own, patches, shared = simulate.arma_noise(
        N_YEARS, n_series=3 * SIDE**2, phi=0.3, seed=rng
    ).reshape(3, SIDE, SIDE, N_YEARS)
    patches = gaussian_filter(patches, (2, 2, 0), mode="wrap")
    patches *= own.std() / patches.std()
    return (own / 2 + patches / np.sqrt(2) + shared[0, 0] / 2).reshape(-1, N_YEARS)


def _regions_of(runs):
    def draw(rng):
        """(cell, year) the regions of six stretches of control runs, side by side."""
        starts = N_YEARS * np.arange(runs.shape[-1] // N_YEARS)
        chosen = rng.choice(len(runs) * len(starts), SEGMENTS_A_MAP, replace=False)
        places = zip(*np.divmod(chosen, len(starts)), strict=True)
        return np.vstack([runs[run, :, starts[k] : starts[k] + N_YEARS] for run, k in places])

    return draw


@dataclass(frozen=True)
class MapDesign:
    name: str
    draw: Callable
    options: dict = field(default_factory=dict)

    def blocks(self, n_series, size, key):
        """(map, cell, year) noise with unit variance, a label for each map, and a seed."""
        rng = np.random.default_rng(key)
        for first in range(0, min(n_series, N_MAPS), MAPS_A_SEED):
            maps = np.array([self.draw(rng) for _ in range(MAPS_A_SEED)])
            maps /= maps.std(axis=-1, keepdims=True)
            yield maps, first + np.arange(MAPS_A_SEED), int(rng.integers(2**62))


def designs():
    """By name. The control runs are those that tuned nothing, if the file is there."""
    found = [MapDesign("simulated map", simulated)]
    if climate.CONTROL_FILE.exists():
        runs = xr.load_dataset(climate.CONTROL_FILE, group="regions")
        runs = runs.isel(run=[not climate.used_for_tuning(str(m)) for m in runs.model.values])
        found.append(MapDesign("map of control runs", _regions_of(runs.value.values.astype(float))))
    return {design.name: design for design in found}


def _scores(analysis, signal, noise, options):
    options = options | {"n_boot": N_BOOT}
    n_real = round(SHARE_WITH_SIGNAL * noise.shape[1])
    real = np.arange(noise.shape[1]) < n_real

    def discoveries(values, seed):
        da = xr.DataArray(values, {"time": 1960.0 + np.arange(N_YEARS)}, ("map", "cell", "time"))
        result = getattr(da.awb, analysis)(**options | {"seed": seed})
        counted = result.assign(p_value_resolved=result.p_value)  # dropping it would warn
        return [each.awb.fdr(ALPHA, dim="cell").significant.values for each in (result, counted)]

    seed, with_signal = options["seed"], noise + np.outer(real, SIGNALS[signal])
    cases = discoveries(noise, seed), *(discoveries(with_signal, seed + k) for k in (0, 1))
    scores = {}
    for kind, (of_noise, found, again) in zip(
        ("resolved", "counted"), zip(*cases, strict=True), strict=True
    ):
        count, other = found.sum(axis=1), again.sum(axis=1)
        scores |= {
            f"{analysis} {kind} any": of_noise.any(axis=1),
            f"{analysis} {kind} rate": found[:, ~real].sum(axis=1) / count.clip(min=1),
            f"{analysis} {kind} power": found[:, real].mean(axis=1),
            f"{analysis} {kind} swings": np.minimum(count, other) < 0.7 * np.maximum(count, other),
        }
    return scores


def line_map(design, noise, options):
    return _scores("linear_trend", "trend", noise, options | {"intervals": ()})


def sen_map(design, noise, options):
    return _scores("sen_trend", "trend", noise, options)


def break_map(design, noise, options):
    return _scores("break_test", "break", noise, options)


MEASURES = {"linear_trend": line_map, "sen_trend": sen_map, "break_test": break_map}
WORK = [*(("calibrated", analysis) for analysis in MEASURES), ("awb", "linear_trend")]


def summary(results):
    rows = []
    for name in designs():
        for method, analysis in WORK:
            row = [name, f"`{analysis}`, `{method}`"]
            for score, shown in (
                ("any", percent),
                ("rate", percent),
                ("power", whole),
                ("swings", whole),
            ):
                resolved, counted = (
                    results[method, name][f"{analysis} {kind} {score}"]
                    for kind in ("resolved", "counted")
                )
                row.append(f"{shown(resolved)} ({whole(counted)})")
            rows.append(row)
    note = (
        f"`fdr({ALPHA})` on {N_MAPS} maps of {N_YEARS} annual values, with {N_BOOT} replicates. A "
        f"simulated map has {SIDE} x {SIDE} cells of AR 0.3 noise, with half of the variance in "
        "patches and a quarter shared by all. The other has the 58 regions of "
        f"{SEGMENTS_A_MAP} stretches of control runs, which recur between maps, so its standard "
        "errors are too small. A signal is in a tenth of the cells: a rise of "
        f"{SIGNALS['trend'][-1]:g} standard deviations, or of {SIGNALS['break'][-1]:g} after a "
        "break. A map *swings* if a second seed changes its number of discoveries by over 30%. In "
        "brackets is the same from the counted `p_value`."
    )
    header = [
        "Noise",
        "Analysis",
        "Any discovery without a signal",
        "False discovery rate",
        "Power",
        "Swings",
    ]
    return table("Maps: false discoveries", header, rows, note)
