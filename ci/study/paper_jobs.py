"""Logarithms, the seasonal Kendall test, detection limits, several shifts and the amplitude.

Each signal is added to the noise before anything is censored, and each error rate comes with the
power or the length that goes with it.
"""

from dataclasses import replace

import numpy as np
import xarray as xr

from ci.study import climate, measures
from ci.study.cells import percent, table
from ci.study.designs import DESIGNS

MOST_SERIES = 200
SIMULATED = ("T 285, 30% missing, white", "120 months, AR 0.6", "realistic monthly")
OF_MODELS = ("land_monthly", "ocean_monthly", "global_monthly", "regional_annual", "global_annual")
# The limit falls twice, through these quantiles of the values: half are censored in all.
LIMIT_QUANTILES = (0.75, 0.5, 0.25)
SHIFT_SIZE = 5  # standard deviations of a series' noise
SHIFT_DATES = (0.33, 0.66)  # shares of the span
LOG_SD = 0.3  # of the noise's logarithm
CYCLE_SIZE = 10  # units, so that the cycle is clear


def designs():
    """By name; without the file of model noise, only the simulated ones."""
    of_models = climate.designs()
    return {name: DESIGNS[name] for name in SIMULATED} | {
        name: of_models[name] for name in OF_MODELS if name in of_models
    }


def _rates(flat, rising, name, truth, unit, p_value="p_value"):
    """Of the estimate ``name``, from fits without and with a signal of the size ``truth``."""
    size, power = (measures.rejects(fit.rename({p_value: "p_value"})) for fit in (flat, rising))
    return {
        "size": size,
        "power": power,
        "coverage": measures.covers(rising, name, truth),
        "length": measures.length(rising, name, unit),
    }


def _of_a_line(design, noise, fit):
    rise = measures.RISE * design.unit
    flat, rising = (fit(design.data(signal * design.x, noise)) for signal in (0, rise))
    return _rates(flat, rising, "slope", rise / design.span, design.unit / design.span)


def logarithm(design, noise, options):
    scale = LOG_SD / np.nanstd(noise)

    def fit(data):
        return (
            np.exp(scale * data)
            .awb.linear_trend(log=True, **options)[
                ["slope", "slope_lower", "slope_upper", "p_value"]
            ]
            .map(lambda each: each if each.name == "p_value" else each / scale)
        )

    return _of_a_line(design, noise, fit)


def seasonal_kendall(design, noise, options):
    return _of_a_line(design, noise, lambda data: data.awb.sen_trend(within="month", **options))


def _censored(design, data):
    """The values as a laboratory with a falling limit reports them, and which are limits."""
    stage = np.minimum(len(LIMIT_QUANTILES) * design.x, len(LIMIT_QUANTILES) - 1).astype(int)
    limits = measures.along_time(design, np.nanquantile(data, LIMIT_QUANTILES)[stage])
    return data.where(~(data < limits), limits).assign_coords(censored=data < limits)


def detection_limits(design, noise, options):
    return _of_a_line(design, noise, lambda data: _censored(design, data).awb.sen_trend(**options))


def shifts(design, noise, options):
    """A shift and its return, beside a slope. Power is the share with exactly two."""
    sizes = SHIFT_SIZE * np.nanstd(noise, axis=1, keepdims=True)
    raised = (design.x >= SHIFT_DATES[0]) & (design.x < SHIFT_DATES[1])
    line = measures.RISE * design.unit * design.x
    flat, stepped = (
        design.data(line + signal, noise).awb.stepped_trend(**options)
        for signal in (0, sizes * raised)
    )
    first, size = stepped.isel(event=0), xr.DataArray(sizes[:, 0], dims="series")
    right = stepped.n_shifts == 2
    return {
        "size": flat.n_shifts > 0,
        "power": right,
        "coverage": measures.covers(first, "shift", size).where(right),
        "length": measures.length(first, "shift", design.unit).where(right),
    }


def amplitude(design, noise, options):
    """A cycle that grows and comes later, on a parabola. Model noise has no cycle of its own."""
    unit, from_middle = design.unit, design.x - 0.5
    growth, delay = 2 * measures.RISE * unit, measures.RISE / (2 * np.pi * CYCLE_SIZE)  # in all

    def fit(growth, delay):
        # A cycle with its peak and its trough in the months that every design observes.
        wave = np.sin(2 * np.pi * (design.years - delay * from_middle))
        signal = (CYCLE_SIZE * unit + growth * from_middle / 2) * wave + 50 * unit * design.x**2
        data = xr.DataArray(signal + noise, {"time": design.time}, ("series", "time"))
        return data.awb.amplitude_trend(**options)

    flat, changing = fit(0, 0), fit(growth, delay)
    days = 365.25 * delay / design.span
    of_size = _rates(
        flat,
        changing,
        "amplitude_slope",
        growth / design.span,
        unit / design.span,
        "p_value_amplitude",
    )
    of_phase = _rates(flat, changing, "phase_slope", days, days, "p_value_phase")
    return of_size | {f"phase {name}": values for name, values in of_phase.items()}


MEASURES = {
    "Logarithm": logarithm,
    "Seasonal Kendall": seasonal_kendall,
    "Half censored": detection_limits,
    "Two shifts": shifts,
    "Amplitude": amplitude,
}
_SEASONAL_ONLY = (seasonal_kendall, amplitude)


def work():
    """Pairs of a design and a measure. Each job has its own copy of a design, named for both."""
    return [
        (replace(design, name=f"{job}: {name}"), measure)
        for job, measure in MEASURES.items()
        for name, design in designs().items()
        if design.seasonal or measure not in _SEASONAL_ONLY
    ]


def summary(results):
    rows = []
    for each, _ in work():
        (job, design), cells = each.name.split(": "), results["calibrated", each.name]
        for name, prefix in ((job, ""), ("Phase", "phase ")):
            if f"{prefix}size" in cells:
                rates = (percent(cells[prefix + rate]) for rate in ("size", "power", "coverage"))
                length = f"{cells[f'{prefix}length'][0]:.2f}"
                rows.append([name, design, cells[f"{prefix}size"][2], *rates, length])
    note = (
        "Calibrated, on simulated noise and on that of climate models, with simulated signals. The "
        "detection limit falls twice, and hides half of the values. The shifts are of five "
        "standard deviations, up and back: power is then the share with exactly two, and coverage "
        "and length are of the first one's size among those. Lengths are over the record, in the "
        "study's unit; those of the phase are over the true delay. The rest are percentages."
    )
    header = ["Job", "Noise", "Count", "False alarms", "Power", "Coverage", "Length"]
    return table("Rates, limits, shifts and cycles", header, rows, note)
