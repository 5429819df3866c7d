"""A larger signal is never less significant: each test's power as its signal grows."""

import numpy as np

from ci.study.measures import break_year, rejects

SIZES = (1, 3, 10, 30, 100)
"""The signal's range, in standard deviations of the noise."""
DESIGN_NAMES = ("120 months, AR 0.6", "long memory, d 0.3")
MOST_SERIES = 100


def _tests(design):
    """By name: the signal's shape, the analysis, its options and its p-value."""
    # Between two observations, so that no fit is exact.
    date = break_year(design) + 0.4 * design.span / len(design.time)
    line, kink, step = design.x, np.maximum(design.years - date, 0), 1.0 * (design.years > date)
    return {
        "line, `linear_trend`": (line, "linear_trend", {}, "p_value"),
        "line, `sen_trend`": (line, "sen_trend", {}, "p_value"),
        "line, `quantile_trend`": (line, "quantile_trend", {"q": 0.9}, "p_value"),
        "kink, `break_test`": (kink, "break_test", {}, "p_value"),
        "kink, `broken_trend`": (kink, "broken_trend", {"break_date": date}, "p_value_change"),
        "kink, `quadratic_trend`": (kink, "quadratic_trend", {}, "p_value"),
        "kink, `linear_trend`": (kink, "linear_trend", {}, "p_value"),
        "step, `level_shift`": (step, "level_shift", {}, "p_value"),
        "step, `level_shift` at its date": (step, "level_shift", {"shift_date": date}, "p_value"),
    }


def growing(design, noise, options):
    noise, powers = noise[:MOST_SERIES], {}
    for name, (shape, analysis, own_options, p_value) in _tests(design).items():
        for size in SIZES:
            data = design.data(size * np.nanstd(noise) * shape / np.ptp(shape), noise)
            fit = getattr(data.awb, analysis)(**options, **own_options).squeeze()
            powers[f"growing {name} at {size}"] = rejects(fit.assign(p_value=fit[p_value]))
    return powers
