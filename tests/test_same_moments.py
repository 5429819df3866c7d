"""The same moments give the same answer, however they are written."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests import factory
from tests.factory import along, assert_close

STARTS = pd.date_range("1990", periods=144, freq="MS")
ENDS = STARTS + pd.offsets.MonthEnd()
DAYS = pd.date_range("1995", "1998-12-31")
TWELFTHS = 1990 + np.arange(144) / 12


def decimal(dates, length=None):
    days = dates.day_of_year - 1 + dates.hour / 24
    return np.asarray(dates.year + days / (length or 365 + dates.is_leap_year))


def writings(dates, decimals):
    return {
        "decimal": decimal(dates),
        "float32": decimal(dates).astype("f4"),
        **{f"{count} decimals": decimal(dates).round(count) for count in decimals},
        "Tokyo": dates.tz_localize("Asia/Tokyo"),
        "New York": dates.tz_localize("America/New_York"),
        "cftime": xr.date_range(dates[0], periods=len(dates), freq=dates.freq, use_cftime=True),
    }


MONTHLY = {
    **writings(STARTS, (2, 3, 4, 6)),
    **{
        f"last day, {name}": each
        for name, each in writings(pd.DatetimeIndex(ENDS, freq="ME"), (2, 3, 4)).items()
    },
    "last instant": STARTS.to_period().end_time,
    "periods": STARTS.to_period(),
    "twelfths": TWELFTHS,
    "twelfths, 2 decimals": TWELFTHS.round(2),
    "twelfths, cut off": np.floor(1000 * TWELFTHS + 1e-6) / 1000,
    "twelfths, float32": TWELFTHS.round(2).astype("f4"),
    "mid-month": (TWELFTHS + 1 / 24).round(2),
    "years of 365.25 days": decimal(STARTS, 365.25),
    "360_day": xr.date_range("1990", periods=144, freq="MS", calendar="360_day"),
    "noleap": xr.date_range("1990", periods=144, freq="MS", calendar="noleap"),
}
CASES = [pytest.param(STARTS, each, id=f"monthly, {name}") for name, each in MONTHLY.items()] + [
    pytest.param(DAYS, each, id=f"daily, {name}") for name, each in writings(DAYS, (3, 4)).items()
]
each_writing = pytest.mark.parametrize(("dates", "written"), CASES)
EXACT = {"n_boot": 0, "harmonics": 0}


def gappy(times, values):
    return along(times, np.where(np.arange(len(values)) % 7 == 3, np.nan, values))


@each_writing
def test_each_value_keeps_its_month(dates, written):
    fit = gappy(written, dates.month.values).awb.season_trends(by="month", **EXACT)
    assert_close(fit.intercept, np.arange(1, 13))
    assert fit.n_duplicates == 0


@each_writing
def test_covariates_pair_with_their_own_month_or_day(dates, written):
    index = factory.red_noise(len(dates), 0)
    for data_times, index_times in ((written, dates), (dates, written)):
        covariates = {"x": along(index_times, index)}
        fit = gappy(data_times, 2 * index).awb.linear_trend(covariates=covariates, **EXACT)
        assert_close(fit.coefficient, [2])


@each_writing
@pytest.mark.parametrize("month", ["1996-02", "1997-03", "1997-12"])
def test_dates_divide_the_record_alike(dates, written, month):
    step = along(written, 10.0 + 2 * (dates >= month))
    assert_close(step.awb.level_shift(shift_date=month, **EXACT)["shift"], 2)

    counting = np.arange(1.0, len(dates) + 1)
    wanted = along(dates, counting).sel(time=slice("1995-04", month))
    da, period = along(written, counting), ("1995-04", month)
    assert_close(da.awb.linear_trend(baseline=period, **EXACT).baseline, wanted.mean())
    part = da.awb.linear_trend(between=period, **EXACT)
    assert (part.n_obs, part.completeness) == (wanted.size, 1)


@pytest.mark.parametrize("written", [STARTS, TWELFTHS, TWELFTHS.round(2), decimal(STARTS).round(4)])
@pytest.mark.parametrize(
    "march", [1995 + 2 / 12, 1995.17, 1995.16, 1995.1616, "1995-03", np.datetime64("1995-03-01")]
)
def test_a_date_may_be_written_in_any_way_too(written, march):
    step = along(written, 2.0 * (STARTS >= "1995-03"))
    assert_close(step.awb.level_shift(shift_date=march, **EXACT)["shift"], 2)


@pytest.mark.parametrize("lazy", [False, True])
def test_each_station_may_write_its_times_in_its_own_way(lazy):
    times = np.stack([TWELFTHS, decimal(STARTS).round(3), decimal(ENDS).round(2)])
    values = np.tile(2.0 * (STARTS >= "1995-02"), (3, 1))
    da = xr.DataArray(values, {"time": (("station", "obs"), times)}, ("station", "obs"))
    with factory.without_computing():
        fit = (da.chunk(station=1) if lazy else da).awb.level_shift(
            shift_date="1995-02", between=("1992-02", "1999-02"), **EXACT
        )
    assert_close(fit["shift"], [2, 2, 2])
    assert fit.n_obs.values.tolist() == [85] * 3
    assert fit.completeness.values.tolist() == [1] * 3


@pytest.mark.parametrize("analysis", factory.OWN_OPTIONS)
def test_every_analysis_reads_rounded_years_as_their_dates(analysis):
    da = factory.station(decimal(STARTS) + 10).assign_coords(time=STARTS)
    rounded = da.assign_coords(time=decimal(STARTS).round(6))
    options = {"between": ("1990-03", "2001-09"), "covariates": {"x": factory.proxy(STARTS)}}
    exact, fit = (factory.analyse(each, analysis, **options) for each in (da, rounded))
    for name in ("n_obs", "completeness", "coefficient", "slope", "p_value"):
        if name in exact:
            assert_close(fit[name], exact[name], 1e-3, name)  # times moved by up to 16 s


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("name", ["time", "valid_time"])
@pytest.mark.parametrize("write", [lambda dates: dates.values, decimal], ids=["dates", "decimal"])
def test_means_stamped_with_the_end_of_their_bounds(write, name, lazy):
    edges, index = write(pd.date_range("1990", periods=145, freq="MS")), factory.red_noise(144, 0)
    variables = {
        "edges": ((name, "side"), np.column_stack([edges[:-1], edges[1:]])),
        "tas": (name, STARTS.month + 2 * index),
        "enso": (name, index),
        "precision": (name, 1 + index**2),
    }
    ds = xr.Dataset(variables, {name: (name, edges[1:], {"bounds": "edges", "axis": "T"})})
    ds = ds.chunk() if lazy else ds
    own = {"covariates": {"enso": ds.enso}, "sigma": {"tas": ds.precision}}
    (fit,) = ds.awb.season_trends(by="month", **own, **EXACT).children.values()
    assert (fit.slope.chunks is not None) == lazy
    assert_close(fit.coefficient, [2])
    assert_close(fit.intercept - 2 * index.mean(), np.arange(1, 13))


def test_daylight_saving_makes_no_duplicates():
    hours = pd.date_range("2000", "2002", freq="h", tz="Europe/Berlin", inclusive="left")
    fit = along(hours, hours.month.values).awb.season_trends(
        by={"cold": [1, 2, 12], "warm": [7]}, **EXACT
    )
    assert (fit.n_duplicates, fit.n_obs) == (0, len(hours))
    assert fit.n_in_season.sel(season="warm") == 2 * 31 * 24
    assert fit.first_date == np.datetime64("1999-12-31T23")


def winter_trend():
    """January and February rise by 0.3 a year, so their quarter rises by 0.2."""
    return along(STARTS, 0.3 * (STARTS.year - 1990) * STARTS.month.isin([1, 2]))


@pytest.mark.parametrize("rule", ["QS", "QE"])
def test_calendar_quarters_are_reported_as_such(rule):
    with pytest.warns(UserWarning, match="QS-DEC"):
        fit = winter_trend().resample(time=rule).mean().awb.season_trends(n_boot=0)
    assert fit.season.values.tolist() == ["JFM", "AMJ", "JAS", "OND"]
    assert_close(fit.slope, [0.2, 0, 0, 0], 1e-3)  # leap years move the stamps by a day
    assert "means of JFM" in fit.awb.summary()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rule", ["QS-DEC", "QE-NOV"])
def test_means_of_the_seasons_keep_their_names(rule):
    fit = winter_trend()[11:-1].resample(time=rule).mean().awb.season_trends(n_boot=0)
    assert_close(fit.slope.sel(season=["DJF", "MAM"]), [0.2, 0], 1e-3)


def test_values_that_may_straddle_the_seasons_asked_for():
    quarters = winter_trend().resample(time="QS").mean()
    quarters["time"] = quarters.time + np.timedelta64(45, "D")
    with pytest.warns(UserWarning, match=r"by=\{'JFM': \(1, 2, 3\)"):
        quarters.awb.season_trends(n_boot=0)


@pytest.mark.parametrize("rule", ["QS", "QE", "QS-FEB", "2MS"])
def test_an_index_of_longer_means_serves_each_of_their_months(rule):
    groups = factory.proxy(STARTS).resample(time=rule)
    monthly = along(STARTS, np.repeat(groups.mean().values, groups.count().values))
    fit = (3 * monthly).awb.linear_trend(covariates={"x": groups.mean()}, **EXACT)
    assert np.abs(fit.residual).max() < 1e-9
