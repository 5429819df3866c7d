"""Decide which values count: quality flags, selections and fill values."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from xtrend.fills import far_values, suspect_fills
from xtrend.io.assembly.scales import scale_key
from xtrend.io.errors import ReadError, listing, option, warn
from xtrend.io.formats.flags import among
from xtrend.io.formats.source import Source
from xtrend.io.keywords import ReadOptions
from xtrend.io.units import same_units

# The case of a code this short is meant, as that of a flag is.
_LONGEST_FLAG = 2


def selected(source: Source, name: str, options: ReadOptions) -> xr.Variable:
    """True for the observations that `select` keeps."""
    keep = xr.Variable((), True)
    companions = source.companions(name)
    for other, wanted in (options.select or {}).items():
        scale = source.scale(name) if other == "scale" else None
        if other not in companions and scale is None:
            raise ReadError(f"cannot select by {other!r}; there are {listing(companions, 40)}")
        matches = (
            among(source.labels(other), wanted) if other in companions else xr.Variable((), False)
        )
        if scale is not None:
            keys = set(map(scale_key, np.atleast_1d(wanted).astype(str)))
            names = [each for each in pd.unique(scale.values.ravel()) if scale_key(each) in keys]
            matches = matches | among(scale, names)
        keep = keep & matches
        if other in companions:
            _doubt_other_spellings(source, other, wanted)
    return keep


def _doubt_other_spellings(source: Source, name: str, wanted: ArrayLike) -> None:
    labels = source.labels(name)
    if labels.dtype.kind not in "UO":
        return
    words = {word for word in np.atleast_1d(wanted).astype(str) if len(word) > _LONGEST_FLAG}
    folded = {word.casefold() for word in words}
    near = [each for each in pd.unique(labels.values.ravel()) if each.casefold() in folded]
    if others := [each for each in near if each not in words]:
        warn(f"{source.path}: {option('select')} leaves out {listing(others)}, for its case alone")


def passes_flags(source: Source, name: str, options: ReadOptions) -> xr.Variable:
    """True for the observations that known flags accept. Other flags are only pointed out."""
    keep = xr.Variable((), True)
    if options.quality == "all":
        return keep
    tells_background = False
    for flag in source.flags(name):
        if flag in (options.select or {}):
            continue
        if (verdict := source.judge(flag, name)) is None:
            labels = source.labels(flag)
            if labels.chunks or len(pd.unique(labels.values.ravel())) > 1:
                legend = labels.attrs.get("legend") or labels.attrs.get("flag_meanings")
                warn(
                    f"{source.path}: the flag {flag!r} is not applied; look up which of its values "
                    f"mark good data, and keep those with {option('select')}"
                    + (f". The file says: {legend[:200]}" if legend else "")
                )
            continue
        keep = keep & verdict.valid
        if verdict.doubt:
            warn(f"{source.path}: by the flag {flag!r}, {verdict.doubt}")
        if options.quality == "background" and verdict.background is not None:
            keep, tells_background = keep & verdict.background, True
    if options.quality == "background" and not tells_background:
        raise ReadError(
            "has no flag of NOAA, ObsPack or WDCGG to mark background air; leave out "
            f"{option('quality')}, or choose by another column with {option('select')}"
        )
    return keep


def doubt_values(values: NDArray, units: str | None, whose: object) -> None:
    """Point out values that may be wrong, but that the reader has no ground to change."""
    known = values[np.isfinite(values)]
    # Some archives label ppb as mol mol-1, and a slope would inherit the label.
    if same_units(units, "mol mol-1") and known.size and (typical := np.median(known)) > 1:
        warn(
            f"{whose}: values near {typical:.4g} cannot be in {units!r} as declared; "
            "the units of every result will be wrong in the same way"
        )
    negative = known[known < 0]
    if negative.size > 2 and np.all(negative == -1) and known.max() > 50:
        warn(
            f"{whose}: {negative.size} values are -1 and no other is negative; if that means "
            f"missing, pass {option('fill_values', -1)}"
        )


def doubt_far_values(series: Iterable[tuple[str, NDArray]]) -> None:
    """One warning for all the named series that hold a value absurdly far from their others."""
    found = [
        f"{listing(f'{value:.7g}' for value in far)} in {whose}"
        for whose, values in series
        if (far := far_values(values)).size
    ]
    if found:
        warn(
            "some values lie very far from the rest of their series, and are kept: "
            f"{listing(found, 5)}. If they mean missing, name them with {option('fill_values')}"
        )


def without_fills(values: xr.Variable, options: ReadOptions) -> xr.Variable:
    """Blank the user's fill values, also where the file holds them rounded to float32."""
    for fill in options.fill_numbers:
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
