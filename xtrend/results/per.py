"""A result's rates in another unit of time."""

import re

import xarray as xr

from xtrend.inputs.checks import refuse

YEARS_IN = {"year": 1, "decade": 10, "century": 100}

# By name, because the data's own units may be per year too.
_RATE = re.compile(
    r"((common|overall|departure|detectable|sought|amplitude|range|phase)_)?slope.*|growth_rate.*"
)


def _power(name: str, analysis: str) -> int:
    """Of one over time, in a variable's units."""
    if name.startswith("acceleration"):
        return 2
    banded = analysis == "growth_rate" and name in ("band_lower", "band_upper")
    return int(banded or bool(_RATE.fullmatch(name)))


def with_rates_per(result: xr.Dataset, unit: str) -> xr.Dataset:
    if not (isinstance(unit, str) and unit in YEARS_IN):
        refuse("unit", unit, " or ".join(map(repr, YEARS_IN)))
    before, rates = result.attrs.get("per", "year"), {}
    for name, array in result.data_vars.items():
        if power := _power(str(name), result.attrs["analysis"]):
            scaled = array.data * (YEARS_IN[unit] / YEARS_IN[before]) ** power
            rates[name] = rate = array.variable.copy(deep=False, data=scaled)
            if "units" in rate.attrs:
                units = re.sub(rf"{before}(?=-{power}$)", unit, rate.attrs["units"])
                rate.attrs = rate.attrs | {"units": units}
    return result.assign(rates).assign_attrs(per=unit)
