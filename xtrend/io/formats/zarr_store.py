"""Zarr stores in a folder, which follow the same conventions as netCDF."""

import xarray as xr

from xtrend.io.errors import WAY_IN, ReadError
from xtrend.io.formats.netcdf import open_group
from xtrend.io.formats.netcdf_handles import AS_STORED
from xtrend.io.formats.source import File, Source


def can_open(file: File) -> bool:
    return file.path.is_dir()


def open_file(file: File) -> Source:
    try:
        import zarr  # noqa: F401
    except ImportError:
        raise ReadError("a zarr store needs the extra xtrend[zarr]: pip install zarr") from None
    try:
        groups = xr.open_groups(file.path, engine="zarr", consolidated=False, **AS_STORED)
    except KeyError as error:
        raise ReadError(
            "this zarr store does not name the dimensions of its arrays, so nothing says which is "
            f"the time; {WAY_IN}"
        ) from error
    for group in groups.values():
        file.stack.enter_context(group)
    return open_group(file, groups, "zarr")
