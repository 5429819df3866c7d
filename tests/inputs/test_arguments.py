"""Wrong arguments raise at the call, with advice; options may differ by series."""

import inspect

import cftime
import numpy as np
import pytest
import xarray as xr

from tests import factory
from tests.factory import analyse, analyse_quietly, assert_same
from xtrend.accessor import TrendAccessor
from xtrend.status import Status

DA = factory.network(size=3)
PER_STATION = DA.isel(time=0, drop=True).copy(data=[1.0, 1, 1])
WIDTHS = [0, -0.1, 730, "730", "6M", "-2D", True, np.nan, 2 * PER_STATION, 0.1 + 0 * DA]
WRONG = {
    "dim": ["height", "station", ["time"]],
    "between": [2004, (2004,), (2008, 2004), (1900, 1910), ("then", None), (PER_STATION, None)],
    "min_completeness": [70, -0.1, "0.7", True],
    "harmonics": [-1, 2.5, "3", None, True, 1000],
    "covariates": [DA, ["enso"], {"enso": DA.values}, {1: DA}],
    "sigma": [1.0, DA.values, -DA, DA.astype(str), DA[:2], DA[:, 1:], DA.rename(station="site")],
    "n_boot": [-1, 99.5, None, "999", 10**7],
    "alpha": [0, 1, 95, np.nan, "5%"],
    "seed": [-1, 1.5, "lucky", np.random.default_rng(0)],
    "method": ["AWB", None, ["awb"]],
    "theta": [0, 1],
    "gamma": [1, -0.1, "auto"],
    "step": [0, -1, 30, 1e-300, "1", "1m", "daily", np.timedelta64("NaT", "D")],
    "replicate_chunks": [0, "auto", 2.5],
    "components": ["no", None],
    "keep_replicates": [1],
    "intervals": [True, 3, ("slope", 1), "everything", ("p_value",), ("coefficient",)],
    "progress": ["yes"],
    "baseline": [
        *("end", 0, -1, None, (2005,), (2005, 2003), (1900, 1910), ("spring", None), DA),
        *(-PER_STATION, PER_STATION[:2], PER_STATION.assign_attrs(units="ppm")),
    ],
    "q": [0, 1, 50, (), (0.5, 95), "median", None, [[0.5]], np.linspace(0.001, 0.999, 999)],
    "by": ["year", None, {}, [[12, 1]], {"wet": []}, {"wet": [0, 1]}, {"a": [1, 2], "b": [2, 3]}],
    "shift_date": ["05/06/2004", np.nan, [2004]],
    "with_slope": ["no", None],
    "n_shifts": [0, 9, "two"],
    "max_shifts": [0, "auto"],
    "log": ["yes", None, 10],
    "within": ["year", True],
    "censored": [True, "keep", DA, (DA > 0).values, (DA > 0)[:2]],
    "noise": ["control.nc", DA.values, DA],
    "window": [0, -5, "long", [], [[3]], None, 500],
    "every": [0, "often", None],
    "slope": [0, "0.1", np.nan, DA],
    "power": [0, 1, 90, None],
    "trim": [0, 0.5, 10],
    "residuals": ["alt"],
    "break_date": [
        *("05/06/2004", "2004-02-30", np.nan, True, np.datetime64("NaT", "D"), [2004]),
        *(np.timedelta64(5, "D"), DA.station, 2004 * PER_STATION[:2]),
    ],
    "n_breaks": [0, 9, "two"],
    "max_breaks": [0, "auto"],
    "bandwidth": [*WIDTHS, "auto", None],
    "test_bandwidth": [*WIDTHS, "mcv"],
    "bandwidths": [0.1, [], [0.1, 2], [[0.1], 0.2], ["730D"], "wide"],
    "leave_out": [-1, 0.5, 10**30, "months", True],
    "max_memory": ["long", 0, "-3D", "730D"],
    "kernel": ["gaussian"],
    "degree": [2, True],
    "seasonal": [True],
    "period": [2004, "2004", (2004,), (2008, 2004), ("then", None), slice(2001, 2009, 2)],
    "kind": ["minimum"],
    "direction": ["up"],
    "shape": [-1, 2.0, "linear", [], [np.sin, 1], lambda t: t[:3]],
    "over": ["time", "site", ["station"]],
}
KEYWORDS = {
    name: list(inspect.signature(method).parameters)[1:]
    for name, method in vars(TrendAccessor).items()
    if not name.startswith("_")
}


