"""Drawing on a cartopy GeoAxes. Imported only where cartopy is installed."""

from typing import Any

import numpy as np
from cartopy import crs
from cartopy.feature import ShapelyFeature
from cartopy.mpl.feature_artist import FeatureArtist
from matplotlib.collections import QuadMesh

from xtrend.arrays import Floats
from xtrend.report.plots.cell_edges import wrap_longitudes
from xtrend.report.plots.coastlines import coastlines
from xtrend.report.plots.lonlat_axes import LonLatAxes
from xtrend.report.plots.projections import LON_LAT, choose_projection
from xtrend.report.plots.styling import BLACK

__all__ = ["ProjectedAxes", "choose_projection"]

_MAX_STRAIGHT_SIDE = 2.0  # degrees; by eye, a longer side shows as straight where it should curve
_N_PIXELS = 800  # along each side of a map that is drawn by pixel: about those of a panel
_HALF_TURN = 180 - 1e-6  # so that no edge is rounded to the far side of the map


class ProjectedAxes(LonLatAxes):
    """A GeoAxes, the user's or ours. Its limits are left as they are."""

    def project(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        points = self.ax.projection.transform_points(LON_LAT, lon, lat)
        points[~np.isfinite(points)] = np.nan
        return points[..., 0], points[..., 1]

    def pcolormesh(self, values: Floats, **style: Any) -> QuadMesh:
        assert self.geometry.corners is not None
        lon, lat = self.geometry.corners
        central_longitude = 0.0
        if self.geometry.is_regular:
            params = self.ax.projection.proj4_params
            central_longitude = float(params.get("lon_0", 0)) + float(params.get("pm", 0))
            lon, lat, pieces = _subdivide(lon, lat, values, central_longitude)
            if self._tears(lon + central_longitude, lat):
                return self._pcolormesh_by_pixel(values, **style)
            values = pieces
        transform = crs.PlateCarree(central_longitude)
        return self.ax.pcolormesh(lon, lat, values, transform=transform, **style)

    def _tears(self, lon_edges: Floats, lat_edges: Floats) -> bool:
        """Whether the map's edge runs through cells, as it does if the pole is rotated."""
        x, _ = self.project(*np.meshgrid(lon_edges, lat_edges))
        half_map = np.ptp(self.ax.projection.x_limits) / 2
        return any((np.abs(np.diff(x, axis=axis)) > half_map).any() for axis in (0, 1))

    def _pcolormesh_by_pixel(self, values: Floats, **style: Any) -> QuadMesh:
        """Look up the cell of a regular grid under each pixel.

        Cartopy can turn a torn cell inside out, and so paint the whole map in its colour.
        """
        assert self.geometry.corners is not None
        lon_edges, lat_edges = self.geometry.corners
        left, right = self.ax.get_xlim()
        bottom, top = self.ax.get_ylim()
        x_edges = np.linspace(left, right, _N_PIXELS + 1)
        y_edges = np.linspace(bottom, top, _N_PIXELS + 1)
        x, y = np.meshgrid((x_edges[1:] + x_edges[:-1]) / 2, (y_edges[1:] + y_edges[:-1]) / 2)
        points = LON_LAT.transform_points(self.ax.projection, x, y)
        points[~np.isfinite(points)] = np.nan
        lon = lon_edges[0] + (points[..., 0] - lon_edges[0]) % 360
        # Pixels off the grid, or off the Earth, fall in a border of NaN.
        bordered = np.pad(values, 1, constant_values=np.nan)
        rows = np.searchsorted(lat_edges, points[..., 1], side="right")
        columns = np.searchsorted(lon_edges, lon, side="right")
        style["rasterized"] = True
        return self.ax.pcolormesh(x_edges, y_edges, bordered[rows, columns], **style)

    def draw_basemap(self) -> None:
        has_features = any(isinstance(artist, FeatureArtist) for artist in self.ax.get_children())
        if not has_features:
            extent = self.geometry.extent
            lines = ShapelyFeature(coastlines(max(extent.width, extent.height)), LON_LAT)
            self.ax.add_feature(lines, facecolor="none", edgecolor=BLACK, lw=0.7, zorder=1.5)


def _subdivide(
    lon_edges: Floats, lat_edges: Floats, values: Floats, central_longitude: float
) -> tuple[Floats, Floats, Floats]:
    """Cut a regular grid at the map's edge, and into pieces that a projection can bend.

    Takes and returns (nx + 1,) and (ny + 1,) edges and (ny, nx) values. The longitudes returned
    are east of ``central_longitude``.
    """
    lattice = np.arange(-180, 181, _MAX_STRAIGHT_SIDE)
    x_cuts = lattice if np.diff(lon_edges).max() > _MAX_STRAIGHT_SIDE else np.array([-180, 180])
    x_edges = np.union1d(wrap_longitudes(lon_edges - central_longitude), x_cuts)
    y_edges = lat_edges
    if np.diff(lat_edges).max() > _MAX_STRAIGHT_SIDE:
        y_cuts = lattice[(lattice > lat_edges[0]) & (lattice < lat_edges[-1])]
        y_edges = np.union1d(lat_edges, y_cuts)

    # Each piece takes the value of the cell that holds its middle.
    middle_lon = (x_edges[1:] + x_edges[:-1]) / 2 + central_longitude
    middle_lon = lon_edges[0] + (middle_lon - lon_edges[0]) % 360
    middle_lat = (y_edges[1:] + y_edges[:-1]) / 2
    columns = np.searchsorted(lon_edges, middle_lon) - 1
    rows = np.searchsorted(lat_edges, middle_lat) - 1

    # Pieces outside the grid point one past its last column: drop the outer ones, blank the rest.
    first, last = np.flatnonzero(columns < values.shape[1])[[0, -1]]
    padded = np.pad(values, [(0, 0), (0, 1)], constant_values=np.nan)
    pieces = padded[np.ix_(rows, columns[first : last + 1])]
    return x_edges[first : last + 2].clip(-_HALF_TURN, _HALF_TURN), y_edges, pieces
