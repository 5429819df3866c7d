"""Sen's slope within seasons and with detection limits."""

import numpy as np
import pytest
import xarray as xr

from tests import factory
from tests.factory import along, assert_same
from tests.literal import partial_ranks
from xtrend import UnusableSeriesError
from xtrend.models.gehan import Comparisons
from xtrend.status import Status

QUICK = {"method": "calibrated", "seed": 1, "n_boot": 99}


def censor(da, early, late):
    limits = xr.where(da.time < da.time.mean(), early, late)
    return da.where(~(da < limits), limits).assign_coords(censored=da < limits)


@pytest.mark.parametrize("within", [None, "month", "season"])
@pytest.mark.parametrize("limits", [(-9.0, -9.0), (0.5, -0.5)])
@pytest.mark.parametrize("weighted", [False, True])
def test_slope_and_tau_are_those_of_all_pairs(within, limits, weighted):
    rng = np.random.default_rng(3)
    months = np.sort(rng.choice(96, 70, replace=False))
    t = 2000 + (months + 0.5) / 12
    da = censor(along(t, (0.1 * (t - 2004) + rng.normal(size=70)).round(2)), *limits)
    sigma = factory.sigma_like(da) if weighted else xr.ones_like(da)
    times, strata = {
        None: (t - 2000, 0 * months),
        "month": np.divmod(months, 12),
        "season": np.divmod((months + 1) // 3, 4),
    }[within]
    arrays = (times, da.values, da.censored.values, strata, 1 / sigma.values)
    fit = da.awb.sen_trend(within=within, harmonics=0, sigma=sigma, n_boot=0)
    assert fit.slope == pytest.approx(partial_ranks.root_of_s(*arrays), abs=1e-9)
    if within or da.censored.any():  # else it is tau-b
        assert fit.tau == pytest.approx(np.divide(*partial_ranks.kendall_s(*arrays)))


def test_gehans_scores_are_those_of_all_pairs():
    rng = np.random.default_rng(0)
    values, censored = rng.integers(6, size=50).astype(float), rng.random(50) < 0.4
    strata, weights = rng.integers(3, size=50), rng.uniform(1, 2, 50)
    expected = (partial_ranks.known_order(values, censored) * (strata[:, None] == strata)) @ weights
    scores = Comparisons(strata, censored, weights, 1e-12).scores(values)
    np.testing.assert_allclose(scores, expected, atol=1e-10)


def test_a_falling_limit_makes_no_trend_as_substituting_it_does():
    t = factory.months(240)
    noise = np.random.default_rng(0).normal(size=(40, 240))
    da = censor(
        xr.DataArray(np.cos(2 * np.pi * t) + noise, {"time": t}, ("run", "time")), 1.0, -1.0
    )
    fit, substituted = (each.awb.sen_trend(**QUICK) for each in (da, da.drop_vars("censored")))
    assert abs(fit.slope.mean()) < 3 * fit.slope.std() / np.sqrt(40)
    assert (fit.p_value <= 0.05).mean() <= 0.15
    assert (substituted.slope < -3 * fit.slope.std()).all()


@pytest.mark.parametrize("options", [{}, {"within": "month"}, {"log": True}])
def test_the_promises_hold_with_limits(options):
    da = censor(factory.network(), 21.0, 20.5)
    batch = da.awb.sen_trend(**QUICK, **options)
    alone = da.isel(station=[3]).dropna("time")
    expected = batch.isel(station=[3]).sel(time=alone.time)
    assert_same(alone.awb.sen_trend(**QUICK, **options), expected, ignore=["completeness"])
    with factory.without_computing():
        lazy = da.T.chunk(station=1, time=50).awb.sen_trend(replicate_chunks=40, **QUICK, **options)
    assert_same(lazy, batch)
    by_mask = da.drop_vars("censored").awb.sen_trend(censored=da.censored, **QUICK, **options)
    assert_same(by_mask, batch)
    for changed in (1e16 * da, 1e-9 * da, *([] if "log" in options else [da + 1e5])):
        xr.testing.assert_equal(changed.awb.sen_trend(**QUICK, **options).p_value, batch.p_value)
    factory.assert_close(batch.trend + batch.seasonal + batch.residual, da)


def test_a_mask_that_marks_nothing_changes_nothing():
    da = factory.station()
    marked = da.awb.sen_trend(censored=da < 0, **QUICK)
    assert_same(marked.drop_vars(["n_censored", "below_limit"]), da.awb.sen_trend(**QUICK))


def test_too_few_detected_values_get_a_status():
    da = factory.station()
    limit = float(np.sort(da)[-5])
    with pytest.raises(UnusableSeriesError) as error:
        censor(da, limit, limit).awb.sen_trend()
    assert error.value.status == Status.TOO_CENSORED


def test_other_analyses_refuse_limits():
    da = censor(factory.network(), 21.0, 20.5)
    for call in (da.awb.linear_trend, da.awb.deseasonalize, lambda: da.awb.pool("station")):
        with pytest.raises(ValueError, match="use sen_trend"):
            call()


@pytest.mark.parametrize("mask", [True, "keep", lambda da: da, lambda da: da.astype(str)])
def test_a_mask_must_be_of_true_and_false(mask):
    da = factory.station()
    with pytest.raises(ValueError, match="True and False"):
        da.awb.sen_trend(censored=mask(da) if callable(mask) else mask)


def test_a_limit_that_hid_most_of_the_record_makes_no_trend():
    t = factory.months(240)
    values = np.exp(np.random.default_rng(5).normal(-0.7, 0.7, (100, 240)))
    limits = np.where(t < 2014, 5, 0.1)
    da = xr.DataArray(np.maximum(values, limits), {"time": t}, ("run", "time"))
    da = da.assign_coords(censored=(da.dims, values < limits))
    fit = factory.analyse(da, "sen_trend", method="calibrated", harmonics=0, n_boot=199)
    assert (fit.p_value <= 0.05).mean() <= 0.08


def test_a_few_limits_do_not_stop_rounded_values_from_being_spread():
    t = factory.months(240)
    da = factory.along(t, np.round(10.6 + 0.04 * (t - 2000) + 0.7 * factory.red_noise(240, 0, 0)))
    plain = factory.analyse(da, "sen_trend", harmonics=0)
    limited = factory.analyse(da.clip(min=10), "sen_trend", harmonics=0, censored=da < 10)
    assert limited.n_censored > 0
    assert limited.slope == pytest.approx(plain.slope.item(), rel=0.1)


def test_a_censored_line_that_crosses_zero_is_cautioned():
    t = factory.months(240)
    da = factory.along(t, 5 * np.exp(-0.3 * (t - 2000) + 0.2 * factory.red_noise(240, 0)))
    options = {"censored": da < 0.5, "harmonics": 0}
    texts = [
        factory.analyse(da.clip(min=0.5), "sen_trend", log=log, **options).awb.summary()
        for log in (False, True)
    ]
    assert ["crosses zero" in text for text in texts] == [True, False]
