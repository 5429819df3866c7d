"""``pool``, on simulated networks."""

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from tests import factory
from tests.literal import pooling
from xtrend import UnusableSeriesWarning
from xtrend.engine import graph, pool_graph, pool_job

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

TIME = pd.date_range("2000-01-01", periods=144, freq="MS")
MONTHS = TIME.month.to_numpy() - 1
COURSE = 0.5 * np.arange(144) / 12


def network(seed=0, noise=0.0, n_stations=5):
    """Complete; each station has its own level, and a cycle of any shape."""
    rng = np.random.default_rng(seed)
    normals = rng.normal(0, 20, (n_stations, 1)) + rng.normal(0, 3, (n_stations, 12))
    values = COURSE + normals[:, MONTHS] + noise * rng.normal(size=(n_stations, 144))
    values += noise * rng.normal(size=144)
    coords = {"station": list("abcdefgh")[:n_stations], "time": TIME}
    return xr.DataArray(values, coords, ("station", "time"), "gas", {"units": "ppb"})


def gappy(seed=0, noise=0.0):
    """One station closes, one opens, one misses its winters and one has random gaps."""
    da = network(seed, noise)
    da[1, 70:] = da[2, :50] = da[3, MONTHS < 3] = np.nan
    da[4, np.random.default_rng(seed).random(144) < 0.3] = np.nan
    return da


def handover(end_of_first, start_of_second, noise=0.0):
    da = network(n_stations=2)
    da += noise * np.random.default_rng(1).normal(size=da.shape)
    da[0, end_of_first:] = da[1, :start_of_second] = np.nan
    return da


def ragged(da):
    """Each station with its own times, in any order, and padded."""
    rng = np.random.default_rng(0)
    order = np.array([rng.permutation(da.sizes["time"]) for _ in da.station])
    values = np.take_along_axis(da.values, order, axis=1)
    times = np.where(np.isnan(values), np.datetime64("NaT", "ns"), da.time.values[order])
    dims = ("station", "obs")
    return xr.DataArray(values, {"station": da.station, "time": (dims, times)}, dims)


def grid():
    values = np.random.default_rng(0).normal(size=(144, 6, 4)) + COURSE[:, None, None]
    coords = {"time": TIME, "lat": np.arange(-75, 90, 30.0), "lon": np.arange(4) * 90.0}
    return xr.DataArray(values, coords, name="tas")


def assert_same(one, other):
    assert_allclose(one, other, rtol=0, atol=1e-10)


@pytest.mark.parametrize("seed", range(4))
def test_it_is_the_dense_least_squares_fit(seed):
    da = gappy(seed, noise=1)
    da[:, 17] = np.nan
    weights = np.random.default_rng(seed).uniform(0.5, 2, 5)
    given = xr.DataArray(weights, {"station": da.station})
    pooled = da.awb.pool("station", given[::-1])
    assert_same(pooled, pooling.pooled(da.values, MONTHS, weights))
    assert (pooled.n_series == da.count("station")).all()


def test_complete_data_give_the_weighted_mean():
    da = grid()
    mean = da.weighted(np.cos(np.radians(da.lat))).mean(("lat", "lon"))
    assert_same(da.awb.pool(("lat", "lon"), "area"), mean)
    assert_same(da.awb.pool("lon"), da.mean("lon"))
    assert_same(da[:14].awb.pool("lon"), da[:14].mean("lon"))


@pytest.mark.parametrize(("by", "rule"), [("day", "D"), ("month", "MS"), ("year", "YS")])
@pytest.mark.parametrize("calendar", ["standard", "360_day", "noleap"])
def test_complete_data_give_the_means_of_resample(by, rule, calendar):
    time = xr.date_range("2003", "2005", freq="12h", calendar=calendar, inclusive="left")
    values = np.random.default_rng(0).normal(size=(2, len(time)))
    da = xr.DataArray(values, {"time": time}, ("station", "time"))
    pooled = da.awb.pool("station", by=by).drop_vars("n_series")
    xr.testing.assert_allclose(pooled, da.mean("station").resample(time=rule).mean())


