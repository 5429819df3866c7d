"""Drawing by longitude and latitude on plain Axes."""

from typing import Any

import numpy as np

from xtrend.arrays import Floats
from xtrend.report.plots.canvas import inches
from xtrend.report.plots.footprints import Extent, Footprint
from xtrend.report.plots.rulers import degree_ticks, east_label, north_label


def mark_degrees(ax: Any, extent: Extent, origin: float = 0.0) -> None:
    """Set the limits, aspect and ticks of axes whose x is in degrees east of ``origin``."""
    ax.set(xlim=(extent.west - origin, extent.east - origin), ylim=extent[2:])
    ax.set_aspect(extent.shape * extent.width / extent.height)
    width, height = inches(ax)
    east = degree_ticks(extent.west, extent.east, np.clip(1.5 * width, 3, 8))
    north = degree_ticks(extent.south, extent.north, np.clip(2.5 * height, 5, 7))
    ax.xaxis.set_ticks(east - origin, list(map(east_label, east)))
    ax.yaxis.set_ticks(north, list(map(north_label, north)))


class Ground:
    def __init__(self, ax: Any, footprint: Footprint) -> None:
        self.ax, self.footprint = ax, footprint

    def place(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        """In the axes' own coordinates."""
        return lon, lat

    def cells(self, values: Floats, **style: Any) -> Any:
        assert self.footprint.corners is not None
        lon, lat = self.footprint.corners
        return self.ax.pcolormesh(lon, lat, values, **style)

    def finish(self) -> None:
        mark_degrees(self.ax, self.footprint.extent)
