"""Read one group of files, and set up its analyses without computing them."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from xtrend.cli.settings import Covariate
from xtrend.inputs import timeaxis
from xtrend.io import ReadError, open_series
from xtrend.io.assembly.joining import join
from xtrend.io.errors import warn
from xtrend.io.keywords import ReadOptions
from xtrend.io.reader import read_files

# One encoding for every part, so that their numbers can be copied into one variable.
_TIME_ENCODING = {
    "units": "seconds since 1970-01-01",
    "calendar": "proleptic_gregorian",
    "dtype": "float64",
}


def _lazy(array: xr.DataArray) -> xr.DataArray:
    """Lazy input makes a bad series a status rather than an error, and lets any scheduler work."""
    return array if array.chunks else array.copy(deep=False, data=array.variable.chunk().data)


def read_covariates(covariates: Sequence[Covariate]) -> dict[str, xr.DataArray]:
    indices = {}
    for each in covariates:
        try:
            index = open_series(each.paths, each.variable, **asdict(each.reading))
            if index["time"].ndim > 1:
                raise ReadError(
                    f"it holds {index.sizes['station']} stations with times of their own; keep "
                    "one with --select, or join files that are one record with --station"
                )
        except ReadError as error:
            raise ReadError(
                f"covariate {each.name}: {error}. A covariate takes its variable as FILE:VAR, and "
                f"other flags as in --covariate-options '{each.name}=--units K'"
            ) from error
        indices[each.name] = _lazy(index.reset_coords(drop=True))
    return indices


def read_noise(source: Covariate, variable: str, series: xr.DataArray) -> xr.DataArray:
    """The reference for ``series``: its variable of the same name, or else the only one."""
    flags = asdict(source.reading)
    try:
        try:
            noise = open_series(source.paths, source.variable or variable, **flags)
        except ReadError:
            if source.variable:
                raise
            noise = open_series(source.paths, **flags)
    except ReadError as error:
        raise ReadError(
            f"noise: {error}. --noise takes its variable as FILE:VAR, and other flags as in "
            "--noise-options='--units K'"
        ) from error
    # The reader calls any set of files or columns stations. Unless they are the data's, they are
    # the members of an ensemble.
    if "station" in noise.dims:
        ours = series["station"].values.ravel().tolist() if "station" in series.coords else []
        if not noise["station"].isin(ours).any():
            noise = noise.rename(station="member")
        elif "station" not in series.dims:
            noise = noise.sel(station=ours[0])
    others = [name for name in noise.coords if name not in (*noise.dims, "time")]
    return _lazy(noise.drop_vars(others))


def read_group(
    paths: Sequence[Path], variable: str, options: ReadOptions, ragged: bool
) -> tuple[xr.DataArray, xr.DataArray | None]:
    """The data, and their uncertainties if these were asked for."""
    series = join(read_files(paths, variable, options), options, ragged)
    if options.uncertainty is None:
        return _lazy(series), None
    sigma = series["uncertainty"].reset_coords(drop=True).rename(options.uncertainty)
    series = series.drop_vars("uncertainty")
    if unweighted := int((series.notnull() & ~(sigma > 0)).sum()):
        warn(f"{paths[0]}: {unweighted} value(s) without a positive {sigma.name} are left out")
    return _lazy(series.where(sigma > 0).assign_attrs(series.attrs)), _lazy(sigma)


def lazy_result(
    series: xr.DataArray, analysis: str, options: Mapping[str, Any], per: str | None
) -> xr.DataTree:
    """Any analysis's result, as a tree that netCDF can hold."""
    result = getattr(series.awb, analysis)(**options)
    if isinstance(result, xr.DataArray):
        along = "time" if "time" in result.dims else "obs"
        result = xr.Dataset({"deseasonalized": result, "n_obs": result.count(along)})
    elif per:
        result = result.awb.per(per)
    if isinstance(result, xr.Dataset):
        return xr.DataTree(_storable(result))
    return result.map_over_datasets(_storable)


def _storable(result: xr.Dataset) -> xr.Dataset:
    if "time" not in result.coords:
        return result
    time = result["time"].variable
    if time.dtype.kind == "M":
        time = xr.Variable(time.dims, time.values, time.attrs, dict(_TIME_ENCODING))
    elif time.dtype.kind == "O" and time.ndim > 1:
        # netCDF readers cannot decode a missing cftime date, and padding needs one.
        years = np.asarray(timeaxis.decimal_years(time.values))
        time = xr.Variable(time.dims, years, {"long_name": "decimal year", "units": "year"})
    return result.assign_coords(time=time)
