import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests import factory
from tests.factory import along, analyse, analyse_quietly, assert_close, assert_same
from xtrend import UnusableSeriesError
from xtrend.status import Status

MONTHS = pd.date_range("1981", "2010-12", freq="MS")


def noise(times):
    return along(times, factory.red_noise(len(times), 0))


def completeness(da, **options):
    return analyse_quietly(da, "linear_trend", n_boot=0, **options).completeness


@pytest.mark.parametrize("step", ["D", "W", "MS", "ME", "QS-DEC", "5MS", "45D", "YS", "YE", "2YS"])
def test_a_record_without_gaps_is_complete_and_half_of_it_is_half(step):
    da = noise(pd.date_range("1951", "2010-12-31", freq=step))
    assert completeness(da) == 1
    assert abs(completeness(da.where(da.time.dt.year > 1980)) - 0.5) < 0.005


@pytest.mark.parametrize("step", ["MS", "QS", "YS"])
@pytest.mark.parametrize("share", [0.3, 0.8])
def test_random_gaps_padded_or_dropped_alone_or_in_a_batch(step, share):
    times = pd.date_range("1901", "2000-12", freq=step)
    rng = np.random.default_rng(0)
    da = xr.DataArray(rng.normal(size=(10, len(times))), {"time": times}, ("cell", "time"))
    da = da.where(rng.random(da.shape) < share)
    expected = da.notnull().mean("time")
    assert_close(completeness(da), expected)
    assert_close(completeness(da[0].dropna("time"), between=("1901", "2000")), expected[0])


def test_months_that_are_never_observed_do_not_count():
    summers = noise(MONTHS).where(MONTHS.month.isin([6, 7, 8]) & (MONTHS.year != 1990))
    assert_close(completeness(summers, min_completeness=0.9), 29 / 30)


def test_a_yearly_visit_in_a_month_that_varies():
    days = np.random.default_rng(0).integers(170, 230, 30)
    da = noise(MONTHS[::12] + pd.to_timedelta(days, "D"))
    assert_close(completeness(da.drop_isel(time=[4, 5, 20]), between=("1981", "2010")), 0.9)


def test_a_core_counts_its_own_steps():
    core = noise(np.arange(0.0, 100, 0.5))
    core.time.attrs["units"] = "ka BP"
    assert_close(completeness(core.where((core.time < 20) | (core.time >= 30))), 0.9)
    assert analyse(core, "linear_trend", between=("10 ka BP", "20 ka BP")).n_obs == 21


def test_the_threshold_and_the_ends_of_the_period():
    year = xr.DataArray(MONTHS.year, {"time": MONTHS})
    kept = [year > 0, (year < 1990) | (year > 1998), (year < 1990) | (year > 1999), year > 1983]
    da = xr.concat([noise(MONTHS).where(each) for each in kept], "station")
    fit = analyse_quietly(da, "linear_trend", min_completeness=0.7)
    assert_close(fit.completeness, [1, 0.7, 2 / 3, 0.9])
    assert fit.status.values.tolist() == [0, 0, Status.INCOMPLETE, Status.INCOMPLETE]
    assert fit.slope.isnull().values.tolist() == [False, False, True, True]
    with pytest.raises(UnusableSeriesError, match="min_completeness"):
        analyse(da[0], "linear_trend", between=("1971", None), min_completeness=0.7)


@pytest.mark.parametrize("analysis", [*factory.OWN_OPTIONS, "compare_trends"])
def test_between_is_sel(analysis):
    da = factory.dated(factory.network(size=2))
    own = {"sigma": factory.sigma_like(da), "covariates": {"x": factory.proxy(da.time.values)}}
    fit = analyse(da, analysis, between=(2001, "2008-06"), **own)
    assert_same(fit, analyse(da.sel(time=slice("2001", "2008-06")), analysis, **own))


def test_between_with_repeated_unsorted_times():
    da = noise(MONTHS.repeat(2)[np.random.default_rng(0).permutation(720)])
    index, late = da.copy(data=factory.red_noise(720, 1)), da.time.dt.year >= 1990
    fit = analyse(da, "linear_trend", between=("1990", None), covariates={"x": index})
    assert_same(fit, analyse(da[late], "linear_trend", covariates={"x": index[late]}))


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"between": "1990"}, "pair"),
        ({"between": ("2000", "1990")}, "before the end"),
        ({"between": ("2020", None)}, "holds some of the data"),
        ({"min_completeness": 70}, "such as 0.7"),
    ],
)
def test_wrong_arguments(options, advice):
    with pytest.raises(ValueError, match=advice):
        analyse(noise(MONTHS), "linear_trend", **options)


def test_a_baseline_counts_the_years_that_it_has():
    da = 100 + noise(np.arange(1981, 2024))
    fit = analyse(da.drop_sel(time=range(1982, 2010)), "linear_trend", baseline=("1981", "2010"))
    assert_close(fit.baseline_coverage, 2 / 30)


def test_unequal_or_unfilled_periods_are_cautioned():
    da = xr.concat([noise(MONTHS), noise(MONTHS).where(MONTHS.year > 2000)], "station")

    def summary(**options):
        return " ".join(analyse_quietly(da, "linear_trend", **options).awb.summary().split())

    assert "different periods, some only 9.92 of the 29.9 years" in summary()
    assert "different periods" not in summary(between=("2001", "2010"))
    assert "different periods" not in summary(min_completeness=0.7)
    assert "cover under 70% of the period" in summary(between=("2001", "2020"))
