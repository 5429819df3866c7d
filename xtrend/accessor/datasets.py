"""``ds.awb``: an analysis of each measured variable of a Dataset."""

import functools
import inspect
import re
from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from xtrend.accessor.dataarrays import TrendAccessor
from xtrend.inputs.checks import CHECKS
from xtrend.inputs.record import time_axis
from xtrend.results.labelling import one_report

_PER_VARIABLE = ("sigma", "baseline")
_BOOKKEEPING = re.compile(
    r"(decimal_?)?(year|month|day|hour|minute|second|date|time|doy)s?(_decimal)?|datesec"
    r"|(.*_)?(qc|qa|(qc_?)?flags?|bnds|bounds)|(qc|flag)_.*",
    re.IGNORECASE,
)
_UNCERTAINTY = re.compile(r"(.+?)_(unc(ertainty)?|sd|std(_?dev)?|sigma|err(or)?|count|n)", re.I)


def _measured(ds: xr.Dataset, dim: Hashable | None, options: Mapping[str, Any]) -> list[Hashable]:
    """The numeric variables along time, less those that describe or explain others."""
    _, along = time_axis(ds, dim, "The Dataset")
    covariates = options.get("covariates")
    given = [
        options.get("sigma"),
        *(covariates.values() if isinstance(covariates, Mapping) else ()),
    ]
    # By identity, since ds.co2 * 0.01 is also named co2.
    serving = [each.variable for each in given if isinstance(each, xr.DataArray)]
    described = {
        name
        for each in ds.variables.values()
        for key in ("bounds", "ancillary_variables")
        for name in str(each.attrs.get(key, each.encoding.get(key, ""))).split()
    }

    def is_measured(name: Hashable, variable: xr.Variable) -> bool:
        of_another = _UNCERTAINTY.fullmatch(str(name))
        return (
            along in variable.dims
            and variable.dtype.kind in "fium"
            and not (name in described or _BOOKKEEPING.fullmatch(str(name)))
            and not ("flag_meanings" in variable.attrs and "units" not in variable.attrs)
            and not (of_another and of_another[1] in ds.data_vars)
            and not any(variable is each for each in serving)
        )

    names = [name for name in ds.data_vars if is_measured(name, ds.variables[name])]
    if not names:
        raise ValueError(
            f"The Dataset has no measured variable along {along!r}; choose one, as in "
            "ds['name'].awb.linear_trend()."
        )
    return names


def _dated_within_bounds(ds: xr.Dataset) -> xr.Dataset:
    """Some models stamp a mean with the end of its interval, which is in the next month."""
    time = ds.variables.get("time")
    name = None if time is None else time.attrs.get("bounds", time.encoding.get("bounds"))
    if time is None or name not in ds.variables or time.dtype.kind not in "MO":
        return ds
    bounds = ds.variables[name]
    if bounds.dims[:1] != ("time",) or bounds.dtype.kind != time.dtype.kind:
        return ds
    if bounds.chunks or not np.array_equal(bounds.values[:, -1], time.values):
        return ds
    starts = bounds.values[:, 0]
    return ds.assign_coords(time=time.copy(data=starts + (time.values - starts) / 2))


def _own_options(name: Hashable, options: Mapping[str, Any]) -> dict[str, Any]:
    own = dict(options)
    for option in _PER_VARIABLE:
        if isinstance(own.get(option), Mapping):  # a Dataset is one too
            if name not in own[option]:
                raise ValueError(
                    f"{option} has no entry for {name!r}; give it one for each variable, or "
                    "select the variables that it has."
                )
            own[option] = own[option][name]
    return own


def _for_each_variable(method: Callable[..., Any]) -> Callable[..., Any]:
    signature = inspect.signature(method)

    @functools.wraps(method, assigned=("__name__",))
    def analysis(self: "DatasetAnalyses", **options: Any) -> Any:
        signature.bind(self, **options)
        if "seed" in signature.parameters:  # one seed repeats the whole tree
            options["seed"] = CHECKS["seed"]("seed", options.get("seed"))
        ds = _dated_within_bounds(self._result)
        names = _measured(self._result, options.get("dim"), options)
        with one_report():
            results = {n: method(TrendAccessor(ds[n]), **_own_options(n, options)) for n in names}
        if all(isinstance(each, xr.DataArray) for each in results.values()):
            return xr.Dataset(results, attrs=ds.attrs)
        children = {str(name).replace("/", "_"): each for name, each in results.items()}
        if len(children) < len(results):
            raise ValueError("Two variables differ only by '/' and '_' in their names; rename one.")
        return xr.DataTree.from_dict(children)

    analysis.__doc__ = f"``da.awb.{method.__name__}`` of each measured variable, as a DataTree."
    return analysis


class DatasetAnalyses:
    """Every method of ``da.awb``, giving a DataTree with a child for each measured variable."""

    _result: xr.Dataset


for _name, _method in vars(TrendAccessor).items():
    if not _name.startswith("_"):
        setattr(DatasetAnalyses, _name, _for_each_variable(_method))
