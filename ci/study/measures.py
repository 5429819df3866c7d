"""What is measured on each design, through the public accessor.

A measure takes a design, a block of noise and the call's options. It returns, by name, one value
for each series: whether a test rejected, whether an interval covered, or how long it was.
"""

import numpy as np
import xarray as xr

from xtrend import simulate
from xtrend.report.cautions import MOST_MISFIT, MOST_PERSISTENCE

ALPHA = 0.05
BANDWIDTH = 0.1
BREAK_FRACTION = 0.6
RISE = 0.7  # units, for the power of the slope's test


def rejects(result):
    return (result.p_value <= ALPHA + 1e-12).where(result.p_value.notnull())


def covers(result, name, truth):
    lower, upper = result[f"{name}_lower"], result[f"{name}_upper"]
    return ((lower <= truth) & (truth <= upper)).where(lower.notnull())


def length(result, name, unit=1.0):
    return (result[f"{name}_upper"] - result[f"{name}_lower"]) / unit


def by_test(label, result):
    return {f"{test} {label}": rejects(result.sel(test=test)) for test in result.test.values}


def line(design):
    """The paper's slope of -0.5 a step, or one as steep beside the noise."""
    return (-0.5 * design.span if design.from_paper else -8 * design.unit) * design.x


def slope_change(design, of_paper):
    """Per year or step. A change of 1 in the paper's shortest design is 16 units a span."""
    return of_paper if design.from_paper else 16 * of_paper * design.unit / design.span


def break_year(design, fraction=BREAK_FRACTION):
    if design.from_paper:
        return fraction * len(design.time)
    return design.years[0] + fraction * design.span


def broken(design, of_paper):
    hinge = np.maximum(design.years - break_year(design), 0)
    return line(design) + slope_change(design, of_paper) * hinge


def hump(design, size=1.0):
    """The paper's smooth transition, which goes with noise of variance 1/2."""
    return size * 2**0.5 * design.unit * simulate.smooth_transition_trend(len(design.time))


def along_time(design, values):
    return xr.DataArray(values, {"time": design.time})


def for_power(noise):
    """Power needs less precision than an error rate."""
    return noise[: len(noise) // 2]


def slope(design, noise, options):
    flat = design.data(0, noise).awb.linear_trend(**options)
    rising = design.data(RISE * design.unit * design.x, for_power(noise)).awb.linear_trend(
        **options
    )
    steep = design.data(line(design), noise).awb.linear_trend(**options)
    return {
        "steep slope coverage": covers(steep, "slope", line(design)[-1] / design.span),
        "steep slope length": length(steep, "slope", design.unit / design.span),
        "slope size": rejects(flat),
        "slope power": rejects(rising),
        "slope coverage": covers(flat, "slope", 0),
        "slope length": length(flat, "slope", design.unit / design.span),
        "persistence": flat.persistence,
        "cautioned": flat.persistence > MOST_PERSISTENCE,
        "misfit cautioned": flat.misfit > MOST_MISFIT,
    }


def break_test(design, noise, options):
    weak = broken(design, 0.1 if design.from_paper else 0.2)
    return {
        "break size": rejects(design.data(line(design), noise).awb.break_test(**options)),
        "break power": rejects(design.data(weak, for_power(noise)).awb.break_test(**options)),
    }


def broken_trend(design, noise, options, change=1.0, label=""):
    fit = design.data(broken(design, change), noise).awb.broken_trend(**options)
    before = line(design)[-1] / design.span
    per_span = design.unit / design.span
    return {
        f"{label}date coverage": covers(fit, "break_year", break_year(design)),
        f"{label}date length": length(fit, "break_year", design.span),
        f"{label}before coverage": covers(fit, "slope_before", before),
        f"{label}before length": length(fit, "slope_before", per_span),
        f"{label}after coverage": covers(fit, "slope_after", before + slope_change(design, change)),
        f"{label}after length": length(fit, "slope_after", per_span),
    }


def curve_measures(fit, name, truth, unit, label=""):
    observed = fit.residual.notnull()
    inside = covers(fit, "band", truth).where(observed)
    return {
        f"{label}pointwise coverage": covers(fit, name, truth).where(observed).mean("time"),
        f"{label}pointwise length": length(fit, name, unit).where(observed).mean("time"),
        f"{label}band coverage": inside.min("time"),
        f"{label}band length": length(fit, "band", unit).where(observed).mean("time"),
    }


def smooth_options(options, bandwidth=BANDWIDTH):
    chosen = {key: options[key] for key in options.keys() - {"components"}}
    if options["method"] == "awb":  # its search for the band needs more replicates
        chosen["n_boot"] = 999
    return chosen | {"bandwidth": bandwidth}


def bands(design, noise, options):
    fit = design.data(hump(design), noise).awb.smooth_trend(**smooth_options(options))
    return curve_measures(fit, "trend", along_time(design, hump(design)), design.unit)


def extremum(design, noise, options):
    trend = hump(design, 4)
    fit = design.data(trend, noise).awb.extremum(kind="max", bandwidth=BANDWIDTH, **options)
    return {
        "extremum coverage": covers(fit, "extremum_year", design.years[trend.argmax()]),
        "extremum length": length(fit, "extremum_year", design.span),
    }


def linearity(design, noise, options):
    null, bent = (
        design.data(*case).awb.linearity_test(bandwidth=BANDWIDTH, **options)
        for case in ((line(design), noise), (hump(design), for_power(noise)))
    )
    return by_test("size", null) | by_test("power", bent)


def monotonicity(design, noise, options):
    flat, bent = (
        design.data(*case).awb.monotonicity_test(bandwidth=BANDWIDTH, **options)
        for case in ((0, noise), (hump(design, 4), for_power(noise)))
    )
    return by_test("size", flat) | by_test("power", bent)


MEASURES = (slope, break_test, broken_trend, bands, extremum, linearity, monotonicity)

RATES = {
    "size": (0, 0.08),
    "coverage": (0.92, 1),
    "band coverage": (0.9, 1),
    "extremum coverage": (0.9, 1),
}


def allowed_rates(name):
    """What the calibrated method must keep on simulated noise; None if ``name`` is no such rate."""
    return RATES.get(name, RATES.get(name.split()[-1]))
