"""Which variables of a Dataset are measurements, and which only describe others."""

import re
from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import xarray as xr

from xtrend.inputs.record import time_axis

_PART_OF_DATE = re.compile(
    r"(decimal_?)?(year|month|day|hour|minute|second|date|time|doy)s?(_decimal)?|datesec", re.I
)
_BOUNDS = re.compile(r"(.*_)?(bnds|bounds)", re.I)
_FLAG = re.compile(r"(.*_)?(qc_?)?flags?|flag_.*", re.I)
_OF_ANOTHER = re.compile(r"(.+?)_(unc(ertainty)?|sd|std(_?dev)?|sigma|err(or)?|count|qc|qa)", re.I)
# These may as well be humidity, cloud water, or nitrate as nitrogen.
_PERHAPS_FLAG = re.compile(r"(.*_)?(qc|qa)|qc_.*", re.I)
_PERHAPS_COUNT = re.compile(r"(.+?)_n", re.I)
_NO_UNITS = ("", "1", "-", "none", "n/a", "na", "unitless", "dimensionless", "flag", "count")
_OF_BOOKKEEPING = re.compile(r"flag|quality|number_of_observations")


def _declares_a_quantity(variable: xr.Variable) -> bool:
    """Then its name counts for nothing: ``qa`` in g kg-1 is humidity, not quality assurance."""
    standard_name = str(variable.attrs.get("standard_name", ""))
    if standard_name:
        return not _OF_BOOKKEEPING.search(standard_name)
    return str(variable.attrs.get("units", "")).strip().lower() not in _NO_UNITS


def _describes_others(name: str, variable: xr.Variable, ds: xr.Dataset) -> bool:
    def goes_with_another(pattern: re.Pattern[str]) -> bool:
        match = pattern.fullmatch(name)
        return bool(match and match[1] in ds.data_vars)

    if _PART_OF_DATE.fullmatch(name) or _FLAG.fullmatch(name) or goes_with_another(_OF_ANOTHER):
        return True
    if "flag_meanings" in variable.attrs and "units" not in variable.attrs:
        return True
    named_so = bool(_PERHAPS_FLAG.fullmatch(name)) or goes_with_another(_PERHAPS_COUNT)
    return named_so and not _declares_a_quantity(variable)


def _named_by(ds: xr.Dataset, key: str) -> set[str]:
    """The variables that some variable's attribute ``key`` names."""
    texts = (each.attrs.get(key, each.encoding.get(key, "")) for each in ds.variables.values())
    return {name for text in texts for name in str(text).split()}


def _arrays_in(options: Mapping[Any, Any]) -> Iterator[xr.Variable]:
    for value in options.values():
        if isinstance(value, xr.DataArray):
            yield value.variable
        elif isinstance(value, Mapping):  # a Dataset is one too
            yield from _arrays_in(value)


def measured_variables(
    ds: xr.Dataset, options: Mapping[str, Any]
) -> tuple[list[Hashable], list[Hashable]]:
    """The variables to analyse, and the others along time that the user may have expected.

    Time bounds, and variables that serve in ``options`` as sigma or covariates, are in neither.
    """
    _, along = time_axis(ds, options.get("dim"), "The Dataset")
    serving = list(_arrays_in(options))
    bounds, ancillary = _named_by(ds, "bounds"), _named_by(ds, "ancillary_variables")
    measured: list[Hashable] = []
    left_out: list[Hashable] = []
    for name in ds.data_vars:
        variable = ds.variables[name]
        is_bounds = name in bounds or _BOUNDS.fullmatch(str(name))
        # By identity, since ds.co2 * 0.01 is also named co2.
        if along not in variable.dims or is_bounds or any(variable is each for each in serving):
            continue
        describes = name in ancillary or _describes_others(str(name), variable, ds)
        (measured if variable.dtype.kind in "fium" and not describes else left_out).append(name)
    if not measured:
        raise ValueError(
            f"The Dataset has no measured variable along {along!r}; choose one, as in "
            "ds['name'].awb.linear_trend()."
        )
    return measured, left_out
