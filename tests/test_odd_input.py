"""Input that is unusual but legitimate, and input that only looks it."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests import factory
from tests.factory import along, analyse, analyse_quietly, assert_close, assert_same, each_method
from xtrend import UnusableSeriesError
from xtrend.status import Status

each_dataset = pytest.mark.parametrize("analysis", [*factory.OWN_OPTIONS, "compare_trends"])
FINDINGS = ("slope", "slope_after", "statistic", "p_value", "bandwidth", "value", "intercept")


def assert_answered_or_flagged(result):
    """No series has a finding and a status, or neither."""
    usable = result.status == Status.OK
    for name in FINDINGS:
        if name in result and "station" in result[name].dims:
            extra = [dim for dim in result[name].dims if dim != "station"]
            found = np.isfinite(result[name]).any(extra)
            np.testing.assert_array_equal(found, usable, name)


@pytest.mark.parametrize("dtype", ["f2", "f4", ">f8", "i1", "u2", "i8", bool])
@pytest.mark.parametrize("analysis", ["linear_trend", "monotonicity_test"])
def test_any_numeric_type_is_analysed_in_double_precision(dtype, analysis):
    da = factory.network(size=2)
    da = da > 21 if dtype is bool else (4 * da).astype(dtype)
    assert_same(analyse(da, analysis), analyse(da.astype(float), analysis))


@pytest.mark.parametrize("dtype", [complex, str, "M8[s]"])
def test_other_types_are_refused(dtype):
    with pytest.raises(TypeError, match="real numbers"):
        factory.station().astype(dtype).awb.linear_trend()


@pytest.mark.parametrize(
    "time",
    [
        ("time", np.arange(120.0), {"units": "days since 2000-01-01"}),
        ("time", np.arange(120.0), {"units": "days"}),
        ("time", np.arange(120.0), {"units": "s"}),
        pd.date_range("2000", periods=120, freq="MS").strftime("%Y%m%d").astype(int),
        pd.date_range("2000", periods=120, freq="MS").strftime("%Y-%m"),
    ],
    ids=["undecoded", "days", "seconds", "20000101", "strings"],
)
def test_times_that_are_not_years_are_refused(time):
    with pytest.raises(ValueError, match=r"to_datetime|decode_cf|convert it to dates"):
        factory.network().assign_coords(time=time).awb.linear_trend()


def test_declared_years_may_be_any_number():
    t = np.arange(-200_000, 0, 1000)
    da = along(("time", t, {"units": "years"}), 1e-3 * t + factory.red_noise(200, 0))
    assert analyse(da, "linear_trend").slope == pytest.approx(1e-3, rel=0.01)


@pytest.mark.parametrize(
    ("change", "dim"),
    [
        (lambda da: da.rename(time="date"), None),
        (lambda da: da.swap_dims(time="obs"), None),
        (lambda da: da.swap_dims(time="obs").assign_coords(obs=np.arange(120)), "obs"),
        (lambda da: da.rename(time="t").assign_coords(issued=da.time.values[0]), None),
        (lambda da: da.rename(time="t").assign_coords(end=("t", da.time.values[::-1])), "t"),
        (lambda da: da.rename(time="t", station="time"), "t"),
    ],
)
def test_the_time_coordinate_is_found(change, dim):
    da = factory.dated(factory.network())
    assert_close(analyse(change(da), "linear_trend", dim=dim).slope, da.awb.linear_trend().slope)


@pytest.mark.parametrize(
    ("change", "advice"),
    [
        (lambda da: da.drop_vars("time"), "no time coordinate"),
        (lambda da: da.isel(time=0), "no time coordinate"),
        (lambda da: da.isel(time=[]), "no times"),
        (lambda da: da.rename(time="t").assign_coords(end=("t", da.time.values)), "several"),
    ],
)
def test_a_time_coordinate_that_cannot_be_found(change, advice):
    with pytest.raises(ValueError, match=advice):
        change(factory.dated(factory.network())).awb.linear_trend()


@pytest.mark.parametrize("calendar", [None, "noleap"])
def test_values_without_a_date_are_left_out(calendar):
    da = factory.dated(factory.network(), calendar)
    times = da.time.values.copy()
    times[[0, 50]] = None
    undated = da.swap_dims(time="obs").assign_coords(time=("obs", times))
    result = analyse(undated, "smooth_trend").swap_dims(obs="time")
    assert_same(result, analyse(da.drop_isel(time=[0, 50]), "smooth_trend"))


def test_lazy_times_that_vary_by_station():
    da = factory.with_own_times(factory.dated(factory.network()))
    chunked = da.chunk(station=3, obs=50)
    with factory.without_computing():
        index = {"x": factory.proxy(factory.months())}
        lazy = analyse(chunked, "broken_trend", covariates=index, sigma=np.sqrt(chunked))
    assert_same(lazy, analyse(da, "broken_trend", covariates=index, sigma=np.sqrt(da)))


@each_dataset
@pytest.mark.parametrize("size", [0, 1])
def test_an_empty_or_single_dimension(analysis, size):
    da = factory.network(size=2)
    expected = analyse(da, analysis).expand_dims(level=size)
    assert_same(analyse(da.expand_dims(level=size), analysis), expected)


def test_stacked_dimensions_and_no_name():
    da = xr.concat([factory.network(seed) for seed in (0, 1)], "level").rename(None).drop_attrs()
    stacked = da.stack(cell=("level", "station"))
    assert_same(analyse(stacked, "broken_trend").unstack("cell"), analyse(da, "broken_trend"))
    pairs = analyse(stacked, "compare_trends", over="cell", n_boot=999).awb.fdr()
    assert pairs.q_value.sel(level=0, station="s0", cell_other="1, s2") > 0


@each_dataset
@each_method
def test_records_of_every_small_size(analysis, method):
    t = np.concatenate([factory.uneven_years(30), np.arange(2020.5, 2050)])
    rows = [np.arange(first, first + n) for first in (0, 30) for n in (*range(1, 15), 20, 30)]
    present = np.array([np.isin(np.arange(60), each) for each in rows])
    values = np.where(present, factory.red_noise(present.shape, 0), np.nan)
    da = xr.DataArray(values, {"time": t}, ("station", "time"))
    wide = {"bandwidth": 0.5} if "bandwidth" in factory.OWN_OPTIONS.get(analysis, {}) else {}
    whole = {"period": None} if analysis == "linearity_test" else {}
    result = analyse_quietly(da, analysis, method=method, **wide, **whole)
    assert_answered_or_flagged(result)
    assert (result.status[present.sum(axis=1) < 8] == Status.TOO_SHORT).all()
    assert (result.status[present.sum(axis=1) == 30] == Status.OK).any()


@each_dataset
@each_method
def test_noise_free_and_degenerate_values(analysis, method):
    t = factory.months()
    cycle, line = np.cos(2 * np.pi * t), 3 * (t - 2000)
    shapes = [line, line + cycle, cycle, factory.valley(t), 1.0 * (t > 2005), 1.0 * (t == t[60])]
    da = xr.DataArray(shapes, {"time": t}, ("station", "time"))
    result = analyse_quietly(da, analysis, method=method)
    if analysis not in ("segmented_trend", "stepped_trend"):  # which leave a line without a test
        assert_answered_or_flagged(result)
    assert (result.status == Status.OK).any()


@each_method
def test_noise_free_lines_give_their_exact_answers(method):
    t = factory.months()
    line = along(t, 3 * (t - 2000) + np.cos(2 * np.pi * t))
    fit = analyse(line, "linear_trend", method=method)
    assert_close([fit.slope_lower, fit.slope_upper], [3, 3])
    assert analyse(line - 3 * (t - 2000), "linear_trend", method=method).p_value == 1
    assert analyse(line, "segmented_trend", method=method).n_breaks == 0
    with pytest.raises(UnusableSeriesError, match="fits it exactly"):
        analyse(line, "break_test", method=method)
    bent = analyse(line + np.maximum(t - t[70], 0), "segmented_trend", method=method)
    assert (bent.n_breaks, bent.break_year[0]) == (1, t[70])
    assert_close(bent.slope, [3, 4, np.nan])


@each_dataset
@each_method
def test_extreme_options(analysis, method):
    own = factory.OWN_OPTIONS.get(analysis, {})
    extremes = [{"n_boot": 1}, {"alpha": 1e-9}, {"alpha": 0.999}, {"gamma": 0, "harmonics": 0}]
    if "bandwidth" in own:
        extremes += [{"bandwidth": 1}, {"bandwidth": 0.0101}, {"bandwidth": 1e-12}]
    if "break" in analysis or "broken" in analysis:
        extremes += [{"trim": 1e-9}, {"trim": 0.4999}]
    if analysis == "amplitude_trend":  # which refuses to go without harmonics
        extremes[3] = {"gamma": 0, "harmonics": 1}
    fixed = {"segmented_trend": {"n_breaks": 2}, "stepped_trend": {"n_shifts": 2}}.get(analysis, {})
    for options in extremes:
        da = factory.network(size=3)[1:]
        assert_answered_or_flagged(analyse_quietly(da, analysis, method=method, **fixed | options))


@pytest.mark.parametrize(
    ("times", "harmonics"),
    [
        (pd.date_range("1960", periods=50, freq="YS") + pd.Timedelta(days=182), 0),
        (pd.date_range("2000-07-01", periods=50, freq="12MS"), 0),
        (pd.date_range("2000", periods=60, freq="D"), 0),
        (pd.date_range("2000", periods=80, freq="QS"), 2),
        (pd.date_range("2000", periods=80, freq="MS"), 3),
    ],
    ids=["annual", "1 July", "two months", "quarterly", "monthly"],
)
def test_automatic_harmonics_are_those_that_the_sampling_identifies(times, harmonics):
    result = analyse(factory.proxy(times), "linear_trend")
    assert result.harmonics == harmonics == result.fourier_cos.count()
