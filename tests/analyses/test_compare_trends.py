import numpy as np
import pytest
import xarray as xr

from tests import factory
from tests.factory import analyse, analyse_quietly, assert_close, assert_same, each_method
from tests.literal import bootstrap, lines
from xtrend import UnusableSeriesWarning
from xtrend.status import Status


def test_each_replicate_with_multipliers_shared_by_timestamp():
    da = factory.network()
    result = analyse(da, "compare_trends", gamma=0.8, step=0.1, keep_replicates=True)
    shared = bootstrap.multipliers(da.time.values, 7, 39, gamma=0.8, step=0.1)
    slopes, draws = [], []
    for y in da.values:
        seen = np.isfinite(y)
        t, w = da.time.values[seen], np.ones(seen.sum())
        fit = lines.line(t, y[seen], w)
        slopes.append(fit.coefficients[1])
        samples = fit.fitted + shared[:, seen] * fit.residuals
        draws.append([lines.line(t, sample, w).coefficients[1] for sample in samples])
    draws, differences = np.array(draws), np.subtract.outer(slopes, slopes)
    assert_close(result.slope_replicates, draws)
    assert_close(result.slope_difference, differences)
    moves = np.moveaxis(draws[:, None] - draws, -1, 0) - differences
    bounds = bootstrap.basic_interval(differences, moves, 0.05)
    assert_close([result.slope_difference_lower, result.slope_difference_upper], bounds)
    assert_close(result.difference_p_value, bootstrap.p_value(abs(differences), abs(moves)))


@each_method
def test_noise_that_stations_share_cancels(method):
    t = factory.months(240)
    values = 5 * factory.red_noise(240, 0) + 0.1 * factory.red_noise((2, 240), 1)
    da = xr.DataArray(values + np.outer([0, 0.03], t), {"time": t}, ("station", "time"))
    result = analyse(da, "compare_trends", method=method, n_boot=199)
    assert (result.slope_upper - result.slope_lower > 0.2).all()
    assert 0 < result.slope_difference_lower[1, 0] < result.slope_difference_upper[1, 0] < 0.06
    assert result.p_value < 0.05


@each_method
def test_identical_stations_do_not_differ(method):
    result = analyse(xr.concat([factory.station()] * 3, "station"), "compare_trends", method=method)
    assert result.p_value == 1
    assert (result.difference_p_value == 1).all()


@each_method
def test_batches_order_chunks_units_and_padding_change_nothing(method):
    panels = [factory.network(seed) for seed in (0, 1)]
    alone = analyse(panels[1], "compare_trends", method=method)
    batch = xr.concat(panels, "gas").T.chunk(station=1, gas=1, time=50)
    with factory.without_computing():
        lazy = analyse(batch, "compare_trends", method=method, replicate_chunks=13)
    assert_same(lazy.isel(gas=1), alone)
    assert_same(analyse(factory.with_own_times(panels[1]), "compare_trends", method=method), alone)
    for changed in (1e16 * panels[1], 1e-9 * panels[1], panels[1][::-1] + 1e5):
        result = analyse(changed, "compare_trends", method=method).reindex_like(alone)
        assert_same(*(each[["p_value", "difference_p_value"]] for each in (result, alone)))


@each_method
def test_an_unusable_station_is_left_out(method):
    da = factory.network()
    da[1] = 5.0
    with pytest.warns(UnusableSeriesWarning, match="1 of 4"):
        result = analyse(da, "compare_trends", method=method)
    assert result.slope_difference[1].isnull().all()
    rest = result.drop_isel(station=1, station_other=1)
    assert_same(rest, analyse(da.drop_isel(station=1), "compare_trends", method=method))


def test_one_usable_station_has_nothing_to_compare():
    da = factory.network(size=2)
    da[1] = np.nan
    result = analyse_quietly(da, "compare_trends")
    assert result.status.values.tolist() == [Status.NOTHING_TO_COMPARE, Status.EMPTY]
    assert result.p_value.isnull()


def pairs_of_regions(first, second, count):
    t, noise = factory.months(240), factory.red_noise((count, 3, 240), 0)
    values = np.array([[first], [second]]) * t + noise[:, :2] + 2 * noise[:, 2:]
    return xr.DataArray(values, {"time": t}, ("run", "station", "time"))


def test_a_ratios_limits_are_where_a_difference_of_multiples_is_just_significant():
    da, options = pairs_of_regions(1.5, 0.5, 1)[0], {"method": "calibrated", "seed": 1}
    fit = da.awb.compare_trends(**options).isel(station=0, station_other=1)
    assert fit.ratio_lower < 3 < fit.ratio_upper
    for limit in (fit.ratio_lower, fit.ratio_upper):
        scaled = da * xr.DataArray([1, limit.item()], dims="station")
        assert 0.03 < scaled.awb.compare_trends(**options).difference_p_value[0, 1] < 0.07


def test_a_ratio_to_a_slope_that_may_be_zero_has_no_limits():
    fit = pairs_of_regions(1.5, 0, 1)[0].awb.compare_trends(method="calibrated", seed=1)
    assert (fit.ratio_lower[0, 1], fit.ratio_upper[0, 1]) == (-np.inf, np.inf)
    assert fit.ratio_lower[1, 0] < 0 < fit.ratio_upper[1, 0] < 0.2
