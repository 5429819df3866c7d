import pickle
import re
from xml.etree import ElementTree

import dask
import numpy as np
import pytest
import xarray as xr
from IPython.core.formatters import DisplayFormatter

from tests.report.conftest import OWN_OPTIONS
from xtrend.report.presentations.of_growth_rate import Period, significant_periods

pytestmark = pytest.mark.filterwarnings("ignore::xtrend.UnusableSeriesWarning")

NUMBER = r"(-?[\d.]+(?:e-?\d+)?)"
EXPECTED = {
    "linear_trend": "ppb per year",
    "quadratic_trend": "ppb per year squared",
    "quantile_trend": "for quantile 0.95",
    "sen_trend": "Kendall's tau",
    "season_trends": "p-value of one common slope",
    "level_shift": "first at the new level",
    "break_test": "ppb^2",
    "broken_trend": "2012-01-01",
    "segmented_trend": "against one fewer",
    "select_bandwidth": "local minima",
    "smooth_trend": "0.1 (1.99 years)",
    "growth_rate": "significant fall",
    "extremum": "Minimum of the trend",
    "linearity_test": "slope of the null line",
    "shape_test": "polynomial of degree 2",
    "monotonicity_test": "increasing throughout",
    "compare_trends": "1 of 1 pairs differ",
    "analyze": "Monotonicity test: ozone",
}


def flat(result):
    return " ".join(result.awb.summary().split())


def interval_after(words, text):
    return [float(n) for n in re.search(rf"{words} {NUMBER} \[{NUMBER}, {NUMBER}\]", text).groups()]


def test_every_analysis_reads_the_same_fresh_lazy_and_reopened(stations, analysis, run, tmp_path):
    result = run(stations, analysis)
    text = result.awb.summary()
    assert EXPECTED[analysis] in text
    assert "2000-01-01 to 2019-12-01" in text
    assert run(stations.chunk(station=1), analysis).awb.summary() == text
    result.to_netcdf(tmp_path / "result.nc")
    with xr.open_datatree(tmp_path / "result.nc") as reopened:
        assert reopened.awb.summary() == text


def test_every_analysis_without_bootstrap_or_components(stations, analysis, run):
    options = {"n_boot": 0} | ({} if analysis == "smooth_trend" else {"components": False})
    options |= {"n_breaks": 2} if analysis == "segmented_trend" else {}
    text = flat(run(stations, analysis, **options))
    assert "Estimates only" in text
    assert "south" in text
    assert not re.search(r"\[|seed|unreliable|p-value", text)


def test_every_analysis_after_selecting_a_station(stations, analysis, run):
    text = flat(run(stations, analysis).sel(station="south"))
    assert "ozone (station=south)" in text
    assert ("north" in text) == (analysis == "compare_trends")


def test_shows_the_results_own_numbers(north, run):
    fit = run(north, "broken_trend", alpha=0.1, method="calibrated")
    text = flat(fit)
    assert 'method="calibrated", 99 replicates, seed 7, 90% level' in text
    dates = [str(fit[f"break_date{side}"].values)[:10] for side in ("", "_lower", "_upper")]
    assert "break {} [{}, {}]".format(*dates) in text
    for words, name in (("slope before", "slope_before"), ("year slope after", "slope_after")):
        expected = [fit[name + side] for side in ("", "_lower", "_upper")]
        np.testing.assert_allclose(interval_after(words, text), expected, atol=1e-3)
    percent = interval_after("ppb per year slope before", text)
    assert percent[0] == pytest.approx(-100 / float(fit.baseline), abs=0.02)
    assert f"baseline {float(fit.baseline):.1f} ppb" in text
    assert "the mean of the trend" in text


def test_displays_unquoted(north, run):
    text = run(north, "linear_trend").awb.summary()
    assert isinstance(text, str)
    assert repr(text) == str(text)


def test_a_given_break_has_no_interval(north, run):
    assert "break 2010-06-01 (given)" in flat(run(north, "broken_trend", break_date="2010-06-01"))


