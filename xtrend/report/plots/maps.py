"""One variable over a grid, a section or a network of stations, marked where it is significant."""

import sys
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from xtrend.arrays import Floats
from xtrend.report.plots.canvas import CannotDraw, label, message
from xtrend.report.plots.colouring import NO_RESULT, Scale, stipple
from xtrend.report.plots.estimates import axis_label, values_of
from xtrend.report.plots.footprints import Footprint, footprint_of
from xtrend.report.plots.grounds import Ground
from xtrend.report.plots.planes import Side, shape_of
from xtrend.report.plots.significance import significance
from xtrend.report.plots.sites import draw_sites
from xtrend.report.positions import Plane
from xtrend.report.view import View

if TYPE_CHECKING:
    from xtrend.report.plots.globe import Frame

_SHAPE_OF_SECTION = 0.55
_MOST_CELLS_AS_SHAPES = 2000  # more would bloat a PDF, and show seams in it


def is_projected(ax: Axes) -> bool:
    module = sys.modules.get("cartopy.mpl.geoaxes")
    return module is not None and isinstance(ax, module.GeoAxes)


@dataclass(frozen=True, eq=False)
class Map:
    """A panel. Without a ``scale`` it has its own."""

    view: View
    title: str
    name: str
    plane: Plane
    scale: Scale | None = None

    @cached_property
    def _footprint(self) -> Footprint | None:
        return footprint_of(self.view, self.plane)

    @cached_property
    def _frame(self) -> "Frame | None":
        if self._footprint is None:
            return None
        try:
            from xtrend.report.plots.globe import Frame
        except ImportError:
            return None
        return Frame(self._footprint, np.isfinite(self._footprint.arranged(self._values)))

    @cached_property
    def _values(self) -> Any:
        return values_of(self.view, self.name)

    @property
    def shape(self) -> float:
        """Height over width."""
        if self._frame:
            return self._frame.shape
        if self._footprint and not self._footprint.is_cut:
            return self._footprint.extent.shape
        return (len(self.plane) == 2 and shape_of(self.view, self.plane)) or _SHAPE_OF_SECTION

    def add_axes(self, figure: Figure, *place: int) -> Axes:
        return self._frame.add_axes(figure, *place) if self._frame else figure.add_subplot(*place)

    def __call__(self, ax: Axes) -> str | None:
        if self._footprint is None and is_projected(ax):
            raise CannotDraw(
                "A GeoAxes needs the latitude and longitude of each series, in degrees; assign "
                "them as coordinates, or pass plain Axes."
            )
        if not np.isfinite(self._values).any():
            message(ax, self.title, f"No series has a value of {self.name}.")
        elif self._footprint and (is_projected(ax) or not self._footprint.is_cut):
            return self._on_the_earth(ax, self._footprint)
        elif len(self.plane) == 2:
            return self._on_a_plane(ax)
        else:
            message(ax, self.title, "No series has a valid latitude and longitude.")
        return None

    @cached_property
    def _scale(self) -> Scale:
        return self.scale or Scale.of(self._values.values, self.name)

    @property
    def _style(self) -> dict[str, Any]:
        return self._scale.style | {"rasterized": self._values.size > _MOST_CELLS_AS_SHAPES}

    def _explain(self, ax: Axes, drawn: Any, x: str = "", y: str = "") -> None:
        self._scale.bar(ax, drawn, self._values.values, axis_label(self.view, self.name))
        label(ax, self.title, x, y, boxed=True)

    def _dots(self, ax: Axes, x: Floats, y: Floats, arranged: Any) -> str:
        """Returns their key in words, because dots this fine would not show in a legend."""
        ax.set_facecolor(NO_RESULT)
        verdict = significance(self.view, self.name)
        return f"dots: {verdict[1]}{stipple(ax, x, y, arranged(verdict[0]))}" if verdict else ""

    def _on_the_earth(self, ax: Axes, footprint: Footprint) -> str:
        ground = Ground(ax, footprint)
        if is_projected(ax):
            from xtrend.report.plots.globe import Projected

            ground = Projected(ax, footprint)
        if footprint.corners is None:
            ground.finish()
            drawn, key = draw_sites(ground, self.view, self.name, self._style)
        else:
            drawn = ground.cells(footprint.arranged(self._values), **self._style)
            ground.finish()
            key = self._dots(ax, *ground.place(footprint.lon, footprint.lat), footprint.arranged)
        self._explain(ax, drawn)
        return key

    def _on_a_plane(self, ax: Axes) -> str:
        y, x = (Side(self.view, dim, upright=dim == self.plane[0]) for dim in self.plane)

        def arranged(array: Any) -> Any:
            return array.transpose(*self.plane).values[np.ix_(y.order, x.order)]

        drawn = ax.pcolormesh(x.edges, y.edges, arranged(self._values), **self._style)
        names = x.mark(ax, ax.xaxis), y.mark(ax, ax.yaxis)
        if shape := shape_of(self.view, self.plane):
            ax.set_aspect(shape * float(np.ptp(x.edges) / np.ptp(y.edges)))
        self._explain(ax, drawn, *names)
        across, up = np.meshgrid(x.centres, y.centres)
        return self._dots(ax, across, up, arranged)


def draw_map(ax: Axes, view: View, title: str, name: str, plane: Plane) -> str | None:
    return Map(view, title, name, plane)(ax)
