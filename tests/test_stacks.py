"""Unlike series in one stack get what each gets alone."""

import numpy as np
import pytest
import xarray as xr

from tests import factory
from tests.factory import analyse_quietly, assert_same
from xtrend import UnusableSeriesError

STACKED = {
    "linear_trend": {},
    "sen_trend": {},
    "quantile_trend": {"q": (0.1, 0.5)},
    "season_trends": {},
    "level_shift": {},
    "broken_trend": {},
}


@pytest.fixture(scope="module")
def medley():
    """Each kind takes another branch of some fit; the kinks and the steps come in pairs."""
    t = factory.months(144)
    x, cycle = np.linspace(0, 1, len(t)), np.cos(2 * np.pi * t)
    noise = factory.red_noise((12, len(t)), 5)
    spikes = np.where(np.isin(np.arange(len(t)), [3, 15, 27, 99]), 1e4, 0)
    rows = [
        10 + x + cycle + noise[0],
        (10 + x + noise[1]).round(),
        (10 + 40 * x + noise[2]).round(),
        np.maximum(x + cycle + noise[3] - 0.5, 0),
        10 + x + spikes + noise[4],
        np.exp(cycle + noise[5]),
        3 + cycle,
        3 + 2 * x,
        *(20 * np.abs(x - 0.6) + 0.02 * noise[6:8]),
        *(np.array([[4], [40]]) * (x > 0.12) + 0.5 * noise[8:10]),
        *(30 * x**2 + 0.1 * noise[10:]),
        1.0 * (x > 0.45),
    ]
    return xr.DataArray(rows, {"time": t}, ("series", "time"))


@factory.each_method
@pytest.mark.parametrize("analysis", STACKED)
def test_a_medley(medley, analysis, method):
    options = STACKED[analysis] | {"method": method, "n_boot": 500}
    together = analyse_quietly(medley, analysis, **options)
    assert (together.status == 0).sum() >= len(medley) - 2
    for place, series in enumerate(medley):
        try:
            alone = analyse_quietly(series, analysis, **options)
        except UnusableSeriesError as error:
            alone = error.status
        if isinstance(alone, xr.Dataset):
            is_exact = not alone.residual.round(9).any()  # its diagnostics are of rounding error
            names = [name for name in alone if "p_value" in name] if is_exact else list(alone)
            assert_same(together.isel(series=place)[names], alone[names])
        else:
            assert together.status[place] == alone


def test_a_date_for_each_series_parts_the_stack(medley):
    dates = xr.DataArray([2004.0, 2007.0, 2004.0, np.nan], dims="series")
    together = analyse_quietly(medley[:4], "broken_trend", break_date=dates)
    np.testing.assert_array_equal(together.break_year, dates)
    for place in range(3):
        alone = analyse_quietly(medley[place], "broken_trend", break_date=float(dates[place]))
        assert_same(together.isel(series=place), alone)


def test_two_equally_good_breaks_are_not_left_to_rounding():
    t = np.arange(1960.0, 2020.0)
    steps = np.outer([1, 1e16, 1e-9, 3, 7], t >= 1990)
    found = xr.DataArray(steps, {"time": t}, ("scale", "time")).awb.broken_trend(n_boot=0)
    assert len(set(found.break_year.values)) == 1