def test_covariates_and_q_values(stations, run):
    index = xr.DataArray(np.random.default_rng(2).normal(size=240), {"time": stations.time})
    fit = run(stations + 5 * index, "broken_trend", covariates={"enso": index})
    assert interval_after("south enso", flat(fit))[0] == pytest.approx(5, abs=0.05)
    text = flat(run(stations, "break_test").awb.fdr())
    assert re.search(r"north \S+ \S+ 0.01 0.01 yes", text)
    assert "2 after fdr" in text


def test_dates_are_in_the_calendar_of_the_data(north, run):
    months = xr.date_range("2000-01-30", periods=240, freq="30D", calendar="360_day")
    late = north.assign_coords(time=months).isel(time=slice(1, None))
    assert "2000-02-30 to 2019-12-30" in flat(run(late, "linear_trend"))
    decimal = north.assign_coords(time=2000 + np.arange(240) / 12)
    assert "break 2012.000 [" in flat(run(decimal, "broken_trend"))


def test_units_that_differ_by_a_coordinate(gases, run):
    fit = run(gases, "linear_trend")
    assert re.search(r"co2 ppm -.* ch4 ppb -", flat(fit))
    assert "ppb per year" in flat(fit.sel(gas="ch4"))
    assert "ppm" not in flat(fit.sel(gas="ch4"))


def test_growth_periods_follow_each_stations_own_times(stations, run):
    times = np.stack([stations.time, stations.time + np.timedelta64(3653, "D")])
    times[0, -12:] = np.datetime64("NaT")
    ragged = stations.rename(time="obs").drop_vars("obs")
    ragged = ragged.assign_coords(time=(("station", "obs"), times))
    for data in (ragged, ragged.chunk(station=1)):
        text = flat(run(data, "growth_rate"))
        assert re.search(r"north \S+ \S+ 2012-\S+ to 2018-\S+ 2000-\S+ to 2011-", text)
        assert re.search(r"south \S+ \S+ 2022-\S+ to 2029-\S+ 2010-\S+ to 2021-", text)


def test_periods_end_at_gaps_and_changes_of_sign():
    years = np.array([9.0, 1, 2, 3, 4, 5, 8, np.nan])
    direction = np.array([-1, 1, 1, np.nan, 1, -1, -1, 1])
    assert significant_periods(years, direction, 2) == [
        Period(1, 1, 2),
        Period(1, 4, 4),
        Period(-1, 5, 5),
        Period(-1, 8, 9),
    ]


def test_a_large_batch_is_counted_and_shortened(grid, run):
    fit = run(grid.stack(station=["lat", "lon"]), "linear_trend")
    text = flat(fit)
    assert f"32 series, 31 usable. {int((fit.p_value <= 0.05).sum())} have" in text
    assert "Trend (21 rows not shown)" in text
    assert interval_after("60 0", text)[0] == pytest.approx(1, abs=0.05)
    assert "-60 315 " in text
    assert " 20 45 " not in text
    assert "empty (-20 135): it has no finite values, or none in the period" in text


def test_a_grid_gives_its_finding_and_its_range(grid, run):
    grid[:, 3, :2] -= grid.time
    fit = run(grid, "linear_trend", alpha=0.01)
    text, found = flat(fit), fit.slope.where(fit.p_value <= 0.01)
    assert f"32 cells, 1 masked, 31 usable. {int(found.count())} have" in text
    assert f"{int((found > 0).sum())} are positive and {int((found < 0).sum())} negative" in text
    median = float(re.search(rf"median slope is {NUMBER} K per year", text)[1])
    assert median == pytest.approx(float(fit.slope.median()), rel=1e-3)
    ranked = re.search("slope K per year" + f" {NUMBER}" * 5, text).groups()
    expected = np.sort(fit.slope.values, axis=None)[[0, 2, 15, 28, 30]]
    np.testing.assert_allclose(np.array(ranked, float), expected, rtol=1e-3)
    assert "In every cell observations 40 start of span 1980 end of span 2019 " in text