def test_coming_and_going_make_no_trend():
    departures = gappy().awb.pool("station") - network().mean("station")
    assert_same(departures.values.reshape(12, 12).std(axis=0), 0)


def test_a_month_seen_by_part_of_the_network_is_at_the_level_of_all():
    da = xr.zeros_like(network()) + COURSE + np.cos(MONTHS) + np.arange(0, 500, 100)[:, None]
    seen = da.copy()
    seen[:3, MONTHS < 3] = seen[3, :60] = np.nan
    assert_same(seen.awb.pool("station"), da.mean("station"))


def test_years_are_not_moved_by_missing_months():
    da = gappy()
    da[:, :5] = da[:, 60:63] = da[:, 84:96] = np.nan
    pooled = da.awb.pool("station", by="year")
    assert_same((pooled - 0.5 * np.arange(12)).std(), 0)
    assert pooled.isnull().sum() == 1
    assert pooled.n_series.values.tolist() == [4, 4, 4, 4, 5, 5, 4, 0, 4, 4, 4, 4]


def test_annual_values_may_be_stamped_in_any_month():
    years = np.arange(2000, 2010) + np.array([[0.0], [0.5]])
    dims = ("station", "obs")
    da = xr.DataArray(years // 1 + [[0], [10]], {"time": (dims, years)}, dims)
    assert_same(da.awb.pool("station", by="year"), np.arange(2005, 2015))
    with pytest.raises(ValueError, match="by='year'"):
        da.awb.pool("station")


@pytest.mark.parametrize("chunks", [{"station": 2}, {"time": 50}, {"station": 1, "time": 70}])
def test_it_is_lazy_and_the_same_under_any_chunking(chunks):
    da = gappy(noise=1)
    with factory.without_computing():
        lazy = da.T.chunk(chunks).awb.pool("station", xr.ones_like(da[:, 0]).chunk())
        fit = lazy.awb.linear_trend(n_boot=0)
    assert lazy.n_series.chunks
    xr.testing.assert_allclose(lazy.compute(), da.awb.pool("station"))
    assert_same(fit.slope, da.awb.pool("station").awb.linear_trend(n_boot=0).slope)


@pytest.mark.parametrize("over", [["lat", "lon"], "lon", "lat"])
def test_the_paths_for_large_arrays_agree(over, monkeypatch):
    da = grid().where(np.random.default_rng(1).random((144, 6, 4)) > 0.1)
    da += 3 * np.random.default_rng(2).normal(size=(144, 1, 1))
    expected = da.awb.pool(over)
    monkeypatch.setattr(pool_graph, "_CHUNK_VALUES", 500)
    monkeypatch.setattr(pool_job, "_VALUES_AT_ONCE", 1)
    monkeypatch.setattr(graph, "_LARGEST_RECHUNK_IN_MEMORY", 0)
    assert da.awb.pool(over).chunks is None
    xr.testing.assert_allclose(da.awb.pool(over), expected)
    with dask.config.set(scheduler="synchronous"):
        xr.testing.assert_allclose(da.chunk(time=40).awb.pool(over).compute(), expected)


@pytest.mark.parametrize(("scale", "shift"), [(1e16, 0), (1e-9, 0), (1, 1e6)])
def test_scale_and_shift(scale, shift):
    da = gappy(noise=1)
    moved = (da * scale + shift).awb.pool("station")
    assert_allclose((moved - shift) / scale, da.awb.pool("station"), atol=1e-8)


@pytest.mark.parametrize("by", [None, "month", "year"])
def test_the_same_moments_give_the_same_series(by):
    da = gappy(noise=1)
    twelfths = 2000 + np.arange(144) / 12
    axes = [twelfths, twelfths.round(2), twelfths + 1 / 24, TIME.tz_localize("Europe/Berlin")]
    axes += [xr.date_range("2000", periods=144, freq="MS", calendar="360_day"), TIME.to_period()]
    expected = da.awb.pool("station", by=by)
    for time in axes:
        assert_same(da.assign_coords(time=time).awb.pool("station", by=by), expected)
    for own_times in (ragged(da), ragged(da).chunk(station=2)):
        xr.testing.assert_allclose(own_times.awb.pool("station", by=by).compute(), expected)


@pytest.mark.parametrize("by", [None, "month"])
def test_unsorted_repeated_and_infinite_values(by):
    da = gappy(noise=1)
    messy = xr.concat([da + 1, da[:, ::-1] - 1], "time").fillna(np.inf)
    before = messy.copy(deep=True)
    xr.testing.assert_allclose(messy.awb.pool("station", by=by), da.awb.pool("station"))
    xr.testing.assert_identical(messy, before)


def test_declared_fills_and_ranges_are_applied():
    da = gappy(noise=1)
    filled = da.fillna(-1234).assign_attrs(_FillValue=-1234)
    ranged = da.copy().assign_attrs(valid_max=500)
    ranged[1, 100], ranged.encoding["dtype"] = 600, "f8"
    for each in (filled, ranged):
        xr.testing.assert_identical(each.awb.pool("station"), da.awb.pool("station"))


def test_a_spike_that_would_move_other_years_is_warned_of():
    da = gappy(noise=1)
    da[0, int(da[0].notnull().argmax("time"))] = 5000
    with pytest.warns(UnusableSeriesWarning, match="absurdly far"):
        da.awb.pool("station")


def test_unusable_series_are_left_out_with_one_warning():
    da = gappy(noise=1)
    expected = da[[0, 3, 4]].awb.pool("station")
    da[1, 5] = -999.99
    heights = xr.ones_like(da)
    heights[2, 100:] = 50
    with pytest.warns(UnusableSeriesWarning, match="fill value.*intake heights") as caught:
        pooled = da.assign_coords(intake_height=heights).awb.pool("station")
    assert len(caught) == 1
    xr.testing.assert_allclose(pooled, expected)


def test_a_weight_of_zero_leaves_a_series_out():
    da = gappy(noise=1)
    pooled = da.awb.pool("station", da.station != "b")
    xr.testing.assert_allclose(pooled, da.drop_sel(station="b").awb.pool("station"))


def test_groups_that_never_overlap_are_refused():
    seasons_apart = network(n_stations=2)
    seasons_apart[0, MONTHS < 6] = seasons_apart[1, MONTHS >= 6] = np.nan
    for da in (handover(84, 84), handover(72, 71), seasons_apart):
        with pytest.raises(ValueError, match="never overlap"):
            da.awb.pool("station")
    with pytest.raises(ValueError, match=r"from 2007\.00 to 2011\.92"):
        handover(84, 84).chunk().awb.pool("station").compute()


def test_one_pool_that_falls_apart_does_not_stop_the_others():
    whole = handover(84, 60)
    batch = xr.concat([handover(84, 84), whole, whole * np.nan], "gas")
    with pytest.warns(UnusableSeriesWarning, match="1 whole pooled series"):
        pooled = batch.awb.pool("station")
    assert_same(pooled[1], whole.awb.pool("station"))
    assert pooled[[0, 2]].isnull().all()
    assert not pooled.n_series[[0, 2]].any()


def test_an_unlinked_month_is_named_and_displaces_nothing():
    da = handover(84, 72)
    da[1, 83] = np.nan  # the only December that both saw
    with pytest.warns(UnusableSeriesWarning, match=r"5 time steps, from 2007\.92"):
        pooled = da.awb.pool("station")
    known = pooled.notnull()
    assert known.sum() == 139
    assert_same(pooled[known], network(n_stations=2).mean("station")[known])


def test_a_short_overlap_of_noisy_series_is_warned_of():
    with pytest.warns(UnusableSeriesWarning, match="overlap too little"):
        handover(78, 66, noise=1).awb.pool("station")
    assert handover(132, 12, noise=1).awb.pool("station").notnull().all()


def test_latitude_bands_and_masks():
    da = grid()
    areas = np.cos(np.radians(da.lat)) * xr.ones_like(da.lon)
    bands = da.groupby_bins("lat", [-90, 0, 90]).map(lambda b: b.awb.pool(["lat", "lon"], "area"))
    north = da.sel(lat=slice(0, 90)).weighted(areas).mean(["lat", "lon"])
    assert_same(bands.isel(lat_bins=1), north)
    mask = ((da.lat > 40) | (da.lon == 0)).rename("region")
    for weights in ("area", areas):
        regions = da.groupby(mask).map(lambda r, w=weights: r.awb.pool(["lat", "lon"], w))
        inside = regions.sel(region=True)
        assert_same(inside, da.where(mask).weighted(areas).mean(["lat", "lon"]))
        assert (inside.n_series == mask.sum()).all()


def test_groups_stay_lazy_without_their_counts():
    with factory.without_computing():
        groups = grid().chunk(lat=2).groupby_bins("lat", [-90, 0, 90])
        bands = groups.map(lambda b: b.awb.pool(["lat", "lon"]).drop_vars("n_series"))
    assert_same(bands.isel(lat_bins=0), grid()[:, :3].mean(["lat", "lon"]))


def test_the_pooled_series_describes_itself(tmp_path):
    pooled = gappy(noise=1).awb.pool("station", by="month")
    assert pooled.attrs == {
        "units": "ppb",
        "long_name": "gas, pooled over station",
        "pooled_over": "station",
        "pooled_weights": "equal",
        "pooled_by": "month",
    }
    assert "pooled over station" in pooled.awb.linear_trend(n_boot=39, seed=1).awb.summary()
    pooled.to_netcdf(tmp_path / "pooled.nc")
    xr.testing.assert_identical(xr.load_dataarray(tmp_path / "pooled.nc"), pooled)


def test_a_dataset_pools_each_measured_variable():
    a, b = gappy(noise=1), network(noise=1)
    ds = xr.Dataset({"a": a, "b": b, "a_sd": abs(a), "enso": a[0].drop_vars("station")})
    pooled = ds.awb.pool("station")
    assert_same(pooled.a, a.awb.pool("station"))
    assert (pooled.a_n_series == a.count("station")).all()
    assert (pooled.b_n_series == 5).all()
    assert pooled.attrs["left_out"] == "a_sd, enso"
    assert "n_series" in ds[["a"]].awb.pool("station").coords


def test_units_that_the_series_share_are_kept():
    da = network().assign_coords(units=("station", ["ppb"] * 5))
    assert da.awb.pool("station").coords["units"] == "ppb"


def test_mixed_units_are_refused_even_if_their_labels_are_lazy():
    da = network().assign_coords(gas_units=("station", ["ppm", *["ppb"] * 4]))
    with pytest.raises(ValueError, match="differ in their units"):
        da.chunk().awb.pool("station")


ONES = xr.ones_like(network()[:, 0].drop_vars("time"))
AEONS = ("time", np.arange(144) * 1e6, {"units": "year CE"})
HOURS = pd.date_range("2000", periods=60_000, freq="h")


@pytest.mark.parametrize(
    ("da", "options", "message"),
    [
        *((network(), {"over": each}, "over cannot") for each in ("time", "site", [], None)),
        (network(), {"by": "week"}, "by cannot"),
        *((network(), {"weights": w}, "weights") for w in ("cos", [1] * 5, network(), ONES[:4])),
        *((network(), {"weights": ONES * each}, "weights") for each in (-1, 0, np.nan)),
        (network().assign_coords(lat=ONES * 50), {"weights": "area"}, "not an axis"),
        (
            grid().assign_coords(lat=[0, 1, 2.5, 4.7, 9, 20]),
            {"over": "lat", "weights": "area"},
            "unevenly",
        ),
        (network().assign_coords(gas_units=("station", ["ppm", *["ppb"] * 4])), {}, "units"),
        (network().assign_attrs(units="degrees"), {}, "angles"),
        (network()[:0], {}, "no series"),
        (network().assign_coords(time=AEONS), {"by": "day"}, "too many"),
        (xr.DataArray(np.ones((1, 60_000)), {"time": HOURS}, ("station", "time")), {}, "too many"),
    ],
)
def test_wrong_calls_raise_at_once(da, options, message):
    lazy = da.copy(data=da.chunk().data)
    with factory.without_computing(), pytest.raises(ValueError, match=message):
        lazy.awb.pool(**{"over": "station"} | options)
