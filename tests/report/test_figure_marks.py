"""Bands, annual means, colours, titles and doubtful dates: what a reader takes from a figure."""

import numpy as np
import pytest
import xarray as xr
from matplotlib.colors import BoundaryNorm

pytestmark = [
    pytest.mark.filterwarnings("ignore::xtrend.UnusableSeriesWarning"),
    pytest.mark.usefixtures("without_cartopy"),
]


def legend(ax):
    handles, labels = ax.get_legend_handles_labels()
    return dict(zip(labels, handles, strict=True))


def title(ax):
    return " ".join(ax.get_title().split())


def sides(band, year):
    """The lower and upper side of a band, at the time nearest ``year``."""
    x, y = band.get_paths()[0].vertices.T
    at_year = y[x == x[abs(x - year).argmin()]]
    return np.array([at_year.min(), at_year.max()])


@pytest.mark.parametrize("per", ["year", "decade"])
@pytest.mark.parametrize("name", ["linear_trend", "sen_trend"])
def test_a_fan_holds_the_slopes_of_the_interval(north, run, name, per):
    fit = run(north, name).drop_vars(["trend_lower", "trend_upper"], errors="ignore")
    fan = legend(fit.awb.per(per).awb.plot().axes[0])["95% interval of the slope (fan)"]
    slopes = (sides(fan, 2020) - sides(fan, 2000)[::-1]) / float(fit.last_year - fit.first_year)
    np.testing.assert_allclose(slopes, [fit.slope_lower, fit.slope_upper])


def test_each_piece_of_a_broken_line_has_its_own_fan(north, run):
    fit = run(north, "broken_trend").drop_vars(["trend_lower", "trend_upper"], errors="ignore")
    label = "95% interval of the slope (fan)"
    fan = legend(fit.awb.plot().axes[0])[label]
    for side, end in (("before", fit.first_year), ("after", fit.last_year)):
        width = fit[f"slope_{side}_upper"] - fit[f"slope_{side}_lower"]
        expected = float(width * abs(end - fit.break_year) / 2)
        assert np.ptp(sides(fan, float(end))) == pytest.approx(expected)


def test_pointwise_limits_replace_the_fan(north, run):
    fit = run(north, "linear_trend")
    fit = fit.assign(trend_lower=fit.trend - 1, trend_upper=fit.trend + 2)
    entries = legend(fit.awb.plot().axes[0])
    assert not any("slope" in label for label in entries)
    expected = float(fit.trend[0]) + np.array([-1, 2])
    np.testing.assert_allclose(sides(entries["95% pointwise"], 2000), expected)


def test_annual_means_of_a_long_record_are_not_biased_by_missing_seasons():
    t = 1970 + (np.arange(480) + 0.5) / 12
    da = xr.DataArray(0.1 * t + 10 * np.cos(2 * np.pi * t), {"time": t})
    fit = da.where((t < 1990) | (t > 1990.3)).awb.linear_trend(n_boot=0)
    entries = legend(fit.awb.plot().axes[0])
    assert set(entries) == {"data less seasons", "annual means", "trend"}
    years, means = entries["annual means"].get_data()
    assert len(years) == 40
    np.testing.assert_allclose(means, 0.1 * years)
    assert "seasonal fit" in legend(fit.sel(time=slice(1970, 1980)).awb.plot().axes[0])


def test_titles_follow_their_tests(north, run):
    noise = north.copy(data=np.random.default_rng(0).normal(size=240))
    winters = noise + np.arange(240) / 10 * (north.time.dt.season == "DJF")
    for data, name, p_value, rejects, words in (
        (winters, "season_trends", "p_value_common", True, "slopes differ (p = "),
        (noise, "season_trends", "p_value_common", False, "no significant difference (p = "),
        (north, "break_test", "p_value", True, "significant break (p = "),
        (noise, "break_test", "p_value", False, "no significant break (p = "),
    ):
        fit = run(data, name, method="calibrated")
        assert (fit[p_value] <= 0.05) == rejects
        assert title(fit.awb.plot(kind="series").axes[0]).startswith(words)


