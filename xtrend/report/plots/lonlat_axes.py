"""Drawing by longitude and latitude on plain Axes. ``globe`` does the same on a GeoAxes."""

from typing import Any

import numpy as np
from matplotlib.collections import QuadMesh

from xtrend.arrays import Floats
from xtrend.report.plots.map_geometry import Extent, MapGeometry
from xtrend.report.plots.styling import size_in_inches
from xtrend.report.plots.ticks import degree_ticks, format_latitude, format_longitude

# By eye, so that labels do not touch; those of longitude lie end to end.
_LONGITUDE_TICKS_PER_INCH = 1.5
_LATITUDE_TICKS_PER_INCH = 2.5


def set_degree_axes(ax: Any, extent: Extent, central_longitude: float = 0.0) -> None:
    """Set the limits, aspect and ticks of axes that are in degrees.

    Parameters
    ----------
    ax : Axes
    extent : Extent
    central_longitude : float
        Where x is zero.
    """
    ax.set_xlim(extent.west - central_longitude, extent.east - central_longitude)
    ax.set_ylim(extent.south, extent.north)
    ax.set_aspect(extent.box_aspect * extent.width / extent.height)
    width, height = size_in_inches(ax)
    lons = degree_ticks(extent.west, extent.east, np.clip(_LONGITUDE_TICKS_PER_INCH * width, 3, 8))
    lats = degree_ticks(
        extent.south, extent.north, np.clip(_LATITUDE_TICKS_PER_INCH * height, 5, 7)
    )
    ax.xaxis.set_ticks(lons - central_longitude, [format_longitude(lon) for lon in lons])
    ax.yaxis.set_ticks(lats, [format_latitude(lat) for lat in lats])


class LonLatAxes:
    """Plain Axes, with longitude along x and latitude along y.

    Parameters
    ----------
    ax : Axes
    geometry : MapGeometry
        Of the series to be drawn.
    """

    def __init__(self, ax: Any, geometry: MapGeometry) -> None:
        self.ax = ax
        self.geometry = geometry

    def project(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        """Return positions in degrees, of any one shape, in the axes' data coordinates."""
        return lon, lat

    def pcolormesh(self, values: Floats, **style: Any) -> QuadMesh:
        """Colour the cells of a grid by (ny, nx) ``values``."""
        assert self.geometry.corners is not None
        return self.ax.pcolormesh(*self.geometry.corners, values, **style)

    def draw_basemap(self) -> None:
        """Add what tells the reader where the map is."""
        set_degree_axes(self.ax, self.geometry.extent)
