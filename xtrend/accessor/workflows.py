"""From a checked call to its result: one analysis, several at once, or one after another."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from xtrend.analyses.base import Analysis
from xtrend.analyses.break_count import breaks_supported
from xtrend.analyses.break_test import BreakTest
from xtrend.analyses.broken_trend import BrokenTrend
from xtrend.analyses.chosen_intervals import check_names
from xtrend.analyses.compare_trends import CompareTrends
from xtrend.analyses.deseasonalize import Deseasonalize
from xtrend.analyses.extremum import Extremum
from xtrend.analyses.linear_trend import LinearTrend
from xtrend.analyses.linearity_test import LinearityTest
from xtrend.analyses.monotonicity_test import MonotonicityTest
from xtrend.analyses.panel import MEMBER, OTHER
from xtrend.analyses.select_bandwidth import SelectBandwidth
from xtrend.analyses.smooth_trend import SmoothTrend
from xtrend.analyses.stepped_trend import SteppedTrend
from xtrend.engine.cleaning import PARAMETER
from xtrend.engine.jobs import Job, SeriesJob
from xtrend.engine.panels import PanelJob
from xtrend.engine.run import run
from xtrend.inputs.checks import refuse
from xtrend.inputs.request import Request
from xtrend.inputs.values import RANGES
from xtrend.methods import METHODS
from xtrend.options import Options
from xtrend.results.labelling import labelled, provenance, report_unusable
from xtrend.results.naming import as_published
from xtrend.status import Status

Call = Mapping[str, Any]

_WHOLE_RECORD = (LinearTrend, BreakTest, BrokenTrend, SelectBandwidth, SmoothTrend, Extremum)
_AFTER_MINIMUM = (LinearityTest, MonotonicityTest)


def _parsed(da: xr.DataArray, call: Call, kind: type[Analysis] = Analysis) -> Request:
    request = Request.parse(da, call)
    method = request.options.method
    if not (METHODS[method].draws or kind.is_linear(request.arguments)):
        refuse(
            "method",
            method,
            "'calibrated' or 'awb'. It serves only fits that neither search nor "
            "smooth nor rank: linear_trend, quadratic_trend, season_trends, detection_time, and "
            "broken_trend or level_shift with a given date",
        )
    if request.options.intervals:
        check_names(request.options, kind.variables(replace(request.options, n_boot=1)))
    return request


def _results(
    request: Request, job: Job, panel: Mapping[str, Hashable] = {}, *, quiet: bool = False
) -> dict[str, xr.Dataset]:
    members = [panel[MEMBER]] if panel else []
    leading = tuple(dim for dim in request.record.other_dims if dim not in members)
    outputs = run(job, request.bare_arrays((*leading, *members)))
    results = {
        name: labelled(request, part, outputs[name], leading, panel)
        for name, part in job.parts.items()
    }
    if not quiet and all(result["status"].chunks is None for result in results.values()):
        report_unusable(results)
    return results


def _job(kind: type[Analysis], options: Options) -> Job:
    return SeriesJob({kind.name: (kind, options)})


def single(kind: type[Analysis], da: xr.DataArray, call: Call) -> xr.Dataset:
    request = _parsed(da, call, kind)
    return as_published(_results(request, _job(kind, request.options))[kind.name])


def deseasonalized(da: xr.DataArray, call: Call) -> xr.DataArray:
    request = _parsed(da, call)
    results = _results(request, _job(Deseasonalize, request.options))
    result = as_published(results[Deseasonalize.name][["deseasonalized"]])
    (values,) = result.data_vars.values()
    # What described the stored or possible values no longer describes these.
    kept = {key: value for key, value in request.record.data.attrs.items() if key not in RANGES}
    values.attrs = kept | values.attrs
    values.name = da.name
    return values


def everything(da: xr.DataArray, call: Call) -> xr.DataTree:
    request = _parsed(da, call)
    options = request.options
    job = SeriesJob(
        {kind.name: (kind, options) for kind in _WHOLE_RECORD}
        | {kind.name: (kind, replace(options, after="min")) for kind in _AFTER_MINIMUM}
    )
    results = _results(request, job)
    results[Extremum.name].attrs["kind"] = options.kind
    for kind in _AFTER_MINIMUM:
        results[kind.name].attrs["period"] = "after_minimum"
    results = {name: as_published(each) for name, each in results.items()}
    return xr.DataTree.from_dict({"/": xr.Dataset(attrs=provenance(request, "analyze")), **results})


def counted(
    kind: type[Analysis], test: type[Analysis], option: str, da: xr.DataArray, call: Call
) -> xr.Dataset:
    """A fit with ``option`` breaks or shifts. For "auto", a first pass of ``test`` counts them."""
    request = _parsed(da, call, kind)
    options, job = request.options, _job(kind, request.options)
    most, events = getattr(options, option), option.removeprefix("n_")
    if request.arguments[option] != "auto":
        if (most + 1) * options.trim >= 1:
            refuse("trim", options.trim, f"less than 1 / {most + 1}, or fewer {events}")
        return as_published(_results(request, job)[kind.name])
    # With fewer, no test could reject, and every series would seem to have none. Shifts hide
    # each other so well that the stricter tests of ``breaks_supported`` must be able to as well.
    level = options.alpha / most if kind is SteppedTrend else options.alpha
    if options.n_boot < (fewest := max(math.ceil(1 / level - 1e-9) - 1, 1)):
        refuse("n_boot", options.n_boot, f"{fewest} or more, for the tests of {option}='auto'")

    bare = replace(options, components=False, keep_replicates=False)
    each_count: list[dict[str, Any]] = [{option: count} for count in range(1, most + 1)]
    tests = SeriesJob({str(one[option]): (test, replace(bare, **one)) for one in each_count})
    tested = _results(request, tests, quiet=True)
    p_values = np.stack([each["p_value"].data for each in tested.values()], axis=-1)
    # A series that could not be tested must not pass for one without any. Asked for one, the fit
    # meets the same obstacle and gives the status.
    decided = np.isin(tested["1"]["status"].data, [Status.OK, Status.EXACT_FIT])
    counts = np.where(decided, breaks_supported(p_values, options.alpha), 1)
    own = xr.DataArray(counts, dims=request.record.other_dims)
    with_counts = replace(request, arrays={**request.arrays, PARAMETER + option: own})
    result = _results(with_counts, job)[kind.name]
    attrs = {"long_name": f"p-value of this many {events} against one fewer"}
    return as_published(result.assign(p_value=(result["at_edge"].dims, p_values, attrs)))


def compared(da: xr.DataArray, call: Call) -> xr.Dataset:
    request, over = _parsed(da, call), call["over"]
    choices = [dim for dim in request.record.other_dims if da.sizes[dim] > 1]
    if over not in choices:
        wanted = f"one of {choices}" if choices else "data with several series along a dimension"
        refuse("over", over, wanted)
    job = PanelJob(CompareTrends, request.options, da.sizes[over])
    result = _results(request, job, {MEMBER: over, OTHER: over})[CompareTrends.name]
    if over in da.coords:
        labels = da[over].values
        if isinstance(da.indexes.get(over), pd.MultiIndex):  # a copy's levels would clash in name
            labels = np.array([", ".join(map(str, levels)) for levels in labels])
        result = result.assign_coords({f"{result.attrs['over']}_other": labels})
    return as_published(result)