def test_a_shift_that_is_not_significant_is_not_drawn_as_found(north, run):
    fit = run(north, "level_shift").assign(at_edge=False, unsearched_shift_year=np.nan)
    ax = fit.assign(p_value=0.4).awb.plot().axes[0]
    assert title(ax).endswith("not significant (p = 0.4)")
    assert [label for label in legend(ax) if "shift" in label] == ["shift, not to be quoted"]
    assert "95% interval of the shift" in legend(fit.assign(p_value=0.01).awb.plot().axes[0])


def test_dates_at_the_edge_get_no_colour(grid, run):
    fit = run(grid, "broken_trend", n_boot=0).sortby("lat")
    at_edge = fit.break_year.notnull() & (fit.lon < 100)
    fit = fit.assign(at_edge=at_edge, break_year=fit.break_year.where(~at_edge, 1900))
    ax = fit.awb.plot(variable="break_year").axes[0]
    dates, blanks = ax.collections
    np.testing.assert_array_equal(dates.get_array().filled(np.nan), fit.break_year.where(~at_edge))
    np.testing.assert_array_equal(~blanks.get_array().mask, at_edge)
    assert dates.norm.vmin > 1980
    assert "white: date not to be quoted" in title(ax)
    ax = fit.awb.plot(kind="estimates", variable="break_year").axes[0]
    assert legend(ax)["not to be quoted"].get_xdata().tolist() == [1900] * 12


def test_colour_keywords_mean_what_they_do_in_xarray(grid, run):
    fit = run(grid, "linear_trend", n_boot=0)

    def mesh(**keywords):
        return fit.awb.plot(**keywords).axes[0].collections[0]

    assert mesh(cmap="BrBG").cmap.name == "BrBG"
    assert mesh(vmax=0.5).get_clim() == mesh(vmin=-0.5).get_clim() == (-0.5, 0.5)
    assert mesh(vmin=0, vmax=0.5).colorbar.extend == "both"
    assert mesh(robust=True).norm.vmax == pytest.approx(abs(fit.slope).quantile(0.98))
    assert mesh(robust=False).norm.vmax == abs(fit.slope).max()
    assert isinstance(mesh(levels=7).norm, BoundaryNorm)
    assert mesh(levels=5, vmin=-1, vmax=1).norm.boundaries.tolist() == [-1, -0.5, 0, 0.5, 1]
    stepped = mesh(levels=np.array([-0.5, -0.1, 0.1, 0.5]))
    assert stepped.colorbar.extend == "max"
    uneven = mesh(levels=[0, 0.01, 0.5, 3000]).colorbar
    assert [text.get_text() for text in uneven.ax.get_yticklabels()] == ["0", "0.01", "0.5", "3000"]
    assert min(stepped.to_rgba(0.0)) > 0.95  # white, though only one end has an arrow


def test_the_limits_of_slopes_leave_dates_alone(grid, run):
    figure = run(grid, "broken_trend", n_boot=0).awb.plot(vmax=2, cmap="BrBG")
    change, date, before, after = (ax.collections[0] for ax in figure.axes[::2])
    assert change.get_clim() == before.get_clim() == after.get_clim() == (-2, 2)
    assert (date.cmap.name, date.norm.vmin > 1980) == ("viridis", True)


def test_wrong_colour_keywords(grid, north, run):
    fit = run(grid, "linear_trend", n_boot=0)
    for keywords, advice in (
        ({"cmap": "wet"}, "BrBG"),
        ({"vmin": 1, "vmax": 0}, "below vmax"),
        ({"vmin": 50}, "vmax too"),
        ({"vmax": np.nan}, "finite number"),
        ({"levels": [1, 0]}, "rising"),
        ({"levels": 1}, "from 2 up"),
        ({"robust": "yes"}, "True or False"),
    ):
        with pytest.raises(ValueError, match=advice):
            fit.awb.plot(**keywords)
    with pytest.raises(ValueError, match="Only a map takes cmap"):
        run(north, "linear_trend").awb.plot(cmap="BrBG")


