"""One figure for the several analyses of a tree."""

from collections.abc import Mapping
from functools import partial

from matplotlib.axes import Axes

from xtrend.report.plots.canvas import Panel, Sheet
from xtrend.report.plots.diagnostics import verdicts
from xtrend.report.plots.maps import Map
from xtrend.report.plots.sheets import (
    chosen_kind,
    estimates_height,
    facets,
    joined,
    panels_of,
    series_panel,
    sheet_of_maps,
    title_of,
)
from xtrend.report.plots.timeline import Timeline, draw_series
from xtrend.report.presentation import presentation_of
from xtrend.report.view import View

_TRENDS = {"broken_trend": ("break_test",), "smooth_trend": ("linearity_test", "monotonicity_test")}
"""The two trends of ``analyze``, and the tests that are quoted above each."""
_DIAGNOSTICS = ("break_test", "select_bandwidth", "linearity_test", "monotonicity_test")


def _workflow(views: Mapping[str, View]) -> dict[str, View] | None:
    """By analysis, if these are the parts of one ``analyze`` with few series and components."""
    parts = {view.analysis: view for view in views.values()}
    first = next(iter(parts.values()))["status"]
    if (
        len(parts) == len(views)
        and {*_TRENDS, *_DIAGNOSTICS, "extremum"} <= set(parts)
        and len({view.subject for view in parts.values()}) == 1
        and all(view["status"].coords.equals(first.coords) for view in parts.values())
        and all(chosen_kind(parts[name], "auto", None, None) == "series" for name in _TRENDS)
    ):
        return parts
    return None


def _draw_trend(ax: Axes, series: View, name: str, *, others: Mapping[str, View]) -> None:
    quoted = [
        f"{test.removesuffix('_test')}: "
        + (verdicts(others[test]) if others[test].usable else "no result")
        for test in _TRENDS[series.analysis]
        if "p_value" in others[test]
    ]
    draw_series(ax, series, name)
    ax.title.set_text("\n".join(filter(None, [ax.get_title(), "; ".join(quoted)])))
    turn = others["extremum"]
    if series.analysis == "smooth_trend" and turn.usable and not turn.value("at_edge"):
        Timeline(ax, turn).dates("extremum_year")


def _workflow_panels(parts: Mapping[str, View]) -> list[Panel]:
    dims, panels = parts["broken_trend"]["status"].dims, []
    for facet in zip(*(facets(view, dims) for view in parts.values()), strict=True):
        series = {analysis: one for analysis, (one, _) in zip(parts, facet, strict=True)}
        for trend in _TRENDS:
            name = joined(facet[0][1], trend.replace("_", " "))
            panels.append(series_panel(partial(_draw_trend, others=series), series[trend], name))
    if parts["broken_trend"].n_series == 1:
        for view in (parts[name] for name in _DIAGNOSTICS):
            kind = chosen_kind(view, "auto", None, None)
            panels += panels_of(view, kind, room=1, prefix=presentation_of(view).name(view).lower())
    return panels


def overview(views: Mapping[str, View]) -> Sheet:
    first = next(iter(views.values()))
    subjects = ", ".join(dict.fromkeys(view.title for view in views.values()))
    one_method = len({view.option("method") for view in views.values()}) == 1
    title = title_of(first, f"Overview: {subjects}") if one_method else f"Overview: {subjects}"
    if parts := _workflow(views):
        return Sheet(title, _workflow_panels(parts), 2, (6.5, 2.8))
    # Beside other analyses, each has room for one panel or so.
    panels = [
        panel
        for path, view in views.items()
        for panel in panels_of(view, chosen_kind(view, "auto", None, 1), room=1, prefix=path)
    ]
    if all(isinstance(panel, Map) for panel in panels):
        return sheet_of_maps(title, panels)
    return Sheet(title, panels, 2, (6.0, estimates_height(first)))
