"""The values that the authors' R code gives for three real series."""

import json

import numpy as np
import pytest

from tests import factory
from tests.literal import lines


@pytest.fixture(params=["ethane_ICE", "ethane_SUM", "ozone_Barrow"])
def name(request):
    return request.param


@pytest.fixture
def da(shared, name):
    table = np.loadtxt(shared / "reference" / f"{name}.csv", delimiter=",", skiprows=1)
    return factory.along(*table.T)


@pytest.fixture
def expected(shared, name):
    return json.loads((shared / "reference" / "expected.json").read_text(encoding="utf-8"))[name]


def assert_agrees(actual, expected):
    np.testing.assert_allclose(actual, expected, rtol=1e-7)


def test_lines(da, expected, name):
    options = {"harmonics": 3, "n_boot": 0}
    line, broken = da.awb.linear_trend(**options), da.awb.broken_trend(**options)
    test = da.awb.break_test(**options)
    assert line.n_obs == expected["n_obs"]
    assert_agrees(line.slope, expected["slope"])
    assert_agrees(test.statistic, expected["break_statistic"])
    assert_agrees(broken.slope_before, expected["slope_before"])
    assert_agrees(broken.slope_after, expected["slope_after"])
    for result in (test, broken):
        assert abs(result.break_year - expected["break_year"]) < 1e-9
    assert broken.at_edge == (name == "ethane_ICE")


@pytest.mark.parametrize(("degree", "key"), [(0, "local_constant"), (1, "local_linear")])
def test_smooth_trend(da, expected, degree, key):
    design = np.column_stack([np.ones(da.size), lines.fourier(da.time.values)])
    level = lines.least_squares(design, da.values, np.ones(da.size)).coefficients[0]
    fit = da.awb.smooth_trend(bandwidth=expected["bandwidth"], degree=degree, n_boot=0)
    if fit.months_observed < 12:  # a polar night: the level is that of the observed months
        level = float(da.mean())
    assert_agrees(fit.trend[expected["rows"]] - level, expected[f"{key}_minus_level"])


def test_minimum(da, expected, name):
    result = da.awb.extremum(bandwidth=expected["bandwidth"], n_boot=0)
    assert abs(result.extremum_year - expected["minimum_year"]) < 1e-9
    assert result.at_edge == (name == "ethane_ICE")


def test_monotonicity(da, expected):
    period = (expected["monotonicity_start_year"] - 1e-6, None)
    result = da.awb.monotonicity_test(bandwidth=expected["bandwidth"], period=period, n_boot=0)
    assert_agrees(result.test_bandwidth, expected["test_bandwidth"])
    assert_agrees(result.statistic, [expected["u1"], expected["u2"]])
