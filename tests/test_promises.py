"""What holds for every analysis and every method. Wrong arguments are in test_arguments.py."""

import dask
import numpy as np
import pytest
import xarray as xr
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from tests import factory
from tests.factory import analyse, analyse_quietly, assert_close, assert_same
from xtrend import UnusableSeriesError, UnusableSeriesWarning
from xtrend.status import Status

pytestmark = factory.each_analysis_and_method

seeds = st.integers(0, 2**32)


def for_some(count, **strategies):
    quick = settings(
        max_examples=count, derandomize=True, database=None, deadline=None, phases=[Phase.generate]
    )
    return lambda test: quick(given(**strategies)(test))


def network(method, seed=0, size=4):
    """Without most of its bend for "ar1", which would have no degrees of freedom left."""
    da = factory.network(seed, size)
    return da - 0.4 * np.abs(da.time.values - 2005) if method == "ar1" else da


def extras(da, wanted, seed):
    """Uncertainties and a covariate that differ by station."""
    if not wanted:
        return {}
    index = da.copy(data=factory.red_noise(da.shape, seed + 1))
    return {"sigma": factory.sigma_like(da, seed), "covariates": {"index": index}}


@pytest.mark.parametrize("weighted", [False, True])
@for_some(2, seed=seeds)
def test_a_series_is_the_same_alone_and_with_its_gaps_dropped(analysis, method, weighted, seed):
    da = network(method, seed)
    options = {"method": method, "seed": seed, "keep_replicates": method != "ar1"}
    batch = analyse_quietly(da, analysis, **options, **extras(da, weighted, seed))
    for name in ("s1", "s3"):
        alone = da.sel(station=[name]).dropna("time")
        expected = batch.sel(station=[name])
        if "time" in expected.dims:
            expected = expected.sel(time=alone.time)
        result = analyse_quietly(alone, analysis, **options, **extras(da, weighted, seed))
        if "centre_year" in expected.dims:  # the windows are those of the array's period
            expected = expected.sel(centre_year=result.centre_year)
        assert_same(result, expected, ignore=["completeness"])  # it is of the array's period
    assert not batch.status.all()


def test_a_time_coordinate_that_varies_by_station_changes_nothing(analysis, method):
    da, options = factory.dated(network(method, size=3)), {"method": method}
    options["covariates"] = {"index": factory.proxy(da.time.values)}
    shared = analyse(da, analysis, **options)
    ragged = analyse(factory.with_own_times(da).T, analysis, **options)
    own = ragged.isel(station=2)
    expected = shared.isel(station=2)
    if "obs" in own.dims:
        own = own.isel(obs=own.time.notnull().values).swap_dims(obs="time")
        expected = expected.sel(time=own.time)
    assert_same(own, expected)


@for_some(
    2,
    seed=seeds,
    weighted=st.booleans(),
    order=st.permutations(["time", "row", "column"]),
    chunks=st.fixed_dictionaries({"time": st.integers(30, 120), "row": st.integers(1, 2)}),
    replicate_chunks=st.sampled_from([13, None, 1000]),
)
def test_order_and_chunks_change_nothing_and_nothing_is_computed_early(
    analysis, method, seed, weighted, order, chunks, replicate_chunks
):
    flat = network(method, seed)
    da = xr.DataArray(flat.values.reshape(2, 2, -1), {"time": flat.time}, ("row", "column", "time"))
    options = {"method": method, "seed": seed, "keep_replicates": method != "ar1"}
    options |= extras(da, weighted, seed)
    with factory.without_computing():
        chunked = da.transpose(*order).chunk(chunks)
        lazy = analyse(chunked, analysis, replicate_chunks=replicate_chunks, **options)
    assert all(each.chunks is not None for each in lazy.data_vars.values())
    assert lazy.status.dims == tuple(dim for dim in order if dim != "time")
    with dask.config.set(scheduler="threads"):
        assert_same(lazy, analyse_quietly(da, analysis, **options))


def assert_unchanged(changed, plain, method):
    """A bootstrap's p-value is a count; that of "ar1" is only the same to rounding."""
    compare = xr.testing.assert_allclose if method == "ar1" else xr.testing.assert_equal
    compare(*xr.broadcast(changed, plain))


def is_free_of_units(name):
    others = ("p_value", "bandwidth", "n_breaks", "n_shifts", "at_edge", "direction", "status")
    return "_year" in name or name in others or name in ("p_value_amplitude", "p_value_phase")


