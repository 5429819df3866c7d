"""``ds.awb``: an analysis of each measured variable of a Dataset."""

import functools
import inspect
from collections.abc import Callable, Hashable, Mapping
from typing import Any

import xarray as xr

from xtrend.accessor.dataarrays import TrendAccessor
from xtrend.accessor.networks import Over, Weights
from xtrend.accessor.signatures import check_call
from xtrend.inputs.checks import CHECKS
from xtrend.inputs.measured import measured_variables
from xtrend.inputs.pool_request import names_in
from xtrend.inputs.time_bounds import Redating
from xtrend.models.pool_steps import By
from xtrend.results.georeference import with_georeference
from xtrend.results.labelling import one_report
from xtrend.results.pooled import N_SERIES

_PER_VARIABLE = ("sigma", "baseline")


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
    def analysis(self: "DatasetAnalyses", *positional: Any, **options: Any) -> Any:
        check_call(method.__name__, positional, options)
        if "seed" in signature.parameters:  # one seed repeats the whole tree
            options["seed"] = CHECKS["seed"]("seed", options.get("seed"))
        ds = self._result
        names, left_out = measured_variables(ds, options)
        if redating := Redating.of(ds, options.get("dim")):
            ds, options = redating.applied(ds), redating.applied(options)
        note = {"left_out": ", ".join(map(str, left_out))} if left_out else {}
        with one_report():
            results = {
                n: method(TrendAccessor(with_georeference(ds, n)), **_own_options(n, options))
                for n in names
            }
        if all(isinstance(each, xr.DataArray) for each in results.values()):
            return xr.Dataset(results, attrs=ds.attrs | note)
        children = {str(name).replace("/", "_"): each for name, each in results.items()}
        if len(children) < len(results):
            raise ValueError("Two variables differ only by '/' and '_' in their names; rename one.")
        tree = xr.DataTree.from_dict(children)
        for node in tree.subtree:  # each must say so, since each may be saved alone
            node.attrs |= note
        return tree

    analysis.__doc__ = f"``da.awb.{method.__name__}`` of each measured variable, as a DataTree."
    return analysis


def _has(da: xr.DataArray, name: Any) -> bool:
    """Whether ``name`` is a dimension of ``da``, or a level of a stacked one."""
    return name in [*da.dims, *da.indexes]


class DatasetAnalyses:
    """Every method of ``da.awb``, giving a DataTree with a child for each measured variable."""

    _result: xr.Dataset

    def pool(
        self,
        over: Over,
        weights: Weights = None,
        by: By | None = None,
        *,
        dim: Hashable | None = None,
    ) -> xr.Dataset:
        """``da.awb.pool`` of each measured variable that lies along ``over``, as a Dataset.

        Variables have their own gaps, so with several, each has its own ``<name>_n_series``.
        """
        ds = self._result
        measured, left_out = measured_variables(ds, {"dim": dim, "weights": weights})
        along_over = [n for n in measured if all(_has(ds[n], each) for each in names_in(over))]
        names = along_over or measured  # if there are none, the first says what is wrong
        left_out += [name for name in measured if name not in names]
        if redating := Redating.of(ds, dim):
            ds = redating.applied(ds)
        pooled = {}
        for name in names:
            series = TrendAccessor(with_georeference(ds, name)).pool(over, weights, by, dim=dim)
            own_count = {N_SERIES: f"{name}_{N_SERIES}"} if len(names) > 1 else {}
            pooled[name] = series.rename(own_count)
        note = {"left_out": ", ".join(map(str, left_out))} if left_out else {}
        return xr.Dataset(pooled, attrs=ds.attrs | note)


for _name, _method in vars(TrendAccessor).items():
    if not _name.startswith("_"):
        setattr(DatasetAnalyses, _name, _for_each_variable(_method))
