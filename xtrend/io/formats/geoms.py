"""NDACC's GEOMS files, in HDF5 or HDF4, translated into CF terms."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from xtrend.io.errors import ReadError
from xtrend.io.formats.netcdf import NetcdfSource
from xtrend.io.formats.source import File, Source

# A variable's name, its attributes, and a function that loads it.
_Stored = tuple[str, Mapping[Any, Any], Callable[[], Any]]

_HDF4 = b"\x0e\x03\x13\x01"
_MJD2K = "days since 2000-01-01 00:00:00"
_TOTAL_COLUMNS = ("COLUMN_ABSORPTION.SOLAR", "COLUMN_ABSORPTION.LUNAR")


def can_open(file: File) -> bool:
    if not file.is_hdf5:
        return file.head.startswith(_HDF4)
    raw = file.netcdf.root
    return "DATETIME" in raw.variables and "VAR_DEPEND" in raw["DATETIME"].attrs


def open_file(file: File) -> Source:
    if file.head.startswith(_HDF4):
        return NetcdfSource(file, _from_hdf4(file.path), "GEOMS (HDF4)")
    raw = file.netcdf.root
    stored = ((str(name), v.attrs, v.to_numpy) for name, v in raw.variables.items())
    return NetcdfSource(file, _translate(stored, raw.attrs), "GEOMS (HDF5)")


def _from_hdf4(path: Path) -> xr.Dataset:
    try:
        from pyhdf.error import HDF4Error
        from pyhdf.SD import SD
    except ImportError:
        raise ReadError("HDF4 needs the extra xtrend[hdf4]: pip install pyhdf") from None

    def stored(file: Any) -> Iterator[_Stored]:
        for name in file.datasets():
            dataset = file.select(name)
            yield name, dataset.attributes(), dataset.get
            dataset.endaccess()

    try:
        file = SD(str(path))
        try:
            return _translate(stored(file), file.attributes())
        finally:
            file.end()
    except HDF4Error as error:
        raise OSError(str(error)) from error


def _translate(stored: Iterable[_Stored], attrs: Mapping[Any, Any]) -> xr.Dataset:
    variables = {}
    for name, declared, load in stored:
        depends = [part.strip() for part in str(declared.get("VAR_DEPEND", "")).split(";")]
        dims = [dim for dim in depends if dim != "CONSTANT"]
        # Averaging kernels, covariances and layer bounds are large, and are not series.
        is_matrix = len(set(dims)) < len(dims) or "INDEPENDENT" in dims
        if is_matrix or "" in dims or declared.get("VAR_DATA_TYPE") == "STRING":
            continue
        values = np.asarray(load())
        if not dims and values.size == 1:
            values = values.reshape(())
        if values.ndim == len(dims) and values.dtype.kind in "fiu":
            variables[name] = xr.Variable(dims, values, _cf_attributes(declared))
    if "DATETIME" not in variables:
        raise ReadError("not a GEOMS file: it has no DATETIME; convert it to netCDF")
    variables["DATETIME"].attrs["standard_name"] = "time"

    # DATA_SOURCE reads like FTIR.C2H6_ULG002: technique, gas, instrument.
    gas = str(attrs.get("DATA_SOURCE", "")).split("_")[0].partition(".")[2].lower()
    columns = [f"{gas}.{suffix}".lower() for suffix in _TOTAL_COLUMNS]
    main = [name for name in variables if name.lower() in columns]
    header = {"site_code": attrs.get("DATA_LOCATION", "")}
    if len(main) == 1:
        header["main_variable"] = main[0]
    return xr.Dataset(variables, attrs=header)


def _cf_attributes(declared: Mapping[Any, Any]) -> dict[str, Any]:
    names = {"VAR_UNITS": "units", "VAR_DESCRIPTION": "long_name", "VAR_FILL_VALUE": "_FillValue"}
    attrs = {cf: declared[geoms] for geoms, cf in names.items() if geoms in declared}
    if str(attrs.get("units", "")).strip().upper() in ("MJD2K", "MJD2000"):
        attrs["units"] = _MJD2K
    return attrs
