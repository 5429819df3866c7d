"""The projection, limits and graticule that suit a map. Needs cartopy."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from cartopy import crs
from matplotlib.collections import LineCollection
from matplotlib.path import Path

from xtrend.arrays import Bools, Floats
from xtrend.report.plots.cell_edges import wrap_longitudes
from xtrend.report.plots.lonlat_axes import set_degree_axes
from xtrend.report.plots.map_geometry import Extent, MapGeometry, to_lon_lat, to_unit_vectors

LON_LAT = crs.PlateCarree()

_GRATICULE: dict[str, Any] = {"color": "0.5", "linewidth": 0.3, "alpha": 0.6}
_MIN_WIDTH_ROUND_WORLD = 270  # degrees of longitude: three quarters of a turn
_MIN_HEIGHT_OF_WORLD = 120  # degrees of latitude; 60S to 60N, or less, reads better as a band
_MAX_CAP_RADIUS = 66  # degrees from the centre of a round map: from a pole to its tropic
# A grid centred nearer a pole than this is a polar one: the sea-ice grids are within 3 degrees.
_MIN_POLAR_LATITUDE = 80
_EQUAL_EARTH_BOX_ASPECT = 0.49  # a property of that projection
# How much fuller of results the dateline must be than Greenwich for a map to be centred on it.
# Above 1, so that a few missing cells do not turn the map.
_PACIFIC_RATIO = 1.2


class MapProjection(NamedTuple):
    """A cartopy projection, its map's height over width, and what sets up a GeoAxes in it."""

    crs: Any
    box_aspect: float
    set_up: Callable[[Any], None]


def choose_projection(geometry: MapGeometry, has_value: Bools) -> MapProjection:
    """Choose an equal-area projection, or longitude by latitude for a region or a band.

    Parameters
    ----------
    geometry : MapGeometry
    has_value : array of bool, in the shape of ``geometry.lon``
        Where there is something to draw.
    """
    extent = geometry.extent
    lon, lat = geometry.lon[geometry.has_position], geometry.lat[geometry.has_position]
    vectors = to_unit_vectors(lon, lat)
    centre = vectors.mean(axis=0)
    least_cosine = np.cos(np.radians(_MAX_CAP_RADIUS))
    fits_in_a_cap = (vectors @ centre).min() > least_cosine * np.linalg.norm(centre)
    is_curvilinear = geometry.corners is not None and not geometry.is_regular
    if is_curvilinear and fits_in_a_cap:
        return _oblique(geometry, centre)

    if extent.width > _MIN_WIDTH_ROUND_WORLD:
        if lat.min() > 90 - _MAX_CAP_RADIUS:
            return _polar(pole=90, rim=extent.south)
        if lat.max() < _MAX_CAP_RADIUS - 90:
            return _polar(pole=-90, rim=extent.north)
        if extent.height > _MIN_HEIGHT_OF_WORLD:
            projection = crs.EqualEarth(180 if _is_pacific(geometry, has_value) else 0)
            return MapProjection(projection, _EQUAL_EARTH_BOX_ASPECT, _set_up_world)
    projection = crs.PlateCarree(extent.central_longitude)
    return MapProjection(projection, extent.box_aspect, partial(_set_up_rectangle, extent=extent))


def _is_pacific(geometry: MapGeometry, has_value: Bools) -> bool:
    """Whether an edge through Africa cuts fewer results than one at the dateline, as for oceans."""
    if geometry.corners is None:
        return False

    def share_with_values(where: Bools) -> float:
        return has_value[where].sum() / max(where.sum(), 1)

    from_greenwich = np.abs(wrap_longitudes(geometry.lon))
    at_dateline = share_with_values(from_greenwich > 150)
    at_greenwich = share_with_values(from_greenwich < 30)
    return at_dateline > _PACIFIC_RATIO * at_greenwich


def _upright_longitude(geometry: MapGeometry) -> Floats:
    """The central longitude, nearest Greenwich, that sets a polar grid's columns upright."""
    vectors = to_unit_vectors(geometry.lon, geometry.lat)
    along_columns, _ = to_lon_lat((vectors[-1] - vectors[0]).mean(axis=0))
    return (along_columns + 90) % 180 - 90


def _oblique(geometry: MapGeometry, centre: Floats) -> MapProjection:
    assert geometry.corners is not None
    centre_lon, centre_lat = to_lon_lat(centre)
    if abs(centre_lat) > _MIN_POLAR_LATITUDE:
        centre_lon, centre_lat = _upright_longitude(geometry), np.sign(centre_lat) * 90
    projection = crs.LambertAzimuthalEqualArea(float(centre_lon), float(centre_lat))
    x, y, _ = projection.transform_points(LON_LAT, *geometry.corners).T

    def set_up(ax: Any) -> None:
        ax.set(xlim=(x.min(), x.max()), ylim=(y.min(), y.max()))
        ax.gridlines(
            draw_labels={"bottom": "x", "left": "y"},
            x_inline=False,
            y_inline=False,
            xlabel_style={"size": "x-small"},
            ylabel_style={"size": "x-small"},
            rotate_labels=False,
            **_GRATICULE,
        )

    return MapProjection(projection, float(np.ptp(y) / np.ptp(x)), set_up)


def _polar(pole: float, rim: float) -> MapProjection:
    projection = crs.LambertAzimuthalEqualArea(0, pole)
    radius = float(np.hypot(*projection.transform_point(0, rim, LON_LAT)))

    def set_up(ax: Any) -> None:
        ax.set(xlim=(-radius, radius), ylim=(-radius, radius))
        angles = np.linspace(0, 2 * np.pi, 181)
        circle = 0.5 + 0.5 * np.column_stack([np.cos(angles), np.sin(angles)])
        ax.set_boundary(Path(circle), ax.transAxes)
        _draw_graticule(ax, parallels=range(-80, 81, 10))

    return MapProjection(projection, 1.0, set_up)


def _set_up_world(ax: Any) -> None:
    ax.set_global()
    _draw_graticule(ax, parallels=range(-60, 61, 30))


def _set_up_rectangle(ax: Any, extent: Extent) -> None:
    set_degree_axes(ax, extent, extent.central_longitude)
    ax.xaxis.set_visible(True)
    ax.yaxis.set_visible(True)


def _draw_graticule(ax: Any, parallels: range) -> None:
    """Cartopy's gridlines would take most of the time to draw a map."""
    along = np.linspace(-1, 1, 181) * (1 - 1e-6)  # stops short of the map's edge
    central_longitude = ax.projection.proj4_params["lon_0"]
    lines = [(np.full_like(along, lon), 90 * along) for lon in range(-180, 180, 60)]
    lines += [(central_longitude + 180 * along, np.full_like(along, lat)) for lat in parallels]
    points = [ax.projection.transform_points(LON_LAT, lon, lat)[:, :2] for lon, lat in lines]
    ax.add_collection(LineCollection(points, zorder=1.4, **_GRATICULE), autolim=False)
