"""The ground that a result's series cover: a grid's cells, or points."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from xtrend.arrays import Bools, Floats
from xtrend.report.plots.rulers import edges_of, in_one_piece, off_the_rim
from xtrend.report.positions import Plane, position_of
from xtrend.report.view import View

_FLATTEST, _TALLEST = 0.2, 1.5  # height over width
_TORN = 20  # times the usual distance between neighbours
_WIDEST_CELL = 60  # degrees; series further apart are samples, and do not fill the gaps
_WIDEST_GAP = 90  # degrees between points that are taken to go round the world
_LEAST_MARGIN = 2.0  # degrees around a few points
_LONGEST_SIDE = 2.0  # degrees; a longer side of a cell would show as straight where it curves
_HALF_TURN = 180 - 1e-6  # so that no edge is rounded to the far side of the map


class Extent(NamedTuple):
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
    def shape(self) -> float:
        """Height over width: true at the middle latitude, unless that leaves a mere strip."""
        middle = np.radians((self.south + self.north) / 2)
        squeeze = max(np.cos(middle), 0.3) if self.width < 180 else 1
        return float(np.clip(self.height / (self.width * squeeze), _FLATTEST, _TALLEST))


@dataclass(frozen=True)
class Footprint:
    """``corners`` are longitudes and latitudes: along each axis, of every cell, or none."""

    dims: Plane
    lon: Floats
    lat: Floats
    corners: tuple[Floats, Floats] | None = None
    order: Any = ...

    def arranged(self, array: xr.DataArray) -> np.ndarray:
        """As ``lon`` and ``lat`` are."""
        return np.atleast_1d(array.transpose(*self.dims).values)[self.order]

    @property
    def known(self) -> Bools:
        return np.isfinite(self.lon + self.lat)

    @property
    def is_regular(self) -> bool:
        return self.corners is not None and self.corners[0].ndim == 1

    @property
    def is_cut(self) -> bool:
        """Whether some cells would stretch from side to side without a projection."""
        if self.corners is None or self.is_regular:
            return False
        return any(np.abs(np.diff(self.corners[0], axis=axis)).max() > 180 for axis in (0, 1))

    @property
    def extent(self) -> Extent:
        lon, lat = self.corners or (self.lon[self.known], self.lat[self.known])
        margin = 0.0
        if self.corners is None:
            margin = 0.08 * max(np.ptp(lon), np.ptp(lat))
            margin = max(margin, _LEAST_MARGIN if lon.size < 100 or not margin else 0)
        west, east = lon.min() - margin, lon.max() + margin
        south, north = max(lat.min() - margin, -90), min(lat.max() + margin, 90)
        spare = max(east - west - 360, 0) / 2 * (not self.is_regular)
        return Extent(west + spare, east - spare, south, north)

    def finer(self, values: Floats, centre: float) -> tuple[Floats, Floats, Floats]:
        """A regular grid in pieces that a projection can bend, in degrees east of ``centre``."""
        assert self.corners is not None
        east, north = self.corners
        lattice = np.arange(-180, 181, _LONGEST_SIDE)
        x, y = (east - centre + 180) % 360 - 180, north
        x = np.union1d(x, lattice if np.diff(east).max() > _LONGEST_SIDE else [-180, 180])
        if np.diff(north).max() > _LONGEST_SIDE:
            y = np.union1d(y, lattice[(lattice > north[0]) & (lattice < north[-1])])
        middles = east[0] + ((x[1:] + x[:-1]) / 2 + centre - east[0]) % 360
        columns = np.searchsorted(east, middles) - 1
        rows = np.searchsorted(north, (y[1:] + y[:-1]) / 2) - 1
        padded = np.pad(values, [(0, 0), (0, 1)], constant_values=np.nan)
        first, last = np.flatnonzero(columns < values.shape[1])[[0, -1]]
        pieces = padded[np.ix_(rows, columns[first : last + 1])]
        return x[first : last + 2].clip(-_HALF_TURN, _HALF_TURN), y, pieces


def directions(lon: Floats, lat: Floats) -> Floats:
    """Unit vectors, along a last axis; unlike angles, they can be averaged anywhere."""
    east, north = np.radians(lon), np.radians(lat)
    across = np.cos(north)
    return np.stack([across * np.cos(east), across * np.sin(east), np.sin(north)], axis=-1)


def angles(vectors: Floats) -> tuple[Floats, Floats]:
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def _corners(lon: Floats, lat: Floats) -> tuple[Floats, Floats] | None:
    """Of a curvilinear grid, unless positions are missing or neighbours are far apart."""
    centres = directions(lon, lat)
    for axis in (0, 1):
        steps = np.linalg.norm(np.diff(centres, axis=axis), axis=-1)
        if not (steps.size and steps.max() < _TORN * np.median(steps)):
            return None
    east, north = angles(edges_of(edges_of(centres).swapaxes(0, 1)).swapaxes(0, 1))
    middle = (lon.min() + lon.max()) / 2
    return middle + (east - middle + 180) % 360 - 180, north


def _degrees(coordinate: xr.DataArray, largest: float) -> xr.DataArray:
    """Without fill values."""
    values = coordinate.astype(float)
    if str(coordinate.attrs.get("units", "")).lower().startswith("rad"):
        values = values * (180 / np.pi)
    return values.where(abs(values) <= largest + 1e-3).clip(-largest, largest)


def _regular(lon: Floats, lat: Floats, dims: Plane) -> Footprint:
    # A column may be repeated a turn later.
    (x, columns), (y, rows) = (np.unique(v, return_index=True) for v in (in_one_piece(lon), lat))
    once = x < x[0] + 360 - 1e-3
    x, columns = x[once], columns[once]
    east = edges_of(x)
    if east[-1] - east[0] > 360 - 1e-3:
        east[0] = (x[0] + x[-1] - 360) / 2
        east[-1] = east[0] + 360
    north = edges_of(y).clip(-90, 90)
    corners = (
        None if max(np.diff(east).max(), np.diff(north).max()) > _WIDEST_CELL else (east, north)
    )
    east_of_each, north_of_each = np.meshgrid(x, off_the_rim(y, north) if corners else y)
    return Footprint(dims, east_of_each, north_of_each, corners, np.ix_(rows, columns))


def footprint_of(view: View, plane: Plane) -> Footprint | None:
    """None unless ``plane`` lies on the Earth."""
    position = position_of(view)
    if position is None or {dim for each in position for dim in each.dims} != set(plane):
        return None
    north, east = _degrees(position[0], 90), _degrees(position[1], 720)
    if set(north.dims) != set(east.dims):
        if north.isnull().any() or east.isnull().any():
            return None
        return _regular(east.values, north.values, (*north.dims, *east.dims))
    lon, lat = (np.atleast_1d(each.transpose(*plane).values) for each in (east, north))
    if not np.isfinite(lon + lat).any():
        return None
    lon = (lon + 180) % 360 - 180
    if np.nanmax(joined := in_one_piece(lon)) - np.nanmin(joined) < 360 - _WIDEST_GAP:
        lon = joined
    return Footprint(plane, lon, lat, _corners(lon, lat) if lon.ndim == 2 else None)
