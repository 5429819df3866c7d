"""noise=: the noise of a control run or an ensemble, in place of the record's own."""

import numpy as np
import pytest
import xarray as xr

from tests.factory import (
    along,
    analyse,
    analyse_quietly,
    assert_same,
    months,
    red_noise,
    without_computing,
)
from xtrend.status import Status

CALIBRATED = {"method": "calibrated", "n_boot": 199, "components": False}
YEARS = 1950.5 + np.arange(60)
FORCED = 4 * np.linspace(0, 1, 60) ** 3


def noise(shape, seed, correlation=0.7):
    return red_noise((*shape[:-1], shape[-1] + 100), seed, correlation)[..., 100:]


def records(count=150, correlation=0.7):
    return xr.DataArray(
        FORCED + noise((count, 60), 1, correlation), {"time": YEARS}, ("case", "time")
    )


def control(shape=(2000,), dims=("time",), correlation=0.7):
    values = noise(shape, 2, correlation)
    return xr.DataArray(values, {"time": 1000.5 + np.arange(shape[-1])}, dims)


def controls(correlation=0.7):
    """One for each record, since one run's own chance is worth a tenth of the width."""
    return control((150, 1000), ("case", "time"), correlation)


def members(correlation=0.7):
    return xr.DataArray(
        FORCED + noise((40, 60), 3, correlation), {"time": YEARS}, ("member", "time")
    )


def half_width(fit):
    return (fit.slope_upper - fit.slope_lower) / 2


@pytest.mark.parametrize("correlation", [0, 0.7, 0.97])
@pytest.mark.parametrize("reference", [controls, members])
def test_the_interval_is_the_true_spread_even_of_very_slow_noise(reference, correlation):
    da = records(correlation=correlation)
    fit = analyse(da, "linear_trend", noise=reference(correlation=correlation), **CALIBRATED)
    assert 0.8 < half_width(fit).median() / (1.96 * fit.slope.std()) < 1.4
    assert (abs(fit.slope - np.polyfit(YEARS, FORCED, 1)[0]) < half_width(fit)).mean() > 0.88
    assert 0.7 < fit.noise_ratio.median() < 1.4


@pytest.mark.parametrize(
    "analysis",
    [
        "linear_trend",
        "sen_trend",
        "quantile_trend",
        "quadratic_trend",
        "growth_rate",
    ],
)
def test_the_size_of_the_noise_is_the_references(analysis):
    da = records(1)[0]
    usual, quiet = (analyse(da, analysis, noise=k * control(), **CALIBRATED) for k in (1, 0.2))
    name = next(name for name in ("slope", "growth_rate") if f"{name}_upper" in usual)
    widths = [(fit[f"{name}_upper"] - fit[f"{name}_lower"]).median() for fit in (usual, quiet)]
    assert 3 < widths[0] / widths[1] < 8
    assert "intervals may be too narrow" in " ".join(quiet.awb.summary().split())


def test_a_drift_or_a_shared_forcing_is_not_noise():
    da = records(2)
    for reference, added in ((control(), 0.01 * np.arange(2000)), (members(), 50 * FORCED)):
        fits = (
            analyse(da, "linear_trend", noise=reference + k * added, **CALIBRATED) for k in (0, 1)
        )
        assert_same(*fits)


def test_the_datas_gaps_are_kept():
    da = records()
    gappy = da.where((YEARS < 1956) | (YEARS > 1990))
    short = da.where(abs(YEARS - 1980) < 10)
    for each in (gappy, short):
        fit = analyse(each, "linear_trend", noise=controls(), **CALIBRATED)
        assert 0.8 < half_width(fit).median() / (1.96 * fit.slope.std()) < 1.4


def test_a_monthly_reference_serves_annual_means():
    monthly = along(months(12_000), noise((12_000,), 4))
    annual = monthly.coarsen(time=12).mean()
    fine, coarse = (
        analyse(records(1)[0], "linear_trend", noise=each, **CALIBRATED)
        for each in (monthly, annual)
    )
    assert half_width(fine) == pytest.approx(half_width(coarse).item(), rel=0.02)


def test_a_map_is_tested_against_a_control_map_lazily():
    cells = {"case": [10, 20, 30]}
    da = records(3).assign_coords(cells)
    reference = control((3, 400), ("case", "time")).assign_coords(cells) * da.case / 10
    with without_computing():
        shuffled = reference.isel(case=[2, 0, 1]).chunk(case=2, time=100)
        lazy = analyse(da.chunk(case=1), "linear_trend", noise=shuffled, **CALIBRATED)
    for case in cells["case"]:
        alone = analyse(
            da.sel(case=case), "linear_trend", noise=reference.sel(case=case), **CALIBRATED
        )
        assert_same(lazy.sel(case=case), alone)


def test_the_spelling_of_units_and_the_precision_of_labels_do_not_matter():
    labels = np.array([0.1, 0.2, 0.3])
    da = records(3).assign_coords(case=labels).assign_attrs(units="mm/day")
    plain = control((3, 400), ("case", "time")).assign_coords(case=labels)
    saved = plain.assign_coords(case=labels.astype("f4")).assign_attrs(units="mm d-1")
    assert_same(*(analyse(da, "linear_trend", noise=each, **CALIBRATED) for each in (plain, saved)))


def test_a_cell_without_a_reference_gets_a_status():
    reference = control((4, 400), ("case", "time"))
    reference[0], reference[1, 70:], reference[2, 10:-10] = np.nan, np.nan, np.nan
    fit = analyse_quietly(records(4), "linear_trend", noise=reference, **CALIBRATED)
    assert fit.status.values.tolist() == [Status.NOISE_UNUSABLE] * 3 + [Status.OK]


@pytest.mark.parametrize(
    ("reference", "options", "words"),
    [
        (control()[:100], {}, "too short"),
        (members()[:, :40], {}, "too short"),
        (control()[::5], {}, "coarser"),
        (control().assign_attrs(units="mm"), {}, "'mm'"),
        (xr.concat([control()] * 2, "time"), {}, "repeated"),
        (members().rename(member="lat"), {}, "'lat'"),
        (control().values, {}, "DataArray"),
        (control(), {"method": "awb"}, "calibrated"),
        (control(), {"max_memory": "5Y"}, "max_memory"),
    ],
)
def test_an_unfit_reference_is_refused(reference, options, words):
    da = records(1)[0].assign_attrs(units="K")
    with pytest.raises((ValueError, TypeError), match=words):
        analyse(da, "linear_trend", noise=reference, **CALIBRATED | options)
