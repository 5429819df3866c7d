"""The conventional interval against the formulas of Santer et al. (2008)."""

import numpy as np
import pytest
from scipy import stats

from tests.factory import (
    along,
    assert_close,
    assert_same,
    months,
    network,
    proxy,
    red_noise,
    station,
)
from xtrend import UnusableSeriesError, UnusableSeriesWarning
from xtrend.status import Status


def santer(design, values, neighbours):
    """Coefficients, their standard errors, and the degrees of freedom."""
    n, k = design.shape
    coefficients = np.linalg.lstsq(design, values)[0]
    left = values - design @ coefficients
    r = max((left[1:] * left[:-1])[neighbours].mean() * (n - 1) / (left @ left), 0)
    effective = n * (1 - r) / (1 + r)
    plain = np.sqrt(left @ left / (n - k) * np.diag(np.linalg.inv(design.T @ design)))
    return coefficients, plain * np.sqrt((n - k) / (effective - k)), effective - k


@pytest.mark.parametrize("correlation", [-0.4, 0.6])
@pytest.mark.parametrize("missing", [0, 0.3])
def test_a_line_with_a_covariate(correlation, missing):
    t = months(240)[np.random.default_rng(0).random(240) >= missing]
    da, index = along(t, 0.02 * t + red_noise(len(t), 1, correlation)), proxy(t)
    fit = da.awb.linear_trend(method="ar1", harmonics=1, covariates={"x": index}, alpha=0.1)
    angle = 2 * np.pi * t
    design = np.column_stack([t**0, t - t[0], np.cos(angle), np.sin(angle), index])
    estimate, error, freedom = santer(design, da.values, np.diff(t) < 0.1)
    upper = estimate + stats.t.ppf(0.95, freedom) * error
    assert_close(fit.slope_upper, upper[1])
    assert_close(fit.fourier_sin_upper, upper[3:4])
    assert_close(fit.coefficient_upper, upper[4:])
    assert_close(fit.p_value, 2 * stats.t.sf(abs(estimate[1] / error[1]), freedom))
    assert_close(fit.n_effective, freedom + 5)


def test_a_given_break():
    da = station(months(240))
    fit, t = da.awb.broken_trend(method="ar1", break_date=2005.0, harmonics=0), months(240)
    design = np.column_stack([t**0, t - t[0], np.maximum(t - 2005, 0)])
    estimate, error, freedom = santer(design, da.values, slice(None))
    assert_close(fit.slope_change_lower, estimate[2] - stats.t.ppf(0.975, freedom) * error[2])


def test_batches_chunks_and_replicates_make_no_difference():
    da = network() - 0.5 * abs(network().time - 2005)
    whole = da.awb.linear_trend(method="ar1")
    assert_same(da.chunk(station=1).awb.linear_trend(method="ar1", n_boot=0), whole)
    for place in range(4):
        assert_same(
            da[place].dropna("time").awb.linear_trend(method="ar1", components=False),
            whole.isel(station=place).drop_dims("time"),
            ignore=["completeness"],
        )
    assert 'method="ar1", 95% level' in whole.awb.fdr().awb.summary()


def test_no_degrees_of_freedom_left():
    t = months()
    da = network(size=2).copy(data=[(t - 2005) ** 2, red_noise(120, 0)])
    with pytest.warns(UnusableSeriesWarning):
        fit = da.awb.linear_trend(method="ar1")
    assert fit.status.values.tolist() == [Status.TOO_PERSISTENT, Status.OK]
    assert fit[["slope", "p_value", "trend"]].isel(station=0).to_dataarray().isnull().all()
    with pytest.raises(UnusableSeriesError, match="calibrated"):
        da[0].awb.linear_trend(method="ar1")


@pytest.mark.parametrize(
    "analysis",
    ["break_test", "broken_trend", "segmented_trend", "smooth_trend", "compare_trends", "analyze"],
)
def test_searches_and_smoothers_refuse_it(analysis):
    with pytest.raises(ValueError, match="pass 'calibrated' or 'awb'"):
        getattr(network().awb, analysis)(method="ar1")
