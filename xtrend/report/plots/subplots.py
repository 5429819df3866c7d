"""Panels, and their arrangement as the subplots of a figure."""

import math
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from xtrend.report.plots.legends import add_keys, add_legend_inside, add_legends_below
from xtrend.report.plots.styling import CHARACTERS_PER_INCH, PLAIN_TEXT, append_to_title

Panel = Callable[[Axes], str | None]
"""Draws on one Axes. It may return a key to its marks, such as "dots: this; crosses: that"."""

MAX_PANELS = 24
"""Two for each month; more cannot be read on a page."""

# In inches, by eye.
_MIN_FIGURE_WIDTH = 7.5  # holds a usual title on one line
_MARGIN_WITH_TITLE = 1.0
_MARGIN_WITHOUT_TITLE = 0.6
_LEGEND_ROW_HEIGHT = 0.18

_TITLE_CHARACTERS_PER_INCH = 0.85 * CHARACTERS_PER_INCH  # it is larger, and bold


class CannotDraw(ValueError):
    """The result does not make the figure that was asked for."""


@runtime_checkable
class MakesAxes(Protocol):
    """A panel that needs Axes of a special kind, as a map with a projection does."""

    def add_subplot(self, figure: Figure, n_rows: int, n_columns: int, index: int) -> Axes: ...


@dataclass(frozen=True)
class FigureLayout:
    """A figure that is yet to be drawn: panels in rows, under a title.

    Parameters
    ----------
    title : str
    panels : sequence of Panel
        Row by row.
    n_columns : int
    panel_size : (float, float)
        Width and height, in inches.
    min_height : float
        Of all the rows together, in inches.
    layout_engine : str
        As ``layout`` of ``matplotlib.figure.Figure``.
    """

    title: str
    panels: Sequence[Panel]
    n_columns: int
    panel_size: tuple[float, float]
    min_height: float = 3.0
    layout_engine: str = "constrained"

    def draw(self, new_figure: Callable[..., Figure]) -> Figure:
        """Draw on a new figure.

        Parameters
        ----------
        new_figure : callable
            ``pyplot.figure``, or ``Figure`` for one that pyplot does not know.
        """
        if len(self.panels) > MAX_PANELS:
            raise CannotDraw(
                f"The figure would need {len(self.panels)} panels, and {MAX_PANELS} fit; select "
                "part of the result with .sel(), or one node of a tree, as in tree['linear_trend']."
            )
        n_columns = min(self.n_columns, len(self.panels))
        n_rows = math.ceil(len(self.panels) / n_columns)
        panel_width, panel_height = self.panel_size
        width = max(n_columns * panel_width, _MIN_FIGURE_WIDTH)
        height = max(n_rows * panel_height, self.min_height)
        height += _MARGIN_WITH_TITLE if self.title else _MARGIN_WITHOUT_TITLE
        figure = new_figure(figsize=(width, height), layout=self.layout_engine)

        axes, keys = [], []
        for index, panel in enumerate(self.panels, start=1):
            if isinstance(panel, MakesAxes):
                ax = panel.add_subplot(figure, n_rows, n_columns, index)
            else:
                ax = figure.add_subplot(n_rows, n_columns, index)
            axes.append(ax)
            keys.append(panel(ax))
        add_keys(figure, axes, keys)
        if self.title:
            title = textwrap.fill(self.title, int(_TITLE_CHARACTERS_PER_INCH * width))
            figure.suptitle(title, fontsize="medium", fontweight="bold", **PLAIN_TEXT)

        # The figure grows by the tallest legend of each row, so that the panels keep their size.
        legend_rows = add_legends_below(axes, width / n_columns)
        row_starts = range(0, len(axes), n_columns)
        n_legend_rows = sum(max(legend_rows[start : start + n_columns]) for start in row_starts)
        figure.set_figheight(height + _LEGEND_ROW_HEIGHT * n_legend_rows)
        return figure

    def draw_on(self, axes: Sequence[Axes]) -> Figure:
        """Draw on the user's Axes, and return the figure that holds them.

        Parameters
        ----------
        axes : sequence of Axes
            One for each panel.
        """
        if len(axes) != len(self.panels):
            raise CannotDraw(
                f"This plot has {len(self.panels)} panels and ax holds {len(axes)}; pass one Axes "
                "for each, leave ax out, or select part of the result with .sel()."
            )
        for panel, ax in zip(self.panels, axes, strict=True):
            key = panel(ax)
            append_to_title(ax, key)
            add_legend_inside(ax)
        figure = axes[0].get_figure()
        assert figure is not None
        return figure.figure  # the whole one, should ax lie in a subfigure
