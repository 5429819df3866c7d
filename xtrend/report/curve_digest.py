"""One number for each smooth curve, to be drawn where the series are too many for a panel each."""

import numpy as np
import xarray as xr

from xtrend.arrays import Floats
from xtrend.report.view import View

TREND_CHANGE = "change_from_start_to_end"
_MEAN_RATE = "mean_growth_rate"

STAND_INS = {"smooth_trend": (TREND_CHANGE, "trend"), "growth_rate": (_MEAN_RATE, "growth_rate")}
"""By analysis: that number, and the curve itself, for a result selected at one time."""


def _change(years: Floats, curve: Floats) -> Floats:
    """Between each series' own ends, along the last axis; times may be in any order."""
    known = np.isfinite(curve) & np.isfinite(years)
    first = np.where(known, years, np.inf).argmin(axis=-1, keepdims=True)
    last = np.where(known, years, -np.inf).argmax(axis=-1, keepdims=True)
    return (np.take_along_axis(curve, last, -1) - np.take_along_axis(curve, first, -1))[..., 0]


def curve_digest(view: View) -> dict[str, xr.Variable]:
    """Of a result whose curve lies along time, as lazily as it is."""
    if view.analysis == "growth_rate":
        rate = view["growth_rate"].variable
        return {_MEAN_RATE: rate.sum(view.time_dim, min_count=1) / rate.count(view.time_dim)}
    if view.analysis != "smooth_trend":
        return {}
    change = xr.apply_ufunc(
        _change,
        view.years.variable,
        view["trend"].variable,
        input_core_dims=[[view.time_dim]] * 2,
        dask="parallelized",
        output_dtypes=[float],
        dask_gufunc_kwargs={"allow_rechunk": True},
    )
    return {TREND_CHANGE: change}
