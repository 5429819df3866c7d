"""Cells along two dimensions that are not longitude and latitude: sections, and model grids."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from xtrend.report.plots import rulers
from xtrend.report.plots.canvas import LITERAL
from xtrend.report.positions import Plane, is_latitude, is_longitude, own_axes, vertical_of
from xtrend.report.view import View

_MOST_NAMED = 30


class Side:
    """One dimension of the plane, with its cells in rising order."""

    def __init__(self, view: View, dim: Hashable, *, upright: bool) -> None:
        self._view, self._dim = view, dim
        self._vertical = vertical_of(view, dim) if upright else None
        coordinate = view.data[self._vertical.coordinate if self._vertical else dim]
        self._numeric = coordinate.dtype.kind in "fiu" and bool(np.isfinite(coordinate).all())
        if not self._numeric:
            self._vertical = None
        centres = (coordinate.values if self._numeric else np.arange(coordinate.size)).astype(float)
        self._east = self._numeric and dim in view.data.coords and is_longitude(coordinate)
        self._north = (
            self._numeric
            and dim in view.data.coords
            and is_latitude(coordinate)
            and np.abs(centres).max() <= 90
        )
        centres = rulers.in_one_piece(centres) if self._east else centres
        self.order = np.argsort(centres)
        self.centres = centres[self.order]
        if self._vertical:
            self.edges = rulers.cell_edges(view, self._vertical)
        else:
            self.edges = rulers.edges_of(self.centres)
        if self._north:
            self.edges = self.edges.clip(-90, 90)
            self.centres = rulers.off_the_rim(self.centres, self.edges)

    def mark(self, ax: Axes, axis: Any) -> str:
        """Set the scale and ticks, and return the label."""
        low, high = self.edges[[0, -1]]
        if self._vertical:
            return rulers.stand_upright(ax, self._view, self._vertical, low, high)
        if self._north or self._east:
            ticks = rulers.degree_ticks(low, high, 7)
            words = rulers.north_label if self._north else rulers.east_label
            axis.set_ticks(ticks, [words(tick) for tick in ticks])
            return "latitude" if self._north else "longitude"
        if not self._numeric:
            if len(self.centres) <= _MOST_NAMED:
                keys = [self._view.key(self._dim, place) for place in self.order]
                axis.set_ticks(self.centres, keys, rotation=90 * (axis is ax.xaxis), **LITERAL)
            if axis is ax.yaxis:
                ax.set_ylim(high, low)
        return rulers.coordinate_label(self._view, self._dim)


def shape_of(view: View, plane: Plane) -> float | None:
    """Height over width, where both sides are distances of one kind."""
    units = {str(view.data[dim].attrs.get("units", "")) for dim in plane}
    if plane != own_axes(view) or len(units) > 1:
        return None
    height, width = (np.ptp(Side(view, dim, upright=False).edges) for dim in plane)
    return float(np.clip(height / width, 0.2, 1.5)) if width else None
