"""``log=True``, ``change``, ``slope_se``, the trend's limits, and seasons by their initials."""

import numpy as np
import pytest

from tests import factory
from tests.factory import analyse, analyse_quietly, assert_close, assert_same
from xtrend.status import Status

LINES = ["linear_trend", "sen_trend", "quantile_trend", "season_trends"]
LOGGED = [*LINES, "quadratic_trend", "break_test", "broken_trend", "segmented_trend"]


@pytest.mark.parametrize("analysis", LOGGED)
def test_log_fits_the_logarithm_and_gives_the_trend_in_the_datas_units(analysis):
    da = factory.station()
    sigma = factory.sigma_like(da)
    fit = analyse(da, analysis, log=True, sigma=sigma)
    by_hand = analyse(np.log(da), analysis, sigma=sigma / da)
    for name in fit.data_vars:
        if "percent" in name:
            assert_close(fit[name], 100 * by_hand[name.replace("_percent", "")], name=name)
        elif name.startswith(("slope", "p_value", "break_year", "change")):
            assert_close(fit[name], by_hand[name], name=name)
            assert "ppb" not in fit[name].attrs.get("units", "")
        elif name.startswith(("trend", "intercept")):
            assert_close(fit[name], np.exp(by_hand[name]), name=name)
            assert fit[name].units == "ppb"
    assert abs(fit.trend + fit.seasonal + fit.residual - da).max() < 1e-9
    assert "logarithm" in fit.awb.summary()


def test_a_value_that_is_not_positive_gives_a_status():
    da = factory.network()
    da[1, 5] = 0
    assert analyse_quietly(da, "linear_trend", log=True).status.values.tolist() == [
        0,
        Status.NOT_POSITIVE,
        0,
        0,
    ]


def test_log_refuses_a_baseline_and_data_without_a_true_zero():
    da = factory.station()
    with pytest.raises(ValueError, match="baseline cannot be"):
        da.awb.linear_trend(log=True, baseline="start")
    with pytest.raises(ValueError, match="true zero"):
        da.assign_attrs(units="degC").awb.linear_trend(log=True)


@pytest.mark.parametrize("analysis", LINES)
def test_change_and_standard_error_follow_from_the_slope(analysis):
    fit = analyse(factory.network(size=12), analysis, alpha=0.1)
    for side in ("", "_lower", "_upper"):
        assert_close(fit["change" + side], fit["slope" + side] * (fit.last_year - fit.first_year))
    assert_close(fit.slope_se, (fit.slope_upper - fit.slope_lower) / 2 / 1.6448536, rtol=1e-6)
    per_decade = fit.awb.per("decade")
    assert_close(per_decade.change, fit.change)
    assert_close(per_decade.slope_se, 10 * fit.slope_se)


@pytest.mark.parametrize("method", ["awb", "calibrated"])
def test_the_trends_limits_are_nearly_those_of_its_replicates(method):
    da = factory.station(factory.uneven_years(200))
    fit = analyse(da, "linear_trend", method=method, n_boot=1999, keep_replicates=True)
    lines = fit.intercept_replicates + fit.slope_replicates * (fit.time - fit.first_year)
    literal = 2 * abs(lines - fit.trend).quantile(0.95, "replicate")
    np.testing.assert_allclose(fit.trend_upper - fit.trend_lower, literal, rtol=0.06)
    assert fit.trend_lower[0] == pytest.approx(fit.intercept_lower.item())


def test_seasons_by_their_initials():
    da, months = factory.station(), {"DJFM": [12, 1, 2, 3], "JJAS": [6, 7, 8, 9]}
    fit = analyse(da, "season_trends", by=["DJFM", "JJAS"])
    assert_same(fit, analyse(da, "season_trends", by=months))
    assert fit.season.values.tolist() == list(months)
    for unclear in (["J"], ["DJM"], [""], ["DJFM", "MAM"], "winter"):
        with pytest.raises(ValueError, match="by cannot be"):
            da.awb.season_trends(by=unclear)
