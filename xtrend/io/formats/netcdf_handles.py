"""Open netCDF and HDF5 files, undecoded and unloaded, beside whoever else has them open.

HDF5 shares a file's variables among all who open it in one process. A variable of strings
remembers the last of them, so that once this one has closed, the next to open the file kills the
process (Unidata/netcdf4-python, issue 1444). A file that is mapped into memory shares nothing.
"""

import mmap
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import xarray as xr
from xarray.backends import CachingFileManager, NetCDF4DataStore
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

# Spelled out, because `xarray.open_groups` decodes in spite of decode_cf=False. An index would
# load a time axis before its length is checked.
AS_STORED: dict[str, Any] = dict.fromkeys(
    [
        "mask_and_scale",
        "decode_times",
        "decode_timedelta",
        "decode_coords",
        "concat_characters",
        "cache",
        "create_default_indexes",
    ],
    False,
)


class NetcdfHandle:
    """One file, which `stack` closes. Lazy variables open it again when they are computed."""

    def __init__(self, path: Path, is_hdf5: bool, stack: ExitStack) -> None:
        opener = _open_unshared if is_hdf5 else _open_by_name
        self._manager = CachingFileManager(opener, str(path.absolute()), lock=NETCDF4_PYTHON_LOCK)
        stack.callback(self._manager.close)
        self.root = self._open_group(None)

    def groups(self) -> dict[str, xr.Dataset]:
        """By path, the root among them."""
        paths = [group.path for group in _walk(self._manager.acquire())]
        return {path: self.root if path == "/" else self._open_group(path) for path in paths}

    def _open_group(self, path: str | None) -> xr.Dataset:
        return xr.open_dataset(NetCDF4DataStore(self._manager, path, mode="r"), **AS_STORED)


# xarray may pass a `mode` to these two, once their manager has been pickled.
def _open_by_name(path: str, mode: object = None) -> Any:
    import netCDF4

    return netCDF4.Dataset(path)


def _open_unshared(path: str, mode: object = None) -> Any:
    """Mapped if it holds strings. The others are safe, and spare the address space."""
    import netCDF4

    try:
        with open(path, "rb") as stream:
            image = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
        dataset = netCDF4.Dataset(path, memory=image)
    except OSError:  # the system cannot map it, or it is damaged, which the library will say
        return _open_by_name(path)
    variables = (each for group in _walk(dataset) for each in group.variables.values())
    if any(isinstance(variable.datatype, netCDF4.VLType) for variable in variables):
        return dataset
    dataset.close()
    return _open_by_name(path)


def _walk(group: Any) -> Iterator[Any]:
    yield group
    for child in group.groups.values():
        yield from _walk(child)
