"""Looks up a covariate at the data's times. Nothing is interpolated."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from xtrend.arrays import Floats, Ints
from xtrend.inputs import timeaxis
from xtrend.inputs.checks import warn
from xtrend.inputs.record import Record
from xtrend.models.calendars import AGES, DECIMAL, months_and_days, months_of, on_twelfths

_SPACINGS = {"year": (0.95, 1.05), "month": (27 / 366, 32 / 360), "day": (0.95 / 366, 1.05 / 360)}
_OWN_TIME = "its own time"
MONTH_ENDS = (
    "the times of {} fall on the turn of a month, and were taken as the start of each value's "
    "month. If they mark its end, as in CESM's output, move them back 15 days first."
)


def _periods(years: Floats, calendar: str, unit: str) -> Ints:
    """The number of the calendar year, month or day in which each time falls."""
    months, days = months_and_days(years, calendar)
    if unit == "day":
        return 31 * months + days
    return months_of(years, calendar) // (12 if unit == "year" else 1)


def _unit(years: Floats, calendar: str) -> str | None:
    """The calendar period of which the sorted ``years`` hold one each, if any."""
    spacing = np.median(np.diff(years))
    for unit, (least, most) in _SPACINGS.items():
        if least <= spacing <= most and np.diff(_periods(years, calendar, unit)).all():
            return unit
    return None


def _look_up(
    years: Floats, values: Floats, *, own: Floats, unit: str | None, calendars: tuple[str, str]
) -> Floats:
    """``values``, which lie along the sorted times ``own``, at ``years``; NaN where unknown."""
    dated = np.isfinite(years)
    years = np.where(dated, years, np.floor(own[0]))
    if unit:
        wanted, known = _periods(years, calendars[0], unit), _periods(own, calendars[1], unit)
        index = np.searchsorted(known, wanted).clip(max=len(own) - 1)
        found = known[index] == wanted
    else:
        index = np.searchsorted((own[1:] + own[:-1]) / 2, years)
        found = np.abs(own[index] - years) <= 0.51 * np.median(np.diff(own))
    ndim = max(values.ndim, index.ndim)
    values, index = np.array(values, ndmin=ndim), np.array(index, ndmin=ndim)
    return np.where(found & dated, np.take_along_axis(values, index, axis=-1), np.nan)


def _calendar(record: Record) -> str:
    return timeaxis.known(record.reckoning)


def local_years(record: Record) -> xr.DataArray:
    """By the clock of any time zone: midnight on 1 May in Berlin is not a time in April.

    Whole seconds keep the last instant of a month from rounding into the next.
    """
    if record.time.dtype.kind != "M" or record.time.chunks:
        return record.years
    clock = record.time.variable.data
    if getattr(record.time.dtype, "tz", None) is not None:
        clock = pd.DatetimeIndex(clock).tz_localize(None)
    return record.years.copy(data=timeaxis.decimal_years(np.asarray(clock).astype("M8[s]")))


def stamps_may_end_months(record: Record) -> bool:
    """Whether monthly values, stamped at the turn of a month, may be of the month before.

    Some models stamp a mean with the end of its interval. Only the bounds could tell, which a
    DataArray names but does not hold; whole years from February to January are a sign too.
    """
    if record.years.ndim > 1 or record.years.chunks or record.calendar == AGES:
        return False
    years = np.unique(record.years.values[np.isfinite(record.years.values)])
    if len(years) < 12 or _unit(years, record.reckoning) != "month":
        return False
    months = months_of(years, record.reckoning)
    if record.is_dated:
        at_turn = (months_of(years - 1e-6, record.reckoning) < months).all()
    else:
        at_turn = on_twelfths(years).all()
    bounded = "bounds" in record.time.attrs or "bounds" in record.time.encoding
    return bool(at_turn and (bounded or (months[0] % 12, months[-1] % 12) == (1, 0)))


def _middles_of_end_stamps(years: Floats, calendar: str) -> Floats:
    """Quarters and the like, stamped on their last day as pandas does, dated at their middle."""
    step = np.median(np.diff(years))
    last_days = months_of(years + 1.01 / 360, calendar) > months_of(years, calendar)
    regular = np.ptp(np.diff(months_of(years, calendar))) == 0
    ends = calendar not in (DECIMAL, AGES) and last_days.all() and regular and step < 1
    return years + 1 / 365 - step / 2 if ends else years


def _check_not_finer(record: Record, own: Floats, what: str) -> None:
    """One day of a daily index does not stand for a monthly mean."""
    if record.years.chunks:
        return
    rows = local_years(record).transpose(..., record.dim).values
    for row in rows.reshape(-1, rows.shape[-1]):
        years = np.unique(row[np.isfinite(row)])
        finer = len(years) > 1 and np.median(np.diff(own)) < 0.4 * np.median(np.diff(years))
        if finer and (unit := _unit(years, _calendar(record))) in ("month", "year"):
            raise ValueError(
                f"{what} is sampled more finely than the data, which have a value a {unit}; "
                f"average it first, as in .resample(time='{unit[0].upper()}S').mean(), or select "
                "the data's times."
            )


def _at_data_times(record: Record, covariate: xr.DataArray, what: str) -> xr.DataArray:
    name = record.time.name
    if not isinstance(covariate, xr.DataArray):
        raise TypeError(f"{what} must be a DataArray with a time coordinate.")
    index = Record.of(covariate, name if name in covariate.coords else None, what)
    covariate = index.data
    if _same_times(index, record):
        return record.aligned(covariate, what, along=record.dim)
    if index.years.ndim > 1 or index.years.chunks:
        raise ValueError(f"{what} needs the data's own time coordinate, or a one-dimensional one.")
    years = index.years.values
    order = np.argsort(years)[: np.isfinite(years).sum()]
    own = years[order]
    if len(own) < 2 or not np.diff(own).all():
        raise ValueError(f"{what} needs one value at each of two or more times; average repeats.")
    _check_not_finer(record, own, what)
    local = local_years(index).values[order]
    unit = _unit(local, _calendar(index))
    doubtful = [each for each in (record, index) if stamps_may_end_months(each)]
    if len(doubtful) == 1:
        whose = "the data" if doubtful[0] is record else "the covariate"
        warn(f"{what} may be a month out: {MONTH_ENDS.format(whose)}")
    ordered = covariate.isel({index.dim: order})
    # Its times are not the data's, so they take no part in the alignment.
    ordered = ordered.drop_vars([key for key, c in ordered.coords.items() if index.dim in c.dims])
    values = record.aligned(ordered.rename({index.dim: _OWN_TIME}), what, along=_OWN_TIME)
    return xr.apply_ufunc(
        _look_up,
        xr.DataArray((local_years(record) if unit else record.years).variable),
        xr.DataArray(values.variable),
        input_core_dims=[[record.dim], [_OWN_TIME]],
        output_core_dims=[[record.dim]],
        kwargs={
            "own": local if unit else _middles_of_end_stamps(own, _calendar(index)),
            "unit": unit,
            "calendars": (_calendar(record), _calendar(index)),
        },
        dask="parallelized",
        output_dtypes=[float],
        dask_gufunc_kwargs={"allow_rechunk": True},
    )


def _same_times(first: Record, second: Record) -> bool:
    """As far as can be told without computing."""
    if first.time.sizes != second.time.sizes or first.calendar != second.calendar:
        return False
    if first.time.chunks or second.time.chunks:
        return getattr(first.time.data, "name", 0) == getattr(second.time.data, "name", 1)
    return first.years.variable.transpose(*second.years.dims).equals(second.years.variable)


def aligned_covariates(record: Record, covariates: Any) -> dict[str, xr.DataArray]:
    """Each covariate with a value for every time of the data."""
    if covariates is None:
        return {}
    if not isinstance(covariates, Mapping) or not all(isinstance(key, str) for key in covariates):
        raise TypeError("covariates must map names to DataArrays, as in {'enso': index}.")
    aligned = {}
    for name, covariate in covariates.items():
        what = f"The covariate {name!r}"
        aligned[name] = values = _at_data_times(record, covariate, what)
        if not values.chunks and not np.isfinite(values.values).any():
            raise ValueError(f"{what} is missing at every time of the data; check its dates.")
    return aligned
