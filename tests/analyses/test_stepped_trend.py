import itertools

import numpy as np
import pytest

from tests import factory
from tests.factory import along

T = np.arange(1921, 2021.0)
CALIBRATED = {"method": "calibrated", "seed": 1, "n_boot": 199}


def stepped(sizes, seed=0):
    steps = sum(size * (year <= T) for year, size in sizes.items())
    return along(T, 0.02 * T + steps + np.random.default_rng(seed).normal(size=len(T)))


@pytest.mark.parametrize(("count", "with_slope"), [(2, True), (3, True), (3, False)])
def test_the_search_finds_the_best_of_all_sets(count, with_slope):
    t, values = T[:30], np.random.default_rng(count).normal(size=30)

    def squared_error(rows):
        design = np.column_stack([t**0, *[t - 1921] * with_slope, *(t >= t[row] for row in rows)])
        return np.linalg.lstsq(design, values)[1][0]

    sets = itertools.combinations(range(3, 28), count)
    best = min((rows for rows in sets if min(np.diff(rows)) >= 3), key=squared_error)
    fit = along(t, values).awb.stepped_trend(n_shifts=count, with_slope=with_slope, n_boot=0)
    assert fit.shift_year.values.tolist() == t[list(best)].tolist()


@pytest.mark.parametrize("size", [6, 10, 1e4])
@pytest.mark.parametrize("signs", [(1, -1), (1, 1, 1), (1, -1, 1, -1)])
def test_large_shifts_do_not_hide_each_other(size, signs):
    years = [1941, 1958, 1979, 2000][: len(signs)]
    da = stepped(dict(zip(years, size * np.array(signs), strict=True)))
    fit = da.awb.stepped_trend(**CALIBRATED)
    assert fit.shift_year.dropna("event").values.tolist() == years
    assert "stepped_trend" in da.awb.level_shift(**CALIBRATED).awb.summary()


def test_one_shift_is_that_of_level_shift():
    da = stepped({1960: 4})
    one, only = da.awb.stepped_trend(n_shifts=1, **CALIBRATED), da.awb.level_shift(**CALIBRATED)
    for name in ("shift_year", "shift_year_upper", "shift", "shift_lower", "slope_upper"):
        assert one[name].item() == pytest.approx(only[name].item())
    assert "stepped_trend" not in only.awb.summary()


def test_steps_that_stand_in_for_a_bend_are_cautioned_against():
    bent = stepped({}) + 0.01 * (T - 1970) ** 2
    assert "smooth curve" in bent.awb.stepped_trend(n_shifts=2, n_boot=0).awb.summary()
    real = stepped({1950: 5, 1985: -5}).awb.stepped_trend(n_shifts=2, n_boot=0)
    assert "smooth curve" not in real.awb.summary()


def test_steps_without_noise_are_counted():
    fit = along(T, 2.0 * (T >= 1950) - 5 * (T >= 1990)).awb.stepped_trend(**CALIBRATED)
    np.testing.assert_allclose(fit["shift"].dropna("event"), [2, -5])


def test_too_few_replicates_for_the_strict_tests_are_refused():
    with pytest.raises(ValueError, match="99 or more"):
        stepped({}).awb.stepped_trend(n_boot=50)


def test_a_step_beyond_trim_or_a_spike_is_dated_and_cautioned():
    t, noise = factory.months(240), factory.red_noise(240, 1, 0)
    for added, row in ((10.0 * (t > 2019), 228), (40.0 * (t == t[100]), 100)):
        fit = factory.analyse(factory.along(t, noise + added), "stepped_trend")
        assert fit.unexplained_jump_year.item() in t[row : row + 2]
        assert "sudden jump" in fit.awb.summary()
    fitted = factory.analyse(factory.along(t, noise + 10 * (t > 2010)), "stepped_trend", n_shifts=1)
    assert fitted.unexplained_jump_year.isnull()
