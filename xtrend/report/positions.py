"""Where a result's series lie: on the Earth, on a plane of two dimensions, or up a column.

Told from names and attributes, so that nothing lazy is computed.
"""

import re
from collections.abc import Hashable
from typing import NamedTuple

import xarray as xr

from xtrend.report.view import View
from xtrend.status import Status

Plane = tuple[Hashable, ...]
"""The dimensions that one map covers: along y and x for a grid, and fewer for stations."""

_FEWEST_IN_SECTION = 13  # series; up to twelve get a panel each
_MOST_PROFILES = 30  # side by side in a section: as many names as fit along it
_MOST_STATIONS = 100  # by judgement: more points without names are the cells of a mesh
_OWN_Y = {"y", "rlat", "grid_latitude", "projection_y_coordinate"}
_OWN_X = {"x", "rlon", "grid_longitude", "projection_x_coordinate"}
_ROTATED = {"rlat", "rlon", "grid_latitude", "grid_longitude"}
_SUFFIX = r"(_[a-z0-9]{1,3}|_?(cell|edge|vertex|node|face|elem(ent)?)s?)?"  # lat_rho, latCell
_NORTH = re.compile(r"degrees?_?n(orth)?|(.*_|geo|[a-z])?lat(itude)?s?" + _SUFFIX)
_EAST = re.compile(r"degrees?_?e(ast)?|(.*_|geo|[a-z])?lon(g|gitude)?s?" + _SUFFIX)
_ANGLE = re.compile(r"(.*deg|rad|\N{DEGREE SIGN}).*|")
_PRESSURE_UNITS = re.compile(r"(h|k|hecto|kilo)?pa(scals?)?|(m|milli)?bars?|mb|atm|torr")
_PRESSURE = re.compile(
    r"(.*_)?(pressure|pres|press|plev|plevs|pfull|phalf)\d*(_.*)?|p|isobaric.*|levelist"
)
_DEPTH = re.compile(r"(.*_)?depth.*|sea_water_pressure.*|dbar|decibars?")
_HEIGHT = re.compile(r"(.*_)?(altitude|alt|height)(_.*)?|z")
_STANDARD_LEVELS = (925, 850, 700)  # hPa; heights and level numbers seldom take these values


class Vertical(NamedTuple):
    coordinate: Hashable
    downward: bool
    is_air_pressure: bool


def _marks(coordinate: xr.DataArray) -> list[str]:
    """Its name, standard name, axis and, last, units."""
    said = (coordinate.attrs.get(key, "") for key in ("standard_name", "axis", "units"))
    return [str(each).strip().lower() for each in (coordinate.name, *said)]


def _is_angle(coordinate: xr.DataArray, pattern: re.Pattern[str]) -> bool:
    marks = _marks(coordinate)
    return (
        coordinate.dtype.kind in "fiu"
        and any(map(pattern.fullmatch, marks))
        and bool(_ANGLE.fullmatch(marks[-1]))
        and not _ROTATED & set(marks)
    )


def is_latitude(coordinate: xr.DataArray) -> bool:
    return _is_angle(coordinate, _NORTH)


def is_longitude(coordinate: xr.DataArray) -> bool:
    return _is_angle(coordinate, _EAST)


def position_of(view: View) -> tuple[xr.DataArray, xr.DataArray] | None:
    """The series' latitudes and longitudes, of a grid's two axes or of each cell or station."""
    fixed = [c for c in view.data.coords.values() if set(c.dims) <= set(view["status"].dims)]
    fixed.sort(key=lambda each: (-each.ndim, not each.attrs.get("standard_name")))
    for north in filter(is_latitude, fixed):
        for east in filter(is_longitude, fixed):
            if set(north.dims) == set(east.dims) or north.ndim == east.ndim == 1:
                return north, east
    return None


