"""Results on real data agree with what is known of them."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.factory import analyse, analyse_quietly, assert_close, each_method
from xtrend.status import Status


def load(shared, pattern, name):
    (path,) = (shared / "data").glob(f"*/{pattern}")
    return xr.load_dataset(path)[name]


@pytest.fixture(scope="module")
def mauna_loa(shared):
    return load(shared, "co2_ch4_daily.nc", "mole_fraction").sel(station="MLO")


@each_method
@pytest.mark.parametrize(
    ("file", "name"),
    [("ethane_flask.nc", "c2h6"), ("ozone_dobson.nc", "o3"), ("co2_ch4_daily.nc", "mole_fraction")],
)
def test_the_whole_workflow(shared, file, name, method):
    da = load(shared, file, name)
    tree = analyse_quietly(da, "analyze", bandwidth=0.1, method=method, n_boot=19)
    for child in tree.children.values():
        allowed = [Status.OK, Status.PERIOD_TOO_SHORT] if "test" in child.dims else [Status.OK]
        assert child["status"].isin(allowed).all()
        np.testing.assert_array_equal(child["n_obs"], da.count("time"))
    line, broken, smooth = (
        tree[f"{kind}_trend"].dataset for kind in ("linear", "broken", "smooth")
    )
    assert ((line.slope_lower < line.slope) & (line.slope < line.slope_upper)).all()
    assert ((line.first_date < broken.break_date) & (broken.break_date < line.last_date)).all()
    assert (broken.residual.std("time") <= line.residual.std("time")).all()
    assert (smooth.trend.where(da.notnull()).count("time") > 0.99 * smooth.n_obs).all()
    assert not (smooth.band_lower > smooth.trend_lower).any()
    assert not (smooth.band_upper < smooth.trend_upper).any()


def test_ozone_fell_most_over_the_south_pole(shared):
    da = load(shared, "ozone_dobson.nc", "o3").sel(time=slice("1970", "1999"))
    fit = analyse(da, "linear_trend", n_boot=199, method="calibrated")
    assert fit.slope.idxmin() == "South Pole"
    assert fit.slope_upper.sel(station="South Pole") < -1


@each_method
def test_carbon_dioxide_grew_fastest_in_the_great_el_ninos(mauna_loa, method):
    daily = mauna_loa.sel(gas="co2")
    result = analyse(daily, "growth_rate", bandwidth="365D", method=method, n_boot=199)
    for around, first, last in [(("1990", "2001"), 1997, 1998), (("2005", "2020"), 2015, 2016)]:
        peak = result.sel(time=result.growth_rate.sel(time=slice(*around)).idxmax())
        assert first <= peak.time.dt.year <= last
        assert 2.7 < peak.growth_rate < 4
        assert peak.direction == 1


@each_method
def test_methane_stood_still_from_2000_to_2006(mauna_loa, method):
    methane = mauna_loa.sel(gas="ch4")
    rate = analyse(methane, "growth_rate", bandwidth="3 years", method=method).growth_rate
    assert abs(rate.sel(time=slice("2001", "2005"))).max() < 3
    assert rate.sel(time=slice("2008", "2020")).min() > 4
    # The growth had already slowed in 1992, which takes one of the breaks.
    assert_finds_the_plateau(analyse(methane, "segmented_trend", n_breaks=3, method=method))


def test_automatic_breaks_include_both_ends_of_the_methane_plateau(mauna_loa):
    monthly = mauna_loa.sel(gas="ch4").resample(time="MS").mean()
    assert_finds_the_plateau(monthly.awb.segmented_trend(seed=1))
    # Long memory could explain the finer bends, but not the slowing and the renewed rise.
    fit = monthly.awb.segmented_trend(seed=1, method="calibrated")
    slopes = fit.slope.dropna("segment")
    assert 0 < slopes.argmin("segment") < len(slopes) - 1
    assert slopes.min() < 0.4 * min(slopes[0], slopes[-1])


def assert_finds_the_plateau(fit):
    flattest = int(fit.slope.argmin("segment"))
    assert abs(fit.slope[flattest]) < 2
    assert 1997 < fit.break_year[flattest - 1] < 2001
    assert 2005 < fit.break_year[flattest] < 2010


@pytest.mark.parametrize(
    ("pattern", "name"),
    [
        ("ostia_monthly.nc", "surface_temperature"),
        ("tas_Amon_*.nc", "tas"),
        ("o3_Amon_*.nc", "o3"),
        ("ahccd_*.nc", "tasmax"),
    ],
)
def test_gridded_files(shared, pattern, name):
    da = load(shared, pattern, name)
    result = analyse_quietly(da, "linear_trend", harmonics=0)
    np.testing.assert_array_equal(result.status == Status.EMPTY, da.isnull().all("time"))
    assert result.status.isin([Status.OK, Status.EMPTY, Status.TOO_SHORT]).all()
    plain = da.astype(float).assign_coords(time=da.time.dt.decimal_year - 2000).polyfit("time", 1)
    slopes = plain.polyfit_coefficients.sel(degree=1).where(result.status == Status.OK)
    assert_close(result.slope, slopes, 1e-7)
    some = da.isel({dim: slice(None, None, 9) for dim in da.dims if dim != "time"})
    breaks = analyse_quietly(some, "break_test", method="calibrated")
    np.testing.assert_array_equal(breaks.p_value.notnull(), some.count("time") >= 8)


def test_the_ozone_hole_refers_to_its_own_season(shared):
    pole = load(shared, "ozone_dobson.nc", "o3").sel(station="South Pole")
    spring = pole.sel(time=pole.time.dt.season == "SON")
    fit = spring.awb.linear_trend(n_boot=0)
    assert fit.baseline == pytest.approx(float(spring.mean()))
    assert -15 < 10 * fit.slope_percent < -13


def published(shared, name, time, value):
    table = pd.read_csv(shared / "data" / "published" / name, comment="#")
    return xr.DataArray(table[value].values, {"time": table[time].values})


def half_width_over_scatter(da, bandwidth):
    options = {"degree": 1, "seasonal": "joint", "method": "calibrated", "n_boot": 199, "seed": 1}
    fit = da.awb.smooth_trend(bandwidth=bandwidth, **options)
    return (fit.trend_upper - fit.trend_lower).median("time") / 2 / fit.residual.std("time")


def test_intervals_of_greenhouse_gases_are_on_the_scale_of_their_scatter(shared):
    monthly = load(shared, "co2_ch4_daily.nc", "mole_fraction").resample(time="MS").mean()
    assert half_width_over_scatter(monthly, "3Y").max() <= 2
    methane = published(shared, "ch4_mm_gl.csv", "decimal", "average")
    assert half_width_over_scatter(methane, "1Y") <= 2.5
    assert "misses slow swings" in methane.awb.break_test(n_boot=0).awb.summary()


def test_the_default_growth_rate_of_daily_co2_follows_noaas(shared, mauna_loa):
    rate = mauna_loa.sel(gas="co2").awb.growth_rate(n_boot=0).growth_rate
    noaa = published(shared, "co2-gr-mlo.csv", "Year", "Annual Increase").to_series()
    assert rate.groupby("time.year").mean().to_series().corr(noaa) >= 0.9


@pytest.mark.parametrize("seed", range(3))
def test_global_temperature_has_its_three_breaks(shared, seed):
    da = published(shared, "HadCRUT.5.0.1.0.annual.csv", "Time", "Anomaly (deg C)")
    fit = da.awb.segmented_trend(method="calibrated", seed=seed)
    np.testing.assert_allclose(fit.break_year.dropna("break"), [1911, 1941, 1968], atol=2)
