"""What places a result on the Earth besides its axes: a CF grid mapping, or a mesh's positions."""

import re
from collections.abc import Hashable

import xarray as xr

_MAPPING_ATTRS = {"grid_mapping_name", "crs_wkt", "spatial_ref"}
_POSITION_NAME = re.compile(r"(lat|lon)(itude|gitude)?(_?(cell|edge|vertex))?", re.I)
_POSITION_STANDARD_NAMES = ("latitude", "longitude")


def grid_mapping_of(data: xr.Dataset | xr.DataArray) -> Hashable | None:
    """Return the name of the coordinate that describes the grid's projection, if there is one.

    Parameters
    ----------
    data : Dataset or DataArray
        Of several such coordinates, one that is not plain latitude and longitude is preferred.
    """
    mappings = {
        name: coordinate.attrs.get("grid_mapping_name")
        for name, coordinate in data.coords.items()
        if not coordinate.ndim and _MAPPING_ATTRS & set(coordinate.attrs)
    }
    return min(mappings, key=lambda name: mappings[name] == "latitude_longitude", default=None)


def with_georeference(ds: xr.Dataset, name: Hashable) -> xr.DataArray:
    """Return a variable with its grid mapping and its cells' positions as coordinates.

    Files often hold these as plain variables, which ``ds[name]`` leaves behind.

    Parameters
    ----------
    ds : Dataset
    name : hashable
        One of its variables.

    Examples
    --------
    >>> ds = xr.Dataset({"t": (("time", "cell"), [[280.0]]), "latCell": ("cell", [0.5])})
    >>> list(with_georeference(ds, "t").coords)
    ['latCell']
    """
    variable = ds.variables[name]
    # CF allows "crs" or "crs: x y other: lat lon".
    mappings = str(variable.attrs.get("grid_mapping", "")).replace(":", " ").split()
    carried = []
    for other_name in ds.data_vars:
        other = ds.variables[other_name]
        is_mapping = other_name in mappings and not other.ndim
        is_position = (
            _POSITION_NAME.fullmatch(str(other_name))
            or other.attrs.get("standard_name") in _POSITION_STANDARD_NAMES
        )
        is_fixed = other.ndim and set(other.dims) < set(variable.dims)
        if is_mapping or (is_position and is_fixed):
            carried.append(other_name)
    return ds.set_coords(carried)[name]