@pytest.mark.parametrize("analysis", KEYWORDS)
def test_every_wrong_value_of_every_keyword_raises_at_the_call(analysis):
    call = getattr(DA.chunk().awb, analysis)
    required = {"shape_test": {"shape": 2}, "running_trend": {"window": 3}}.get(analysis, {})
    with factory.without_computing():
        for keyword in KEYWORDS[analysis]:
            for value in WRONG[keyword]:
                with pytest.raises((ValueError, TypeError), match=r"; \w+|must") as error:
                    call(**required | {keyword: value})
                named = {"covariates": "covariate", "dim": "dim|time coordinate"}
                error.match(named.get(keyword, keyword))


@pytest.mark.parametrize("analysis", KEYWORDS)
def test_every_keyword_is_in_the_help(analysis):
    text = getattr(TrendAccessor, analysis).__doc__
    assert all(f"\n{keyword} : " in text for keyword in KEYWORDS[analysis])


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"n_boot": 0}, "19 or more"),
        ({"n_boot": 98, "alpha": 0.01}, "99 or more"),
        ({"n_breaks": 4, "trim": 0.2}, "fewer breaks"),
    ],
)
def test_breaks_that_could_never_be_found(options, advice):
    with pytest.raises(ValueError, match=advice):
        DA.awb.segmented_trend(**options)


def test_sigma_in_another_order_is_matched_by_label_or_refused():
    sigma = factory.sigma_like(DA)
    expected = analyse(DA, "linear_trend", sigma=sigma)
    assert_same(analyse(DA, "linear_trend", sigma=sigma[::-1, ::-1].T), expected)
    da, sigma = (each.swap_dims(time="obs") for each in (DA, sigma))
    assert_same(analyse(da, "linear_trend", sigma=sigma).swap_dims(obs="time"), expected)
    with pytest.raises(ValueError, match="same order"):
        analyse(da, "linear_trend", sigma=sigma[:, ::-1])


DATES = ["2003-02-11", "2004-12-01", "2006-07-15"]
DAYS = np.array([500, 700, 900], "m8[D]")


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("calendar", [None, "360_day"])
@pytest.mark.parametrize(
    ("analysis", "keyword", "values"),
    [
        ("smooth_trend", "bandwidth", [0.1, 0.2, 0.3]),
        ("growth_rate", "bandwidth", DAYS),
        ("monotonicity_test", "test_bandwidth", DAYS),
        ("broken_trend", "break_date", [2003.3, 2004, 2006.5]),
        ("broken_trend", "break_date", np.array(DATES, "M8[s]")),
        ("broken_trend", "break_date", [cftime.Datetime360Day(2004, m, 9) for m in (1, 5, 9)]),
        ("linearity_test", "period", ["2006", "2007-06", "2008-02-15"]),
    ],
    ids=["fractions", "durations", "test durations", "years", "dates", "cftime", "strings"],
)
def test_options_for_each_series(analysis, keyword, values, calendar, lazy):
    def call(da, value):
        return analyse(da, analysis, **{keyword: (None, value) if keyword == "period" else value})

    da, given = factory.dated(DA, calendar), PER_STATION.copy(data=values)[::-1]
    with factory.without_computing():
        result = call(da, given.chunk(station=2) if lazy else given)
    assert bool(result.chunks) == lazy
    assert_same(result.isel(station=2), call(da[2], values[2]))


def test_one_lazy_result_feeds_another():
    da = factory.dated(DA)
    with factory.without_computing():
        start = analyse(da.chunk(station=1), "extremum").extremum_date
        chained = analyse(da, "linearity_test", period=(start, None))
    assert_same(chained, analyse(da, "linearity_test", period="after_minimum"))


@pytest.mark.parametrize(
    ("analysis", "keyword", "values", "status"),
    [
        ("smooth_trend", "bandwidth", [0.1, 1e-9, np.nan], Status.BANDWIDTH_UNUSABLE),
        ("smooth_trend", "bandwidth", [0.1, -3, np.nan], Status.BANDWIDTH_UNUSABLE),
        ("broken_trend", "break_date", [2004, 1990, np.nan], Status.BREAK_OUTSIDE_RECORD),
        ("extremum", "period", [2004, 2009.9, np.nan], Status.PERIOD_TOO_SHORT),
    ],
)
def test_a_bad_option_of_one_series_costs_only_that_one(analysis, keyword, values, status):
    given = xr.DataArray(values, dims="station").chunk()
    given = (given, None) if keyword == "period" else given
    result = analyse_quietly(DA, analysis, **{keyword: given})
    assert result.status.values.tolist() == [Status.OK, status, Status.MISSING_OPTION]
