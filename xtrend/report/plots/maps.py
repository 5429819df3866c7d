"""One variable over a grid, a section or a network of stations, marked where it is significant."""

import importlib
import sys
from collections.abc import Callable
from functools import partial
from types import ModuleType
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from xtrend.arrays import Bools, Floats
from xtrend.report.plots.color_options import ColorOptions
from xtrend.report.plots.colormaps import (
    NO_RESULT_COLOR,
    UNQUOTABLE_COLOR,
    UNQUOTABLE_KEY,
    ColorScale,
    add_colorbar,
    color_scale,
)
from xtrend.report.plots.lonlat_axes import LonLatAxes
from xtrend.report.plots.map_geometry import MapGeometry, geometry_of
from xtrend.report.plots.plane_axes import PlaneAxis, plane_box_aspect
from xtrend.report.plots.quantities import axis_label, quotable_values, unquotable_dates
from xtrend.report.plots.scatter_map import draw_points
from xtrend.report.plots.significance import significance
from xtrend.report.plots.stippling import stipple
from xtrend.report.plots.styling import draw_message, join_words, label_axes
from xtrend.report.plots.subplots import CannotDraw
from xtrend.report.positions import Plane
from xtrend.report.view import View

_SECTION_BOX_ASPECT = 0.55  # about that of a map of the world, beside which it may stand
_MAX_VECTOR_CELLS = 2000  # more would bloat a PDF, and show seams in it


def is_geoaxes(ax: Axes) -> bool:
    """Tell whether Axes are cartopy's, without importing it.

    Parameters
    ----------
    ax : Axes
    """
    module = sys.modules.get("cartopy.mpl.geoaxes")
    return module is not None and isinstance(ax, module.GeoAxes)


def _globe() -> ModuleType:
    """The module that draws with cartopy, which is optional. May raise ImportError."""
    return importlib.import_module("xtrend.report.plots.globe")


