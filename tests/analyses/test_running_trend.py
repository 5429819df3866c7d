import numpy as np
import pytest
import xarray as xr

from tests.factory import (
    along,
    analyse,
    analyse_quietly,
    assert_close,
    dated,
    months,
    red_noise,
    sigma_like,
    station,
    uneven_years,
)
from xtrend.status import Status

T = months(480)
CALIBRATED = {"method": "calibrated", "n_boot": 199}


def runs(signal):
    return xr.DataArray(signal + red_noise((200, 480), 0), {"time": T}, ("run", "time"))


@pytest.mark.parametrize("is_weighted", [False, True])
@pytest.mark.parametrize("t", [months(144), uneven_years(300)], ids=["monthly", "uneven"])
def test_each_window_has_the_slope_of_its_own_line(t, is_weighted):
    da = station(t)
    options = {"harmonics": 2, "n_boot": 0} | ({"sigma": sigma_like(da)} if is_weighted else {})
    slopes = analyse(da, "running_trend", window=[3, 5], **options).slope
    slopes = slopes.stack(each=["window", "centre_year"]).dropna("each")
    assert slopes.size >= 14  # an uneven record does not quite fill its first and last windows
    for slope in slopes:
        part = da.where(abs(da.time - slope.centre_year) < slope.window / 2)
        assert_close(slope, analyse(part, "linear_trend", **options).slope)


def test_dates_and_decimal_years_fall_in_the_same_windows():
    da = station(months())
    counts = [analyse(each, "running_trend", window="3Y").n_in_window for each in (da, dated(da))]
    xr.testing.assert_equal(*counts)
    assert set(counts[0].values) - {0} == {36}


def test_windows_cover_and_the_search_is_allowed_for():
    fit = analyse(runs(0.1 * T), "running_trend", window=10, **CALIBRATED).dropna("centre_year")
    covered = (fit.slope_lower <= 0.1) & (fit.slope_upper >= 0.1)
    assert covered.mean("run").min() >= 0.9
    assert (fit.slope_upper - fit.slope).median() < 1.4 * 1.96 * fit.slope.std("run").mean()
    # Picking the oddest window by its own interval would raise an alarm in many records.
    assert (~covered).any("centre_year").mean() > 0.25
    assert (fit.p_value_constant <= 0.05).mean() <= 0.08


def test_a_pause_is_found_and_dated():
    paused = 0.5 * (T - T.clip(2015, 2025))
    fit = analyse(runs(paused), "running_trend", window=10, **CALIBRATED)
    assert (fit.p_value_constant <= 0.05).mean() > 0.9
    assert fit.departure_year.median() == 2020


@pytest.mark.parametrize("method", ["awb", "calibrated"])
def test_the_records_bends_do_not_widen_its_windows(method):
    da = along(T, 0.02 * (T - 2000) ** 2 + 0.2 * red_noise(480, 0))
    fit = analyse(da, "running_trend", window=5, method=method, n_boot=199).sel(centre_year=2020.5)
    alone = analyse(da, "linear_trend", between=(2018, 2022), method=method, n_boot=199)
    assert fit.slope_upper - fit.slope_lower < 2 * (alone.slope_upper - alone.slope_lower)
    assert fit.p_value_constant < 0.01


def test_whole_years_are_calendar_years():
    fit = analyse(along(T, red_noise(480, 0)), "running_trend", window=40)
    assert fit.n_in_window.sel(centre_year=2020) == 480


def test_a_window_in_a_gap_has_no_slope():
    da = along(T, red_noise(480, 0)).where(abs(T - 2020) > 6)
    fit = analyse(da, "running_trend", window=5)
    assert fit.slope.sel(centre_year=slice(2015, 2025)).isnull().all()
    assert fit.slope.sel(centre_year=[2005.5, 2035.5]).notnull().all()


def test_a_station_shorter_than_the_window_gets_a_status():
    da = runs(0)[:2]
    da[1, 60:] = np.nan
    fit = analyse_quietly(da, "running_trend", window=10)
    assert fit.status.values.tolist() == [Status.OK, Status.NO_WINDOW]


@pytest.mark.parametrize("options", [{"window": 0}, {"window": []}, {"window": 50}, {"every": -1}])
def test_impossible_windows_are_refused(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        analyse(station(months()), "running_trend", **options)
