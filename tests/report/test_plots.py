import io
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.text import Text

from xtrend.inputs.timeaxis import decimal_years

pytestmark = [
    pytest.mark.filterwarnings("ignore::xtrend.UnusableSeriesWarning"),
    pytest.mark.usefixtures("without_cartopy"),
]


def drawn(ax, label):
    (artist,) = (each for each in ax.get_children() if each.get_label() == label)
    return artist


def panels(figure):
    return [ax for ax in figure.axes if ax.get_label() != "<colorbar>"]


def crosses(line, year):
    x, y = line.get_data()
    return bool(((x[:-1] <= year) & (x[1:] >= year) & np.isfinite(y[:-1] + y[1:])).any())


def test_importing_and_summarising_load_no_matplotlib():
    code = "import sys, xtrend, xtrend.report.html; print({'matplotlib', 'numba'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_every_analysis_plots_from_its_file(stations, analysis, run, tmp_path):
    run(stations, analysis).to_netcdf(tmp_path / "result.nc")
    with xr.open_datatree(tmp_path / "result.nc") as result:
        figure = result.awb.plot()
        one = result.sel(station="south").awb.plot()
    assert len(panels(figure)) == {"analyze": 4, "compare_trends": 3}.get(analysis, 2)
    assert len(panels(one)) == {"analyze": 6}.get(analysis, 1)
    assert all(ax.has_data() for ax in panels(figure) + panels(one))


def test_every_analysis_plots_lazily_without_bootstrap_or_components(stations, analysis, run):
    options = {"n_boot": 0} | ({} if analysis == "smooth_trend" else {"components": False})
    options |= {"n_breaks": 2} if analysis == "segmented_trend" else {}
    figure = run(stations.chunk(station=1), analysis, **options).awb.plot()
    assert all(ax.has_data() for ax in panels(figure))
    assert not any("interval" in text.get_text() for text in figure.findobj(Text))


def test_figure_1_shows_the_data_and_the_break(north, run):
    index = xr.DataArray(np.random.default_rng(2).normal(size=240), {"time": north.time})
    data = (north + index).assign_attrs(north.attrs)
    fit = run(data, "broken_trend", covariates={"enso": index})
    figure = Figure()
    ax = figure.subfigures(1, 2)[0].add_subplot()
    assert fit.awb.plot(ax=ax) is figure
    assert not plt.get_fignums()
    np.testing.assert_allclose(drawn(ax, "data").get_data(), [decimal_years(data.time), data])
    np.testing.assert_allclose(drawn(ax, "trend").get_ydata(), fit.trend)
    np.testing.assert_allclose(drawn(ax, "fit with covariates").get_ydata(), data - fit.residual)
    span = drawn(ax, "95% interval of the break").get_bbox()
    np.testing.assert_allclose(span.intervalx, [fit.break_year_lower, fit.break_year_upper])
    assert ax.get_ylabel() == "ozone (ppb)"


@pytest.mark.parametrize("drop", [False, True])
def test_long_gaps_and_polar_nights_stay_empty(north, run, drop):
    month, year = north.time.dt.month, north.time.dt.year
    gappy = north.where((month > 2) & (month < 12) & ~year.isin([2005, 2006]), drop=drop)
    seasonal = drawn(run(gappy, "linear_trend").awb.plot().axes[0], "seasonal fit")
    assert [crosses(seasonal, year) for year in (2002.5, 2003.0, 2006)] == [True, False, False]
    ax = run(gappy, "smooth_trend").awb.plot().axes[0]
    assert [crosses(drawn(ax, "trend"), year) for year in (2003.0, 2006)] == [True, False]
    assert len(drawn(ax, "95% simultaneous band").get_paths()) == 2


def test_each_station_is_drawn_at_its_own_times(stations, run):
    years = 2000 + np.arange(240) / 12
    times = np.stack([years, years[::-1] + 30])
    times[0, -12:] = np.nan
    ragged = stations.rename(time="obs").drop_vars("obs")
    fit = run(ragged.assign_coords(time=(("station", "obs"), times)), "linear_trend")
    first, second = (drawn(ax, "trend").get_xdata() for ax in fit.awb.plot().axes)
    np.testing.assert_allclose(first, years[:-12])
    np.testing.assert_allclose(second, years + 30)


