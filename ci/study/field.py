"""Measures of the quantile, Sen, seasonal, shift and quadratic trends, and designs for them."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ci.study.designs import Design
from ci.study.measures import break_year, covers, for_power, length, line, rejects
from xtrend import simulate

QUANTILES = (0.05, 0.1, 0.5, 0.9, 0.95)


def _slope_measures(design, label, flat, rising):
    return {
        f"{label} size": rejects(flat),
        f"{label} power": rejects(rising),
        f"{label} coverage": covers(flat, "slope", 0),
        f"{label} length": length(flat, "slope", design.unit / design.span),
    }


def _flat(design, noise):
    """Ties and zeros are the point of their designs, and a seasonal cycle would part them."""
    if design.name in TIED:
        return design.data(0, noise).copy(data=noise)
    return design.data(0, noise)


def _rising(design, noise):
    return design.data(0.7 * design.unit * design.x, for_power(noise))


def quantiles(design, noise, options):
    flat, rising = (
        make(design, noise).awb.quantile_trend(q=QUANTILES, **options) for make in (_flat, _rising)
    )
    measures = {}
    # Where the spread changes, the outer quantiles do have trends.
    for q in (0.5,) if "changing" in design.name else QUANTILES:
        fits = (each.sel(quantile=q) for each in (flat, rising))
        measures |= _slope_measures(design, f"quantile {q}", *fits)
    return measures


def sen(design, noise, options):
    flat, rising = (make(design, noise).awb.sen_trend(**options) for make in (_flat, _rising))
    return _slope_measures(design, "Sen", flat, rising)


def seasons(design, noise, options):
    if not design.seasonal:
        return {}
    flat = _flat(design, noise).awb.season_trends(**options)
    swelling = 1.4 * design.unit * design.x * np.cos(2 * np.pi * design.years)
    unequal = design.data(swelling, for_power(noise)).awb.season_trends(**options)
    return {
        "season size": rejects(flat).mean("season"),
        "season coverage": covers(flat, "slope", 0).mean("season"),
        "season length": length(flat, "slope", design.unit / design.span).mean("season"),
        "seasons' common slope size": rejects(flat.assign(p_value=flat.p_value_common)),
        "seasons' common slope power": rejects(unequal.assign(p_value=unequal.p_value_common)),
    }


def acceleration(design, noise, options):
    flat = design.data(line(design), noise).awb.quadratic_trend(**options)
    bent = design.data(3 * design.unit * design.x**2, for_power(noise))
    return {
        "acceleration size": rejects(flat),
        "acceleration power": rejects(bent.awb.quadratic_trend(**options)),
        "acceleration coverage": covers(flat, "acceleration", 0),
        "acceleration length": length(flat, "acceleration", design.unit / design.span**2),
    }


def shift(design, noise, options):
    """The step is three standard deviations of the noise."""
    size, after = 3 * np.nanstd(noise), design.years >= break_year(design)
    null = design.data(line(design), noise)
    fit = design.data(line(design) + size * after, noise).awb.level_shift(**options)
    first_new = np.where(after & np.isfinite(noise), design.years, np.inf).min(axis=1)
    dates = fit[["shift_year_lower", "shift_year_upper"]]
    dated = null.awb.level_shift(shift_date=break_year(design), **options)
    return {
        "shift size": rejects(null.awb.level_shift(**options)),
        "shift power": rejects(fit),
        "shift coverage": covers(fit, "shift", size),
        "shift length": length(fit, "shift", size),
        "shift date coverage": covers(dates.round(6), "shift_year", first_new.round(6)),
        "shift date length": length(fit, "shift_year", design.span),
        "dated shift size": rejects(dated),
        "dated shift coverage": covers(dated, "shift", 0),
    }


MEASURES = (quantiles, sen, seasons, acceleration, shift)


def _red(design, n_series, rng, phi=0.5):
    """Of unit variance."""
    size = len(design.time)
    return simulate.arma_noise(size, n_series=n_series, phi=phi, sigma=2**0.5, seed=rng)


def _rounded(design, n_series, rng):
    """To whole standard deviations, so that over a quarter of the pairs tie."""
    return _red(design, n_series, rng).round()


def _rain(design, n_series, rng):
    """Dry 45% to 75% of the time by season, in spells, and exponential when wet."""
    wet = 0.4 + 0.15 * np.cos(2 * np.pi * design.years)
    return np.maximum(np.log(wet / ndtr(_red(design, n_series, rng))), 0)


def _times(size, frequency):
    return pd.date_range("1990-01-01", periods=size, freq=frequency).to_numpy()


_TIED = [
    Design("360 months, AR 0.5, rounded", _times(360, "MS"), _rounded, True),
    Design("60 years, AR 0.5, rounded", _times(60, "YS"), _rounded),
    Design("520 weeks of zero-heavy rain", _times(520, "7D"), _rain, True),
]
TIED = {design.name for design in _TIED}
_SHORT = [
    *(Design(f"{n} years, AR 0.3", _times(n, "YS"), partial(_red, phi=0.3)) for n in (30, 60, 100)),
    *(Design(f"{n} months, AR 0.5", _times(n, "MS"), _red, True) for n in (120, 240)),
]
DESIGNS = {design.name: design for design in _TIED + _SHORT}
