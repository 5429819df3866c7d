"""The command gives the numbers that the accessor gives."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from xtrend.cli import batch, main
from xtrend.cli.settings import ANALYSES
from xtrend.cli.spreadsheet import as_text
from xtrend.io import open_series
from xtrend.io.assembly import joining

QUICK = "--n-boot 19 --seed 1"


def saved(group, path="out.nc"):
    return xr.load_dataset(path, group=group)


def assert_same_numbers(actual, expected):
    assert set(actual.data_vars) == set(expected.data_vars)
    for name, array in expected.data_vars.items():
        if array.dtype.kind == "M":
            assert not (abs(actual[name].variable - array.variable) > pd.Timedelta("1s")).any()
        else:
            np.testing.assert_allclose(actual[name], array, rtol=1e-6, atol=1e-8, err_msg=name)


@pytest.fixture
def network(station):
    station("A", 1.0, n=90)
    station("B", -2.0, years=6, file="B1")
    station("C", 0.0)
    station("B", -2.0, start=2006, years=6, file="B2")


@pytest.mark.filterwarnings("ignore::xtrend.UnusableSeriesWarning")
def test_stations_computed_apart_equal_the_accessor_on_all(network, run, folder):
    assert run(f"{QUICK} --fdr 0.2 --table t.csv", "analyze")[0] == 0
    series = open_series("in")
    expected = series.awb.analyze(n_boot=19, seed=1).awb.fdr(0.2)
    tree = xr.load_datatree("out.nc")
    for name, child in expected.children.items():
        assert_same_numbers(tree[f"ch4/analyze/{name}"].to_dataset(), child.to_dataset())
    linear = tree["ch4/analyze/linear_trend"]
    np.testing.assert_array_equal(linear.time, series.time)
    assert (linear.slope.units, linear.fdr_alpha) == ("ppb year-1", 0.2)
    assert linear.significant.dtype == bool
    assert (tree.attrs["seed"], tree.attrs["format_version"]) == ("1", 1)

    table = pd.read_csv("t.csv").set_index("station")
    assert table["n_obs"].to_dict() == {"A": 90, "B": 240, "C": 120}
    np.testing.assert_allclose(table["linear_trend.slope"], [1, -2, 0], atol=0.05)
    u2 = expected["monotonicity_test"].p_value.sel(test="u2")
    np.testing.assert_allclose(table["monotonicity_test.p_value.u2"], u2)
    assert sorted(path.name for path in folder.iterdir()) == ["in", "out.nc", "t.csv"]


@pytest.mark.parametrize(
    ("analysis", "flags", "keywords"),
    [
        ("compare_trends", "--over station", {}),
        ("segmented_trend", "--n-breaks 2 --baseline 100", {"n_breaks": 2, "baseline": 100}),
        ("quantile_trend", "--q 0.1,0.9 --baseline start", {"q": (0.1, 0.9), "baseline": "start"}),
        ("sen_trend", "--baseline 2003,2005", {"baseline": ("2003", "2005")}),
        ("season_trends", "--by month", {"by": "month"}),
        ("season_trends", "--by a=12,1/b=6,7,8", {"by": {"a": [12, 1], "b": [6, 7, 8]}}),
        (
            "level_shift",
            "--shift-date 2004-05 --no-with-slope",
            {"shift_date": "2004-05", "with_slope": False},
        ),
        ("growth_rate", "--bandwidth 730D", {"bandwidth": "730D"}),
        ("shape_test", "--shape 2 --period 2003-06,", {"shape": 2, "period": ("2003-06", None)}),
        ("select_bandwidth", "--bandwidths 0.1,0.2", {"bandwidths": [0.1, 0.2]}),
        ("break_test", "--no-components --gamma 0.5", {"components": False, "gamma": 0.5}),
    ],
)
def test_flags_reach_the_keywords(network, run, analysis, flags, keywords):
    assert run(f"{QUICK} {flags} --table t.csv", analysis)[0] == 0
    expected = ANALYSES[analysis](open_series("in").awb, n_boot=19, seed=1, **keywords)
    assert_same_numbers(saved(f"ch4/{analysis}"), expected)
    assert pd.read_csv("t.csv")["station"].tolist() == ["A", "B", "C"]


def test_rates_per_decade_reach_the_result_the_table_and_the_report(network, run, folder):
    flags = "--per decade --fdr 0.5 --analysis deseasonalize --table t.csv --report r.html"
    assert run(f"{QUICK} {flags}", "quantile_trend")[0] == 0
    yearly = open_series("in").awb.quantile_trend(n_boot=19, seed=1)
    assert_same_numbers(saved("ch4/quantile_trend"), yearly.awb.per("decade").awb.fdr(0.5))
    table = pd.read_csv("t.csv")
    np.testing.assert_allclose(table["quantile_trend.slope.0.5"], 10 * yearly.slope[:, 1])
    assert set(table["per"]) == {"decade"}
    assert "ppb per decade" in (folder / "r.html").read_text(encoding="utf-8")


def test_deseasonalize(network, run):
    assert run("--seasonal joint", "deseasonalize")[0] == 0
    expected = open_series("in").awb.deseasonalize(seasonal="joint")
    np.testing.assert_allclose(saved("ch4/deseasonalize").deseasonalized, expected)


def test_covariates_and_sigma_come_from_files(network, run):
    months = pd.date_range("2000-01-01", "2012-12-01", freq="MS")
    index = pd.DataFrame(np.random.default_rng(0).normal(size=(months.size, 2)), months)
    index.to_csv("index.csv", header=["nino", "qbo"], index_label="date")
    assert run(f"{QUICK} --covariate enso=index.csv:nino --sigma unc")[0] == 0
    series = open_series("in", uncertainty="unc")
    expected = series.awb.linear_trend(
        n_boot=19,
        seed=1,
        sigma=series.uncertainty,
        covariates={"enso": open_series("index.csv", "nino")},
    )
    assert_same_numbers(saved("ch4/linear_trend"), expected)


def test_values_without_an_uncertainty_are_left_out_aloud(station, run):
    path = station("A")
    pd.read_csv(path).assign(unc=[-999.99] * 5 + [0.3] * 115).to_csv(path, index=False)
    assert "5 value(s) without a positive unc" in run(f"{QUICK} --sigma unc")[1]
    assert saved("ch4/linear_trend").n_obs == 115


def test_each_variable_takes_the_files_that_hold_it(station, run):
    station("A")
    station("A", 2.0, title="co2 (ppm)", file="A-co2")
    status, message = run(QUICK)
    assert status == 2
    assert "choose with --var among co2, ch4" in message
    assert run(f"{QUICK} --var ch4 --var co2 --table t.csv")[0] == 0
    table = pd.read_csv("t.csv").set_index("variable")
    assert table["units"].to_dict() == {"ch4": "ppb", "co2": "ppm"}
    assert table.loc["co2", "linear_trend.slope"] == pytest.approx(2, abs=0.05)


def model_output(start, **dims):
    time = xr.date_range(f"{start}-01-01", periods=60, freq="MS", calendar="360_day")
    years = xr.DataArray(start - 2000 + np.arange(60) / 12, {"time": time})
    slopes = xr.DataArray(np.arange(np.prod([*dims.values()])).reshape([*dims.values()]), dims=dims)
    noise = np.random.default_rng(start).normal(0, 0.01, (60, *dims.values()))
    return (years * slopes + noise).rename("tas")


@pytest.mark.parametrize("streamed", [False, True])
def test_grid_over_several_files(run, monkeypatch, streamed):
    if streamed:
        monkeypatch.setattr(joining, "_MAX_EAGER_BYTES", 0)
        monkeypatch.setattr(batch, "_MAX_BYTES_IN_MEMORY", 0)
    for start in (2000, 2005):
        model_output(start, y=2, x=3).to_netcdf(f"in/{start}.nc")
    assert run(f"{QUICK} --table t.csv")[0] == 0
    result = saved("tas/linear_trend")
    assert (result.time.dt.calendar, result.time.size) == ("360_day", 120)
    table = pd.read_csv("t.csv")
    np.testing.assert_allclose(table["linear_trend.slope"], 3 * table.y + table.x, atol=0.01)


def test_stations_in_a_model_calendar_are_saved_in_decimal_years(run):
    for name, length in (("A", 60), ("B", 48)):
        model_output(2000, x=2)[:length, 1].to_netcdf(f"in/{name}.nc")
    assert run(QUICK)[0] == 0
    result = saved("tas/linear_trend")
    np.testing.assert_allclose(result.time.sel(station="B")[47:49], [2003 + 11 / 12, np.nan])
    np.testing.assert_allclose(result.slope, 1, atol=0.01)


def test_short_series_are_named(station, run):
    station("long")
    station("few", n=2)
    status, message = run(f"{QUICK} --table t.csv")
    assert status == 0
    assert "no result for few: it is too short" in message
    assert pd.read_csv("t.csv")["linear_trend.status"].tolist() == ["too_short", "ok"]


def test_a_season_is_not_passed_off_as_a_trend(station, run):
    station("summer", n=60, years=0.25)
    assert "too short" in run(f"{QUICK} --table t.csv")[1]
    assert "too short" in pd.read_csv("t.csv")["caution"].item()


@pytest.mark.parametrize("analysis", ["linear_trend", "deseasonalize"])
def test_no_result_at_all_shows_in_the_exit_status(station, run, analysis):
    station("few", n=2)
    status, message = run(analysis=analysis)
    assert status == 1
    assert "too short" in message


def test_table_is_safe_in_a_spreadsheet(station, run):
    for index, name in enumerate(["=1+1", "007", "Zürich"]):
        station(name, -1.0, file=str(index), title="@ch4")
    run(f"{QUICK} --table t.csv")
    table = pd.read_csv("t.csv")
    assert table["station"].tolist() == ["'=1+1", "'007", "Zürich"]
    assert set(table["variable"]) == {"'@ch4"}
    assert (table["linear_trend.slope"] < 0).all()


@pytest.mark.parametrize("text", ["+A", "-A", " =A", "\tA", "1E5", "MAR1", "3-4", "1.10"])
def test_text_that_a_spreadsheet_would_change_is_marked(text):
    assert as_text(text) == f"'{text}"


def test_a_cluster_gives_the_same_result(network, run):
    distributed = pytest.importorskip("distributed")
    run(f"{QUICK} --workers 1")
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, processes=False, **local) as cluster:
        assert run(f"{QUICK} --scheduler {cluster.scheduler_address}", output="far.nc")[0] == 0
        assert sum(worker.state.executed_count for worker in cluster.workers.values())
    assert_same_numbers(saved("ch4/linear_trend", "far.nc"), saved("ch4/linear_trend"))


def test_data_in_days_stay_numbers(station, run, folder):
    station("A", 2.0, title="season_length (days)")
    assert run(f"{QUICK} --table t.csv --report r.html --fdr 0.1")[0] == 0
    row = pd.read_csv("t.csv").iloc[0]
    assert row["linear_trend.slope"] == pytest.approx(2, abs=0.05)
    assert row["linear_trend.baseline"] == pytest.approx(1812, abs=2)
    assert "days" in (folder / "r.html").read_text(encoding="utf-8")


def test_any_variable_can_be_saved(run):
    names = ["NO/NO2", "NO_NO2", "a\x01b", "é" * 300, "é" * 301, ".", "δ13C"]
    columns = {name: slope * np.arange(30) + np.arange(30) % 2 for slope, name in enumerate(names)}
    pd.DataFrame({"year": 1990 + np.arange(30)} | columns).to_csv("in/a.csv", index=False)
    assert run("--n-boot 0 --table t.csv " + " ".join(f"--var={name}" for name in names))[0] == 0
    table = pd.read_csv("t.csv")
    assert table["variable"].tolist() == names
    np.testing.assert_allclose(table["linear_trend.slope"], range(len(names)), atol=0.01)
    assert saved("NO_NO2/linear_trend").slope == pytest.approx(1, abs=0.01)


def test_a_covariate_has_reading_options_of_its_own(network, capsys):
    months = pd.date_range("2000-01-01", "2012-12-01", freq="MS")
    index = pd.Series(np.random.default_rng(0).normal(size=months.size), months)
    index.to_csv("index.txt", header=False, date_format="%d/%m/%Y")
    command = f"run in -o out.nc --analysis linear_trend {QUICK} --covariate x=index.txt".split()
    assert main(command) == 2
    assert "--covariate-options 'x=" in capsys.readouterr().err
    assert main([*command, "--covariate-options", "x=--columns date,v --date-format %d/%m/%Y"]) == 0
    covariates = {"x": index.rename_axis("time").to_xarray()}
    expected = open_series("in").awb.linear_trend(n_boot=19, seed=1, covariates=covariates)
    assert_same_numbers(saved("ch4/linear_trend"), expected)


def test_what_a_folder_leaves_out_is_noted(station, run, folder):
    station("A")
    (folder / "in" / "README.md").write_text("Simulated.\n")
    status, message = run(QUICK)
    assert (status, "passed over README.md" in message) == (0, True)
    assert "README.md" in xr.load_datatree("out.nc").attrs["notes"]


def test_stations_are_measured_against_one_period(station, run):
    station("A", n=600)
    station("B", n=200, start=2008, years=4)
    station("C", start=1990, years=8)
    status, said = run(f"{QUICK} --min-completeness 0.7 --between 2002,2011")
    result = saved("ch4/linear_trend")
    assert (status, "no result for B" in said) == (0, True)
    assert result.first_year[0] >= 2002
    np.testing.assert_allclose(result.completeness, [1, 0.4, np.nan], atol=0.03)
    run(f"{QUICK} --overwrite")
    np.testing.assert_allclose(saved("ch4/linear_trend").completeness[1], 4 / 22, atol=0.01)


def test_files_of_other_runs_are_the_members_of_the_noise(station, run, folder):
    station("A")
    time = pd.date_range("2000", "2012", freq="D")
    noise = np.random.default_rng(0).normal(0, 0.3, (4, len(time)))
    for number, values in enumerate(noise):
        pd.DataFrame({"date": time, "ch4": values}).to_csv(folder / f"r{number}.csv", index=False)
    status, printed = run("--method calibrated --seed 1 --n-boot 99 --noise r*.csv")
    assert status == 0, printed
    reference = xr.DataArray(noise, {"time": time}, ("member", "time"))
    expected = open_series("in/A.csv", "ch4").awb.linear_trend(
        method="calibrated", seed=1, n_boot=99, noise=reference
    )
    (saved,) = xr.load_datatree("out.nc").leaves
    np.testing.assert_allclose(saved["slope_upper"], expected.slope_upper)
    assert "pass method='calibrated'" in run("--noise r0.csv", output="other.nc")[1]


def test_fdr_adjusts_the_p_values_that_are_named(network, run):
    options = f"{QUICK} --break-date 2005 --fdr 0.2"
    for more in ("", " --fdr-variable p_value_later"):
        status, printed = run(options + more, "broken_trend")
        assert status == 2
        assert "--fdr-variable with one of p_value_before, p_value_after" in printed
    options += " --fdr-variable p_value_after --analysis linear_trend"
    assert run(options, "broken_trend")[0] == 0
    assert saved("ch4/linear_trend").fdr_variable == "p_value"
    assert saved("ch4/broken_trend").fdr_variable == "p_value_after"


def test_each_analysis_gets_the_intervals_that_it_has(network, run):
    options = f"{QUICK} --analysis level_shift --intervals slope,shift"
    status, printed = run(f"{options},slop")
    assert status == 2
    assert all(words in printed for words in ("'slop'", "for level_shift", "for linear_trend"))
    assert run(options)[0] == 0
    line, shift = saved("ch4/linear_trend"), saved("ch4/level_shift")
    assert "slope_lower" in line
    assert "intercept_lower" not in line
    assert {"slope_lower", "shift_lower"} <= set(shift)