def test_growth_periods_and_the_extremum(north, run):
    north = north.convert_calendar("noleap")
    ax = run(north, "growth_rate").awb.plot().axes[0]
    assert drawn(ax, "significant fall").get_bbox().x1 == pytest.approx(2012, abs=1)
    assert drawn(ax, "significant rise").get_bbox().x0 == pytest.approx(2012, abs=1)
    fit = run(north, "extremum")
    span = drawn(fit.awb.plot().axes[0], "95% interval of the minimum").get_bbox()
    np.testing.assert_allclose(span.intervalx, [fit.extremum_year_lower, fit.extremum_year_upper])


def test_figure_2_marks_the_minima(north, run):
    fit = run(north + np.sin(np.arange(240) / 6), "select_bandwidth", leave_out=0)
    assert fit.is_local_minimum.any()
    marked = drawn(fit.awb.plot().axes[0], "local minimum").get_xdata()
    np.testing.assert_array_equal(marked, fit.candidate[fit.is_local_minimum])


def test_statistic_against_its_distribution(north, run):
    test = run(north[:120], "linearity_test", method="calibrated")
    ax = test.awb.plot().axes[0]
    ratio = (test.statistic / test.critical_value).sel(test="sup")
    assert drawn(ax, "sup: statistic").get_xdata()[0] == pytest.approx(ratio)
    shares, edges, _ = drawn(ax, "sup: bootstrap").get_data()
    assert shares.sum() == pytest.approx(1)
    assert shares[edges[:-1] < 1].sum() == pytest.approx(0.95, abs=0.03)
    far = run(north, "break_test", method="calibrated").awb.plot().axes[0]
    assert far.texts[0].get_text().startswith("statistic at ")


def test_many_stations_get_estimates_with_intervals(grid, run):
    many = grid.stack(station=["lat", "lon"])
    fit = run(many, "linear_trend")
    (ax,) = fit.awb.plot().axes
    first = drawn(ax, "95% interval").get_segments()[0][:, 0]
    np.testing.assert_allclose(first, [fit.slope_lower[0], fit.slope_upper[0]])
    assert ax.get_yticklabels()[19].get_text() == "-20 135 (no result)"
    with pytest.raises(ValueError, match="32 series are too many"):
        fit.awb.plot(kind="series")


def test_different_units_do_not_share_an_axis(gases, run):
    figure = run(gases, "linear_trend", components=False).awb.plot()
    labels = [ax.get_xlabel() for ax in figure.axes]
    assert labels == ["slope (ppm per year)", "slope (ppb per year)"]


@pytest.mark.filterwarnings("ignore:n_boot")
def test_a_map_is_stippled_by_the_rule_that_it_names(grid, run):
    fit = run(grid.transpose("lon", "time", "lat"), "linear_trend", alpha=0.3)
    adjusted = fit.awb.fdr()
    assert (fit.p_value <= 0.3).sum() > adjusted.significant.sum() >= 8
    for result, mask, rule in (
        (fit, fit.p_value <= 0.3, "0.3, without fdr"),
        (adjusted, adjusted.significant, "false discovery rate 0.05"),
    ):
        (ax,) = panels(result.awb.plot())
        assert rule in ax.get_title()
        expected = {cell for cell, found in mask.to_series().items() if found}
        assert set(zip(*ax.lines[0].get_data(), strict=True)) == expected
    shown = ax.collections[0].get_array().filled(np.nan)
    np.testing.assert_array_equal(shown, fit.slope.sortby("lat").transpose("lat", "lon"))


def test_a_map_without_dots_keeps_its_size(grid, run):
    fit = run(grid.expand_dims(plev=[1, 2, 3]), "linear_trend")
    figure = fit.assign(p_value=fit.p_value + 1).awb.plot()
    figure.draw_without_rendering()
    assert min(ax.get_position().width for ax in panels(figure)) > 0.35  # two to a row


def test_a_fine_map_loses_no_discovery_and_inflates_none(grid, run):
    one = run(grid, "linear_trend", components=False).isel(lat=0, lon=0, drop=True)
    fine = one.expand_dims(lat=np.arange(-89.5, 90), lon=np.arange(0.5, 360))
    p_values = np.ones((180, 360))
    p_values[7::31, 5::37] = p_values[100:130, 50:70] = 0.01
    (ax,) = panels(fine.assign(p_value=(("lat", "lon"), p_values)).awb.plot())
    assert "one for up to 9 cells" in " ".join(ax.get_title().split())
    dots = ax.collections[1]
    found = np.argwhere(p_values < 1)[:, ::-1] + [0.5, -89.5]
    distances = abs(found[:, None] - np.asarray(dots.get_offsets())).max(axis=-1)
    assert distances.min(axis=1).max() <= 2  # each discovery has a dot in its block
    assert distances.min(axis=0).max() == 0  # and each dot lies on a discovery
    assert dots.get_sizes()[0] < dots.get_sizes().max() / 3


