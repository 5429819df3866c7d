"""Measures of the quantile, Sen, seasonal, shift and quadratic trends, and designs for them."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import log_ndtr

from ci.study.designs import Design
from ci.study.measures import RISE, along_time, break_year, covers, length, line, rejects
from xtrend import simulate

QUANTILES = (0.05, 0.1, 0.5, 0.9, 0.95)


def _rising(design, noise):
    return design.data(RISE * design.unit * design.x, noise)


def _true_slope(design):
    """None where censoring leaves the recorded values without a straight trend."""
    return None if design.recorded is _dry_days else RISE * design.unit / design.span


def _slope_measures(design, label, flat, rising):
    """False alarms without a signal; power, coverage and length with one."""
    found = {f"{label} size": rejects(flat), f"{label} power": rejects(rising)}
    if (slope := _true_slope(design)) is not None:
        found[f"{label} coverage"] = covers(rising, "slope", slope)
        found[f"{label} length"] = length(rising, "slope", design.unit / design.span)
    return found


def quantiles(design, noise, options):
    flat, rising = (
        da.awb.quantile_trend(q=QUANTILES, **options)
        for da in (design.data(0, noise), _rising(design, noise))
    )
    measures = {}
    # Where the spread changes, the outer quantiles do have trends.
    for q in (0.5,) if "changing" in design.name else QUANTILES:
        fits = (each.sel(quantile=q) for each in (flat, rising))
        measures |= _slope_measures(design, f"quantile {q}", *fits)
    return measures


def sen(design, noise, options):
    flat, rising = (
        da.awb.sen_trend(**options) for da in (design.data(0, noise), _rising(design, noise))
    )
    return _slope_measures(design, "Sen", flat, rising)


def robust_covariate(design, noise, options):
    """A persistent proxy (AR 0.9), with a coefficient of half the noise's standard deviation."""
    if design.recorded is _dry_days:
        return {}
    rng = np.random.default_rng([options["seed"], 1])
    index = simulate.arma_noise(len(design.time), phi=0.9, sigma=2**0.5, seed=rng)
    effect = 0.5 * np.nanstd(noise)
    da = design.data(effect * index, noise)
    options = options | {"covariates": {"index": along_time(design, index)}}
    fits = {"Sen": da.awb.sen_trend(**options), "median": da.awb.quantile_trend(q=0.5, **options)}
    measures = {}
    for label, fit in fits.items():
        measures[f"{label} covariate coverage"] = covers(fit.squeeze(), "coefficient", effect)
        measures[f"{label} covariate length"] = length(fit.squeeze(), "coefficient", effect)
    return measures


def seasons(design, noise, options):
    if not design.seasonal:
        return {}
    flat, rising = (
        da.awb.season_trends(**options) for da in (design.data(0, noise), _rising(design, noise))
    )
    measures = _slope_measures(design, "season", flat, rising)
    measures = {name: values.mean("season") for name, values in measures.items()}
    swelling = 1.4 * design.unit * design.x * np.cos(2 * np.pi * design.years)
    cases = {"size": flat, "power": design.data(swelling, noise).awb.season_trends(**options)}
    for kind, fit in cases.items():
        measures[f"seasons' common slope {kind}"] = rejects(fit.assign(p_value=fit.p_value_common))
    if design.recorded is not _dry_days:
        # As CO2 does: a bend that dwarfs the noise, and that all seasons share.
        bent = design.data(200 * design.unit * design.x**2, noise).awb.season_trends(**options)
        common = bent.assign(p_value=bent.p_value_common)
        measures["seasons on a bend size"] = rejects(common)
    return measures


def acceleration(design, noise, options):
    if design.recorded is _dry_days:  # censoring bends a line
        return {}
    flat = design.data(line(design), noise).awb.quadratic_trend(**options)
    bent = design.data(3 * design.unit * design.x**2, noise).awb.quadratic_trend(**options)
    per_span_squared = design.unit / design.span**2
    return {
        "acceleration size": rejects(flat),
        "acceleration power": rejects(bent),
        "acceleration coverage": covers(bent, "acceleration", 6 * per_span_squared),
        "acceleration length": length(bent, "acceleration", per_span_squared),
    }


def shift(design, noise, options):
    """The step is three standard deviations of the noise."""
    if design.recorded is _dry_days:
        return {}
    size, after = 3 * np.nanstd(noise), design.years >= break_year(design)
    null, stepped = (design.data(line(design) + each * after, noise) for each in (0, size))
    fit = stepped.awb.level_shift(**options)
    first_new = np.where(after & np.isfinite(noise), design.years, np.inf).min(axis=1)
    dates = fit[["shift_year_lower", "shift_year_upper"]]
    dated_null, dated = (
        da.awb.level_shift(shift_date=break_year(design), **options) for da in (null, stepped)
    )
    late = design.years[-4]
    late_null, late_step = (
        design.data(line(design) + each * (design.years >= late), noise).awb.level_shift(
            shift_date=late, **options
        )
        for each in (0, size)
    )
    return {
        "shift size": rejects(null.awb.level_shift(**options)),
        "shift power": rejects(fit),
        "shift coverage": covers(fit, "shift", size),
        "shift length": length(fit, "shift", size),
        "shift date coverage": covers(dates.round(6), "shift_year", first_new.round(6)),
        "shift date length": length(fit, "shift_year", design.span),
        "dated shift size": rejects(dated_null),
        "dated shift power": rejects(dated),
        "dated shift coverage": covers(dated, "shift", size),
        "late shift size": rejects(late_null),
        "late shift power": rejects(late_step),
    }


MEASURES = (quantiles, sen, robust_covariate, seasons, acceleration, shift)


def _red(design, n_series, rng, phi=0.5):
    """Of unit variance."""
    size = len(design.time)
    return simulate.arma_noise(size, n_series=n_series, phi=phi, sigma=2**0.5, seed=rng)


def _rounded(design, values):
    """To whole standard deviations, so that over a quarter of the pairs tie.

    Each series has its own level within a step.
    """
    return (values + np.linspace(0, 1, len(values), endpoint=False)[:, None]).round()


def _dry_days(design, values):
    """Without a signal, dry 45% to 75% of the time by season, and exponential when wet."""
    wet = 0.4 + 0.15 * np.cos(2 * np.pi * design.years)
    return np.maximum(np.log(wet) - log_ndtr(-values), 0)


def _times(size, frequency):
    return pd.date_range("1990-01-01", periods=size, freq=frequency).to_numpy()


_TIED = [
    Design("360 months, AR 0.5, rounded", _times(360, "MS"), _red, True, recorded=_rounded),
    Design("60 years, AR 0.5, rounded", _times(60, "YS"), _red, recorded=_rounded),
    Design("520 weeks of zero-heavy rain", _times(520, "7D"), _red, True, recorded=_dry_days),
]
_SHORT = [
    *(Design(f"{n} years, AR 0.3", _times(n, "YS"), partial(_red, phi=0.3)) for n in (30, 60, 100)),
    *(Design(f"{n} months, AR 0.5", _times(n, "MS"), _red, True) for n in (120, 240)),
]
DESIGNS = {design.name: design for design in _TIED + _SHORT}
