"""One figure for the several analyses of a tree."""

from collections.abc import Mapping
from functools import partial

from matplotlib.axes import Axes

from xtrend.report.plots.diagnostics import format_p_values
from xtrend.report.plots.estimates import estimates_height
from xtrend.report.plots.facets import facets, list_panels, series_panel
from xtrend.report.plots.kinds import choose_kind
from xtrend.report.plots.maps import MapPanel
from xtrend.report.plots.single_analysis import map_layout, title_with_method
from xtrend.report.plots.styling import append_to_title, join_words
from xtrend.report.plots.subplots import FigureLayout, Panel
from xtrend.report.plots.timeline import Timeline, draw_series
from xtrend.report.presentation import presentation_of
from xtrend.report.view import View

_TESTS_BY_TREND = {
    "broken_trend": ("break_test",),
    "smooth_trend": ("linearity_test", "monotonicity_test"),
}
"""The two trends of ``analyze``, and the tests that are quoted above each."""
_DIAGNOSTICS = ("break_test", "select_bandwidth", "linearity_test", "monotonicity_test")


def _parts_of_analyze(views: Mapping[str, View]) -> dict[str, View] | None:
    """By analysis, if these are the parts of one ``analyze`` with few series and components."""
    parts = {view.analysis: view for view in views.values()}
    series_labels = next(iter(parts.values()))["status"].coords
    if (
        len(parts) == len(views)
        and {*_TESTS_BY_TREND, *_DIAGNOSTICS, "extremum"} <= set(parts)
        and len({view.subject for view in parts.values()}) == 1
        and all(view["status"].coords.equals(series_labels) for view in parts.values())
        and all(choose_kind(parts[trend]) == "series" for trend in _TESTS_BY_TREND)
    ):
        return parts
    return None


def _draw_trend_with_tests(ax: Axes, series: View, title: str, parts: Mapping[str, View]) -> None:
    """``parts`` holds every analysis of the same series."""
    quoted = []
    for name in _TESTS_BY_TREND[series.analysis]:
        test = parts[name]
        if "p_value" in test:
            outcome = format_p_values(test) if test.usable else "no result"
            quoted.append(f"{name.replace('_', ' ')}: {outcome}")
    draw_series(ax, series, title)
    append_to_title(ax, "\n".join(quoted))
    extremum = parts["extremum"]
    if series.analysis == "smooth_trend" and extremum.usable and not extremum.value("at_edge"):
        Timeline(ax, extremum).mark_dates("extremum_year")


def _analyze_panels(parts: Mapping[str, View]) -> list[Panel]:
    """A row of two trends for each series; for a single series, its diagnostics too."""
    dims = parts["broken_trend"]["status"].dims
    facets_by_analysis = {analysis: list(facets(view, dims)) for analysis, view in parts.items()}
    panels = []
    for index, (_, series_name) in enumerate(facets_by_analysis["broken_trend"]):
        of_series = {analysis: found[index][0] for analysis, found in facets_by_analysis.items()}
        draw = partial(_draw_trend_with_tests, parts=of_series)
        for trend in _TESTS_BY_TREND:
            title = join_words(series_name, trend.replace("_", " "))
            panels.append(series_panel(draw, of_series[trend], title))
    if parts["broken_trend"].n_series == 1:
        for analysis in _DIAGNOSTICS:
            view = parts[analysis]
            prefix = presentation_of(view).name(view).lower()
            panels += list_panels(view, choose_kind(view), n_axes=1, prefix=prefix)
    return panels


def overview_layout(views: Mapping[str, View]) -> FigureLayout:
    """Lay out the figure of several analyses.

    Parameters
    ----------
    views : mapping of str to View
        In memory, by their paths in the tree.
    """
    first = next(iter(views.values()))
    subjects = dict.fromkeys(view.title for view in views.values())
    title = f"Overview: {', '.join(subjects)}"
    if len({view.option("method") for view in views.values()}) == 1:
        title = title_with_method(first, title)
    if parts := _parts_of_analyze(views):
        return FigureLayout(title, _analyze_panels(parts), n_columns=2, panel_size=(6.5, 2.8))

    panels = []
    for path, view in views.items():  # beside the others, each has space for one panel or so
        panels += list_panels(view, choose_kind(view, n_axes=1), n_axes=1, prefix=path)
    if all(isinstance(panel, MapPanel) for panel in panels):
        return map_layout(title, panels)
    return FigureLayout(title, panels, n_columns=2, panel_size=(6.0, estimates_height(first)))
