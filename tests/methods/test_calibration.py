"""A small seeded part of the Monte Carlo study: it fails if calibration breaks."""

import pytest

from ci.study import field, measures
from ci.study.designs import DESIGNS
from ci.study.runner import measured
from tests import factory

N_SERIES = 300
PERSISTENT = DESIGNS["T 285, 30% missing, AR 0.9"]


def off_target(design, measure, method):
    """The rates outside their target by more than two standard errors."""
    cells = measured(design, measure, {"method": method, "n_boot": 99}, N_SERIES, seed=100)
    targeted = list(filter(measures.allowed_rates, cells))
    assert targeted
    missed = {}
    for name in targeted:
        rate, _, count = cells[name]
        assert count == N_SERIES
        low, high = measures.allowed_rates(name)
        nearest = min(max(rate, low), high)
        if abs(rate - nearest) > 2 * (nearest * (1 - nearest) / N_SERIES) ** 0.5:
            missed[name] = rate
    return missed, cells


@pytest.mark.parametrize("measure", measures.MEASURES)
@pytest.mark.parametrize(
    "design", [PERSISTENT, DESIGNS["120 months, AR 0.6"]], ids=lambda d: d.name
)
def test_the_calibrated_method_keeps_its_rates(design, measure):
    missed, cells = off_target(design, measure, "calibrated")
    assert not missed
    # Wide intervals and tests that never reject would keep the rates too.
    assert all(cell[0] > 0.15 for name, cell in cells.items() if name.endswith("power"))
    assert all(cells[name][0] < 0.3 for name in cells.keys() & {"date length", "extremum length"})


@pytest.mark.parametrize("measure", field.MEASURES)
@pytest.mark.parametrize("design", ["120 months, AR 0.5", "360 months, AR 0.5, rounded"])
def test_the_fields_analyses_keep_their_rates(design, measure):
    missed, cells = off_target(field.DESIGNS[design], measure, "calibrated")
    assert not missed
    assert all(cell[0] > 0.15 for name, cell in cells.items() if name.endswith("power"))


@pytest.mark.parametrize("measure", [measures.slope, measures.break_test, measures.bands])
def test_the_check_catches_the_papers_bootstrap_on_persistent_noise(measure):
    missed, _ = off_target(PERSISTENT, measure, "awb")
    assert missed


def test_batches_narrower_than_a_noise_model_serve_a_lone_line():
    da, options = factory.station(), {"method": "calibrated", "n_boot": 999}
    narrow = factory.analyse(da, "linear_trend", replicate_chunks=40, **options)
    factory.assert_same(narrow, factory.analyse(da, "linear_trend", **options))


@pytest.mark.parametrize("measure", [measures.slope, measures.break_test])
def test_the_calibrated_method_keeps_its_rates_on_long_memory(measure):
    assert not off_target(DESIGNS["long memory, d 0.3"], measure, "calibrated")[0]
