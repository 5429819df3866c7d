import numpy as np
import pytest
import xarray as xr

from tests.factory import analyse, months, red_noise


def runs(n, correlation, seed, slope=0.0, count=200):
    """Months of noise with a standard deviation of 1."""
    noise = red_noise((count, n + 50), seed, correlation)[:, 50:] * np.sqrt(1 - correlation**2)
    return xr.DataArray(noise + slope * months(n), {"time": months(n)}, ("run", "time"))


@pytest.mark.parametrize("years", [12, 30, 70])
@pytest.mark.parametrize("correlation", [0, 0.5, 0.8])
def test_ar1_agrees_with_weatherhead(correlation, years):
    slope = 3.3 * np.sqrt((1 + correlation) / (1 - correlation)) / years**1.5
    fit = analyse(runs(360, correlation, 0, count=30), "detection_time", slope=slope, method="ar1")
    assert fit.years.median() == pytest.approx(years, rel=0.15)


@pytest.mark.parametrize("method", ["ar1", "calibrated"])
def test_the_detectable_slope_and_the_years_keep_the_stated_power(method):
    options = {"method": method, "n_boot": 199}
    fit = analyse(runs(240, 0.5, 0, count=40), "detection_time", slope=0.12, **options)
    for n, slope in ((240, fit.detectable_slope.median()), (12 * fit.years.median(), 0.12)):
        later = analyse(runs(int(n), 0.5, 1, float(slope)), "linear_trend", **options)
        assert 0.8 <= (later.p_value <= 0.05).mean() <= 0.97


def test_more_power_or_a_smaller_slope_takes_longer():
    da = runs(240, 0.5, 0, count=1)[0]
    years = [
        analyse(da, "detection_time", slope=slope, power=power, n_boot=199).years
        for slope, power in ((0.1, 0.6), (0.1, 0.9), (-0.1, 0.9), (0.05, 0.9))
    ]
    assert years[0] < years[1] == years[2] < years[3]


def test_the_fitted_slope_is_sought_by_default_and_each_series_may_have_its_own():
    da = runs(240, 0.5, 0, slope=0.1, count=3)
    fit = analyse(da, "detection_time")
    xr.testing.assert_allclose(fit.sought_slope, fit.slope)
    xr.testing.assert_allclose(analyse(da, "detection_time", slope=fit.slope).years, fit.years)


@pytest.mark.parametrize("options", [{"power": 1}, {"power": 90}, {"slope": 0}, {"slope": "1"}])
def test_impossible_requests_are_refused(options):
    with pytest.raises((ValueError, TypeError), match=next(iter(options))):
        analyse(runs(120, 0, 0, count=1), "detection_time", **options)
