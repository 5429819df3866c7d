"""docs/published.md prints what it shows, and that agrees with the published answers."""

import contextlib
import io
import warnings
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr

from tests.test_docs import EXAMPLE, text_of

CALIBRATED = {"method": "calibrated", "seed": 1}


@pytest.fixture(scope="module")
def page(shared):
    """The page's variables, and each block's output beside the one shown."""
    namespace, outputs = {}, []
    with contextlib.chdir(shared / "data"), warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        for code, shown in EXAMPLE.findall(text_of("docs/published.md")):
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                exec(code, namespace)
            outputs.append((printed.getvalue(), shown))
    return SimpleNamespace(**namespace, outputs=outputs)


def covers(result, name, truth):
    return bool(((result[f"{name}_lower"] <= truth) & (truth <= result[f"{name}_upper"])).all())


def test_the_page_shows_what_it_prints(page):
    assert [printed for printed, _ in page.outputs] == [shown for _, shown in page.outputs]


def test_quantiles_of_ozone(page):
    slopes, two_errors = np.array([0.080, 0.095, 0.179]), np.array([0.079, 0.041, 0.118])
    toar = page.toar.sel(way="awb")
    np.testing.assert_allclose(toar.slope, slopes, atol=0.001)
    np.testing.assert_allclose((toar.slope_upper - toar.slope_lower) / 2, two_errors, rtol=0.3)
    assert covers(page.quantiles, "slope", slopes)


def test_the_nile(page):
    assert (page.nile.shift_year == 1899).all()
    assert 1895 <= page.nile.shift_year_lower.min() < page.nile.shift_year_upper.max() <= 1904
    assert (page.nile.p_value < 0.05).all()
    np.testing.assert_allclose(page.nile.intercept, 1097.75)
    np.testing.assert_allclose(page.nile.intercept + page.nile["shift"], 849.97, atol=0.005)
    for kink in (page.flow.awb.break_test(seed=1), page.flow.awb.broken_trend(seed=1)):
        assert kink.break_year == 1913
        assert "level_shift" in kink.awb.summary()


def test_sea_level(page):
    np.testing.assert_allclose(page.sea.acceleration, 0.0108, atol=5e-5)
    assert covers(page.sea, "acceleration", 0.009)
    assert (page.sea.p_value < 0.05).all()


def test_global_temperature(page):
    recent = page.recent.sel(way="ar1")[["slope", "slope_lower", "slope_upper"]]
    np.testing.assert_allclose(41 * recent.to_array(), [0.80, 0.69, 0.91], atol=0.005)
    np.testing.assert_allclose(page.breaks.break_year[0], [1911, 1941, 1968], atol=2, rtol=0)
    assert covers(page.breaks, "break_year", np.array([1911, 1941, 1968]))


def test_undisputed_rises_are_found(page):
    co2 = page.co2.sel(station="MLO")
    for analysis in ("linear_trend", "sen_trend"):
        for da, most in ((page.hadcrut, 0.0025), (co2, 0.1), (page.ch4, 2.5)):
            fit = getattr(da.awb, analysis)(**CALIBRATED)
            assert fit.p_value <= 0.01
            assert (fit.slope_upper - fit.slope_lower) / 2 <= most
    assert co2.awb.break_test(**CALIBRATED).p_value <= 0.01


def test_the_slowdown(page):
    slowdown = page.slowdown.sel(way="ar1")[["slope", "slope_lower", "slope_upper"]]
    np.testing.assert_allclose(10 * slowdown.to_array(), [0.05, -0.05, 0.15], atol=0.02)
    np.testing.assert_allclose(page.windows.slope.sel(centre_year=2005.5), slowdown.slope)
    assert (page.windows.p_value_constant > 0.1).all()


def test_arctic_amplification(page):
    fit = page.amplification.sel(way="awb", station="Arctic", station_other="globe")
    limits = fit[["ratio", "ratio_lower", "ratio_upper"]].to_array()
    np.testing.assert_allclose(limits, [3.79, 3.38, 4.25], atol=0.05)


def test_northern_ethane(page):
    assert covers(page.turn, "extremum_year", 2009.5)
    assert (page.rise.slope_lower > 0).all()


@pytest.mark.parametrize("side", ["before", "after"])
def test_lotus(page, side):
    apart = abs(page.lotus[f"slope_{side}_percent"] - page.zonal[f"lotus_{side}"])
    assert (apart < page.zonal[f"lotus_{side}_std"]).all()


def test_annual_increases(page):
    for ours, noaa in page.increases.values():
        assert xr.corr(ours, noaa) > 0.95
        assert ours.mean() == pytest.approx(noaa.mean().item(), rel=0.01)


def test_september_sea_ice(page):
    np.testing.assert_allclose(page.ice.slope_percent, -1.33, atol=0.005)
    assert covers(page.ice, "slope_percent", -1.37)


def test_the_cycle_grows_at_barrow(page):
    slope = page.barrow.slope
    assert (slope.sel(season="DJF") - slope.sel(season="JJA") > 0.05).all()
    assert (page.barrow.p_value_common < 0.01).all()


def test_portland(page):
    noaa = page.portland.sel(way="ar1")
    assert noaa.slope == pytest.approx(1.89, abs=0.01)
    assert noaa.slope_upper - noaa.slope == pytest.approx(0.14, abs=0.01)
    assert covers(page.portland, "slope", 1.89)


def test_the_change_in_global_temperature(page):
    # The report's range is that of several data sets, so it holds the interval of this one.
    assert page.ar5.change.values == pytest.approx(0.85, abs=0.05)
    assert 0.65 <= page.ar5.change_lower[0] < page.ar5.change_upper[0] <= 1.06
    assert covers(page.ar5, "change", 0.85)


def test_the_real_interest_rate(page):
    assert (page.interest.shift_year - 0.25).values.tolist() == 2 * [[1972.5, 1980.5]]
    np.testing.assert_allclose(page.interest_levels, [1.355, -1.796, 5.643], atol=5e-4)


def test_the_seasonal_kendall_test(page):
    assert page.kendall.slope.values == pytest.approx(-0.0927, abs=5e-5)
    assert page.kendall.tau.values == pytest.approx(-0.396, abs=5e-4)
    assert page.kendall.p_value.max() < 0.02


def test_chromium_below_a_limit(page):
    for fit in (page.creek, page.creek_unadjusted):
        assert fit.slope_percent.values == pytest.approx(-9.6, abs=4.4 / 2)
        assert covers(fit, "slope_percent", -9.6)


def test_the_amplitude_at_mauna_loa(page):
    assert covers(page.early_cycle, "amplitude_slope_percent", 0.7)
    assert page.early_cycle.p_value_amplitude.max() < 0.05
    assert page.whole_cycle.phase_slope_upper.max() < 0
