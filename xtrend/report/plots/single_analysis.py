"""The figure of one analysis: its title, and the size and arrangement of its panels.

Sizes are in inches. They were chosen by eye, so that a figure is 7.5 to 13 inches wide and its
small text can still be read when it is shrunk to a page.
"""

from collections.abc import Sequence

from xtrend.report.plots.color_options import DEFAULT_COLORS, ColorOptions
from xtrend.report.plots.comparison import comparison_layout
from xtrend.report.plots.estimates import estimates_height
from xtrend.report.plots.facets import list_panels
from xtrend.report.plots.maps import MapPanel
from xtrend.report.plots.subplots import FigureLayout, Panel
from xtrend.report.sections import heading
from xtrend.report.view import View

_MAP_WIDTH_BY_COLUMNS = {1: 9.0, 2: 5.6, 3: 4.2}
_MAX_MAP_HEIGHT = 4.4
_MAP_TITLE_HEIGHT = 0.45
_COLORBAR_WIDTH = 1.4  # with its label and the map's own ticks
_MIN_COLORBAR_WIDTH = 1.2  # beside a tall map, which is narrowed until only this is left
_STRIP_BOX_ASPECT = 0.3  # flatter maps get one column fewer
_FEW_MAPS = 8  # four rows of two


def title_with_method(view: View, title: str) -> str:
    """Name in a figure's title the method behind its intervals, if it has any.

    Parameters
    ----------
    view : View
    title : str
    """
    return f'{title}, method="{view.option("method")}"' if view.has_uncertainty else title


def map_layout(title: str, maps: Sequence[Panel]) -> FigureLayout:
    """Size a figure to its maps' shape, so that they fill it.

    Parameters
    ----------
    title : str
    maps : sequence of MapPanel
        The first gives the shape.
    """
    assert isinstance(maps[0], MapPanel)
    box_aspect = maps[0].box_aspect
    n_columns = 2 if len(maps) <= _FEW_MAPS else 3
    if len(maps) == 1:
        n_columns = 1
    elif box_aspect < _STRIP_BOX_ASPECT:
        n_columns -= 1
    width = _MAP_WIDTH_BY_COLUMNS[n_columns]
    height = min(box_aspect * (width - _COLORBAR_WIDTH), _MAX_MAP_HEIGHT) + _MAP_TITLE_HEIGHT
    width = min(width, height / box_aspect + _MIN_COLORBAR_WIDTH)
    return FigureLayout(
        title, maps, n_columns, (width, height), min_height=0, layout_engine="compressed"
    )


def analysis_layout(
    view: View,
    kind: str,
    variable: str | None = None,
    n_axes: int | None = None,
    colors: ColorOptions = DEFAULT_COLORS,
) -> FigureLayout:
    """Lay out the figure of one analysis.

    Parameters
    ----------
    view : View
        In memory.
    kind : str
        From ``choose_kind``.
    variable : str, optional
        As given to ``result.awb.plot``.
    n_axes : int, optional
        How many Axes there are to draw on, if that is fixed.
    colors : ColorOptions
        For maps.
    """
    title = title_with_method(view, heading(view))
    is_comparison = kind == "estimates" and not variable and "common_slope" in view
    if is_comparison and (layout := comparison_layout(view, title, n_axes, colors)):
        return layout

    panels = list_panels(view, kind, variable, n_axes=n_axes, colors=colors)
    if kind == "map":
        return map_layout(title, panels)
    if kind == "estimates":
        return FigureLayout(title, panels, n_columns=2, panel_size=(5.0, estimates_height(view)))
    if kind == "windows" and len(panels) <= 3:
        return FigureLayout(title, panels, n_columns=1, panel_size=(9.0, 3.8))
    if kind == "series" and len(panels) <= 3:
        return FigureLayout(title, panels, n_columns=1, panel_size=(9.0, 2.7))
    if kind in ("series", "windows"):
        return FigureLayout(title, panels, n_columns=2, panel_size=(6.0, 2.7))
    return FigureLayout(
        title, panels, n_columns=2 if len(panels) <= 4 else 3, panel_size=(4.2, 2.6)
    )
