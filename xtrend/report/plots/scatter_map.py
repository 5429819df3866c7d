"""Series as points on a map: stations, or the cells of a grid that has no rows and columns."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.patheffects import withStroke
from scipy.spatial import KDTree

from xtrend.arrays import Floats
from xtrend.report.plots.colormaps import UNQUOTABLE_COLOR, UNQUOTABLE_KEY
from xtrend.report.plots.lonlat_axes import LonLatAxes
from xtrend.report.plots.quantities import quotable_values, unquotable_dates
from xtrend.report.plots.significance import significance
from xtrend.report.plots.stippling import DOT_SHARE_OF_MARKER, page_positions, stipple_points
from xtrend.report.plots.styling import BLACK, PLAIN_TEXT, size_in_inches
from xtrend.report.view import View

# All by eye.
_MAX_NAMED_POINTS = 20  # more names overlap
_MAX_STATIONS = 300  # more points are drawn as a field: close, without outlines, under the coasts
_MAX_MARKER_AREA = 70.0  # square points
_SHARE_COVERED_BY_FIELD = 0.6  # of the axes' area
_SHARE_COVERED_BY_STATIONS = 0.1
# A mesh's marker, over the distance to the next cell: it closes the gaps, and covers no centre.
_DIAMETER_PER_SPACING = 1.6
_MAX_GROWTH = 2  # of that diameter over the usual one, so that a lone point paints no region


def _marker_area(ax: Axes, n_points: int) -> float:
    """In square points."""
    width, height = size_in_inches(ax)
    share = _SHARE_COVERED_BY_STATIONS if n_points <= _MAX_STATIONS else _SHARE_COVERED_BY_FIELD
    return min(_MAX_MARKER_AREA, share * 72**2 * width * height / n_points)


def _areas_that_tile(ax: Axes, x: Floats, y: Floats, usual_area: float) -> Floats:
    """(n,) marker areas that grow where a mesh is coarse, so that its colours are not diluted."""
    points = page_positions(ax, x, y)
    on_map = np.isfinite(points).all(axis=1)
    spacing = np.zeros(len(x))
    distances, _ = KDTree(points[on_map]).query(points[on_map], k=2)
    spacing[on_map] = distances[:, 1]  # the nearest is the point itself
    return np.clip((_DIAMETER_PER_SPACING * spacing) ** 2, usual_area, _MAX_GROWTH**2 * usual_area)


def _write_names(ax: Axes, names: list[str], x: Floats, y: Floats) -> None:
    above: dict[str, Any] = {"xytext": (0, 6), "textcoords": "offset points", "ha": "center"}
    for name, point in zip(names, zip(x, y, strict=True), strict=True):
        text = ax.annotate(name, point, color=BLACK, size="x-small", **above, **PLAIN_TEXT)
        text.set(in_layout=False, path_effects=[withStroke(linewidth=2, foreground="white")])


def draw_points(
    map_axes: LonLatAxes, view: View, name: str, style: dict[str, Any]
) -> tuple[PathCollection, str]:
    """Draw the basemap, and a coloured marker for each series.

    Parameters
    ----------
    map_axes : LonLatAxes
    view : View
    name : str
        The variable that gives the colours.
    style : dict
        Keywords of ``scatter``.

    Returns
    -------
    markers : PathCollection
        For the colour bar.
    key : str
        What the other marks mean.
    """
    ax, geometry = map_axes.ax, map_axes.geometry
    map_axes.draw_basemap()
    located = geometry.has_position
    x, y = map_axes.project(geometry.lon[located], geometry.lat[located])
    values = geometry.arrange(quotable_values(view, name))[located]
    unquotable = geometry.arrange(unquotable_dates(view, name))[located]
    has_value = np.isfinite(values)
    are_stations = len(values) <= _MAX_STATIONS
    area = _marker_area(ax, len(values))
    diameter = area**0.5

    markers = ax.scatter(
        x[has_value],
        y[has_value],
        s=area if are_stations else _areas_that_tile(ax, x, y, area)[has_value],
        c=values[has_value],
        zorder=3 if are_stations else 1,
        edgecolors="0.4",
        linewidths=0.5 if are_stations else 0,
        **style,
    )
    artists: list[Artist] = [markers]
    key = []
    if significant := significance(view, name):
        dotted = geometry.arrange(significant.mask)[located]
        if are_stations:
            dot = {"ms": DOT_SHARE_OF_MARKER * diameter, "mfc": "black", "mec": "white", "mew": 0.4}
            dots, remark = ax.plot(x[dotted], y[dotted], "o", zorder=4, **dot), ""
        else:
            dots, remark = stipple_points(ax, x[dotted], y[dotted], diameter)
        artists += dots
        key.append(f"dots: {significant.rule}{remark}")
    if unquotable.any():
        blank = {"mfc": UNQUOTABLE_COLOR, "mec": "0.4", "mew": 0.5, "zorder": markers.zorder}
        artists += ax.plot(x[unquotable], y[unquotable], "o", ms=diameter, **blank)
        key.append(UNQUOTABLE_KEY)
    no_result = ~has_value & ~unquotable
    if are_stations and no_result.any():
        cross = {"color": "0.4", "ms": 0.6 * diameter, "zorder": 3}
        artists += ax.plot(x[no_result], y[no_result], "x", **cross)
        key.append("crosses: no result")
    if not located.all():
        key.append(f"{(~located).sum()} without a position")

    all_in_view = ax.viewLim.padded(1e-6).count_contains(np.column_stack([x, y])) == len(x)
    if all_in_view:  # the South Pole lies on the frame, which would halve its marker
        for artist in artists:
            artist.set(clip_on=False, in_layout=False)
    if len(geometry.dims) == 1 and len(values) <= _MAX_NAMED_POINTS:
        names = [view.key(geometry.dims[0], int(index)) for index in np.flatnonzero(located)]
        _write_names(ax, names, x, y)
    return markers, "; ".join(key)
