"""Designs with a real signal: ensembles of climate models, whose members share one forced course.

The truth is the slope of the ensemble's mean, and the spread of its members' slopes is the
interval that one should get.

- *Error* of a member: its slope less the mean slope of its m members, times sqrt(m / (m - 1)).
- *Length*: the median half-width over 1.96 standard deviations of the members' slopes.
- *Found*: the share of members whose interval excludes zero.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr

from ci.study.climate import CONTROL_FILE, SHARED, TUNED, used_for_tuning

FILE = SHARED / "data" / "forced_runs.nc"
CASES = {
    "Global temperature, 1850-2014": ("global_temperature", 1850, 2014),
    "Global temperature, 1955-2014": ("global_temperature", 1955, 2014),
    "Land temperature, 1850-2014": ("land_temperature", 1850, 2014),
    "Land temperature, 1955-2014": ("land_temperature", 1955, 2014),
    "Sensible heat, 1850-2014": ("sensible_heat", 1850, 2014),
    "Productivity, 1900-2014": ("productivity", 1900, 2014),
    "Global monthly, 1960-2019": ("global_monthly", 1960, 2019),
    "Latent heat, 1900-2014": ("latent_heat", 1900, 2014),
    "Overturning, 1850-2014": ("amoc", 1850, 2014),
}
MOST_MEMBERS = 10
"""That are scored of each ensemble, so that no model outweighs the others."""


@dataclass(frozen=True)
class ForcedDesign:
    """``runs`` is (run, time), with each run's ``ensemble`` and ``model``."""

    name: str
    runs: xr.DataArray
    has_control: bool

    @property
    def options(self):
        return {}

    @cached_property
    def ensembles(self):
        labels = self.runs.ensemble.values
        return [np.flatnonzero(labels == label) for label in np.unique(labels)]

    def blocks(self, n_series, size, key):
        """One block: the numbers of the runs that are scored, their models, and a seed."""
        rows = np.concatenate([members[:MOST_MEMBERS] for members in self.ensembles])
        yield rows, self.runs.model.values[rows], int(np.random.default_rng(key).integers(2**62))

    def scores(self, rows, analysis, lower, upper):
        """Of the limits that an analysis gave for these runs."""
        slopes = getattr(self.runs.awb, analysis)(n_boot=0, components=False).slope.values
        truth, spread = np.empty((2, len(slopes)))
        for members in self.ensembles:
            own, m = slopes[members], len(members)
            truth[members] = own - (own - own.mean()) * np.sqrt(m / (m - 1))
            spread[members] = own.std(ddof=1)
        usable = np.where(np.isfinite(lower), 1.0, np.nan)
        return {
            "found": usable * ((lower > 0) | (upper < 0)),
            "median length": (upper - lower) / (2 * 1.96 * spread[rows]),
            "coverage": usable * ((lower <= truth[rows]) & (truth[rows] <= upper)),
            # In half-widths, for the tuning's smooth loss.
            "slope over half-width": 2 * np.abs(slopes[rows]) / (upper - lower),
            "error over half-width": 2 * np.abs(slopes - truth)[rows] / (upper - lower),
        }


def designs(*, tuning=False):
    """By name; none without the file."""
    found = {}
    for name, (group, first, last) in CASES.items() if FILE.exists() else ():
        runs = xr.load_dataset(FILE, group=group).value.astype(float)
        runs = runs.sel(time=slice(first, last + 1))
        runs = runs.isel(run=[used_for_tuning(str(model)) == tuning for model in runs.model.values])
        name += TUNED * tuning
        found[name] = ForcedDesign(name, runs, group == "global_temperature")
    return found


def _scored(label, design, rows, analysis, fits):
    lower, upper = (np.hstack([fit[f"slope_{end}"] for fit in fits]) for end in ("lower", "upper"))
    scores = design.scores(rows, analysis, lower, upper)
    return {f"{label} {name}": values for name, values in scores.items()}


def line(design, rows, options):
    fit = design.runs[rows].awb.linear_trend(**options)
    return _scored("line", design, rows, "linear_trend", [fit])


def line_with_span(design, rows, options):
    fit = design.runs[rows].awb.linear_trend(max_memory="span", **options)
    return _scored("span", design, rows, "linear_trend", [fit])


def sen(design, rows, options):
    return _scored("Sen", design, rows, "sen_trend", [design.runs[rows].awb.sen_trend(**options)])


def bend(design, rows, options):
    """How often a bend is found. The forced courses do bend, though none is a broken line."""
    runs = design.runs[rows]
    return {
        "break found": runs.awb.break_test(**options).p_value <= 0.05,
        "acceleration found": runs.awb.quadratic_trend(**options).p_value <= 0.05,
    }


def _as_reference(runs):
    return runs.drop_vars(["ensemble", "model"], errors="ignore").rename(run="member")


def against_other_members(design, rows, options):
    fits = []
    for members in design.ensembles:
        for row in members[np.isin(members, rows)]:
            others = _as_reference(design.runs[members[members != row]])
            fits.append(design.runs[row].awb.linear_trend(noise=others, **options))
    return _scored("members", design, rows, "linear_trend", fits)


def against_control(design, rows, options):
    """With the longest control run of each member's own model."""
    if not design.has_control:
        return {}
    controls, fits = xr.load_dataset(CONTROL_FILE, group="global_temperature").value, []
    for members in design.ensembles:
        own = controls[controls.model.values == design.runs.model.values[members[0]]]
        control = own[int(own.count("time").argmax("run"))].dropna("time").drop_vars("model")
        scored = design.runs[members[np.isin(members, rows)]]
        fits.append(scored.awb.linear_trend(noise=control, **options))
    return _scored("control", design, rows, "linear_trend", fits)


MEASURES = {
    "calibrated": (line, line_with_span, sen, bend, against_other_members, against_control),
    "awb": (line,),
    "ar1": (line,),
}
