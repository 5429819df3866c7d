"""Daily and monthly means."""

from dataclasses import replace

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from xtrend.io.assembly.observations import Record
from xtrend.io.keywords import Average
from xtrend.io.times import MID_MONTH, snapped_to_months


def _stamps(time: NDArray, average: Average) -> NDArray:
    """For each time, the start of its day or the middle of its month."""
    if time.dtype.kind == "O":
        fields = {"hour": 0, "minute": 0, "second": 0, "microsecond": 0}
        fields |= {"day": MID_MONTH} if average == "monthly" else {}
        return np.array([date.replace(**fields) for date in time], dtype=object)
    if time.dtype.kind == "f" and np.all((months := snapped_to_months(time)) % 1 == 0):
        # year + month / 12 is a convention for the first of the month, not a Gregorian date.
        time = (months - 12 * 1970).astype(np.int64).astype("datetime64[M]")
    elif time.dtype.kind == "f":
        year = (np.floor(time) - 1970).astype(np.int64).astype("datetime64[Y]")
        next_year = year + np.timedelta64(1, "Y")
        start, end = year.astype("datetime64[m]"), next_year.astype("datetime64[m]")
        # To the minute, so that a rounded 0.00273972 is not the last instant of 1 January.
        time = start + np.round(time % 1 * (end - start).astype(float)).astype("timedelta64[m]")
    if average == "monthly":
        time = time.astype("datetime64[M]") + np.timedelta64(MID_MONTH - 1, "D")
    return time.astype("datetime64[D]").astype("datetime64[us]")


def average_record(record: Record, average: Average) -> Record:
    """Means of the periods that have values; their uncertainty assumes independent errors."""
    record = record.take(np.isfinite(record.values))
    time, period = np.unique(_stamps(record.time, average), return_inverse=True)
    count = np.bincount(period)
    sigma = record.uncertainty
    return replace(
        record,
        time=time,
        values=np.bincount(period, record.values) / count,
        uncertainty=None if sigma is None else np.sqrt(np.bincount(period, sigma**2)) / count,
        height=None,
    )


def average_grid(grid: xr.DataArray, average: Average) -> xr.DataArray:
    grid = grid.astype(np.float64).assign_coords(time=_stamps(grid["time"].values, average))
    grid = grid.where(np.isfinite(grid))
    values = grid.drop_vars("uncertainty", errors="ignore")
    means = values.groupby("time").mean()
    if "uncertainty" in grid.coords:
        variance = values.copy(data=grid["uncertainty"].data ** 2).where(values.notnull(), 0)
        count = values.notnull().groupby("time").sum()
        sigma = np.sqrt(variance.groupby("time").sum(skipna=False)) / count.where(count > 0)
        means = means.assign_coords(uncertainty=sigma)
    return means.transpose(*grid.dims)