def test_every_analysis_of_a_grid_has_no_rows_of_cells(grid, analysis, run):
    options = {"over": "lat"} if analysis == "compare_trends" else {}
    options |= {"bandwidth": 0.25} if "bandwidth" in OWN_OPTIONS[analysis] else {}
    if analysis == "season_trends":
        grid = grid.assign_coords(time=1980.1 + np.arange(40) / 4)
    text = flat(run(grid, analysis, n_boot=19, **options))
    assert "Over the cells" in text
    assert not re.search(r"not shown|\[|nan|empty", text)


def test_a_mask_is_no_fault_but_other_failures_are(grid, run):
    fit = run(grid, "linear_trend")
    assert "No result" not in flat(fit) + flat(fit.where(fit.lat > 0))
    grid[:, 1, 1] = 3.0
    text = flat(run(grid, "linear_trend"))
    assert "1 masked, 30 usable" in text
    assert "No result - constant (lat=20, lon=45)" in text
    assert "no finite values" in flat(run(grid * np.nan, "linear_trend"))


def test_a_grids_cautions_count_its_cells(grid, run):
    fit = run(grid, "linear_trend")
    fit["persistence"][:] = 1
    assert "Applies to" not in flat(fit)
    fit["persistence"][0] = 0
    assert "Applies to 23 of 31 cells." in flat(fit)


def test_a_grids_units_are_not_pooled(grid, run):
    gases = xr.concat([grid, 1000 * grid], "gas").drop_attrs()
    gases = gases.assign_coords(gas=["co2", "ch4"], gas_units=("gas", ["ppm", "ppb"]))
    text = flat(run(gases, "linear_trend", n_boot=0))
    for words, highest in (("co2 ppm", 1), ("ch4 ppb", 1000)):
        row = re.search(f"slope, {words} per year" + f" {NUMBER}" * 5, text)
        assert float(row[5]) == pytest.approx(highest, rel=0.05)


def test_what_analyses_share_is_said_once(stations, run):
    stations[1] = np.nan
    tree = run(stations, "analyze", method="calibrated")
    text = flat(tree)
    for words in (
        "seed 7",
        "2 series, 1 usable",
        "Square brackets",
        "no finite values",
        "0.1 (1.99",
    ):
        assert text.count(words) == 1, words
    assert "counted as trend. Applies to linear_trend, break_test, broken_trend" in text
    tree["extremum"].attrs["seed"] = "8"
    assert flat(tree).count("seed 7") == 6


def test_a_notebook_shows_tables(stations, run):
    awkward = "<b>$x$</b>"
    summary = run(stations.assign_coords(station=[awkward, "b"]), "linear_trend").awb.summary()
    shown, _ = DisplayFormatter().format(pickle.loads(pickle.dumps(summary)))
    assert shown["text/plain"] == str(summary)
    page = ElementTree.fromstring(shown["text/html"].replace("<br>", ""))
    name, slope, *_ = (cell.text for cell in page.find(".//tbody/tr"))
    assert name == awkward
    assert slope in summary
    assert "unreliable" in "".join(page.find("aside").itertext())


def test_an_unusable_series_gets_a_remedy_and_no_numbers(stations, analysis, run):
    short = stations.isel(station=[0]).where(stations.time.dt.month == 1).isel(time=slice(50))
    da = xr.concat([stations, short.assign_coords(station=["brief"])], "station", join="outer")
    text = run(da, analysis).awb.summary()
    assert "too_short (brief): it is too short" in text
    rows = {" ".join(line.split()) for line in text.splitlines() if line.startswith("  brief")}
    assert rows == {"brief 5 2000-01-01 to 2004-01-01 n/a"}


