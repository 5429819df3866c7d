import base64
import re
from html.parser import HTMLParser

import matplotlib.pyplot as plt
import numpy as np
import pytest

from xtrend.report.html import render_report

pytestmark = pytest.mark.filterwarnings("ignore::xtrend.UnusableSeriesWarning")


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.texts = set(), [], []
        self.feed(html)
        self.text = " ".join(self.texts)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


def test_the_page_is_complete_and_leaves_pyplot_alone(north, grid, run):
    own, settings = plt.figure(), dict(plt.rcParams)
    results = {"Station": run(north, "broken_trend"), "Grid": run(grid.chunk(), "break_test")}
    page = Page(render_report(results, title="Ozone", notes=["x.nc was skipped"]))
    assert plt.get_fignums() == [own.number]
    assert dict(plt.rcParams) == settings

    images = [link for link in page.links if not link.startswith("#")]
    assert [base64.b64decode(each.split(",")[1])[1:4] for each in images] == [b"PNG"] * 2
    for words in (
        "x.nc was skipped",
        "2012-01-01 [",
        "1 masked",
        "trim 0.1",
        "autoregressive wild bootstrap (99 replicates, seed 7)",
        "3 annual harmonics",
        "Climatic Change 162",
    ):
        assert words in page.text


def test_cautions_and_methods_follow_the_result(north, run):
    page = Page(render_report({"": run(north, "extremum", n_boot=19, method="calibrated")}))
    assert "n_boot=19 is too small" in page.text
    assert "departs from the paper" in page.text
    assert "wild bootstrap" not in page.text


def test_users_text_stays_text(stations, run):
    awkward = '"><b>$\\x$ & y</b>'
    da = stations.assign_coords(station=[awkward, "b"])
    fit = run(da.assign_attrs(long_name=awkward, units=awkward), "linear_trend")
    page = Page(render_report({awkward: fit, "": fit}, title=awkward, notes=[awkward]))
    assert "b" not in page.tags
    assert awkward in page.texts


def test_a_grid_opens_with_its_finding_and_its_map(grid, run):
    html = render_report(
        {"tas / linear_trend": run(grid, "linear_trend", n_boot=39)}, notes=["x.nc"]
    )
    body = html[html.index("<body") :]
    places = [body.index(each) for each in ("significant slope", "<img", "<aside", "<table")]
    assert places == sorted(places)
    assert body.count("<aside") == 1
    text = Page(body).text
    assert text.lower().replace("_", " ").count("linear trend") == 2  # once among the options
    assert "no finite values" not in text
    assert body[: body.index("<details")].count("<tr>") < 15


@pytest.mark.usefixtures("without_cartopy")
def test_a_grid_of_curves_maps_their_mean_and_extremes(grid, run):
    assert (
        render_report({"": run(grid, "growth_rate", bandwidth=0.25, n_boot=0)}).count("<img") == 3
    )


def test_stations_with_positions_get_a_map_too(stations, run):
    placed = stations.assign_coords(lat=("station", [70, -45]), lon=("station", [20, 170]))
    counts = [
        render_report({"": run(da, "linear_trend")}).count("<img") for da in (stations, placed)
    ]
    assert counts == [1, 2]


def test_results_share_a_paragraph_on_methods_only_if_made_alike(north, run):
    fits = {"A": run(north, "linear_trend"), "B": run(north, "break_test")}
    assert Page(render_report(fits)).text.count("Gaps were not filled") == 1
    text = Page(render_report(fits | {"C": run(north, "linear_trend", seed=8)})).text
    assert re.search(r"A; B: Trends .*seed 7\).* C: Trends .*seed 8\)", text, re.DOTALL)


@pytest.mark.usefixtures("without_cartopy")
def test_too_many_maps_are_thinned_or_leave_the_tables(grid, run):
    fit = run(grid.expand_dims(plev=np.arange(25.0)), "linear_trend", n_boot=0)
    assert "6 of the 25 values of plev" in Page(render_report({"Levels": fit})).text
    page = Page(render_report({"Levels": fit.expand_dims(member=5)}))
    assert "No figure." in page.text
    assert "Over the cells" in page.text


def test_results_need_headings(north, run):
    with pytest.raises(TypeError, match="map headings"):
        render_report(run(north, "linear_trend"))
    with pytest.raises(TypeError, match="not a DataArray"):
        render_report({"Data": north})


@pytest.mark.usefixtures("without_cartopy")
def test_several_analyses_keep_their_cautions_and_notes_apart(grid, run):
    line = run(grid, "linear_trend", method="calibrated")
    shift = run(grid, "level_shift", method="calibrated")
    line["span_widening"] = 0 * line.slope + 2
    shift["span_widening"] = line.span_widening.where(line.lat > 50) / 2
    html = render_report({"Line": line, "Shift": shift})
    assert html.index("<aside") < html.index("<h2")
    text = Page(html).text
    assert "depends on counting slow bends as trend" in text
    assert text.count("ariation about the fit") == 2
    assert "counted as trend (linear_trend). All variation" in text
