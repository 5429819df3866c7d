import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

from tests import factory
from tests.factory import along, analyse, assert_close, each_method
from xtrend import UnusableSeriesError
from xtrend.status import Status

SLOPES = {"DJF": 0.4, "MAM": 0.1, "JJA": -0.2, "SON": 0.1}


def record(calendar=None, noise=0.1):
    da = factory.dated(along(np.arange(240), noise * factory.red_noise(240, 0)), calendar)
    years, slopes = factory.months(240) - 2000, [SLOPES[s] for s in da.time.dt.season.values]
    return da.copy(data=da + 50 + 5 * np.cos(2 * np.pi * years) + years * slopes)


@pytest.mark.parametrize("calendar", [None, "360_day"])
def test_each_slope_is_that_of_the_season_alone(calendar):
    da = record(calendar).drop_isel(time=[5, 6, 40, 100])
    fit = analyse(da, "season_trends", baseline=("2003", "2010"))
    assert fit.season.values.tolist() == list(SLOPES)
    for name, season in da.groupby("time.season"):
        own, alone = fit.sel(season=name), season.awb.linear_trend(baseline=(2003, 2010), n_boot=0)
        assert own.n_in_season == season.size
        for variable in ("slope", "slope_percent", "intercept"):
            assert_close(own[variable], alone[variable])
    assert_close(fit.slope, list(SLOPES.values()), 0.02)


def test_december_belongs_to_the_following_winter():
    da = record(noise=0)
    winter = da.time.dt.year + (da.time.dt.month == 12)
    da = (winter % 7 + 0.3 * winter).astype(float).sel(time=slice("2000-03", "2019-11"))
    means = da.resample(time="QS-DEC").mean()
    expected = np.polyfit(np.arange(19), means[means.time.dt.month == 12], 1)[0]
    assert_close(analyse(da, "season_trends").slope.sel(season="DJF"), expected, 1e-3)


def test_months_and_named_seasons():
    da = record()
    months = analyse(da, "season_trends", by="month")
    september = da[da.time.dt.month == 9].awb.linear_trend(n_boot=0)
    assert_close(months.slope.sel(season=9), september.slope)
    named = analyse(da, "season_trends", by={"warm": range(6, 9), "cold": [12, 1, 2]})
    assert_close(named.slope, analyse(da, "season_trends").slope.sel(season=["JJA", "DJF"]))
    assert named.attrs["by"] == "warm: 6, 7, 8; cold: 12, 1, 2"


def test_months_are_by_the_local_clock():
    starts = pd.date_range("2000-01-01", periods=240, freq="MS", tz="Asia/Tokyo")
    fit = analyse(record().assign_coords(time=starts), "season_trends")
    assert_close(fit.slope, list(SLOPES.values()), 0.02)


def test_stamps_that_may_end_their_months_are_doubted():
    ends = pd.date_range("2000-02-01", periods=240, freq="MS")
    with pytest.warns(UserWarning, match="seasons may be a month out"):
        analyse(record().assign_coords(time=ends), "season_trends")


@each_method
def test_the_common_slope_is_rejected_only_if_the_seasons_differ(method):
    options = {"method": method, "n_boot": 199}
    assert analyse(record(), "season_trends", **options).p_value_common < 0.02
    alike = analyse(record(), "season_trends", by={"a": [3, 4, 5], "b": [9, 10, 11]}, **options)
    assert alike.p_value_common > 0.05


def test_a_shared_bend_does_not_hide_a_growing_cycle():
    t = factory.months(480)
    values = 0.015 * (t - 1960) ** 2 + (5 + 0.04 * (t - 2000)) * np.cos(2 * np.pi * t)
    da = along(t, values + 0.3 * factory.red_noise(480, 0))
    assert analyse(da, "season_trends", method="calibrated", n_boot=199).p_value_common < 0.05
    fit = analyse(da, "season_trends", method="calibrated", n_boot=199, max_memory="span")
    assert fit.slope_lower.sel(season="DJF") < fit.slope.sel(season="JJA")
    assert fit.p_value_common < 0.05


def test_the_conventional_test_is_an_f_test_with_effective_freedom():
    t = factory.months(240)
    values = factory.red_noise(240, 3) + 0.05 * (t - 2000) * np.cos(2 * np.pi * t)
    fit = along(t, values).awb.season_trends(method="ar1", harmonics=0)
    members = np.eye(4)[(np.arange(240) + 1) % 12 // 3]
    x = (t - t[0]) / np.ptp(t)
    shared = np.column_stack([x**2, x**3, np.cos(np.pi * np.outer(x, np.arange(1, 20)))])
    own = members * x[:, None]
    lines, full, common = (
        np.linalg.lstsq(np.column_stack([members, *terms]), values)[1].item()
        for terms in ([own], [own, shared], [x, shared])
    )
    freedom = fit.n_effective.item() - 8
    assert_close(
        fit.p_value_common, stats.f.sf((common - full) / 3 / (lines / freedom), 3, freedom)
    )


def test_a_season_without_data_costs_only_its_own_slope():
    da = record()
    polar = da.where((da.time.dt.season != "DJF") | (da.time.dt.year == 2005))
    fit = analyse(polar, "season_trends")
    assert fit.slope.isnull().values.tolist() == [True, False, False, False]
    assert fit.p_value_common < 0.05
    assert "has no slope" in " ".join(fit.awb.summary().split())
    xr.testing.assert_allclose(fit.trend + fit.seasonal + fit.residual, polar)


def test_annual_means_do_not_pass_for_a_season():
    with pytest.raises(UnusableSeriesError) as error:
        analyse(record().resample(time="YS").mean(), "season_trends")
    assert error.value.status == Status.NO_SEASONS


@pytest.mark.parametrize("by", ["season", "month"])
@pytest.mark.parametrize(
    "course",
    [lambda t: 0.0132 * (t - 2030) ** 2, lambda t: 2 * abs(t - 2020)],
    ids=["bend", "kink"],
)
def test_a_course_that_all_seasons_share_is_no_difference(by, course):
    t = factory.months(780)
    noise = np.random.default_rng(0).normal(0, 0.3, (40, 780))
    da = xr.DataArray(course(t) + 3 * np.sin(2 * np.pi * t) + noise, {"time": t}, ("run", "time"))
    fit = analyse(da, "season_trends", by=by, method="calibrated", n_boot=99, components=False)
    assert (fit.p_value_common <= 0.05).mean() <= 0.125
