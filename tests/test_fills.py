import numpy as np
import pytest

from xtrend.fills import far_values, holds_suspect_fill, suspect_fills

pytestmark = pytest.mark.filterwarnings("error")

FILLS = [-99.99, -999, -999.9, -999.99, -999.999, -9999, 9999, 99999, -32767, -32768, 1e20, 1e30]


def methane(n=200):
    return 1800 + 30 * np.random.default_rng(0).standard_normal(n)


@pytest.mark.parametrize("dtype", ["float32", "float64"])
@pytest.mark.parametrize("fill", [*FILLS, 9.969209968386869e36])
def test_exactly_the_fill_is_marked(fill, dtype):
    values = methane()
    values[[3, 50]] = fill
    values[7] = np.nan
    values = values.astype(dtype)
    assert np.flatnonzero(suspect_fills(values)).tolist() == [3, 50]
    assert holds_suspect_fill(values.astype("float64"))


def test_one_fill_or_an_infinity_does_not_hide_another():
    values = methane()
    values[:4] = -999.99, -9999, -np.inf, np.inf
    assert np.flatnonzero(suspect_fills(values)).tolist() == [0, 1]


def test_fill_among_values_of_both_signs():
    assert suspect_fills([-25.0, 30.0, 4.0, -99.9]).tolist() == [False, False, False, True]


def test_negative_fill_is_marked_however_wide_the_positive_values():
    assert suspect_fills([1.2e15, 3.1e16, -999.0]).tolist() == [False, False, True]


def test_series_of_nothing_but_fill():
    assert suspect_fills(np.full(5, -999.99)).all()


@pytest.mark.parametrize(
    "values",
    [
        [1003.0, 999.0, 1011.0],
        [1000.0, 1000.1, 999.0],
        [0.0, 0.0, 3.2, 21.0, 99.9],
        [-120.0, -99.0, 40.0],
        [1800.0, 1810.0, -1234.5],
    ],
)
def test_real_readings_pass(values):
    assert not suspect_fills(values).any()


@pytest.mark.parametrize(
    ("scale", "shift"), [(1, 0), (1e16, 0), (1e-9, 0), (1, -999), (1, 1e9), (1, 1e4), (1e16, 1e20)]
)
def test_scaled_and_shifted_noise_passes(scale, shift):
    noise = np.random.default_rng(1).standard_normal((300, 200)).round(1)
    assert not holds_suspect_fill(noise * scale + shift).any()


def test_heavy_tailed_rain_passes():
    rain = (5 * np.random.default_rng(2).pareto(2, (5000, 300))).round(1)
    assert (rain.max(axis=1) == 99.9).any()
    assert not holds_suspect_fill(rain).any()


def test_rows_are_judged_apart_and_empty_ones_are_silent():
    grid = np.tile(methane(), (2, 3, 1))
    grid[0, 0] = np.nan
    grid[0, 1] -= 2800
    grid[0, 1, 5] = grid[1, 2, 5] = -999
    assert holds_suspect_fill(grid).tolist() == [[False] * 3, [False, False, True]]
    assert np.argwhere(suspect_fills(grid)).tolist() == [[1, 2, 5]]
    assert holds_suspect_fill(np.empty((2, 0))).tolist() == [False, False]


@pytest.mark.parametrize(
    ("low", "high", "far"),
    [(0, 20, [-998]), (100, 50_000, [-998]), (-30, 30, [-998, -997, 888]), (390, 420, [0])],
)
def test_values_on_no_list_are_far_from_the_rest(low, high, far):
    values = [*np.linspace(low, high, 50), np.nan, np.inf, *far, *far]
    assert far_values(values).tolist() == far


def test_heavy_tails_are_seldom_far():
    rng = np.random.default_rng(0)
    rain = (rng.gamma(0.5, 8, (200, 365)) * (rng.random((200, 365)) < 0.3)).round(1)
    plumes = rng.lognormal(0, 1, (200, 365))
    assert sum(bool(far_values(series).size) for series in (*rain, *plumes)) <= 4
