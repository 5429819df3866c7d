"""Where on the Earth a result's series lie: as the cells of a grid, or as points."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from xtrend.arrays import Bools, Floats
from xtrend.report.plots.cell_edges import (
    edges_from_centres,
    move_off_poles,
    unwrap_longitudes,
    wrap_longitudes,
)
from xtrend.report.plots.grid_mapping import mapped_positions
from xtrend.report.positions import Plane, position_of
from xtrend.report.view import View

# A map's height over its width. By eye: a flatter one hides its cells, a taller one its page.
MIN_BOX_ASPECT = 0.2
MAX_BOX_ASPECT = 1.5

# The cosine of 73 degrees. Nearer a pole, true proportions would leave a map too narrow.
_MIN_LONGITUDE_SCALE = 0.3
# Neighbours this many times further apart than is usual lie across a seam of the grid. A smooth
# grid stretches far less.
_SEAM_RATIO = 20
_MAX_CELL_WIDTH = 60  # degrees; no model is so coarse, so series further apart are samples
_MAX_GAP_ROUND_WORLD = 90  # degrees; points that leave no such gap go round the world
_MARGIN_SHARE = 0.08  # of the points' extent: by eye, space for the outermost markers
_MIN_MARGIN = 2.0  # degrees around a few points, so that some coast may show
_MANY_POINTS = 100  # these outline their region themselves, and need no such margin
_DEGREE_TOLERANCE = 1e-3  # well above the rounding of 360 in single precision


class Extent(NamedTuple):
    """The limits of a map in degrees, in the order of cartopy's ``set_extent``."""

    west: float
    east: float
    south: float
    north: float

    @property
    def width(self) -> float:
        return self.east - self.west

    @property
    def height(self) -> float:
        return self.north - self.south

    @property
    def central_longitude(self) -> float:
        return (self.west + self.east) / 2

    @property
    def box_aspect(self) -> float:
        """Height over width: true at the middle latitude, unless that leaves a mere strip."""
        longitude_scale = 1.0
        if self.width < 180:
            middle_latitude = np.radians((self.south + self.north) / 2)
            longitude_scale = max(np.cos(middle_latitude), _MIN_LONGITUDE_SCALE)
        aspect = self.height / (self.width * longitude_scale)
        return float(np.clip(aspect, MIN_BOX_ASPECT, MAX_BOX_ASPECT))


@dataclass(frozen=True)
class MapGeometry:
    """The positions of a result's series, in degrees.

    Parameters
    ----------
    dims : tuple of hashable
        The result's dimensions that the positions lie along.
    lon, lat : (ny, nx) or (n,) array
        Of each series; NaN where unknown.
    corners : pair of arrays, optional
        The longitudes and latitudes of the cells' edges: (nx + 1,) and (ny + 1,) for a regular
        grid, both (ny + 1, nx + 1) for a curvilinear one, and None for points.
    indexer : numpy index
        Takes an array along ``dims`` to the order of ``lon`` and ``lat``.
    """

    dims: Plane
    lon: Floats
    lat: Floats
    corners: tuple[Floats, Floats] | None = None
    indexer: Any = ...

    def arrange(self, array: xr.DataArray) -> np.ndarray:
        """Return the values of ``array``, which lies along ``dims``, in the shape of ``lon``."""
        return np.atleast_1d(array.transpose(*self.dims).values)[self.indexer]

    @property
    def has_position(self) -> Bools:
        return np.isfinite(self.lon + self.lat)

    @property
    def is_regular(self) -> bool:
        return self.corners is not None and self.corners[0].ndim == 1

    @property
    def needs_projection(self) -> bool:
        """Whether some cells would stretch from side to side of plain Axes."""
        if self.corners is None or self.is_regular:
            return False
        corner_lon = self.corners[0]
        return any(np.abs(np.diff(corner_lon, axis=axis)).max() > 180 for axis in (0, 1))

    @property
    def extent(self) -> Extent:
        if self.corners is None:
            lon, lat = self.lon[self.has_position], self.lat[self.has_position]
            margin = _margin_around(lon, lat)
        else:
            lon, lat = self.corners
            margin = 0.0
        west, east = lon.min() - margin, lon.max() + margin
        south, north = max(lat.min() - margin, -90), min(lat.max() + margin, 90)
        beyond_one_turn = 0 if self.is_regular else max(east - west - 360, 0)
        return Extent(west + beyond_one_turn / 2, east - beyond_one_turn / 2, south, north)


def _margin_around(lon: Floats, lat: Floats) -> float:
    margin = _MARGIN_SHARE * max(np.ptp(lon), np.ptp(lat))
    if lon.size < _MANY_POINTS or margin == 0:
        return max(margin, _MIN_MARGIN)
    return margin