def test_a_map_across_the_prime_meridian_is_in_one_piece(grid, run):
    (ax,) = panels(run(grid.isel(lon=[6, 7, 0, 1]), "linear_trend").awb.plot())
    assert ax.get_xlim() == (247.5, 427.5)


def test_a_third_dimension_is_faceted_or_must_be_selected(grid, run):
    fit = run(grid.expand_dims(plev=np.arange(25.0)), "linear_trend", n_boot=0)
    figure = fit.isel(plev=[3, 5]).awb.plot(variable="slope_percent")
    assert [ax.get_title() for ax in panels(figure)] == ["plev=3", "plev=5"]
    assert figure.axes[1].get_ylabel() == "slope (% per year)"
    with pytest.raises(ValueError, match=r"isel\(plev=0\)"):
        fit.awb.plot()


def test_an_unusable_series_shows_why(stations, run):
    stations[1] = np.nan
    empty = run(stations, "broken_trend").awb.plot().axes[1]
    assert not empty.has_data()
    assert "no finite values" in empty.texts[0].get_text()


def test_a_tree_of_several_variables(north, run):
    groups = {f"{name}/break_test": run(north, "break_test") for name in ("o3", "co")}
    titles = [ax.get_title() for ax in xr.DataTree.from_dict(groups).awb.plot().axes]
    assert [title.split(":")[0] for title in titles] == list(groups)


@pytest.mark.parametrize("name", ["linear_trend", "season_trends", "compare_trends", "analyze"])
def test_users_text_stays_text(stations, run, name):
    awkward = r"_a $\nosuch{$ <b>"
    da = stations.assign_coords(station=[awkward, "b"])
    figure = run(da.assign_attrs(long_name=awkward, units=awkward), name).awb.plot()
    figure.savefig(io.BytesIO(), dpi=30)
    assert any(awkward in text.get_text() for text in figure.findobj(Text))


def test_legends_lie_under_the_panels_that_they_explain(stations, run):
    figure = run(stations, "analyze").awb.plot()
    figure.draw_without_rendering()
    assert not figure.legends
    assert [ax.get_legend() is not None for ax in figure.axes] == [False, False, True, True]
    for ax in figure.axes[2:]:
        texts = [text.get_text() for text in ax.get_legend().get_texts()]
        assert set(texts) == set(ax.get_legend_handles_labels()[1])
        box = ax.get_legend().get_window_extent()
        assert 0 <= box.y0 < box.y1 <= ax.xaxis.label.get_window_extent().y0
        assert ax.bbox.x0 < box.x0 < box.x1 < ax.bbox.x1


def test_an_overview_marks_no_minimum_on_a_trend_that_only_falls(north, run):
    for data, marked in ((north, True), (north[:120], False)):
        ax = run(data, "analyze").awb.plot().axes[1]
        assert ("minimum" in ax.get_legend_handles_labels()[1]) == marked


def test_the_users_own_legend_lists_each_mark_once(north, run):
    ax = run(north, "segmented_trend", n_breaks=2).awb.plot().axes[0]
    assert [text.get_text() for text in ax.legend().get_texts()].count("break") == 1


def test_wrong_arguments(stations, run):
    fit = run(stations, "linear_trend")
    for options, advice in (
        ({"kind": "pie"}, "estimates"),
        ({"kind": "map"}, "this result offers"),
        ({"variable": "slop"}, "slope_percent"),
        ({"kind": "series", "ax": Figure().add_subplot()}, "2 panels and ax holds 1"),
    ):
        with pytest.raises(ValueError, match=advice):
            fit.awb.plot(**options)
    with pytest.raises(TypeError, match="matplotlib Axes"):
        fit.awb.plot(ax=Figure())
    with pytest.raises(ValueError, match="choose it first"):
        run(stations, "analyze").awb.plot(kind="map")
    assert not plt.get_fignums()


def test_the_real_polar_night_and_long_gap(shared):
    ozone = xr.load_dataset(shared / "data/records/ozone_dobson.nc").o3.sel(station="Barrow")
    fit = ozone.awb.broken_trend(n_boot=0).sel(time=slice("1980", "2003"))
    line = drawn(fit.awb.plot().axes[0], "seasonal fit")
    assert [crosses(line, year) for year in (1984.5, 2000.0, 2000.4)] == [False, False, True]
