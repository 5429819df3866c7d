"""Every pair of limits that a line or a comparison publishes covers its truth, and not by far.

The truth of each variable is what the analysis finds without noise, so a new variable is tested as
soon as it has limits. Bands and the dates of extrema are in test_calibration.py.
"""

import numpy as np
import pytest
import xarray as xr

from tests import factory

N_SERIES = 200
T = factory.months(360)
YEARS = T - 2000
INDEX = factory.proxy(T)
LINE = 50 + 0.1 * YEARS + 2 * np.cos(2 * np.pi * T) + 0.5 * INDEX.values
KINKED = LINE + 0.6 * np.maximum(T - T[200], 0)
STEPPED = LINE + 4 * (T[200] <= T)
CALLS = {
    "line": ("linear_trend", LINE, {}),
    "parabola": ("quadratic_trend", LINE + 0.01 * YEARS**2, {}),
    "seasons": ("season_trends", LINE, {}),
    "dated shift": ("level_shift", STEPPED, {"shift_date": T[200]}),
    "dated break": ("broken_trend", KINKED, {"break_date": T[200]}),
    "Sen": ("sen_trend", LINE, {}),
    "quantiles": ("quantile_trend", LINE, {"q": (0.5, 0.8)}),
    "shift": ("level_shift", STEPPED, {}),
    "break": ("broken_trend", KINKED, {}),
    "two breaks": ("segmented_trend", KINKED - np.maximum(T - T[100], 0), {"n_breaks": 2}),
    "two shifts": ("stepped_trend", STEPPED - 4 * (T[100] <= T), {"n_shifts": 2}),
    "amplitude": ("amplitude_trend", KINKED + 0.03 * YEARS * np.cos(2 * np.pi * T + 1), {}),
    "logarithm": ("linear_trend", LINE, {"log": True}),
    "seasonal Kendall": ("sen_trend", LINE, {"within": "month"}),
}
LINEAR = list(CALLS)[:5]
# Three standard errors below 95%. Half the length would cover 67%. The paper's bootstrap falls
# short by itself (docs/calibration.md), and by more where it searches for a date.
LEAST_COVERAGE = {"calibrated": 0.9, "ar1": 0.9, "awb": 0.8}


def noisy(signal, shape=(N_SERIES,)):
    noise = np.random.default_rng(0).normal(size=(*shape, len(T)))
    return xr.DataArray(signal + noise, {"time": T}, (*("run", "station")[: len(shape)], "time"))


def assert_covered(result, truth, least):
    names = [name.removesuffix("_lower") for name in result if name.endswith("_lower")]
    assert names
    for name in names:
        lower, upper = result[f"{name}_lower"], result[f"{name}_upper"]
        if "year" in name:  # a date's limits are observations, with no width if it was given
            lower, upper = lower - 1e-9, upper + 1e-9
        else:
            spread = 2 * 1.96 * result[name].std("run")
            assert ((upper - lower).median("run") <= 1.8 * spread).all(), name
        coverage = ((lower <= truth[name]) & (truth[name] <= upper)).mean("run")
        assert coverage.min() >= least, (name, coverage.values)


@pytest.mark.parametrize(
    ("call", "method"),
    [
        *((call, "calibrated") for call in CALLS),
        *((call, "awb") for call in list(CALLS)[:7]),
        *((call, "ar1") for call in LINEAR),
    ],
)
def test_the_limits_of_a_line_cover(call, method):
    analysis, signal, options = CALLS[call]
    options = options | {"covariates": {"index": INDEX}, "components": False}
    if analysis not in ("level_shift", "stepped_trend", "amplitude_trend") and "log" not in options:
        options["baseline"] = 50.0
    truth = factory.analyse(factory.along(T, signal), analysis, **options | {"n_boot": 0})
    result = factory.analyse(noisy(signal), analysis, method=method, n_boot=199, **options)
    assert_covered(result, truth, LEAST_COVERAGE[method])


def test_the_limits_cover_under_a_falling_detection_limit():
    data, limits = noisy(LINE), factory.along(T, np.where(YEARS < 15, 52.0, 51.5))
    options = {"covariates": {"index": INDEX}, "components": False, "baseline": 50.0}
    truth = factory.analyse(factory.along(T, LINE), "sen_trend", n_boot=0, **options)
    options |= {"censored": data < limits, "method": "calibrated", "n_boot": 199}
    result = factory.analyse(np.maximum(data, limits), "sen_trend", **options)
    assert 0.4 < result.n_censored.mean() / len(T) < 0.6
    assert_covered(result, truth, LEAST_COVERAGE["calibrated"])


@pytest.mark.parametrize("call", ["line", "parabola", "break", "two shifts"])
def test_the_pointwise_limits_of_a_trend_cover(call):
    analysis, signal, options = CALLS[call]
    options = options | {"covariates": {"index": INDEX}}
    truth = factory.analyse(factory.along(T, signal), analysis, **options | {"n_boot": 0})
    result = factory.analyse(noisy(signal), analysis, method="calibrated", n_boot=199, **options)
    every_year = result[["trend", "trend_lower", "trend_upper"]].isel(time=slice(None, None, 12))
    assert_covered(every_year, truth, LEAST_COVERAGE["calibrated"])


@factory.each_method
def test_the_limits_of_a_comparison_cover(method):
    signal = LINE + np.array([[0.0], [0.05]]) * YEARS
    options = {"covariates": {"index": INDEX}, "seed": 7}
    exact = xr.DataArray(signal, {"time": T}, ("station", "time"))
    truth = exact.awb.compare_trends(n_boot=0, **options)
    result = noisy(signal, (N_SERIES, 2)).awb.compare_trends(method=method, n_boot=199, **options)
    assert_covered(result, truth, LEAST_COVERAGE[method])
