"""What the quality flags of NOAA, ObsPack and the CF conventions say about each value."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike, NDArray

_NO_FLAG = ("", "NA", "nan")
_MEANING = r"(quality_|qc_|flag_)?(probably_)?({})(_(data|values?|quality))?"
_BAD = re.compile(_MEANING.format("bad|invalid|fail(ed)?|rejected|erroneous|missing"), re.I)
_GOOD = re.compile(_MEANING.format("good|valid|ok|pass(ed)?|correct|best"), re.I)


class Verdict(NamedTuple):
    valid: xr.Variable
    background: xr.Variable | None = None
    """None if the flag does not tell background air."""
    doubt: str = ""
    """What the user should know about the values that are kept."""


def among(labels: xr.Variable, wanted: ArrayLike) -> xr.Variable:
    return xr.Variable(labels.dims, is_among(labels.data, wanted))


def is_among(labels: NDArray, wanted: ArrayLike) -> NDArray[np.bool_]:
    """Compare as text and as numbers, since a command line cannot tell 1 from "1"."""
    words = np.atleast_1d(wanted).astype(str)
    numbers = pd.to_numeric(words, errors="coerce").astype(float)
    numbers = numbers[~np.isnan(numbers)]
    if labels.dtype.kind not in "UO":
        return np.isin(labels, numbers.astype(labels.dtype))
    codes, distinct = pd.factorize(labels.ravel())
    tidy, asked = ([" ".join(text.split()) for text in each] for each in (distinct, words))
    found = np.isin(tidy, asked) | np.isin(pd.to_numeric(distinct, errors="coerce"), numbers)
    return found[codes].reshape(labels.shape)


def noaa_verdict(name: str, labels: xr.Variable) -> Verdict | None:
    """Three columns (rejection, selection, information), with a period for "no remark"."""
    if name == "obs_flag":  # ObsPack: 1 where the sample represents a large region
        return Verdict(xr.Variable((), True), among(labels, 1))
    if labels.dtype.kind not in "UO":
        return None
    flags = [flag for flag in pd.unique(labels.values.ravel()) if flag not in _NO_FLAG]
    words = [flag for flag in flags if not re.fullmatch(r"[-+]?\d*\.?\d*", flag)]
    if not any(len(flag) == 3 and (flag.count(".") > 1 or flag[0] == ".") for flag in words):
        return None
    valid, background = (
        among(labels, [*_NO_FLAG, *(flag for flag in flags if flag.startswith(start))])
        for start in (".", "..")
    )
    return Verdict(valid, background)


def cf_verdict(labels: xr.Variable, attrs: Mapping[Any, Any]) -> Verdict | None:
    """Reject what `flag_meanings` plainly calls bad (CF 3.5), and point out the rest."""
    meanings = str(attrs.get("flag_meanings", "")).split()
    values, masks = (_codes(attrs.get(key, ())) for key in ("flag_values", "flag_masks"))
    if not meanings or len(meanings) not in (len(values), len(masks)):
        return None
    if not any(_BAD.fullmatch(each) or _GOOD.fullmatch(each) for each in meanings):
        return None
    valid, unclear = xr.Variable((), True), []
    for at, meaning in enumerate(meanings):
        if len(masks) == len(meanings) and labels.dtype.kind != "U":
            bits = labels.fillna(0).astype(np.int64) & int(masks[at])
            marked = bits == int(values[at]) if len(values) == len(masks) else bits != 0
        else:
            marked = among(labels, values[at : at + 1])
        if _BAD.fullmatch(meaning):
            valid = valid & ~marked
        elif not _GOOD.fullmatch(meaning) and (labels.chunks or marked.any()):
            unclear.append(f"{meaning} ({(values or masks)[at]})")
    return Verdict(valid, doubt=f"values marked {', '.join(unclear)} are kept" * bool(unclear))


def _codes(attribute: object) -> list:
    if isinstance(attribute, str):
        return [re.sub(r"(?<=\d)[bsL]$", "", each) for each in attribute.replace(",", " ").split()]
    return np.ravel(np.asarray(attribute)).tolist()
