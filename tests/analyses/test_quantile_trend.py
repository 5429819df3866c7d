import numpy as np
import pytest
import xarray as xr

from tests import factory
from tests.factory import along, analyse, assert_close, assert_same, each_method
from tests.literal.ranks import check_loss, quantile_regression
from xtrend.models.cycles import fourier_terms


def flat(result):
    return " ".join(result.awb.summary().split())


def test_each_quantile_is_the_exact_solvers_fit():
    da = factory.station()
    t, sigma = da.time.values, factory.sigma_like(da)
    index = factory.proxy(t)
    fit = analyse(da, "quantile_trend", q=(0.9, 0.25), sigma=sigma, covariates={"x": index})
    design = np.column_stack([t * 0 + 1, t - t[0], index - index.mean(), fourier_terms(t, 3)])
    assert fit["quantile"].values.tolist() == [0.9, 0.25]
    for q in (0.9, 0.25):
        own = fit.sel(quantile=q)
        expected, _ = quantile_regression(design, da.values, q, 1 / sigma.values)
        assert_close([own.intercept, own.slope, own.coefficient[0]], expected[:3])


@pytest.mark.parametrize("harmonics", [0, 3])
@pytest.mark.parametrize("floor", [-np.inf, 1])
def test_ties_and_zeros_reach_the_least_loss(harmonics, floor):
    t = factory.months()
    values = np.maximum((0.6 * (t - 2000) + factory.red_noise(len(t), 1)).round(), floor)
    fit = analyse(along(t, values), "quantile_trend", harmonics=harmonics)
    design = np.column_stack([t * 0 + 1, t - t[0], fourier_terms(t, harmonics)])
    for q in fit["quantile"].values:
        _, least = quantile_regression(design, values, q)
        assert check_loss(fit.residual.sel(quantile=q).values, q) == pytest.approx(least)


def test_a_quantile_of_counts_that_is_always_zero_stays_there():
    t = factory.months(240)
    counts = along(t, np.random.default_rng(0).poisson(0.8 + 0.03 * (t - 2000)))
    low = analyse(counts, "quantile_trend", q=0.1).squeeze()
    assert (low.slope, low.intercept) == (0, pytest.approx(0, abs=1e-12))
    assert "tie at the quantile 0.1" in flat(low)


@each_method
def test_a_quantile_does_not_depend_on_the_others_asked_for(method):
    three = analyse(factory.station(), "quantile_trend", method=method)
    one = analyse(factory.station(), "quantile_trend", method=method, q=0.95)
    assert_same(one, three.sel(quantile=[0.95]), ignore=["persistence", "span_widening"])


@each_method
def test_on_normal_white_noise_the_interval_has_the_textbook_width(method):
    t = factory.months(4000)
    noise = np.random.default_rng(0).normal(size=(12, len(t)))
    da = along(t, noise[0]).expand_dims(series=12).copy(data=noise)
    fit = analyse(da, "quantile_trend", q=(0.5, 0.9), method=method, n_boot=199, harmonics=0)
    errors = np.array([0.5 / 0.3989, 0.3 / 0.1755]) / (np.sqrt(len(t)) * t.std())
    ratios = (fit.slope_upper - fit.slope_lower).mean("series") / (2 * 1.96 * errors)
    # Studentising by a few slow waves costs width.
    assert ((ratios > 0.85) & (ratios < (1.15 if method == "awb" else 1.6))).all()


def test_the_p_value_and_the_interval_agree():
    da = factory.network(size=40) - factory.valley(factory.months()) + 0.06 * factory.months()
    fit = analyse(da, "quantile_trend", q=(0.1, 0.5), method="calibrated", n_boot=199)
    excludes = (fit.slope_lower > 0) | (fit.slope_upper < 0)
    assert 0.1 < excludes.mean() < 0.9
    np.testing.assert_array_equal(excludes, fit.p_value <= 0.05)


@each_method
def test_a_steep_curved_record_has_finite_limits_and_a_significant_slope(method):
    t = factory.months()
    da = along(t, (t - 1990) ** 2 + 0.1 * factory.red_noise(len(t), 0))
    fit = analyse(da, "quantile_trend", method=method)
    assert ((fit.slope_lower > 0) & (fit.slope_upper < 60) & (fit.p_value < 0.05)).all()


def test_dry_quantiles_and_thin_tails_are_cautioned():
    t = factory.months()
    rain = along(t, np.maximum(factory.red_noise(len(t), 0), 0))
    fit = analyse(rain, "quantile_trend", q=(0.2, 0.9, 0.99))
    dry = fit.sel(quantile=0.2)
    assert (dry.slope, dry.slope_lower, dry.slope_upper, dry.p_value) == (0, 0, 0, 1)
    text = flat(fit)
    assert text.count("values tie at") == text.count("tie at the quantile 0.2") == 1
    assert text.count("lie beyond") == text.count("lie beyond the quantile 0.99") == 1


def test_the_figure_is_slope_against_quantile():
    from matplotlib.figure import Figure

    fit, (ax, other) = analyse(factory.station(), "quantile_trend"), Figure().subplots(2)
    fit.awb.plot(ax=ax)
    assert_close(ax.lines[0].get_xydata(), np.column_stack([fit["quantile"], fit.slope]))
    fit.awb.plot(ax=other, kind="series")
    assert_close(other.lines[-1].get_ydata(), fit.trend.sel(quantile=0.95))


def white_map(n_years):
    values = np.random.default_rng(0).normal(size=(400, n_years))
    return xr.DataArray(values, {"time": 1960.0 + np.arange(n_years)}, ("cell", "time"))


@each_method
def test_under_three_values_beyond_give_a_slope_alone(method):
    fit = analyse(white_map(40)[:2], "quantile_trend", method=method)
    assert fit.slope.notnull().all()
    for name in ("slope_lower", "slope_upper", "p_value"):
        assert fit[name].notnull().values.tolist() == [[False, True, False]] * 2
    assert "too few for an interval" in flat(fit)


@pytest.mark.parametrize(("n_years", "q"), [(30, 0.1), (60, 0.95), (90, 0.05)])
def test_few_values_beyond_make_no_discoveries_in_noise(n_years, q):
    fit = white_map(n_years).awb.quantile_trend(q=q, method="calibrated", seed=1)
    assert (fit.p_value <= 0.05).mean() <= 0.07
    assert not fit.awb.fdr().significant.any()
