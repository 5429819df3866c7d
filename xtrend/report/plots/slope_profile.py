"""One series' slopes against quantile or season."""

import numpy as np
from matplotlib.axes import Axes

from xtrend.report.plots.quantities import axis_label
from xtrend.report.plots.significance import significance
from xtrend.report.plots.styling import (
    BLUE,
    GREY,
    ORANGE,
    PALE_BLUE,
    PLAIN_TEXT,
    join_words,
    label_axes,
)
from xtrend.report.presentation import presentation_of
from xtrend.report.view import View

_MAX_QUANTILE_TICKS = 7  # the labels of more would overlap in the tails


def draw_profile(ax: Axes, series: View, title: str) -> None:
    """Draw the slope and its interval for each quantile or season.

    Parameters
    ----------
    ax : Axes
    series : View
        One series, whose ``slope`` lies along its presentation's dimension ``along``.
    title : str
        The series' name, which its presentation's headline follows.
    """
    presentation = presentation_of(series)
    dim = presentation.along
    by_quantile = dim == "quantile"
    if by_quantile:
        series = View(series.data.sortby(dim))
    slopes = series["slope"].values
    x = series[dim].values if by_quantile else np.arange(len(slopes))

    if "slope_lower" in series:
        lower, upper = series["slope_lower"].values, series["slope_upper"].values
        ax.vlines(x, lower, upper, color=PALE_BLUE, lw=3, label=f"{series.level} interval")
    if by_quantile:
        ax.plot(x, slopes, color=BLUE, lw=1)
    ax.plot(x, slopes, "o", ms=5, color=BLUE, mfc="white")
    significant = significance(series, "slope")
    if significant and significant.mask.any():
        filled = significant.mask.values
        ax.plot(x[filled], slopes[filled], "o", ms=5, color=ORANGE, label=significant.rule)
    # Zero only if it is near, lest it flatten the differences that the figure is about.
    bottom, top = ax.get_ylim()
    height = top - bottom
    if bottom - height < 0 < top + height:
        ax.axhline(0, color=GREY, lw=0.8, zorder=0)

    title = join_words(title, presentation.headline(series), separator=": ")
    xlabel = "month" if series.option("by") == "month" else dim
    label_axes(ax, title, xlabel, axis_label(series, "slope"))
    ax.ticklabel_format(axis="y", useOffset=False)
    if not by_quantile or len(x) <= _MAX_QUANTILE_TICKS:
        ax.set_xticks(x, [series.key(dim, position) for position in range(len(x))], **PLAIN_TEXT)
    ax.set_xlim((0, 1) if by_quantile else (-0.5, len(x) - 0.5))