@pytest.mark.parametrize(
    "keywords",
    [
        {"vmin": 0},
        {"vmax": 0},
        {"vmin": -0.1, "vmax": 0.4},
        {"vmin": 0.1, "vmax": 0.4},
        {"levels": [-0.1, 0, 0.1, 0.2, 0.4]},
        {"levels": [-9, -0.01, 0.01, 0.1, 0.2, 9]},
        {"vmin": 0, "levels": 5},
    ],
)
def test_colours_keep_their_sign_under_any_limits(grid, run, keywords):
    fit = run(grid, "linear_trend", n_boot=0)
    mesh = fit.awb.plot(**keywords).axes[0].collections[0]
    low, high = mesh.get_clim()
    slopes = np.linspace(low, high, 50)
    slopes = slopes[abs(slopes) > 0.03 * (high - low)]
    red, _, blue, _ = mesh.to_rgba(slopes).T
    np.testing.assert_array_equal(red > blue, slopes > 0)
    if "levels" not in keywords and low <= 0:
        assert min(mesh.to_rgba(0.0)) > 0.95


def test_the_users_own_colours_span_the_limits(grid, run):
    fit = run(grid, "linear_trend", n_boot=0)
    mesh = fit.awb.plot(cmap="RdBu_r", vmin=0, vmax=1).axes[0].collections[0]
    assert min(mesh.to_rgba(0.5)) > 0.95


@pytest.mark.parametrize("name", ["break_test", "level_shift"])
def test_only_the_dates_of_discoveries_get_a_colour(grid, run, name):
    fit = run(grid, name).sortby("lat").drop_vars("unsearched_shift_year", errors="ignore")
    dated = "break_year" if name == "break_test" else "shift_year"
    fit = fit.assign({dated: 0 * fit[dated] + 2000, "p_value": 0 * fit.p_value + 0.04})
    fit = fit.assign(at_edge=False, q_value=fit.p_value).assign_attrs(fdr_alpha=0.05)
    found = fit[dated].notnull() & (fit.lon < 100)
    dates = fit.assign(significant=found).awb.plot(variable=dated).axes[0].collections[0]
    np.testing.assert_array_equal(~dates.get_array().mask, found)
    ax = fit.assign(significant=found & False).awb.plot(variable=dated).axes[0]
    assert "none is significant" in " ".join(ax.texts[0].get_text().split())


def test_a_tested_break_at_the_edge_gets_no_colour(grid, run):
    fit = run(grid, "break_test").sortby("lat")
    years = fit.search_end_year.where(fit.lon < 100, 2000).where(fit.status == 0)
    fit = fit.assign(break_year=years, p_value=0 * fit.p_value)
    dates = fit.awb.plot().axes[0].collections[0]
    np.testing.assert_array_equal(~dates.get_array().mask, years == 2000)


def test_a_map_of_smooth_trends_shows_their_change(grid, run):
    fit = run(grid - 50, "smooth_trend", bandwidth=0.2, n_boot=0).sortby("lat")
    change = fit.trend.isel(time=-1) - fit.trend.isel(time=0)
    for result, expected in (
        (fit, change),
        (fit.chunk(time=7, lon=3), change),
        (fit.isel(time=-1), fit.trend.isel(time=-1)),
    ):
        mesh = result.awb.plot().axes[0].collections[0]
        np.testing.assert_allclose(mesh.get_array().filled(np.nan), expected)
        assert mesh.norm.vmin == -mesh.norm.vmax
    warm = fit.assign(trend=fit.trend + 280).isel(time=-1)
    assert warm.awb.plot(variable="trend").axes[0].collections[0].cmap.name == "viridis"
