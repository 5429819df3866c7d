"""Zarr stores in a folder, which follow the same conventions as netCDF."""

import xarray as xr

from xtrend.io.errors import ReadError
from xtrend.io.formats.netcdf import AS_STORED, open_group
from xtrend.io.formats.source import File, Source


def can_open(file: File) -> bool:
    return file.path.is_dir()


def open_file(file: File) -> Source:
    try:
        import zarr  # noqa: F401
    except ImportError:
        raise ReadError("a zarr store needs the extra xtrend[zarr]: pip install zarr") from None
    groups = xr.open_groups(file.path, engine="zarr", consolidated=False, **AS_STORED)
    return open_group(file, groups, "zarr")
