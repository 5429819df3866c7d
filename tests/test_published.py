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
    slopes, two_errors = np.array([0.80, 0.95, 1.79]), np.array([0.79, 0.41, 1.18])
    np.testing.assert_allclose(page.toar.slope, slopes, atol=0.01)
    half_widths = (page.toar.slope_upper - page.toar.slope_lower) / 2
    np.testing.assert_allclose(half_widths, two_errors, rtol=0.3)
    assert covers(page.quantiles, "slope", slopes)
    assert covers(page.ozone.awb.quantile_trend(**CALIBRATED), "slope", slopes / 10)


def test_the_nile(page):
    for fit in (page.nile, page.flow.awb.level_shift(with_slope=False, **CALIBRATED)):
        assert fit.shift_year == 1899
        assert 1895 <= fit.shift_year_lower < fit.shift_year_upper <= 1904
        assert fit.p_value < 0.05
    assert page.nile.intercept == pytest.approx(1097.75)
    assert page.nile.intercept + page.nile["shift"] == pytest.approx(849.97, abs=0.005)
    for kink in (page.flow.awb.break_test(seed=1), page.flow.awb.broken_trend(seed=1)):
        assert kink.break_year == 1913
        assert "level_shift" in kink.awb.summary()


def test_sea_level(page):
    assert page.sea.acceleration == pytest.approx(0.0108, abs=5e-5)
    assert covers(page.sea, "acceleration", 0.009)
    assert page.level.awb.quadratic_trend(**CALIBRATED).p_value < 0.05


def test_global_temperature(page):
    np.testing.assert_allclose(page.warming.to_array(), [0.80, 0.69, 0.91], atol=0.005)
    assert page.breaks.n_breaks == 3
    three = page.breaks.isel({"break": slice(3)})
    np.testing.assert_allclose(three.break_year, [1911, 1941, 1968], atol=2, rtol=0)
    assert covers(three, "break_year", np.array([1911, 1941, 1968]))


@pytest.mark.parametrize("side", ["before", "after"])
def test_lotus(page, side):
    apart = abs(page.lotus[f"slope_{side}_percent"] - page.zonal[f"lotus_{side}"])
    assert (apart < page.zonal[f"lotus_{side}_std"]).all()


def test_annual_increases(page):
    for ours, noaa in page.increases.values():
        assert xr.corr(ours, noaa) > 0.95
        assert ours.mean() == pytest.approx(noaa.mean().item(), rel=0.01)


def test_september_sea_ice(page):
    september = page.ice.sel(season=9)
    assert september.slope_percent == pytest.approx(-13.3, abs=0.05)
    assert covers(september, "slope_percent", -13.7)


def test_the_cycle_grows_at_barrow(page):
    for fit in (page.barrow, page.co2.sel(station="BRW").awb.season_trends(**CALIBRATED)):
        assert fit.slope.sel(season="DJF") - fit.slope.sel(season="JJA") > 0.05
        assert fit.p_value_common < 0.01
