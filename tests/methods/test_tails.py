"""Resolved p-values against many replicates, and their use by ``fdr``."""

import warnings

import numpy as np
import pytest
import xarray as xr
from scipy import stats

from tests import factory
from tests.factory import assert_close, assert_same
from xtrend.kernels.rare_events import studentised_tails
from xtrend.methods.tails import resolved_p_value


def rising(n_series, most_rise, shape=lambda x: x):
    t = factory.months(180)
    signal = np.outer(np.linspace(0.2, 1, n_series) * most_rise, shape(np.linspace(0, 1, len(t))))
    return xr.DataArray(signal + factory.red_noise(signal.shape, 1), {"time": t}, ("cell", "time"))


@pytest.mark.parametrize("size", [2.0, 5.0, 30.0])
def test_independent_cosines_give_students_law(size):
    k, nodes = 6, np.random.default_rng(0).normal(size=(1, 6, 4000))
    found, _ = studentised_tails(
        np.eye(k + 1)[None, None],
        np.full((1, 1), 1.0 * k),
        np.zeros((1, 1, k)),
        np.array([size]),
        nodes,
    )
    assert found.item() == pytest.approx(2 * stats.t.sf(size, k), rel=0.05)


def test_correlated_and_partly_hidden_cosines_against_plain_sampling():
    rng = np.random.default_rng(0)
    mix, hidden = np.eye(5) + 0.3 * rng.normal(size=(5, 5)), np.array([0.9, 0.5, 0.1, 0])
    *cosines, statistic = mix @ rng.normal(size=(5, 1_000_000))
    squares = np.square(cosines)
    expected = np.mean(statistic**2 * (2 + hidden @ squares) > 16 * squares.sum(axis=0))
    found, _ = studentised_tails(
        (mix @ mix.T)[None, None],
        np.full((1, 1), 2.0),
        hidden[None, None],
        np.array([4.0]),
        rng.normal(size=(1, 4, 20_000)),
    )
    assert found.item() == pytest.approx(expected, rel=0.1)


@factory.each_method
@pytest.mark.parametrize(
    ("analysis", "options", "da"),
    [
        ("linear_trend", {}, rising(100, 3.5)),
        ("quadratic_trend", {}, rising(100, 12, np.square)),
        ("sen_trend", {}, rising(100, 3.5)),
        ("quantile_trend", {"q": (0.3, 0.5)}, rising(60, 4)),
        ("season_trends", {}, rising(25, 5)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_they_agree_with_many_replicates_whatever_the_seed(analysis, options, da, method):
    def call(**own):
        return getattr(da.awb, analysis)(method=method, components=False, **options, **own)

    # Multiples of 64 replicates draw the same sixteen models of the noise.
    many = call(seed=0, n_boot=2**15).p_value.values
    one, other = (call(seed=seed, n_boot=2**10).p_value_resolved.values for seed in (1, 2))
    # Here the many replicates are good to a quarter, and a thousand are few.
    chosen = (many > 5e-4) & (many < 8e-3)
    assert chosen.sum() >= 3
    errors = np.log(one / many)[chosen]
    assert np.abs(errors.mean()) < np.log(1.35)
    assert np.abs(errors).max() < np.log(2.5)
    assert_close(np.log(one[many < 8e-3]), np.log(other[many < 8e-3]))


@factory.each_method
def test_series_with_their_own_gaps_get_what_they_get_alone(method):
    da = rising(10, 5)
    da = da.where(np.random.default_rng(0).random(da.shape) > 0.1)
    together = da.awb.linear_trend(method=method, seed=1)
    assert (together.p_value_resolved != together.p_value).sum() > 5
    for cell in (2, 9):
        alone = da[cell].awb.linear_trend(method=method, seed=1).p_value_resolved
        assert together.p_value_resolved[cell] == pytest.approx(float(alone), rel=1e-6)


def test_a_fitted_tail_errs_towards_large_p_values():
    draws = np.random.default_rng(0).chisquare(3, (200, 999))
    statistic = np.full(200, stats.chi2.isf(1e-5, 3))
    counted = (1 + (draws >= statistic[:, None]).sum(axis=1)) / 1000
    resolved = resolved_p_value(counted, statistic, draws)
    assert resolved.min() > 1e-5
    assert np.median(resolved) < 1e-3


def test_a_law_cannot_contradict_the_replicates():
    counted, draws = np.array([0.001, 0.019, 0.5]), np.ones((3, 999))
    resolved = resolved_p_value(counted, np.ones(3), draws, lambda wanted: np.array([0.9, 1e-9, 0]))
    assert resolved[0] < 0.011
    assert resolved[1] > 0.003
    assert resolved[2] == 0.5


@pytest.mark.parametrize(
    ("analysis", "shape"), [("break_test", lambda x: np.abs(x - 0.5)), ("level_shift", np.round)]
)
def test_a_plain_break_is_resolved_below_the_replicates_floor(analysis, shape):
    result = getattr(rising(2, 40, shape).awb, analysis)(method="calibrated", seed=1)
    assert result.p_value[1] == 0.001
    assert result.p_value_resolved[1] < 1e-4


@pytest.fixture(scope="module")
def lone_trend():
    t = np.arange(1960.0, 2020.0)
    values = np.random.default_rng(0).normal(size=(300, len(t)))
    values[7] += 0.3 * (t - t[0])
    return xr.DataArray(values, {"time": t}, ("cell", "time"))


def test_a_map_finds_a_lone_trend_without_a_warning(lone_trend):
    result = lone_trend.awb.linear_trend(method="calibrated", seed=1)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        adjusted = result.awb.fdr()
    assert np.flatnonzero(adjusted.significant).tolist() == [7]
    assert_close(adjusted.q_value, stats.false_discovery_control(result.p_value_resolved))
    assert "p_value_resolved" in adjusted.awb.summary()
    with factory.without_computing():
        lazy = lone_trend.chunk(cell=100).awb.linear_trend(method="calibrated", seed=1).awb.fdr()
    assert_same(lazy, adjusted)
    with pytest.warns(UserWarning, match="too small to resolve"):
        assert not result.drop_vars("p_value_resolved").awb.fdr().significant.any()


def test_a_small_family_keeps_the_counted_p_values(lone_trend):
    adjusted = lone_trend[:50].awb.linear_trend(seed=1).awb.fdr()
    assert_close(adjusted.q_value, stats.false_discovery_control(adjusted.p_value))
    assert_close(adjusted.p_value * 1000, (adjusted.p_value * 1000).round())


def test_a_map_by_awb_is_cautioned(lone_trend):
    result = lone_trend.awb.linear_trend(seed=1)
    for size, is_cautioned in ((300, True), (50, False)):
        words = result.isel(cell=slice(size)).awb.fdr().awb.summary().split()
        assert ("does not hold the false discovery rate" in " ".join(words)) == is_cautioned
