"""One series' slopes against quantile or season, and their lines along time."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from xtrend.report.plots.canvas import BLACK, BLUE, GREY, LITERAL, ORANGE, PALE_BLUE, label
from xtrend.report.plots.estimates import axis_label
from xtrend.report.plots.significance import significance
from xtrend.report.plots.timeline import Timeline
from xtrend.report.presentation import presentation_of
from xtrend.report.view import View

_MOST_TICKS = 7


def draw_profile(ax: Axes, series: View, name: str) -> None:
    shown = presentation_of(series)
    dim, is_scale = shown.along, shown.along == "quantile"
    series = View(series.data.sortby(dim)) if is_scale else series
    slopes = series["slope"].values
    x = series[dim].values if is_scale else np.arange(len(slopes))
    if "slope_lower" in series:
        limits = series["slope_lower"].values, series["slope_upper"].values
        ax.vlines(x, *limits, color=PALE_BLUE, lw=3, label=f"{series.level} interval")
    if is_scale:
        ax.plot(x, slopes, color=BLUE, lw=1)
    ax.plot(x, slopes, "o", ms=5, color=BLUE, mfc="white")
    if (verdict := significance(series, "slope")) and (found := verdict[0].values).any():
        ax.plot(x[found], slopes[found], "o", ms=5, color=ORANGE, label=verdict[1])
    # Zero only if it is near, lest it flatten the differences that the figure is about.
    low, high = ax.get_ylim()
    if 2 * low - high < 0 < 2 * high - low:
        ax.axhline(0, color=GREY, lw=0.8, zorder=0)
    title = ": ".join(filter(None, [name, shown.headline(series)]))
    label(ax, title, dim if is_scale or series.option("by") != "month" else "month")
    ax.set_ylabel(axis_label(series, "slope"), fontsize="small", wrap=True, **LITERAL)
    ax.ticklabel_format(axis="y", useOffset=False)
    if not is_scale or len(x) <= _MOST_TICKS:
        ax.set_xticks(x, [series.key(dim, place) for place in range(len(x))], **LITERAL)
    ax.set_xlim((0, 1) if is_scale else (-0.5, len(x) - 0.5))


def draw_quantile_lines(ax: Axes, quantiles: Sequence[View]) -> None:
    charts = [Timeline(ax, one) for one in quantiles]
    middle = min(charts, key=lambda chart: abs(chart.series.value("quantile") - 0.5))
    less = " and covariates" * ("covariate_effect" in middle.series)
    middle.points(middle["trend"] + middle["residual"], f"data less seasons{less}")
    for chart in charts:
        q = chart.series.value("quantile")
        name = f"quantile {q:g}" if len(charts) <= _MOST_TICKS else None
        ax.plot(*chart.line("trend"), color=colormaps["plasma"](0.8 * q), lw=1.4, label=name)


def draw_season_lines(chart: Timeline) -> None:
    """As dots, since consecutive times lie on different lines."""
    chart.points(chart["trend"] + chart["residual"], "data less the cycle within each season")
    chart.ax.plot(chart.years, chart["trend"], ".", ms=1.5, color=BLACK, label="each season's line")
