import numpy as np
import pytest
from scipy import stats

from xtrend.models.ties import Ties

NORMAL = np.random.default_rng(0).normal(size=400)


def ties_of(values):
    return Ties(values[None], np.array([1e-9]))


def test_the_share_counts_every_pair():
    values = NORMAL.round()
    i, j = np.triu_indices(len(values), 1)
    assert ties_of(values).share[0] == pytest.approx(np.mean(values[i] == values[j]))


@pytest.mark.parametrize(
    ("values", "step"),
    [
        (NORMAL.round(), 1),
        (2 * (NORMAL / 2).round(), 2),
        (np.r_[NORMAL.round(), 1e6, 3e7], 1),
        ((2 * NORMAL).round() * 5 / 9, 5 / 9),
        ((NORMAL.round() + np.tile(NORMAL[:10] / 5, 40)).astype("f4").astype(float), 1),
        (NORMAL.round(2), None),
        (np.maximum(5 * NORMAL, 0).round(1), None),
        (np.r_[NORMAL[:200].round(), NORMAL[200:].round(1)], 1),
    ],
    ids=[
        "whole",
        "coarse",
        "spikes",
        "converted",
        "anomalies",
        "fine",
        "dry days",
        "two resolutions",
    ],
)
def test_rounding_is_told_from_a_heap(values, step):
    assert ties_of(values).rounding_steps()[0] == pytest.approx(step or np.nan, nan_ok=True)


def test_spreading_keeps_the_mann_kendall_statistic():
    values = (NORMAL + np.linspace(0, 1, 400)).round()
    offsets = ties_of(values).offsets()[0]
    i, j = np.triu_indices(len(values), 1)
    spread = values + offsets
    assert np.sign(spread[j] - spread[i]).sum() == np.sign(values[j] - values[i]).sum()
    assert stats.kstest(offsets + 0.5, "uniform").statistic < 0.05
