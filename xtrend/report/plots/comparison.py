"""The figure of series that were compared: their slopes, the differences, and the test."""

from xtrend.report.plots.color_options import ColorOptions
from xtrend.report.plots.diagnostics import draw_distribution
from xtrend.report.plots.estimates import estimates_height
from xtrend.report.plots.facets import estimate_panels, facets, series_panel
from xtrend.report.plots.maps import MapPanel
from xtrend.report.plots.styling import join_words
from xtrend.report.plots.subplots import MAX_PANELS, FigureLayout, Panel
from xtrend.report.view import View

# In inches, by eye: three fit across a screen, and the matrix of differences is about square.
_PANEL_WIDTH = 4.4
_MIN_PANEL_HEIGHT = 3.4


def comparison_layout(
    view: View, title: str, n_axes: int | None, colors: ColorOptions
) -> FigureLayout | None:
    """Lay out a row of panels for each group of series that were compared.

    Parameters
    ----------
    view : View
        A result of ``compare_trends``.
    title : str
    n_axes : int or None
        How many Axes there are to draw on, if that is fixed.
    colors : ColorOptions
        For the matrix of differences.

    Returns
    -------
    FigureLayout or None
        None if the panels do not fit, or a selection has left no pairs.
    """
    pair_dims = (view.option("over"), f"{view.option('over')}_other")
    n_columns = 3 if view.n_boot else 2
    n_panels = n_columns * view["common_slope"].size
    fits = n_panels == n_axes if n_axes else n_panels <= MAX_PANELS
    if not fits or not set(pair_dims) <= set(view.data.dims):
        return None

    panels: list[Panel] = []
    for group, name in facets(view, view["common_slope"].dims):
        panels += estimate_panels(group, "slope", name)
        matrix_title = join_words(name, "row less column")
        panels.append(MapPanel(group, matrix_title, "slope_difference", pair_dims, colors))
        if "null_distribution" in group:
            test_title = join_words(name, "test of equal slopes")
            panels.append(series_panel(draw_distribution, group, test_title))
    height = max(estimates_height(view), _MIN_PANEL_HEIGHT)
    return FigureLayout(title, panels, n_columns, (_PANEL_WIDTH, height))
