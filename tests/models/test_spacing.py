import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests import factory
from tests.factory import along, analyse, assert_close, assert_same

VISITS = pd.date_range("2017-01-03 10:30", periods=300, freq="5D")


def in_bursts(count, apart):
    offsets = np.tile(np.arange(count), len(VISITS)) * pd.Timedelta(apart)
    return along(VISITS.repeat(count) + offsets, factory.red_noise(300, 0, 0.7).repeat(count))


@pytest.mark.parametrize(("count", "apart"), [(2, "14s"), (2, "100min"), (12, "3min")])
def test_repeats_within_a_visit_do_not_narrow_the_interval(count, apart):
    once, often = (analyse(in_bursts(n, apart), "linear_trend", n_boot=999) for n in (1, count))
    assert_close(often.step, once.step, 0.02)  # less the length of a visit
    widths = [float(each.slope_upper - each.slope_lower) for each in (once, often)]
    assert 0.85 < widths[1] / widths[0] < 1.15  # they use other draws


@pytest.mark.parametrize(
    "times",
    [
        (days := pd.date_range("2000", "2012"))[days.month.isin([6, 7, 8])],
        (hours := pd.date_range("2000", "2001", freq="h"))[hours.hour.isin(range(9, 16))],
        days[(days.year == 2000) | (days.year == 2011)],
    ],
    ids=["summers", "daytime", "outage"],
)
def test_seasons_and_outages_keep_the_median_gap(times):
    fit = analyse(along(times, factory.red_noise(len(times), 0)), "linear_trend", n_boot=0)
    assert_close(366 * fit.step, (times[1] - times[0]) / pd.Timedelta("1D"), 0.004)


def test_a_stack_with_gaps_takes_the_same_step():
    twins = factory.station(factory.months(300).repeat(2) + np.tile([0, 0.0026], 300))
    cells = xr.concat([twins.where(np.arange(600) % 50 != k) for k in range(10)], "cell")
    assert_same(analyse(cells, "linear_trend").isel(cell=3), analyse(cells[3], "linear_trend"))
