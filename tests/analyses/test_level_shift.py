import numpy as np
import pytest
import xarray as xr

from tests import factory
from tests.factory import along, analyse, analyse_quietly, assert_close, each_method
from xtrend.models.cycles import fourier_terms
from xtrend.status import Status

T = factory.months(240)
NOISE = 0.3 * factory.red_noise(240, 0)
STEP = along(T, 10 + 0.1 * (T - 2000) - 3 * (T > 2006) + np.cos(2 * np.pi * T) + NOISE)
KINK = along(T, 10 + np.abs(T - 2012) + NOISE)


@pytest.mark.parametrize("with_slope", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_the_scan_equals_a_regression_at_every_date(with_slope, seed):
    da = factory.proxy(factory.uneven_years(), seed)
    t, sigma = da.time.values, factory.sigma_like(da)
    fits = {}
    for year in t[9:-8]:
        columns = [t >= year, t * 0 + 1, *[t - t[0]] * with_slope, fourier_terms(t, 3)]
        design = np.column_stack(columns) / sigma.values[:, None]
        fits[year] = np.linalg.lstsq(design, (da / sigma).values)
    best = min(fits, key=lambda year: fits[year][1].item())
    fit = analyse(da, "level_shift", with_slope=with_slope, sigma=sigma)
    assert (fit.shift_year, fit.search_start_year, fit.search_end_year) == (best, t[9], t[-9])
    assert_close([fit["shift"], fit.intercept], fits[best][0][:2])
    assert ("slope" in fit) == with_slope


@each_method
def test_a_clear_step_is_found_dated_and_sized(method):
    fit = analyse(STEP, "level_shift", method=method, n_boot=199)
    assert fit.shift_year == T[72]
    assert T[70] <= fit.shift_year_lower <= T[72] <= fit.shift_year_upper <= T[74]
    assert -3.6 < fit.shift_lower < -3 < fit.shift_upper < -2.4
    assert fit.p_value < 0.05
    assert analyse(STEP + 3 * (T > 2006), "level_shift", method=method).p_value > 0.05


@pytest.mark.parametrize("method", ["awb", "calibrated", "ar1"])
def test_a_given_date_is_a_covariate_of_zeros_and_ones(method):
    # Under "auto", the odds of bends go by the term in question, which differs.
    options = {"method": method} | ({"max_memory": "span"} if method == "calibrated" else {})
    fit = analyse(STEP, "level_shift", shift_date="2006-01", **options)
    line = analyse(STEP, "linear_trend", covariates={"x": along(T, T > 2006)}, **options)
    assert fit.shift_year == fit.shift_year_lower == T[72]
    for side in ("", "_lower", "_upper"):
        assert_close(fit["shift" + side], line["coefficient" + side][0])
        assert_close(fit["slope" + side], line["slope" + side])


def test_dates_of_each_series_and_those_outside_the_record():
    dates = xr.DataArray([2006, 1990, T[-1], np.nan], dims="station")
    fit = analyse_quietly(STEP.expand_dims(station=4), "level_shift", shift_date=dates)
    outside = Status.BREAK_OUTSIDE_RECORD
    assert fit.status.values.tolist() == [Status.OK, outside, outside, Status.MISSING_OPTION]


def test_the_conventional_interval_needs_a_date():
    with pytest.raises(ValueError, match="with a given date"):
        STEP.awb.level_shift(method="ar1")


@pytest.mark.parametrize("analysis", ["break_test", "broken_trend", "level_shift"])
def test_the_shape_that_fits_clearly_worse_is_cautioned(analysis):
    wrong, right = (KINK, STEP) if analysis == "level_shift" else (STEP, KINK)
    for da in (wrong, right):
        text = " ".join(analyse(da, analysis, n_boot=0).awb.summary().split())
        assert ("fits clearly better" in text) == (da is wrong)


@each_method
def test_a_last_value_alone_is_no_new_level(method):
    fit = analyse(
        along(np.arange(2000, 2012), NOISE[:12] + 9 * np.eye(12)[-1]), "level_shift", method=method
    )
    assert (fit.search_start_year, fit.search_end_year) == (2002, 2010)


@each_method
@pytest.mark.parametrize("n_after", [2, 6])
@pytest.mark.parametrize("analysis", ["level_shift", "broken_trend"])
def test_a_given_date_near_the_end_keeps_its_level_and_its_power(method, n_after, analysis):
    t, noise = factory.months(), np.random.default_rng(0).normal(size=(300, 120))
    first = 120 - n_after
    if analysis == "level_shift":
        options, name = {"shift_date": t[first]}, "p_value"
    else:
        options, name = {"break_date": t[first - 1]}, "p_value_change"
    rates = [
        (analyse(da, analysis, method=method, n_boot=199, **options)[name] <= 0.05).mean()
        for size in (0, 5)
        for da in [xr.DataArray(noise + size * (t >= t[first]), {"time": t}, ("run", "time"))]
    ]
    assert rates[0] < 0.1
    assert rates[1] > 0.9


def test_a_step_beyond_the_searched_dates_is_named_and_not_called_a_bend():
    late = along(T, NOISE + 3 * (T > 2018.9))
    fit = analyse(late, "level_shift")
    assert fit.unsearched_shift_year == T[T > 2018.9][0]
    text = " ".join(fit.awb.summary().split())
    assert "smaller trim" in text
    assert "try broken_trend" not in text
    assert analyse(late, "level_shift", trim=0.02).shift_year == fit.unsearched_shift_year
    assert "try level_shift" in " ".join(analyse(late, "broken_trend").awb.summary().split())
    assert analyse(STEP, "level_shift").unsearched_shift_year.isnull()


@each_method
def test_a_step_found_near_the_end_is_no_surer_than_one_that_was_given(method):
    noise = np.random.default_rng(0).normal(0, 0.3, (100, 240))
    da = xr.DataArray(noise + 5 * (T[-4] < T), {"time": T}, ("run", "time"))
    fit = analyse(da, "level_shift", trim=0.005, method=method, n_boot=199)
    assert ((fit.shift_lower < 5) & (fit.shift_upper > 5)).mean() >= 0.88


@pytest.mark.parametrize("step", [6, 7, 8, 10])
def test_a_plain_step_does_not_weaken_its_own_test(step):
    t = np.arange(1960.0, 2020.0)
    values = np.random.default_rng(3).normal(size=(60, len(t))) + step * (t >= 1990)
    da = xr.DataArray(values, {"time": t}, ("series", "time"))
    fit = da.awb.level_shift(method="calibrated", seed=1, n_boot=199, components=False)
    assert (fit.p_value <= 0.01).mean() >= 0.95
