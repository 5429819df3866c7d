"""A result as a table with a row for each series."""

import itertools
import re
from collections.abc import Hashable, Iterator, Mapping

import numpy as np
import pandas as pd
import xarray as xr

UNDER_A_YEAR = "under a year long, too short to tell a trend from the seasonal cycle"

# Short dimensions, whose entries become columns. Curves and pairs stay in the result.
_SPREAD = ("test", "break", "segment", "event", "quantile", "season", "covariate")
# Facts about the data, which every analysis repeats.
_ONCE = re.compile(
    r"n_(obs|duplicates|unsorted|infinite|invalid)|(first|last)_(year|date)|completeness|outlier"
)


def is_under_a_year(result: xr.Dataset) -> xr.DataArray:
    return result["last_year"] - result["first_year"] < 1


def table_of(results: Mapping[str, Mapping[str, xr.Dataset]]) -> pd.DataFrame:
    """``results`` holds, for each variable, its analyses by the prefix of their columns."""
    from dask.base import compute

    narrow = {v: {a: _narrow(each) for a, each in own.items()} for v, own in results.items()}
    (narrow,) = compute(narrow)  # together, since the analyses of a tree share their tasks
    return pd.concat([_rows(*each) for each in narrow.items()], ignore_index=True)


def _narrow(result: xr.Dataset) -> xr.Dataset:
    kept = {*result["n_obs"].dims, *_SPREAD, *(f"awb_{dim}" for dim in _SPREAD)}
    return result.drop_dims([dim for dim in result.dims if dim not in kept])


def _rows(variable: str, results: Mapping[str, xr.Dataset]) -> pd.DataFrame:
    template = next(iter(results.values()))["n_obs"]

    def flat(array: xr.DataArray) -> np.ndarray:
        return array.variable.set_dims(dict(template.sizes)).values.ravel()

    columns: dict[str, object] = {"variable": [variable] * template.size}
    for name in dict.fromkeys([*template.dims, *template.coords]):
        columns[str(name)] = flat(template[name])
    units = (result.attrs.get("variable_units") for result in results.values())
    columns["units"] = next(filter(None, units), columns.get("units", ""))
    if any("per" in result.attrs for result in results.values()):
        rates = {each.attrs.get("per", "year") for each in results.values() if "status" in each}
        if len(rates) > 1:
            raise ValueError("The rates are in several units of time; call .awb.per() first.")
        columns["per"] = rates.pop()
    facts: dict[str, object] = {}
    findings: dict[str, object] = {}
    for analysis, result in results.items():
        result = _in_order(result, template)
        for name, array in _columns(result, template.dims):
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
    for dim in template.dims:
        if dim in result.indexes and not result.indexes[dim].equals(template.indexes[dim]):
            result = result.sel({dim: template[dim].values})
    return result


def _columns(
    result: xr.Dataset, series_dims: tuple[Hashable, ...]
) -> Iterator[tuple[str, xr.DataArray]]:
    for name, array in result.data_vars.items():
        extra = [dim for dim in array.dims if dim not in series_dims]
        for labels in itertools.product(*(array[dim].values for dim in extra)):
            place = dict(zip(extra, labels, strict=True))
            yield ".".join(map(str, (name, *labels))), array.sel(place)


def _cells(values: np.ndarray, attrs: Mapping) -> object:
    if "flag_meanings" in attrs:
        words = dict(zip(attrs["flag_values"], attrs["flag_meanings"].split(), strict=True))
        return [words.get(value, "") for value in values]
    return values
