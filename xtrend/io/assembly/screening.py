"""Decide which values count: quality flags, selections and fill values."""

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from xtrend.fills import suspect_fills
from xtrend.io.errors import ReadError, listing, option, warn
from xtrend.io.formats.source import FLAG, Source
from xtrend.io.keywords import ReadOptions

_NO_FLAG = ("", "NA")


def selected(source: Source, name: str, options: ReadOptions) -> xr.Variable:
    """True for the observations that `select` keeps."""
    keep = xr.Variable((), True)
    companions = source.companions(name)
    for other, wanted in (options.select or {}).items():
        if other not in companions:
            raise ReadError(f"cannot select by {other!r}; there are {listing(companions, 40)}")
        labels = source.labels(other)
        keep = keep & labels.copy(data=_is_among(labels.data, np.atleast_1d(wanted)))
    return keep


def _is_among(labels: NDArray, wanted: NDArray) -> NDArray[np.bool_]:
    """Compare as text and as numbers, since a command line cannot tell 1 from "1"."""
    numbers = pd.to_numeric(wanted.astype(str), errors="coerce").astype(float)
    numbers = numbers[~np.isnan(numbers)]
    if labels.dtype.kind != "U":
        return np.isin(labels, numbers.astype(labels.dtype))
    as_numbers = pd.to_numeric(labels.ravel(), errors="coerce").reshape(labels.shape)
    return np.isin(labels, wanted.astype(str)) | np.isin(as_numbers, numbers)


def passes_flags(source: Source, name: str, options: ReadOptions) -> xr.Variable:
    """True for the observations that NOAA's flags accept. Other flags are only pointed out."""
    keep = xr.Variable((), True)
    if options.quality == "all":
        return keep
    background = options.quality == "background"
    understood = False
    for flag in filter(FLAG.fullmatch, source.companions(name)):
        if flag in (options.select or {}):
            continue
        labels = source.labels(flag)
        if flag == "obs_flag":  # ObsPack: 1 where the sample represents a large region
            understood = True
            if background:
                keep = keep & labels.copy(data=_is_among(labels.data, np.array([1])))
        elif _is_noaa_flag(labels):
            understood = True
            good = np.char.startswith(labels.values, ".." if background else ".")
            keep = keep & labels.copy(data=good | np.isin(labels.values, _NO_FLAG))
        elif labels.chunks or len(pd.unique(labels.values.ravel())) > 1:
            warn(
                f"{source.path}: the flag {flag!r} is not applied; look up which of its values "
                f"mark good data, and keep those with {option('select')}"
            )
    if background and not understood:
        raise ReadError(
            f"has no NOAA or ObsPack flag to mark background air; use {option('select')}"
        )
    return keep


def _is_noaa_flag(labels: xr.Variable) -> bool:
    """Three columns (rejection, selection, information), with a period for "no remark"."""
    if labels.dtype.kind != "U":
        return False
    flags = set(np.unique(labels.values).tolist()) - set(_NO_FLAG)
    numeric = all(flag[0].isdigit() for flag in flags)
    return not numeric and any(len(flag) == 3 and "." in flag for flag in flags)


def without_fills(values: xr.Variable, options: ReadOptions) -> xr.Variable:
    """Blank the user's fill values, also where the file holds them rounded to float32."""
    for fill in np.atleast_1d(options.fill_values).tolist():
        values = values.where(~(abs(values - fill) <= 1.2e-7 * abs(fill)))
    return values


def without_suspects(values: NDArray, whose: str) -> NDArray:
    """Blank undeclared fills, and say so."""
    suspect = suspect_fills(values)
    if not suspect.any():
        return values
    fills = listing(f"{fill:.7g}" for fill in np.unique(values[suspect]))
    warn(
        f"{whose}: {suspect.sum()} value(s) of {fills} look like an undeclared fill and are "
        f"treated as missing; confirm with {option('fill_values')}"
    )
    return np.where(suspect, np.nan, values)