def test_selections_along_the_results_own_dimensions(north, run):
    assert "test=sup" in flat(run(north, "linearity_test").sel(test="sup"))
    segment = run(north, "segmented_trend").sel(segment=2)
    assert interval_after("slope", flat(segment))[0] == pytest.approx(1, abs=0.05)


def test_pairs_of_one_unlabelled_station(stations, run):
    compared = run(stations.drop_vars("station"), "compare_trends").isel(station=1)
    pairs = flat(compared).partition("Pairs")[2]
    assert pairs.count("[") == 2  # one difference and one ratio
    expected = float(compared.slope_difference[0])
    assert interval_after("0", pairs)[0] == pytest.approx(expected, abs=0.01)


def test_masked_series_are_left_out(stations, run):
    fit = run(stations, "broken_trend")
    text = flat(fit.where(fit.slope_after > 1.5))
    assert "north" not in text
    assert "masked (1 series)" in text


def test_a_file_of_several_variables(stations, run):
    groups = {f"/{name}/linear_trend": run(stations, "linear_trend") for name in ("o3", "co")}
    text = flat(xr.DataTree.from_dict(groups))
    assert "[o3/linear_trend]" in text
    assert "[co/linear_trend]" in text


@pytest.mark.parametrize("name", ["analyze", "growth_rate"])
def test_a_lazy_result_is_computed_once_and_not_along_time(stations, run, name):
    reads, sizes = [], []

    def counted(block):
        reads.append(1)
        return block

    def scheduler(graph, keys, **options):
        results = dask.get(graph, keys)
        sizes.append(max(np.size(each) for each in dask.core.flatten(list(map(list, results)))))
        return results

    data = stations.chunk(station=1).data.map_blocks(counted, meta=np.empty((0, 0)))
    lazy = run(stations.copy(data=data), name)
    with dask.config.set(scheduler=scheduler):
        lazy.awb.summary()
    assert len(reads) == 2
    assert len(sizes) == 1
    assert sizes[0] < stations.sizes["time"]


def test_what_is_no_result_is_refused(stations, run):
    fit = run(stations, "linear_trend")
    for wrong, advice in (
        (stations.to_dataset(), "holds no xtrend result"),
        (fit[["slope"]], "pass it whole"),
        (fit.isel(station=[]), "check the selection"),
        (fit.assign_attrs(analysis="wavelets"), "upgrade"),
    ):
        with pytest.raises(ValueError, match=advice):
            wrong.awb.summary()


def test_real_gases_keep_their_units(shared):
    da = xr.load_dataset(shared / "data/records/co2_ch4_daily.nc").mole_fraction
    text = flat(da.awb.linear_trend(n_boot=19, seed=1))
    assert interval_after("co2 MLO ppm", text)[0] == pytest.approx(1.8, abs=0.05)
    assert "unreliable" in text


def test_the_note_on_bends_leads_with_what_most_series_had(grid, run):
    fit = run(grid, "linear_trend", method="calibrated")
    one, widening = (fit.lat == 60) & (fit.lon == 0), 0 * fit.slope + 1
    few = flat(fit.assign(span_widening=widening.where(one)))
    assert "noise, except that slow bends were counted as trend for lat=60, lon=0." in few
    most = flat(fit.assign(span_widening=widening.where(~one)))
    assert "as trend. Slow bends too were counted as noise for lat=60, lon=0." in most


def test_one_series_is_counted_in_the_singular(grid, run):
    fit = run(grid, "linear_trend")
    text = flat(fit.assign(p_value=(0 * fit.p_value).where((fit.lat == 60) & (fit.lon == 0), 1)))
    assert "1 has a significant slope" in text
    assert "1 is positive" in text


@pytest.mark.parametrize("intervals", [("slope_after",), ("break_year",), ()])
def test_chosen_intervals_keep_the_finding_and_the_key(stations, run, intervals):
    text = flat(run(stations, "broken_trend", intervals=intervals))
    assert ("Square brackets" in text) == bool(intervals)
    assert "above zero in 2, below in 0" in text
