"""max_memory="auto": a trend's own bends are not noise, and noise does not pass for bends."""

import numpy as np
import pytest
import xarray as xr
from scipy.signal import lfilter

from tests.factory import along, analyse, assert_same, months, red_noise
from xtrend.models import bends, noise_prior

CALIBRATED = {"method": "calibrated", "n_boot": 199, "components": False}
YEARS = 1850.5 + np.arange(165)
X = np.linspace(0, 1, 165)
WARMING = 0.2 * X + 1.1 * np.maximum(X - 0.65, 0) / 0.35 + 0.08 * np.sin(9 * X)


def runs(signal, count=60):
    return xr.DataArray(signal + 0.1 * red_noise((count, 165), 0), {"time": YEARS}, ("run", "time"))


def half_width(fit, name="slope"):
    return (fit[f"{name}_upper"] - fit[f"{name}_lower"]) / 2


def said(result):
    return " ".join(result.awb.summary().split())


@pytest.mark.parametrize("analysis", ["linear_trend", "sen_trend"])
def test_a_bending_rise_is_found_with_an_interval_near_its_true_spread(analysis):
    fit = analyse(runs(WARMING), analysis, **CALIBRATED)
    assert (fit.p_value <= 0.05).mean() >= 0.9
    assert 1 < half_width(fit).median() / (1.96 * fit.slope.std()) < 2.6
    assert (abs(fit.slope - fit.slope.mean()) < half_width(fit)).mean() >= 0.92
    unlimited = analyse(runs(WARMING), analysis, max_memory="span", **CALIBRATED)
    assert (unlimited.p_value <= 0.05).mean() < 0.5


def test_auto_is_the_default():
    da = runs(WARMING, 1)
    assert_same(
        *(analyse(da, "linear_trend", **CALIBRATED, **o) for o in ({}, {"max_memory": "auto"}))
    )


def test_without_bends_it_is_about_as_wide_as_span():
    auto, span = (
        analyse(runs(X), "linear_trend", max_memory=limit, **CALIBRATED)
        for limit in ("auto", "span")
    )
    assert (half_width(auto) / half_width(span)).median() == pytest.approx(1, abs=0.1)
    assert auto.span_widening.median() < 1.2


def test_span_widening_foretells_the_width_under_span():
    auto, span = (
        analyse(runs(WARMING), "linear_trend", max_memory=limit, **CALIBRATED)
        for limit in ("auto", "span")
    )
    foretold = auto.span_widening / (half_width(span) / half_width(auto))
    assert 0.75 < foretold.median() < 1.33
    assert "span_widening" not in span


def test_the_summary_names_span_only_where_the_answer_depends_on_it():
    bending, straight = (analyse(runs(y, 1)[0], "linear_trend", **CALIBRATED) for y in (WARMING, X))
    assert all("slow bends too large" in said(each) for each in (bending, straight))
    assert 'max_memory="span"' in said(bending)
    assert 'max_memory="span"' not in said(straight)


@pytest.mark.parametrize("size", [10, 100, 10_000])
@pytest.mark.parametrize(
    ("analysis", "power"),
    [("linear_trend", 2), ("sen_trend", 2), ("break_test", 2), ("quadratic_trend", 3)],
)
def test_a_larger_curve_is_no_less_significant(analysis, power, size):
    t = months(360)
    da = along(t, size * np.linspace(0, 1, 360) ** power + red_noise(360, 1))
    assert analyse(da, analysis, **CALIBRATED).p_value <= 0.02


def test_a_smooth_oscillation_does_not_pass_for_bends():
    """Its spectrum falls far more steeply beyond the peak than any of the models'."""
    radius, angle = 0.93, 2 * np.pi / 42
    shocks = np.random.default_rng(0).normal(size=(200, 560))
    noise = lfilter([1], [1, -2 * radius * np.cos(angle), radius**2], shocks)[:, 200:]
    da = xr.DataArray(noise, {"time": months(360)}, ("run", "time"))
    assert (analyse(da, "break_test", **CALIBRATED).p_value <= 0.05).mean() < 0.08


@pytest.mark.parametrize("analysis", ["linear_trend", "quadratic_trend"])
@pytest.mark.parametrize("n", [8, 10, 13, 16, 22])
def test_chance_does_not_pass_for_bends_in_a_few_values(n, analysis):
    noise = np.random.default_rng(0).normal(size=(400, n))
    da = xr.DataArray(noise, {"time": YEARS[:n]}, ("run", "time"))
    auto, span = (
        (analyse(da, analysis, max_memory=limit, **CALIBRATED).p_value <= 0.05).mean()
        for limit in ("auto", "span")
    )
    assert auto <= max(span, 0.05) + 0.01


@pytest.mark.parametrize("size", [5, 20, 100])
def test_a_curve_has_no_steps(size):
    da = runs(0.1 * size * X**2, 30)
    assert (analyse(da, "level_shift", **CALIBRATED).p_value <= 0.05).mean() <= 0.15
    auto, span = (
        analyse(da, "level_shift", shift_date=1990, max_memory=limit, **CALIBRATED)
        for limit in ("auto", "span")
    )
    xr.testing.assert_allclose(auto.p_value, span.p_value)
    assert (analyse(da[:12], "stepped_trend", **CALIBRATED).n_shifts > 0).sum() <= 2


def test_a_real_step_is_found_on_a_curve_and_a_huge_one_beyond_doubt():
    fit = analyse(
        runs(WARMING + 3 * (YEARS > 1920), 20), "level_shift", shift_date=1920, **CALIBRATED
    )
    assert (fit.p_value <= 0.05).all()
    assert (
        analyse(runs(100 * (YEARS > 1920), 5), "level_shift", **CALIBRATED).p_value == 0.005
    ).all()


def test_the_summary_says_when_a_steps_bends_were_noise():
    assert "All variation" in said(analyse(runs(10 * X**2, 1)[0], "level_shift", **CALIBRATED))


def test_the_odds_of_bends_rise_with_the_signal():
    prior = noise_prior.PRIOR
    odds = bends.odds_of_bends(np.array([0, prior.forced_score**2, np.inf]), prior)
    np.testing.assert_allclose(odds - prior.bend_odds, prior.forced_bend_odds * np.r_[0, 0.5, 1])
