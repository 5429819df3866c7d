import numpy as np
import pytest

from tests import factory
from tests.factory import assert_close
from tests.literal import lines
from xtrend.models import break_search
from xtrend.models.regression import Regression


def search(t, w, candidates):
    x = (t - t[0]) / (t[-1] - t[0])
    model = Regression(np.column_stack([np.ones(len(t)), x, lines.fourier(t, 1)]), w)
    return break_search.BreakSearch(x, model, candidates)


def literal_gains(t, y, w, rows):
    design = np.column_stack([np.ones(len(t)), t - t[0], lines.fourier(t, 1)])
    broken = (np.column_stack([design, np.maximum(t - t[row], 0)]) for row in rows)
    null = lines.least_squares(design, y, w).squares
    return np.array([null - lines.least_squares(each, y, w).squares for each in broken])


def test_the_gain_of_every_candidate(t, w, rng):
    found, y = search(t, w, np.arange(12, 108)), rng.normal(size=len(t))
    gains = literal_gains(t, y, w, range(12, 108))
    residuals = found.model.residuals(y)
    assert_close(found.gains(residuals), gains)
    (row,), _, (gain,) = found.best(residuals[:, None])
    assert row == 12 + gains.argmax()
    assert_close(gain, gains.max())


def test_100_000_observations_lose_no_precision(long_record):
    t, y = long_record
    w, rows = np.ones(len(t)), np.array([1000, 10_000, 54_321, 89_999, 99_000])
    found = search(t, w, rows)
    gains = found.gains(found.model.residuals(y))
    np.testing.assert_allclose(gains, literal_gains(t, y, w, rows), 1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_the_coarse_search_finds_clear_breaks_where_the_exhaustive_one_does(seed, monkeypatch):
    t = factory.uneven_years(240, seed)
    zigzag = np.interp(t, [2000, 2003, 2006, 2009.5, 2012], [0, 3, 0, 4, 1])
    da = factory.along(t, zigzag + 0.3 * factory.red_noise(len(t), seed))
    exhaustive = da.awb.segmented_trend(n_breaks=3, n_boot=0)
    monkeypatch.setattr(break_search, "_MOST_CANDIDATES", 30)
    coarse = da.awb.segmented_trend(n_breaks=3, n_boot=0)
    np.testing.assert_array_equal(coarse.break_year, exhaustive.break_year)
