import numpy as np
import pytest
import xarray as xr

from tests import factory
from xtrend.report import cautions


def said(result):
    """The cautions of the summary, on one line."""
    return " ".join(result.awb.summary().partition("\nCautions\n")[2].split())


def test_a_sound_result_has_none(stations, run):
    assert said(run(stations, "broken_trend", method="calibrated")) == ""


def test_persistence_names_the_series_and_the_remedy(stations, run):
    fit = run(stations, "linear_trend")
    fit["misfit"][:] = 0
    fit["persistence"][:] = np.array([0.9, 1.1]) * cautions.MOST_PERSISTENCE
    assert 'pass method="calibrated". Applies to south.' in said(fit)
    assert said(fit.sel(station="north")) == ""
    assert said(fit.assign_attrs(method="calibrated")) == ""


def test_some_analyses_are_always_unreliable_under_awb(north, run):
    words = 'unreliable for this analysis; pass method="calibrated".'
    assert f"{words} Applies to broken_trend, smooth_trend, " in said(run(north, "analyze"))
    assert words not in said(run(north, "extremum"))
    assert words not in said(run(north, "smooth_trend", method="calibrated"))


def test_alternative_residuals_matter_only_where_they_are_used(north, run):
    tree = run(north, "analyze", residuals="alternative")
    assert 'residuals="alternative"' in said(tree["break_test"])
    assert 'residuals="alternative"' not in said(tree["broken_trend"])
    assert 'residuals="alternative"' not in said(run(north, "break_test"))


def test_too_few_replicates(north, run):
    assert "at least n_boot=499" in said(run(north, "linear_trend", alpha=0.01))
    assert "n_boot" not in said(run(north, "linear_trend"))
    assert "for the band to reach" in said(run(north, "smooth_trend", n_boot=19))


def test_unresolved_fdr(grid, run):
    with pytest.warns(UserWarning, match="too small to resolve"):
        fit = run(grid.isel(lat=[0, 1]), "linear_trend").awb.fdr()
    assert "fewer than 4 discoveries among 16 tests" in said(fit)


def test_edges(north, run):
    assert "edge of the dates searched" in said(run(north[:156], "broken_trend"))
    only_falls = said(run(north[:120], "extremum"))
    assert "at an end of the period" in only_falls
    assert "have no extremum inside" in only_falls
    assert "extremum" not in said(run(north, "extremum"))
    narrow = "an end of its range of bandwidths"
    assert narrow in said(run(north, "select_bandwidth", bandwidths=[0.3, 0.4]))
    assert narrow in said(run(north, "analyze", bandwidth="mcv", bandwidths=[0.3, 0.4])["extremum"])
    assert narrow not in said(run(north, "smooth_trend", bandwidth=0.25))


def test_cleaning_is_counted(north, run):
    messy = xr.concat([north, north[:3]], "time")
    messy[10:12] = np.inf
    text = said(run(messy, "linear_trend"))
    assert "averaged: 3 in all" in text
    assert "sorted: 3 in all" in text
    assert "missing: 2 in all" in text


def test_seasons_that_may_pass_for_trend(north, run):
    assert "under two years" in said(run(north[:20], "linear_trend"))
    t = 2000 + np.arange(520) / 52
    weekly = xr.DataArray(np.random.default_rng(0).normal(size=520), {"time": t})
    crowded = {str(lag): weekly.roll(time=lag) for lag in range(1, 8)}
    assert "Fewer harmonics" in said(
        run(
            weekly[:110:4],
            "linear_trend",
            covariates={name: each[:110:4] for name, each in crowded.items()},
        )
    )
    assert "harmonics" not in said(run(weekly.where(t % 1 < 0.4), "linear_trend"))
    assert "harmonics" not in said(run(weekly, "linear_trend", harmonics=0))
    for sparser in (north[::12], north[::3]):
        assert "harmonics" not in said(run(sparser, "linear_trend"))


def test_a_trend_outside_its_bias_corrected_band(run):
    t = 2000 + np.arange(240) / 12
    steep = xr.DataArray(2 * t + np.random.default_rng(0).normal(0, 0.2, 240), {"time": t})
    options = {"bandwidth": 0.1, "method": "calibrated", "seasonal": "joint"}
    assert "leaves its own band" in said(run(steep, "smooth_trend", **options))
    assert "leaves its own band" not in said(run(steep, "smooth_trend", degree=1, **options))


def test_comparing_different_units(gases, run):
    assert "different units" in said(run(gases, "compare_trends", over="gas"))


@pytest.mark.parametrize(
    ("analysis", "options", "too_short"),
    [
        ("linear_trend", {}, 60),
        ("quantile_trend", {}, 120),
        ("season_trends", {"by": "month"}, 360),
        ("level_shift", {"shift_date": 2008}, 120),
    ],
)
def test_the_papers_bootstrap_is_cautioned_on_few_values(analysis, options, too_short):
    def is_cautioned(n, method):
        da = factory.proxy(factory.months(n))
        text = factory.analyse(da, analysis, method=method, **options).awb.summary()
        return "rests on so few values" in " ".join(text.split())

    assert is_cautioned(too_short, "awb")
    assert not is_cautioned(too_short, "calibrated")
    assert not is_cautioned(600, "awb")


@pytest.mark.parametrize(("n_values", "is_cautioned"), [(30, True), (600, False)])
def test_a_band_wider_than_the_data(n_values, is_cautioned):
    t = np.arange(1400.0, 1400 + n_values)
    da = xr.DataArray(np.random.default_rng(0).normal(size=n_values), {"time": t})
    words = da.awb.smooth_trend(bandwidth=0.2, method="calibrated", seed=1).awb.summary().split()
    assert ("wider than the range of the data" in " ".join(words)) == is_cautioned
