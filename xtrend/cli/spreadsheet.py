"""The CSV table: a row per series, safe to open in a spreadsheet."""

import csv
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from xtrend.results.series_table import table_of

_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r\n]")
_WOULD_BE_CONVERTED = re.compile(
    r"0\d+|\d{16,}|\d*\.\d*0|[\d.]+e[-+]?\d+|\d+([-/:]\d+)+|true|false"
    r"|(jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec)[- ]?\d{1,4}",
    re.IGNORECASE,
)


def as_text(cell: object) -> object:
    """A leading apostrophe keeps a spreadsheet from running "=..." or turning 007 into 7."""
    if isinstance(cell, str) and (_FORMULA.match(cell) or _WOULD_BE_CONVERTED.fullmatch(cell)):
        return f"'{cell}"
    return cell


def write_table(results: Mapping[str, xr.DataTree], path: Path) -> None:
    """`results` holds, for each variable, a tree of its analyses."""
    table = table_of({variable: _analyses(tree) for variable, tree in results.items()})
    table = table.apply(_written).rename(columns=as_text)
    # The byte-order mark is what makes Excel read UTF-8.
    table.to_csv(path, index=False, encoding="utf-8-sig", quoting=csv.QUOTE_NONNUMERIC)


def _analyses(tree: xr.DataTree) -> dict[str, xr.Dataset]:
    return {
        # An analysis can be asked for by itself and also be part of `analyze`.
        str(
            node.name if node.name not in tree.children else path.replace("/", ".")
        ): node.to_dataset()
        for path, node in tree.subtree_with_keys
        if "n_obs" in node.data_vars
    }


def _written(column: pd.Series) -> pd.Series:
    if column.dtype.kind == "M":
        days = np.datetime_as_string(column.to_numpy(), "D")
        return pd.Series(np.where(column.isna(), "", days), column.index)
    if column.dtype.kind in "fiu":
        return column
    return column.map(lambda cell: int(cell) if isinstance(cell, bool) else as_text(cell))
