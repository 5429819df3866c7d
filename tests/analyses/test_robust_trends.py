"""What Sen's slope and the median's line must both do with spikes and ties."""

import numpy as np
import pytest
import xarray as xr

from tests import factory
from tests.factory import along, assert_close
from tests.literal.ranks import pair_slope
from xtrend.report.view import View
from xtrend.report.write_up import methods_paragraph

each_robust = pytest.mark.parametrize("analysis", ["sen_trend", "quantile_trend"])
T = factory.months(240)


def fit(da, analysis, **options):
    options = ({"q": 0.5} if analysis == "quantile_trend" else {}) | options
    return factory.analyse(da, analysis, **{"method": "calibrated"} | options).squeeze()


def batch(t, values):
    return xr.DataArray(values, {"time": t}, ("series", "time"))


def text(result):
    return " ".join(result.awb.summary().split())


@each_robust
@pytest.mark.parametrize("size", [1e6, 1.2e14, 3.2e16, 1e60])
def test_it_does_not_matter_how_wild_an_outlier_is(analysis, size):
    da = factory.proxy(T) + 0.03 * (T - 2000) + np.cos(2 * np.pi * T)
    spike = np.arange(240) == 100
    wild, expected = (fit(da + each * spike, analysis, n_boot=199) for each in (size, 1e2))
    for name in ("slope", "slope_lower", "slope_upper", "p_value"):
        assert_close(wild[name], expected[name], 1e-6, name)


@each_robust
@pytest.mark.parametrize("n_spikes", [1, 3])
def test_spikes_among_few_samples_do_no_more_than_to_the_plain_slope(analysis, n_spikes):
    rng = np.random.default_rng(0)
    for _ in range(30):
        t = np.sort(2010 + rng.uniform(0, 10, 24))
        values = 0.1 * (t - 2010) + rng.normal(0, 0.3, 24)
        values[rng.choice(24, n_spikes, replace=False)] += 1000
        slope = fit(along(t, values), analysis, n_boot=0).slope
        assert abs(slope - pair_slope(t, values)) < 0.12


@each_robust
@pytest.mark.parametrize("months", [[6], [5, 6, 7]])
def test_spikes_in_one_season_leave_the_slope_and_its_interval(analysis, months):
    rng = np.random.default_rng(0)
    clean = 0.05 * (T - 2000) + 3 * np.cos(2 * np.pi * T) + rng.normal(0, 0.5, (30, 240))
    dusty = np.isin(np.arange(240) % 12, months) & (rng.random((30, 240)) < 0.35)
    result = fit(batch(T, clean + dusty * rng.exponential(300, (30, 240))), analysis)
    assert abs(result.slope - 0.05).max() < 0.035
    assert (result.slope_upper - result.slope_lower).median() < 0.06


def test_the_large_effect_of_a_rare_covariate_is_not_taken_for_outliers():
    eruption = along(T, 1.0 * ((T > 2008) & (T < 2010)))
    da = 0.3 * factory.proxy(T) + 20 * eruption + 0.1 * (T - 2000)
    result = fit(da, "sen_trend", covariates={"eruption": eruption})
    assert result.coefficient == pytest.approx(20, abs=0.4)
    assert result.slope == pytest.approx(0.1, abs=0.02)


@each_robust
@pytest.mark.parametrize("harmonics", [0, 3])
@pytest.mark.parametrize("rise", [0.5, 1.5])
def test_rounded_values_give_the_slope_from_before_the_rounding(analysis, harmonics, rise):
    rng = np.random.default_rng(0)
    values = rng.random((100, 1)) + rise * (T - 2000) / 20 + rng.normal(size=(100, 240))
    rounded, exact = (
        fit(batch(T, each), analysis, harmonics=harmonics, n_boot=0)
        for each in (values.round(), values)
    )
    assert rounded.slope.mean() == pytest.approx(exact.slope.mean().item(), abs=0.05 / 20)
    assert rounded.slope.std() < 1.15 * exact.slope.std()
    assert (rounded.rounding_step == 1).all()
    assert "because they are rounded" in text(rounded)
    assert "tie" not in text(exact)


@pytest.mark.parametrize(
    ("analysis", "options"), [("sen_trend", {}), ("quantile_trend", {"q": 0.8})]
)
def test_a_dry_season_that_holds_the_slope_is_cautioned(analysis, options):
    t, rng = 2000 + np.arange(4000) / 365.25, np.random.default_rng(0)
    wet = rng.random(4000) < 0.35 + 0.3 * np.cos(2 * np.pi * t)
    rain = (wet * rng.gamma(0.8, 6, 4000) * (1 + (t - 2000) / 11)).round(1)
    result = fit(along(t, rain), analysis, **options)
    assert result.rounding_step.isnull()
    assert "Many values tie" in text(result)


@pytest.mark.parametrize(("n", "n_boot"), [(14, 199), (14, 100), (40, 199)])
@pytest.mark.parametrize("analysis", ["sen_trend", "quantile_trend", "linear_trend"])
def test_a_short_records_interval_excludes_zero_just_when_its_test_does(analysis, n, n_boot):
    values = np.random.default_rng(0).normal(size=(60, n)) + 12 * np.arange(n) / n**1.5
    options = {"method": "calibrated", "n_boot": n_boot}
    result = factory.analyse(batch(factory.months(n), values), analysis, **options)
    excludes = (result.slope_lower > 0) | (result.slope_upper < 0)
    assert 0 < excludes.mean() < 1
    np.testing.assert_array_equal(excludes, result.p_value <= 0.05)


@pytest.mark.parametrize(
    ("analysis", "words"),
    [
        ("linear_trend", "inverse of their variance"),
        ("quantile_trend", "inverse of their standard uncertainty"),
        ("sen_trend", "inverse of the product"),
    ],
)
def test_the_paragraph_on_methods_names_the_weights_that_were_used(analysis, words):
    da = factory.station()
    said = methods_paragraph([View(factory.analyse(da, analysis, sigma=factory.sigma_like(da)))])
    assert words in said
    assert said.count("weighted by") == 1


@pytest.mark.parametrize(
    ("analysis", "per_year", "options"),
    [
        ("sen_trend", 1, {}),
        ("sen_trend", 12, {"within": "month"}),
        ("quantile_trend", 12, {"q": 0.5}),
    ],
)
def test_whole_numbers_do_not_hold_a_slope_at_one_step_a_year(analysis, per_year, options):
    t = 1970 + (np.arange(50 if per_year == 1 else 240) + 0.5) / per_year
    values = 0.99 * (t - t[0]) + np.random.default_rng(1).normal(size=(100, len(t)))
    da = xr.DataArray(values.round(), {"time": t}, ("series", "time"))
    fit = getattr(da.awb, analysis)(method="calibrated", seed=1, n_boot=199, **options)
    assert (fit.slope_upper - fit.slope_lower > 1e-4).all()
    assert ((fit.slope_lower < 0.99) & (fit.slope_upper > 0.99)).mean() >= 0.88
    assert np.nanmedian(fit.rounding_step) == pytest.approx(1)
