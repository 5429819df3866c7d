"""Say which series of a result cannot be used, and why."""

import numpy as np
import xarray as xr

from xtrend.io.errors import listing
from xtrend.report.positions import has_mask
from xtrend.report.view import View
from xtrend.results.series_table import UNDER_A_YEAR, is_under_a_year
from xtrend.status import EXPLANATIONS, Status

_MOST_NAMES = 5


def _analyses(result: xr.DataTree) -> dict[str, xr.Dataset]:
    return {str(node.name): node.to_dataset() for node in result.subtree if "n_obs" in node}


def _status(result: xr.Dataset) -> xr.DataArray:
    if "status" in result:
        return result["status"]
    # deseasonalize marks a failure only by NaN.
    return xr.where(result["n_obs"] > 0, Status.OK, Status.TOO_SHORT)


def any_usable(result: xr.DataTree) -> bool:
    return any((_status(each) == Status.OK).any() for each in _analyses(result).values())


def shortcomings(heading: str, result: xr.DataTree) -> list[str]:
    """A sentence for each set of series that shares a problem, in however many analyses."""
    analyses = _analyses(result)
    failures: dict[str, list[str]] = {}
    cautions = []
    for name, each in analyses.items():
        status = _status(each).load()
        for code in np.unique(status.values[status.values != Status.OK]):
            if code == Status.EMPTY and has_mask(View(each)):
                continue
            reason = EXPLANATIONS[Status(code)]
            if "status" not in each:
                reason = "it is empty, too short or otherwise unusable; linear_trend says which"
            failures.setdefault(f"{_who(status == code)}: {reason}", []).append(name)
        if "first_year" in each and (short := is_under_a_year(each) & (status == Status.OK)).any():
            cautions.append(f"{heading}: do not rely on {_who(short)}: {UNDER_A_YEAR}")
    sentences = cautions[:1]
    for failure, names in failures.items():
        where = f" ({', '.join(names)})" if len(names) < len(analyses) else ""
        sentences.append(f"{heading}{where}: no result for {failure}")
    return sentences


def _who(hit: xr.DataArray) -> str:
    count = f"{int(hit.sum())} of {hit.size} series"
    if "station" not in hit.coords or hit["station"].dims != hit.dims:
        return count
    stations = hit["station"].values[hit.values]
    names = listing(stations, _MOST_NAMES)
    return names if stations.size <= _MOST_NAMES else f"{count} ({names})"