def _vertical(coordinate: xr.DataArray) -> Vertical | None:
    *names, units = _marks(coordinate)
    positive = str(coordinate.attrs.get("positive", "")).lower()
    if any(map(_DEPTH.fullmatch, (*names, units))):
        return Vertical(coordinate.name, positive != "up", False)
    named = any(map(_PRESSURE.fullmatch, names))
    if names[0].startswith("lev") and coordinate.chunks is None:
        levels = [level * factor for level in _STANDARD_LEVELS for factor in (1, 100)]
        named |= bool(coordinate.isin(levels).any() and (coordinate % 1 == 0).all())
    if _PRESSURE_UNITS.fullmatch(units) or names[1] == "air_pressure" or (named and not units):
        return Vertical(coordinate.name, True, True)
    if positive or any(map(_HEIGHT.fullmatch, names)):
        return Vertical(coordinate.name, positive == "down", False)
    return None


def vertical_of(view: View, dim: Hashable) -> Vertical | None:
    """What makes ``dim`` a column of pressures, heights or depths, if anything does."""
    along = [each for each in view.data.coords.values() if each.dims == (dim,)]
    # Stations have altitudes too.
    if any(each.dtype.kind not in "fiu" or is_latitude(each) for each in along):
        return None
    along.sort(key=lambda each: each.name != dim)
    own = dim in view.data.coords and not str(dim).lower().startswith(("lev", "layer"))
    return next(filter(None, map(_vertical, along[:1] if own else along)), None)


def own_axes(view: View) -> Plane | None:
    """The y and x of a rotated or projected grid."""
    dims = [dim for dim in view["status"].dims if view.data.sizes[dim] > 1]
    y, x = (
        [dim for dim in dims if marks & set(_marks(view.data[dim]))] for marks in (_OWN_Y, _OWN_X)
    )
    return (y[0], x[0]) if y and x and y[0] != x[0] else None


def plane_of(view: View) -> Plane | None:
    """The dimensions of the grid or section that the series lie on, if they do."""
    dims = [dim for dim in view["status"].dims if view.data.sizes[dim] > 1]
    position = position_of(view)
    located = tuple(dict.fromkeys(dim for each in position or () for dim in each.dims))
    if len(located) == 2 and set(located) <= set(dims):
        own = own_axes(view)
        return own if own and set(own) == set(located) else located
    if own := own_axes(view):
        return own
    north, east = (
        [d for d in dims if test(view.data[d]) or str(d).lower() in names]
        for test, names in ((is_latitude, ("y",)), (is_longitude, ("x",)))
    )
    if north and east:
        return north[0], east[0]
    if view.n_series < _FEWEST_IN_SECTION or len(dims) < 2:
        return None
    stations = located if len(located) == 1 else ()
    numeric = [d for d in dims if d in view.data.coords and view.data[d].dtype.kind in "fiu"]
    numeric = [dim for dim in numeric if dim not in stations]
    for column in (dim for dim in dims if vertical_of(view, dim)):
        few = [d for d in dims if view.data.sizes[d] <= _MOST_PROFILES]
        others = [*north, *east, *numeric[::-1], *(few if view.units_coordinate is None else ())]
        if others := [dim for dim in others if dim != column]:
            return column, others[0]
    if len(numeric) >= 2:
        y, x = numeric[-2:]
        return (x, y) if y in north + east else (y, x)
    return None


def mapped_dims(view: View) -> Plane | None:
    """Those of the grid, else those along which the series have positions."""
    position = position_of(view)
    located = position and tuple(dict.fromkeys(dim for each in position for dim in each.dims))
    return plane_of(view) or located


def n_located(view: View) -> int:
    """How many places have a position; lazy ones are taken to have one."""
    if (position := position_of(view)) is None:
        return 0
    known = position[0].variable.notnull() & position[1].variable.notnull()
    return known.size if known.chunks else int(known.values.sum())


def is_field(view: View) -> bool:
    """Whether the series are cells that nobody knows by name, on a grid or as many points."""
    dims = mapped_dims(view) or ()
    named = any(c.dims == dims and c.dtype.kind in "OSUT" for c in view.data.coords.values())
    return plane_of(view) is not None or (not named and n_located(view) > _MOST_STATIONS)


def has_mask(view: View) -> bool:
    """Whether series without data are land, sea or below the ground, and so no fault."""
    return is_field(view) and bool((view["status"] != Status.EMPTY).any())
