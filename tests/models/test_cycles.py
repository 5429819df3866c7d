"""Seasonal and daily cycles under any sampling: the trend runs through the data."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.factory import along, analyse, assert_close, each_analysis

MONTHS = pd.date_range("1980-01-01", periods=12 * 30, freq="MS") + pd.Timedelta(days=14)


def cycle(t):
    return 8 * np.cos(2 * np.pi * t) + 3 * np.sin(4 * np.pi * t)


def years_of(time):
    return np.asarray(time.year + (time.day_of_year - 1) / (365 + time.is_leap_year))


def record(time, seed=0):
    t = years_of(time)
    noise = np.random.default_rng(seed).normal(0, 0.5, len(t))
    return along(time, 50 + 0.2 * (t - 1995) + cycle(t) + noise)


def sampling_pattern(seed):
    """Some months of the year, at one of four steps, with random gaps and perhaps a long one."""
    rng = np.random.default_rng(seed)
    step = rng.choice(["MS", "7D", "3D", "QS"])
    time = pd.date_range("1980-01-01", periods=rng.integers(10, 30) * 365, freq="D")
    time = pd.date_range(time[0], time[-1], freq=str(step))
    first, count = rng.integers(12), rng.integers(3, 13)
    months = (first + np.arange(count)) % 12 if rng.random() < 0.7 else rng.choice(12, 9, False)
    keep = np.isin(time.month - 1, months) & (rng.random(len(time)) > rng.uniform(0, 0.3))
    if rng.random() < 0.3:
        keep &= (time.year < 1984) | (time.year > 1985)
    return time[keep]


@pytest.mark.parametrize("seed", range(60))
def test_the_trend_runs_through_the_data_and_a_dense_twin_agrees(seed):
    da = record(sampling_pattern(seed), seed)
    fit, t = da.awb.linear_trend(n_boot=0), years_of(da.indexes["time"])
    assert_close(fit.trend + fit.seasonal + fit.residual, da)
    assert float(fit.residual.std()) < 0.8
    assert abs(fit.slope - 0.2) < 0.08
    if fit.months_observed < 12:
        assert_close(fit.baseline, da.mean())
        assert_close(fit.trend.mean(), da.mean())
    else:
        assert abs(fit.trend.mean() - (50 + 0.2 * (t.mean() - 1995))) < 0.5

    # Whole pairs have a plain twin. With an odd number of terms, the fitted cycle is its column.
    def twin(*columns):
        return np.linalg.lstsq(np.column_stack([np.ones(len(t)), t - t[0], *columns]), da)[0][1]

    pairs = [
        f(2 * np.pi * j * t) for j in range(1, int(fit.harmonics) + 1) for f in (np.cos, np.sin)
    ]
    assert min(abs(twin(*each) - fit.slope) for each in (pairs, [*pairs[:-2], fit.seasonal])) < 1e-7


@pytest.mark.parametrize("months", [(9, 10, 11), (12, 1, 2), (6, 7), (7,), (3, 4, 5, 6, 7, 8, 9)])
def test_levels_refer_to_the_observed_part_of_the_year(months):
    da = record(MONTHS[MONTHS.month.isin(months)])
    fit = da.awb.linear_trend(n_boot=39, seed=1)
    assert fit.months_observed == len(months)
    assert_close(fit.baseline, da.mean())
    assert_close(fit.slope_percent, 100 * fit.slope / da.mean())
    assert_close(da.awb.deseasonalize().mean(), da.mean())
    assert_close(fit.intercept, fit.trend[0])
    assert ("refer to that part of the year" in " ".join(fit.awb.summary().split())) == (
        len(months) > 1
    )


@each_analysis
def test_every_analysis_keeps_the_level_of_each_season(analysis):
    for _, season in record(MONTHS).groupby("time.season"):
        options = {"period": None} if analysis == "linearity_test" else {}
        options |= {"q": 0.5} if analysis == "quantile_trend" else {}
        result = analyse(season, analysis, **options)
        if analysis == "select_bandwidth":
            assert result.criterion.max() < 1.5
        elif analysis == "running_trend":
            assert abs(result.slope.mean() - result.overall_slope) < 0.05
        else:
            assert abs(result.trend.mean() - season.mean()) < 0.2
            assert result.residual.std() < 0.8


def test_the_cycle_is_not_extrapolated_into_months_that_are_never_observed():
    da = record(MONTHS).where(MONTHS.month.isin([9, 10, 11]))
    seasonal = da.awb.linear_trend(n_boot=0).seasonal.sel(time="1990")
    assert seasonal.notnull().values.tolist() == [month in (9, 10, 11) for month in range(1, 13)]


@pytest.mark.parametrize("per_year", [2, 3, 4, 6])
def test_a_few_values_a_year_lose_their_whole_cycle(per_year):
    t = 1980 + (np.arange(120) + 0.3) / per_year
    values = cycle(t) + np.random.default_rng(0).normal(0, 0.5, 120)
    dummies = np.arange(120)[:, None] % per_year == np.arange(per_year)
    design = np.column_stack([t - t[0], dummies])
    coefficients = np.linalg.lstsq(design, values)[0]
    fit = along(t, values).awb.linear_trend(n_boot=0)
    assert_close(fit.slope, coefficients[0])
    assert_close(fit.residual, values - design @ coefficients)


def hourly(keep):
    time = pd.date_range("2010-01-01", "2013-12-31 23:00", freq="h")
    noise = np.random.default_rng(0).normal(0, 1, len(time))
    values = 30 + 10 * np.cos(2 * np.pi * (time.hour - 14) / 24) + noise
    return xr.DataArray(values, {"time": time})[keep(time.year < 2012, time.hour)]


def test_a_daily_cycle_is_fitted_when_the_hours_change():
    fit = hourly(lambda early, hour: ~early | (abs(hour - 13) <= 4)).awb.linear_trend(n_boot=0)
    assert abs(fit.slope) < 0.02
    assert fit.daily_harmonics == 3
    assert "daily cycle was fitted" in " ".join(fit.awb.summary().split())


def test_one_reading_a_day_at_a_changing_hour_is_cautioned():
    fit = hourly(lambda early, hour: hour == np.where(early, 7, 14)).awb.linear_trend(n_boot=0)
    assert "passes for a trend" in " ".join(fit.awb.summary().split())


def test_steady_hours_get_neither():
    fit = hourly(lambda early, hour: hour % 6 == 0).awb.linear_trend(n_boot=0)
    assert not fit.hours_change
    assert "daily" not in fit.awb.summary()


@pytest.mark.parametrize("analysis", ["break_test", "broken_trend", "segmented_trend"])
def test_a_dense_end_is_said_to_narrow_the_search(analysis):
    t = np.r_[1970 + np.arange(480) / 12, 2010 + np.arange(7000) / 700]
    da = along(t, abs(t - 1990) + np.random.default_rng(0).normal(size=len(t)))
    assert "was not searched" in analyse(da, analysis).awb.summary()
    assert "was not searched" not in analyse(da[:480], analysis).awb.summary()
