"""The axes of cells that are not placed on the Earth: sections, and a model's own grid."""

from collections.abc import Hashable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from xtrend.report.plots.cell_edges import edges_from_centres, move_off_poles, unwrap_longitudes
from xtrend.report.plots.map_geometry import MAX_BOX_ASPECT, MIN_BOX_ASPECT
from xtrend.report.plots.styling import PLAIN_TEXT
from xtrend.report.plots.ticks import (
    coordinate_label,
    degree_ticks,
    format_latitude,
    format_longitude,
)
from xtrend.report.plots.vertical_axis import level_edges, set_vertical_axis, vertical_label
from xtrend.report.positions import Plane, is_latitude, is_longitude, own_axes, vertical_of
from xtrend.report.view import View

_MAX_NAMED_TICKS = 30  # more names overlap along a panel
_MAX_DEGREE_INTERVALS = 7  # pole to pole by 30 degrees


class PlaneAxis:
    """One dimension of a ``pcolormesh``, with its n cells in rising order.

    Parameters
    ----------
    view : View
    dim : hashable
    is_y : bool
        Only the y axis can be one of pressure, height or depth.

    Attributes
    ----------
    order : (n,) array of int
        Sorts the result along ``dim``.
    centres : (n,) array
    edges : (n + 1,) array
    """

    def __init__(self, view: View, dim: Hashable, *, is_y: bool) -> None:
        self._view = view
        self._dim = dim
        self._is_y = is_y
        vertical = vertical_of(view, dim) if is_y else None
        coordinate = view.data[vertical.coordinate if vertical else dim]
        self._is_numeric = coordinate.dtype.kind in "fiu" and bool(np.isfinite(coordinate).all())
        self._vertical = vertical if self._is_numeric else None

        if self._is_numeric:
            centres = coordinate.values.astype(float)
        else:
            centres = np.arange(coordinate.size, dtype=float)
        may_be_angle = self._is_numeric and dim in view.data.coords
        self._is_longitude = may_be_angle and is_longitude(coordinate)
        self._is_latitude = may_be_angle and is_latitude(coordinate) and abs(centres).max() <= 90
        if self._is_longitude:
            centres = unwrap_longitudes(centres)

        self.order = np.argsort(centres)
        self.centres = centres[self.order]
        if self._vertical:
            self.edges = level_edges(view, self._vertical)
        else:
            self.edges = edges_from_centres(self.centres)
        if self._is_latitude:
            self.edges = self.edges.clip(-90, 90)
            self.centres = move_off_poles(self.centres, self.edges)

    @property
    def label(self) -> str:
        if self._vertical:
            return vertical_label(self._view, self._vertical)
        if self._is_latitude:
            return "latitude"
        if self._is_longitude:
            return "longitude"
        return coordinate_label(self._view, self._dim)

    def set_ticks(self, ax: Axes) -> None:
        """Set the scale, direction and ticks of this axis of ``ax``."""
        axis: Axis = ax.yaxis if self._is_y else ax.xaxis
        low, high = self.edges[[0, -1]]
        if self._vertical:
            set_vertical_axis(ax, self._view, self._vertical)
        elif self._is_latitude or self._is_longitude:
            ticks = degree_ticks(low, high, _MAX_DEGREE_INTERVALS)
            format_tick = format_latitude if self._is_latitude else format_longitude
            axis.set_ticks(ticks, [format_tick(tick) for tick in ticks])
        elif not self._is_numeric:
            if len(self.centres) <= _MAX_NAMED_TICKS:
                names = [self._view.key(self._dim, position) for position in self.order]
                axis.set_ticks(self.centres, names, rotation=0 if self._is_y else 90, **PLAIN_TEXT)
            if self._is_y:  # names read downwards
                ax.set_ylim(high, low)


def plane_box_aspect(view: View, plane: Plane) -> float | None:
    """Return height over width, if both sides are distances of one kind.

    Parameters
    ----------
    view : View
    plane : tuple of hashable
        The dimensions along y and x.
    """
    units = {str(view.data[dim].attrs.get("units", "")) for dim in plane}
    if plane != own_axes(view) or len(units) > 1:
        return None
    height, width = (np.ptp(PlaneAxis(view, dim, is_y=False).edges) for dim in plane)
    if not width:
        return None
    return float(np.clip(height / width, MIN_BOX_ASPECT, MAX_BOX_ASPECT))