@pytest.mark.parametrize("weighted", [False, True])
@for_some(2, seed=seeds)
def test_units_and_offsets_change_no_date_and_no_p_value(analysis, method, weighted, seed):
    da = network(method, seed, size=3)[1:]
    options = {"method": method, "seed": seed, **extras(da, weighted, seed)}
    plain = analyse_quietly(da, analysis, **options)
    changes = xr.concat([1e16 * da, 1e-9 * da, da + 1e5, da - 20], "change")
    changed = analyse_quietly(changes, analysis, **options)
    for name in plain.data_vars:
        if is_free_of_units(name):
            assert_unchanged(changed[name], plain[name], method)
        elif name.startswith(("slope", "growth_rate")) and "percent" not in name:
            assert_close(changed[name][0] / 1e16, plain[name], name=name)
            assert_close(changed[name][2], plain[name], name=name)


@pytest.mark.parametrize("harmonics", [0, 3])
def test_rounding_breaks_no_tie_in_whole_numbers(analysis, method, harmonics):
    t = factory.months()
    counts = factory.along(t, (np.abs(t - 2005) + factory.red_noise(len(t), 0)).round())
    options = {"method": method, "harmonics": harmonics}
    if analysis == "amplitude_trend":
        options["harmonics"] = max(harmonics, 1)  # it has nothing to fit without them
    if analysis == "extremum":
        options["kernel"] = "uniform"  # gives a trend with level stretches
    changes = xr.concat([counts, 1e16 * counts, 1e-9 * counts, 0.1 * counts + 1e3], "change")
    result = analyse(changes, analysis, **options)
    for name in filter(is_free_of_units, result):
        assert_unchanged(result[name], result[name][0], method)


def unusable_series(good):
    t = good.time
    return {
        Status.EMPTY: good * np.nan,
        Status.TOO_SHORT: good.where(t < 2000.4),
        Status.CONSTANT: 0 * good + 0.1,
        Status.UNIDENTIFIABLE_HARMONICS: good.where(t % 1 < 0.2),
        Status.SUSPECT_FILL: good.where(t != t[50], -999.99),
        Status.OUT_OF_RANGE: good * 1e-200,
    }


def test_unusable_series_get_nan_a_status_and_one_warning(analysis, method):
    good = network(method)[0].drop_vars("station")
    bad = unusable_series(good)
    options = {"method": method, "harmonics": 3, "keep_replicates": method != "ar1"}
    with pytest.warns(UnusableSeriesWarning, match="6 of 7 series") as caught:
        result = analyse(xr.concat([*bad.values(), good], "station"), analysis, **options)
    assert [each.filename for each in caught] == [factory.__file__]
    assert result.status.values.tolist() == [*bad, Status.OK]
    assert_same(result.isel(station=-1), analyse(good, analysis, **options))
    for name, values in result.isel(station=slice(-1)).data_vars.items():
        if values.dtype.kind == "f" and name not in ("first_year", "last_year"):
            assert values.isnull().all(), name
        elif values.dtype == bool:
            assert not values.any(), name
    for status, series in bad.items():
        with pytest.raises(UnusableSeriesError) as error:
            analyse(series, analysis, **options)
        assert error.value.status == status


@for_some(2, seed=seeds)
def test_disorder_repeats_and_infinities_are_cleaned_and_counted(analysis, method, seed):
    clean, rng = network(method, seed)[:1], np.random.default_rng(seed)
    clean[0, [7, 8]] = np.nan
    repeats = clean.isel(time=[20, 60, 61])
    messy = xr.concat([clean, repeats + 0.5, repeats - 0.5], "time")
    messy[0, [7, 8]] = [np.inf, -np.inf]
    messy = messy.isel(time=rng.permutation(messy.sizes["time"]))
    messy.values.flags.writeable = False
    before = messy.copy(deep=True)

    result = analyse_quietly(messy, analysis, method=method)
    xr.testing.assert_identical(messy, before)
    counts = ("n_duplicates", "n_unsorted", "n_infinite")
    assert_same(result, analyse_quietly(clean, analysis, method=method), ignore=counts)
    t = messy.time.values[np.isfinite(messy.values[0])]
    late = sum(t[i] < t[:i].max() for i in range(1, len(t)))
    assert [result[name].item() for name in ("n_obs", *counts)] == [118, 6, late, 2]
    if "residual" in result:
        xr.testing.assert_equal(result.time, clean.time)
        assert result.residual[0, [7, 8]].isnull().all()