def to_unit_vectors(lon: Floats, lat: Floats) -> Floats:
    """Return positions as vectors, which unlike angles can be averaged anywhere.

    Parameters
    ----------
    lon, lat : (...) array
        In degrees.

    Returns
    -------
    (..., 3) array
    """
    lon, lat = np.radians(lon), np.radians(lat)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def to_lon_lat(vectors: Floats) -> tuple[Floats, Floats]:
    """Return the longitudes and latitudes, in degrees, that vectors point to.

    Parameters
    ----------
    vectors : (..., 3) array
        Of any length.
    """
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def _curvilinear_corners(lon: Floats, lat: Floats) -> tuple[Floats, Floats] | None:
    """None if positions are missing or the grid has a seam."""
    centres = to_unit_vectors(lon, lat)
    for axis in (0, 1):
        steps = np.linalg.norm(np.diff(centres, axis=axis), axis=-1)
        is_smooth = steps.size and steps.max() < _SEAM_RATIO * np.median(steps)
        if not is_smooth:
            return None
    between_rows = edges_from_centres(centres)
    corners = edges_from_centres(between_rows.swapaxes(0, 1)).swapaxes(0, 1)
    corner_lon, corner_lat = to_lon_lat(corners)
    middle = (lon.min() + lon.max()) / 2
    return middle + wrap_longitudes(corner_lon - middle), corner_lat


def _are_radians(lat: xr.DataArray, lon: xr.DataArray) -> bool:
    units = str(lat.attrs.get("units", "")).lower()
    if units:
        return units.startswith("rad")
    # MPAS meshes are in radians, and often do not say so.
    is_mpas = lat.name in ("latCell", "latEdge", "latVertex")
    return is_mpas and bool(
        abs(lat).max() <= np.pi / 2 + 1e-6 and abs(lon).max() <= 2 * np.pi + 1e-6
    )


def _in_degrees(coordinate: xr.DataArray, limit: float, *, radians: bool) -> xr.DataArray:
    """With NaN for fill values, which lie beyond ``limit``."""
    values = coordinate.astype(float)
    if radians:
        values = values * (180 / np.pi)
    return values.where(abs(values) <= limit + _DEGREE_TOLERANCE).clip(-limit, limit)


def _regular_grid(lon: Floats, lat: Floats, dims: Plane) -> MapGeometry:
    lon, columns = np.unique(unwrap_longitudes(lon), return_index=True)
    lat, rows = np.unique(lat, return_index=True)
    full_turn = 360 - _DEGREE_TOLERANCE
    in_first_turn = lon < lon[0] + full_turn  # a column may be repeated a turn later
    lon, columns = lon[in_first_turn], columns[in_first_turn]

    lon_edges = edges_from_centres(lon)
    if lon_edges[-1] - lon_edges[0] > full_turn:  # the first and last columns share an edge
        lon_edges[0] = (lon[0] + lon[-1] - 360) / 2
        lon_edges[-1] = lon_edges[0] + 360
    lat_edges = edges_from_centres(lat).clip(-90, 90)

    corners = None
    if max(np.diff(lon_edges).max(), np.diff(lat_edges).max()) <= _MAX_CELL_WIDTH:
        corners = (lon_edges, lat_edges)
        lat = move_off_poles(lat, lat_edges)
    cell_lon, cell_lat = np.meshgrid(lon, lat)
    return MapGeometry(dims, cell_lon, cell_lat, corners, np.ix_(rows, columns))


def _curvilinear_grid_or_points(lon: Floats, lat: Floats, dims: Plane) -> MapGeometry | None:
    if not np.isfinite(lon + lat).any():
        return None
    lon = wrap_longitudes(lon)
    unwrapped = unwrap_longitudes(lon)
    if np.nanmax(unwrapped) - np.nanmin(unwrapped) < 360 - _MAX_GAP_ROUND_WORLD:
        lon = unwrapped
    corners = _curvilinear_corners(lon, lat) if lon.ndim == 2 else None
    return MapGeometry(dims, lon, lat, corners)


def geometry_of(view: View, plane: Plane) -> MapGeometry | None:
    """Place a result's series on the Earth.

    Parameters
    ----------
    view : View
    plane : tuple of hashable
        The dimensions that one map covers.

    Returns
    -------
    MapGeometry or None
        None unless the series have positions, or a grid mapping, along just those dimensions.
    """
    position = position_of(view)
    if position is None or {*position[0].dims, *position[1].dims} != set(plane):
        from_mapping = mapped_positions(view, plane)
        return _curvilinear_grid_or_points(*from_mapping, plane) if from_mapping else None
    radians = _are_radians(*position)
    lat = _in_degrees(position[0], limit=90, radians=radians)
    lon = _in_degrees(position[1], limit=720, radians=radians)
    if set(lat.dims) == set(lon.dims):
        cell_lon = np.atleast_1d(lon.transpose(*plane).values)
        cell_lat = np.atleast_1d(lat.transpose(*plane).values)
        return _curvilinear_grid_or_points(cell_lon, cell_lat, plane)
    if lat.isnull().any() or lon.isnull().any():
        return None
    return _regular_grid(lon.values, lat.values, (*lat.dims, *lon.dims))
