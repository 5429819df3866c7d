"""One series' slopes over moving windows: a curve for one length, and a heat map for several."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from xtrend.arrays import Bools, Floats
from xtrend.report.plots.cell_edges import edges_from_centres
from xtrend.report.plots.color_options import DEFAULT_COLORS, ColorOptions
from xtrend.report.plots.colormaps import add_colorbar, color_scale
from xtrend.report.plots.quantities import axis_label
from xtrend.report.plots.styling import BLUE, GREY, ORANGE, PALE_BLUE, join_words, label_axes
from xtrend.report.presentation import presentation_of
from xtrend.report.view import View

_MOST_LABELLED_LENGTHS = 8  # more ticks would crowd the axis


def draw_windows(ax: Axes, series: View, title: str, colors: ColorOptions = DEFAULT_COLORS) -> None:
    """Draw ``slope`` against the centre of its window.

    Parameters
    ----------
    ax : Axes
    series : View
        One series of a running trend.
    title : str
        The series' name, which its presentation's headline follows.
    colors : ColorOptions
        For the heat map.
    """
    title = join_words(title, presentation_of(series).headline(series), separator=": ")
    if series.data.sizes.get("window", 1) > 1:
        _draw_heat_map(ax, series, title, colors)
    else:
        one_length = series.at({"window": 0}) if "window" in series.data.dims else series
        _draw_curve(ax, one_length, title)
    ax.ticklabel_format(useOffset=False)


def _draw_curve(ax: Axes, series: View, title: str) -> None:
    centres, slopes = series["centre_year"].values, series["slope"].values
    if "slope_lower" in series:
        lower, upper = series["slope_lower"].values, series["slope_upper"].values
        label = f"{series.level} interval of each window"
        ax.fill_between(centres, lower, upper, color=PALE_BLUE, lw=0, label=label)
    ax.plot(centres, slopes, ".-", color=BLUE, ms=3, lw=1.2, label="slope of the window")
    ax.axhline(series.value("overall_slope"), color=ORANGE, lw=1, label="slope of the record")
    # Zero only if it is near, lest it flatten the differences that the figure is about.
    bottom, top = ax.get_ylim()
    if 2 * bottom - top < 0 < 2 * top - bottom:
        ax.axhline(0, color=GREY, lw=0.8, zorder=0)
    length = f"{series.value('window'):g} years" if "window" in series else series.option("window")
    length += " years" * length.replace(".", "").isdecimal()
    label_axes(ax, title, f"centre of the window ({length})", axis_label(series, "slope"))


def _draw_heat_map(ax: Axes, series: View, title: str, colors: ColorOptions) -> None:
    dims = ("window", "centre_year")
    slopes = series["slope"].transpose(*dims).values
    centres, lengths = np.meshgrid(series["centre_year"].values, series["window"].values)
    scale = color_scale(slopes, "slope", colors)
    mesh = ax.pcolormesh(
        centres, lengths, slopes, shading="nearest", rasterized=True, **scale.keywords
    )
    add_colorbar(ax, mesh, scale, axis_label(series, "slope"))
    if "p_value" in series:
        # An outline, since most long windows are significant, and dots would hide their colours.
        significant = np.pad(series["p_value"].transpose(*dims).values <= series.alpha, 1)
        if significant.any():
            _outline(ax, significant, *map(edges_from_centres, (centres[0], lengths[:, 0])))
            ax.plot([], [], color="black", lw=0.7, label=f"encloses p <= {series.alpha:g} each")
    if len(lengths) <= _MOST_LABELLED_LENGTHS:
        ax.set_yticks(lengths[:, 0])
    label_axes(ax, title, "centre of the window", "length of the window (years)")


def _outline(ax: Axes, padded: Bools, x: Floats, y: Floats) -> None:
    """Along the cells' edges ``x`` and ``y``; the (row, column) mask has a border of False."""
    style: dict[str, Any] = {"colors": "black", "linewidths": 0.7}
    row, edge = np.nonzero(np.diff(padded[1:-1], axis=1))
    ax.vlines(x[edge], y[row], y[row + 1], **style)
    edge, column = np.nonzero(np.diff(padded[:, 1:-1], axis=0))
    ax.hlines(y[edge], x[column], x[column + 1], **style)
