"""What counts as noise: max_memory, the misfit caution, and what cross-validation leaves out."""

import numpy as np
import pytest

from tests.factory import along, analyse, assert_same, each_analysis, months, red_noise, station

T = months(480)
BENDING = along(T, 2 * (T - 2000) + 8 * np.sin((T - 2000) / 3) + 0.3 * red_noise(480, 0))


def said(result):
    return " ".join(result.awb.summary().split())


def test_a_curves_own_bends_are_not_noise():
    options = {"bandwidth": "730D", "degree": 1, "seasonal": "joint", "method": "calibrated"}
    fit = analyse(BENDING, "smooth_trend", n_boot=199, **options)
    assert (fit.trend_upper - fit.trend_lower).median() / 2 < fit.residual.std()
    assert "memory of at most half the bandwidth (365 days)" in said(fit)
    same = analyse(BENDING, "smooth_trend", n_boot=199, max_memory="365D", **options)
    assert_same(same, fit.drop_vars("span_widening"))
    unlimited = analyse(BENDING, "smooth_trend", max_memory="span", **options)
    assert "however long its memory" in said(unlimited)


@pytest.mark.parametrize("analysis", ["linear_trend", "break_test", "broken_trend"])
def test_a_shape_that_does_not_fit_is_cautioned_until_max_memory_takes_the_misfit(analysis):
    text = said(analyse(BENDING, analysis, method="calibrated"))
    assert all(words in text for words in ("misses slow swings", "segmented_trend", "max_memory"))
    assert "misses" not in said(analyse(BENDING, analysis, method="calibrated", max_memory="1Y"))
    assert "misses" not in said(analyse(along(T, red_noise(480, 0, 0.8)), analysis))


def test_max_memory_narrows_what_a_misfit_had_widened():
    wide, narrow = (
        analyse(BENDING, "linear_trend", method="calibrated", max_memory=limit)
        for limit in ("span", "1Y")
    )
    assert wide.slope == narrow.slope
    assert narrow.slope_upper - narrow.slope < (wide.slope_upper - wide.slope) / 10


@each_analysis
@pytest.mark.parametrize("limit", ["1h", "400D", 500])
def test_any_max_memory_gives_finite_results(analysis, limit):
    result = analyse(station(), analysis, method="calibrated", max_memory=limit)
    assert result.status == 0
    assert all(
        result[name].notnull().any() for name in result if name.endswith(("_upper", "p_value"))
    )


def test_daily_noise_does_not_pass_for_trend_in_cross_validation():
    t = 2000 + np.arange(7300) / 365
    da = along(t, 3 * np.sin(t / 2) + 0.3 * red_noise(len(t), 0, 0.95))
    automatic = analyse(da, "select_bandwidth", bandwidths=None)
    assert analyse(da, "select_bandwidth", bandwidths=None, leave_out=5).bandwidth == 0.01
    assert automatic.bandwidth > 0.025
    assert_same(automatic, analyse(da, "select_bandwidth", bandwidths=None, leave_out="150D"))
    assert analyse(da, "smooth_trend", bandwidth="mcv", n_boot=0).bandwidth == automatic.bandwidth


def test_monthly_records_keep_the_papers_five():
    results = (analyse(BENDING, "select_bandwidth", leave_out=each) for each in ("auto", 5))
    assert_same(*results)
