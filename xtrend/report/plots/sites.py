"""Series as points on a map: stations, or the cells of a grid that has no rows and columns."""

from typing import Any

import numpy as np
from matplotlib.patheffects import withStroke

from xtrend.report.plots.canvas import BLACK, LITERAL, inches
from xtrend.report.plots.estimates import values_of
from xtrend.report.plots.grounds import Ground
from xtrend.report.plots.significance import significance
from xtrend.report.view import View

_MOST_NAMED = 20
_MOST_APART = 300
_LARGEST = 70.0  # square points


def draw_sites(ground: Ground, view: View, name: str, style: dict[str, Any]) -> tuple[Any, str]:
    """Returns what the colour bar is for, and the key to the marks."""
    ax, footprint = ground.ax, ground.footprint
    known, n_lines = footprint.known, len(ax.lines)
    x, y = ground.place(footprint.lon[known], footprint.lat[known])
    values = footprint.arranged(values_of(view, name))[known]
    valid, apart = np.isfinite(values), len(values) <= _MOST_APART
    area = min(_LARGEST, 0.6 * 72**2 * float(np.prod(inches(ax))) / len(values) / (1 + 5 * apart))
    outline: dict[str, Any] = {"edgecolors": "0.4", "linewidths": 0.5 * apart}
    drawn = ax.scatter(
        x[valid], y[valid], area, values[valid], zorder=1 + 2 * apart, **outline, **style
    )

    if verdict := significance(view, name):
        found = footprint.arranged(verdict[0])[known]
        dot: dict[str, Any] = {
            "ms": 0.35 * area**0.5,
            "mfc": "black",
            "mec": "white",
            "mew": 0.4 * apart,
        }
        ax.plot(x[found], y[found], "o", zorder=4, **dot)
    remarks = [f"dots: {verdict[1]}"] if verdict else []
    if apart and not valid.all():
        ax.plot(x[~valid], y[~valid], "x", color="0.4", ms=0.6 * area**0.5, zorder=3)
        remarks.append("crosses: no result")
    if ax.viewLim.padded(1e-6).count_contains(np.c_[x, y]) == len(x):
        for marks in (drawn, *ax.lines[n_lines:]):  # the South Pole lies on the frame
            marks.set(clip_on=False, in_layout=False)
    if not known.all():
        remarks.append(f"{(~known).sum()} without a position")
    if len(footprint.dims) == 1 and len(values) <= _MOST_NAMED:
        for position, *point in zip(np.flatnonzero(known), x, y, strict=True):
            text = view.key(footprint.dims[0], int(position))
            beside: dict[str, Any] = {"textcoords": "offset points", "ha": "center"}
            named = ax.annotate(
                text, point, (0, 6), color=BLACK, size="x-small", **beside, **LITERAL
            )
            named.set(in_layout=False, path_effects=[withStroke(linewidth=2, foreground="white")])
    return drawn, "; ".join(remarks)
