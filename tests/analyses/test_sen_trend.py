import tracemalloc

import numpy as np
import pytest
from scipy import stats

from tests import factory
from tests.factory import along, analyse, assert_close, each_method
from tests.literal.ranks import pair_slope


@pytest.mark.parametrize("harmonics", [0, 3])
@pytest.mark.parametrize("decimals", [0, 8])
def test_slope_and_tau_are_scipys(harmonics, decimals):
    da = (factory.station() + 0.3 * factory.uneven_years()).round(decimals)
    fit = analyse(da, "sen_trend", harmonics=harmonics)
    flat = da - fit.seasonal
    expected = stats.theilslopes(flat, da.time - da.time[0], method="joint")
    assert_close([fit.slope, fit.intercept], expected[:2], 1e-12)
    assert fit.tau == pytest.approx(stats.kendalltau(da.time, flat).statistic)


def test_sigma_weighs_the_pairs():
    da = factory.station()
    sigma = factory.sigma_like(da)
    expected = pair_slope(da.time.values, da.values, weights=1 / sigma.values)
    assert_close(analyse(da, "sen_trend", harmonics=0, sigma=sigma).slope, expected)


def test_on_white_noise_it_is_the_plain_mann_kendall_test():
    t = np.arange(1000.0, 1400)
    values = np.random.default_rng(0).normal(size=len(t)) + 5e-4 * t
    fit = analyse(along(t, values), "sen_trend", gamma=0, n_boot=9999)
    assert fit.p_value == pytest.approx(stats.kendalltau(t, values).pvalue, abs=0.02)
    plain = stats.theilslopes(values, t)
    assert_close([fit.slope_lower, fit.slope_upper], [plain.low_slope, plain.high_slope], 0.05)


def test_autocorrelation_misleads_the_plain_test_and_not_this_one():
    t, noise = factory.months(), factory.red_noise((150, 120), 0, 0.8)
    da = along(t, noise[0]).expand_dims(series=150).copy(data=noise)
    fit = analyse(da, "sen_trend", method="calibrated", n_boot=99, harmonics=0)
    assert np.mean([stats.kendalltau(t, row).pvalue <= 0.05 for row in noise]) > 0.3
    assert (fit.p_value <= 0.05).mean() < 0.1


@each_method
def test_outliers_move_neither_the_slope_nor_the_seasons_nor_the_limits(method):
    t = factory.months(240)
    clean = along(t, 0.1 * t + np.cos(2 * np.pi * t) + 0.3 * factory.red_noise(240, 0))
    spoilt = clean + 1e4 * np.isin(np.arange(240), [3, 120, 227, 239])
    fit, expected = (analyse(each, "sen_trend", method=method) for each in (spoilt, clean))
    assert abs(fit.seasonal - expected.seasonal).max() < 0.15
    for name in ("slope", "slope_lower", "slope_upper"):
        assert fit[name] == pytest.approx(expected[name].item(), abs=0.006)


def test_a_covariate_that_resembles_the_trend_widens_the_interval_as_in_least_squares():
    t = factory.months(600)
    da = along(t, np.random.default_rng(0).normal(size=600))
    options = {"covariates": {"x": factory.proxy(t) + 0.2 * t}, "n_boot": 999, "gamma": 0}
    sen, line = (analyse(da, name, **options) for name in ("sen_trend", "linear_trend"))
    ratio = (sen.slope_upper - sen.slope_lower) / (line.slope_upper - line.slope_lower)
    assert 0.9 < ratio < 1.15


def test_ties_that_hold_the_slope_at_zero_are_cautioned():
    t = factory.months(600)
    rain = np.maximum(np.random.default_rng(0).normal(size=600) + 0.03 * (t - 2050), 0)
    fit = analyse(along(t, rain), "sen_trend", harmonics=0)
    assert fit.slope == 0
    assert fit.p_value < 0.05
    assert "Many values tie" in fit.awb.summary()


def test_the_pairs_are_never_all_held():
    t = np.linspace(2000, 2020, 20_000)
    da = along(t, t + np.random.default_rng(0).normal(size=len(t)))
    da[:100].awb.sen_trend(n_boot=0)  # compiles
    tracemalloc.start()
    fit = da.awb.sen_trend(n_boot=0)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert fit.slope == pytest.approx(1, abs=0.01)
    assert peak < 0.05 * 8 * len(t) ** 2 / 2
