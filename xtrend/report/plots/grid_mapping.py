"""The positions of a rotated or projected grid, from its CF grid mapping.

This needs pyproj, which comes with cartopy.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from xtrend.arrays import Floats
from xtrend.report.plots.subplots import CannotDraw
from xtrend.report.positions import Plane, own_axes
from xtrend.report.view import View
from xtrend.results.georeference import grid_mapping_of

_KILOMETRES = ("km", "kilometer", "kilometers", "kilometre", "kilometres")
_METRES = ("m", "meter", "meters", "metre", "metres")


def _units(axis: xr.DataArray) -> str:
    return str(axis.attrs.get("units", "")).strip().lower()


def _in_units_of_crs(axis: xr.DataArray, crs: Any, mapping: Mapping[Any, Any]) -> Floats:
    values, units = axis.values.astype(float), _units(axis)
    if crs.is_geographic:  # a rotated pole too
        return np.degrees(values) if units.startswith("rad") else values
    metres_per_unit = crs.axis_info[0].unit_conversion_factor
    if units.startswith("rad"):  # a geostationary satellite's scanning angles
        return values * mapping.get("perspective_point_height", np.nan) / metres_per_unit
    if units in _KILOMETRES:
        return values * 1000 / metres_per_unit
    return values / metres_per_unit if units in _METRES else values


def mapped_positions(view: View, plane: Plane) -> tuple[Floats, Floats] | None:
    """Return the longitude and latitude of each cell, in degrees.

    Parameters
    ----------
    view : View
    plane : tuple of hashable
        The dimensions along y and x.

    Returns
    -------
    pair of (ny, nx) arrays, or None
        NaN off the Earth. None without a grid mapping, coordinates along ``plane``, or pyproj.
    """
    name = grid_mapping_of(view.data)
    if name is None or plane != own_axes(view) or not set(plane) <= set(view.data.coords):
        return None
    try:
        import pyproj
    except ImportError:
        return None

    y_axis, x_axis = (view.data[dim] for dim in plane)
    mapping = dict(view.data[name].attrs)
    if _units(x_axis) in _KILOMETRES:  # CF gives these in the axes' units; pyproj takes metres
        for offset in {"false_easting", "false_northing"} & set(mapping):
            mapping[offset] = 1000 * mapping[offset]
    try:
        crs = pyproj.CRS.from_cf(mapping)
        to_degrees = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except (pyproj.exceptions.ProjError, KeyError, ValueError) as error:
        raise CannotDraw(
            f"The grid mapping {name!r} is incomplete or unknown ({error}); mend its attributes, "
            f"or draw the grid on its own axes with result.drop_vars({name!r})."
        ) from error
    x, y = np.meshgrid(
        _in_units_of_crs(x_axis, crs, mapping), _in_units_of_crs(y_axis, crs, mapping)
    )
    lon, lat = to_degrees.transform(x, y)
    on_earth = np.isfinite(lon) & (np.abs(lat) <= 90)
    return np.where(on_earth, lon, np.nan), np.where(on_earth, lat, np.nan)