class MapPanel:
    """A panel that colours each series by one variable.

    Parameters
    ----------
    view : View
    title : str
    name : str
        A variable of ``view`` that lies along ``plane``.
    plane : tuple of hashable
        The dimensions along y and x of a grid, or that of some stations.
    colors : ColorOptions
    scale : ColorScale, optional
        One that several maps share; by default this map's own.
    """

    def __init__(
        self,
        view: View,
        title: str,
        name: str,
        plane: Plane,
        colors: ColorOptions,
        scale: ColorScale | None = None,
    ) -> None:
        self._view = view
        self._title = title
        self._name = name
        self._plane = plane
        self._colors = colors
        self._shared_scale = scale
        self._values = quotable_values(view, name)
        self._unquotable = unquotable_dates(view, name)
        self._is_rasterized = self._values.size > _MAX_VECTOR_CELLS
        self._geometry = geometry_of(view, plane)
        self._projection = self._choose_projection()

    def _choose_projection(self) -> Any:
        """A ``MapProjection``; None off the Earth, or without cartopy."""
        if self._geometry is None:
            return None
        try:
            globe = _globe()
        except ImportError:
            return None
        has_value = np.isfinite(self._geometry.arrange(self._values))
        return globe.choose_projection(self._geometry, has_value)

    @property
    def box_aspect(self) -> float:
        """Height over width."""
        if self._projection:
            return self._projection.box_aspect
        if self._geometry and not self._geometry.needs_projection:
            return self._geometry.extent.box_aspect
        if len(self._plane) == 2:
            return plane_box_aspect(self._view, self._plane) or _SECTION_BOX_ASPECT
        return _SECTION_BOX_ASPECT

    def add_subplot(self, figure: Figure, n_rows: int, n_columns: int, index: int) -> Axes:
        """Add the Axes that suit this map, as ``Figure.add_subplot`` does."""
        if self._projection is None:
            return figure.add_subplot(n_rows, n_columns, index)
        ax = figure.add_subplot(n_rows, n_columns, index, projection=self._projection.crs)
        self._projection.set_up(ax)
        ax.spines["geo"].set_linewidth(0.6)
        return ax

    def __call__(self, ax: Axes) -> str | None:
        """Draw the map, and return the key to its marks."""
        if self._geometry is None and is_geoaxes(ax):
            raise CannotDraw(
                "A GeoAxes needs the latitude and longitude of each series, in degrees; assign "
                "them or the grid mapping as coordinates, as xr.open_dataset(..., "
                "decode_coords='all') does, or pass plain Axes."
            )
        if not np.isfinite(self._values).any():
            lacking = f"a value of {self._name}"
            if self._unquotable.any():
                lacking += " that can be quoted"
                verdict = significance(self._view, self._name)
                if verdict and not verdict.mask.any():
                    lacking += f": none is significant ({verdict.rule})"
                else:
                    lacking += "; the summary says why"
            draw_message(ax, self._title, f"No series has {lacking}.")
            return None
        scale = self._shared_scale or color_scale(self._values.values, self._name, self._colors)
        if self._geometry and (is_geoaxes(ax) or not self._geometry.needs_projection):
            return self._draw_on_earth(ax, self._geometry, scale)
        if len(self._plane) == 2:
            return self._draw_on_plane(ax, scale)
        draw_message(ax, self._title, "No series has a valid latitude and longitude.")
        return None

    def _style(self, scale: ColorScale) -> dict[str, Any]:
        return scale.keywords | {"rasterized": self._is_rasterized}

    def _add_colorbar(self, ax: Axes, mappable: ScalarMappable, scale: ColorScale) -> None:
        add_colorbar(ax, mappable, scale, axis_label(self._view, self._name))

    def _blank_unquotable(self, pcolormesh: Callable[..., Any], unquotable: Bools) -> str:
        """Sets those cells apart from the ones without a result, and returns the key."""
        if not unquotable.any():
            return ""
        cmap = ListedColormap([UNQUOTABLE_COLOR])
        pcolormesh(np.where(unquotable, 1.0, np.nan), cmap=cmap, rasterized=self._is_rasterized)
        return UNQUOTABLE_KEY

    def _stipple(
        self, ax: Axes, x: Floats, y: Floats, arrange: Callable[[xr.DataArray], np.ndarray]
    ) -> str:
        """Returns the key in words, because dots this fine would not show in a legend."""
        significant = significance(self._view, self._name)
        if significant is None:
            return ""
        remark = stipple(ax, x, y, arrange(significant.mask))
        return f"dots: {significant.rule}{remark}"

    def _draw_on_earth(self, ax: Axes, geometry: MapGeometry, scale: ColorScale) -> str:
        axes_class = _globe().ProjectedAxes if is_geoaxes(ax) else LonLatAxes
        map_axes = axes_class(ax, geometry)
        mappable: ScalarMappable
        if geometry.corners is None:
            mappable, key = draw_points(map_axes, self._view, self._name, self._style(scale))
        else:
            ax.set_facecolor(NO_RESULT_COLOR)
            mappable = map_axes.pcolormesh(geometry.arrange(self._values), **self._style(scale))
            map_axes.draw_basemap()
            x, y = map_axes.project(geometry.lon, geometry.lat)
            blanks = self._blank_unquotable(map_axes.pcolormesh, geometry.arrange(self._unquotable))
            key = join_words(self._stipple(ax, x, y, geometry.arrange), blanks, separator="; ")
        self._add_colorbar(ax, mappable, scale)
        label_axes(ax, self._title, boxed=True)
        return key

    def _draw_on_plane(self, ax: Axes, scale: ColorScale) -> str:
        y_axis = PlaneAxis(self._view, self._plane[0], is_y=True)
        x_axis = PlaneAxis(self._view, self._plane[1], is_y=False)

        def arrange(array: xr.DataArray) -> np.ndarray:
            return array.transpose(*self._plane).values[np.ix_(y_axis.order, x_axis.order)]

        ax.set_facecolor(NO_RESULT_COLOR)
        pcolormesh = partial(ax.pcolormesh, x_axis.edges, y_axis.edges)
        mesh = pcolormesh(arrange(self._values), **self._style(scale))
        blanks = self._blank_unquotable(pcolormesh, arrange(self._unquotable))
        x_axis.set_ticks(ax)
        y_axis.set_ticks(ax)
        if box_aspect := plane_box_aspect(self._view, self._plane):
            ax.set_aspect(box_aspect * float(np.ptp(x_axis.edges) / np.ptp(y_axis.edges)))
        self._add_colorbar(ax, mesh, scale)
        label_axes(ax, self._title, x_axis.label, y_axis.label, boxed=True)
        x, y = np.meshgrid(x_axis.centres, y_axis.centres)
        return join_words(self._stipple(ax, x, y, arrange), blanks, separator="; ")
