"""The CSV table: a row per series, safe to open in a spreadsheet."""

import csv
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from xtrend.cli.shortcomings import UNDER_A_YEAR, is_under_a_year

# Short dimensions, whose entries become columns. Curves and pairs stay in the netCDF file.
_SPREAD = ("test", "break", "segment", "covariate")
# Facts about the data, which every analysis repeats.
_ONCE = re.compile(r"n_(obs|duplicates|unsorted|infinite)|(first|last)_(year|date)")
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
    table = pd.concat([_rows(variable, tree) for variable, tree in results.items()])
    table = table.rename(columns=as_text)
    # The byte-order mark is what makes Excel read UTF-8.
    table.to_csv(path, index=False, encoding="utf-8-sig", quoting=csv.QUOTE_NONNUMERIC)


def _rows(variable: str, tree: xr.DataTree) -> pd.DataFrame:
    results = {
        # An analysis can be asked for by itself and also be part of `analyze`.
        (node.name if node.name not in tree.children else path.replace("/", ".")): node.to_dataset()
        for path, node in tree.subtree_with_keys
        if "n_obs" in node.data_vars
    }
    first = next(iter(results.values()))
    template = first["n_obs"]

    def flat(array: xr.DataArray) -> np.ndarray:
        return array.variable.set_dims(dict(template.sizes)).values.ravel()

    columns: dict[str, object] = {"variable": [as_text(variable)] * template.size}
    for name in dict.fromkeys([*template.dims, *template.coords]):
        columns[str(name)] = [as_text(label) for label in flat(template[name]).tolist()]
    units = (result.attrs.get("variable_units") for result in results.values())
    columns["units"] = as_text(next(filter(None, units), ""))
    facts: dict[str, object] = {}
    findings: dict[str, object] = {}
    for analysis, result in results.items():
        if "station" in template.dims and "station" in result.indexes:
            result = _in_order(result, template)
        for name, array in _columns(result, set(template.dims)):
            cells = _cells(flat(array), array.attrs)
            if _ONCE.fullmatch(name) and "status" in result:
                facts.setdefault(name, cells)
            else:
                findings[f"{analysis}.{name}"] = cells
        if "first_year" in result:
            facts.setdefault("caution", np.where(flat(is_under_a_year(result)), UNDER_A_YEAR, ""))
    return pd.DataFrame(columns | facts | findings)


def _in_order(result: xr.Dataset, template: xr.DataArray) -> xr.Dataset:
    """Stations that were read all at once can come in another order than those read in turn."""
    if result.indexes["station"].equals(template.indexes["station"]):
        return result
    return result.sel(station=template["station"].values)


def _columns(result: xr.Dataset, series_dims: set) -> Iterator[tuple[str, xr.DataArray]]:
    for name, array in result.data_vars.items():
        extra = [dim for dim in array.dims if dim not in series_dims]
        if not extra:
            yield str(name), array
        elif len(extra) == 1 and extra[0] in _SPREAD:
            for label in array[extra[0]].values:
                yield f"{name}.{label}", array.sel({extra[0]: label})


def _cells(values: np.ndarray, attrs: Mapping) -> object:
    if "flag_meanings" in attrs:
        words = dict(zip(attrs["flag_values"], attrs["flag_meanings"].split(), strict=True))
        return [words[value] for value in values]
    if values.dtype.kind == "M":
        return np.where(np.isnat(values), "", np.datetime_as_string(values, "D"))
    return values.astype(int) if values.dtype.kind == "b" else values
