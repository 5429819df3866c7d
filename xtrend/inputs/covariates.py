"""Looks up a covariate at the data's times. Nothing is interpolated."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import xarray as xr

from xtrend.arrays import Floats, Ints
from xtrend.inputs import timeaxis
from xtrend.inputs.checks import warn
from xtrend.inputs.record import Record
from xtrend.inputs.valid_range import within_range
from xtrend.models.calendars import AGES
from xtrend.models.stamps import Stamps

Unit = Literal["year", "month", "day"]

_SPACINGS: dict[Unit, tuple[float, float]] = {
    "year": (0.95, 1.05),
    "month": (27 / 366, 32 / 360),
    "day": (0.95 / 366, 1.05 / 360),
}
_OWN_TIME = "its own time"
MONTH_ENDS = (
    "the times of {} fall on the turn of a month, and were taken as the start of each value's "
    "month. If they mark its end, as in CESM's output, move them back 15 days first."
)


def _periods(stamps: Stamps, unit: Unit) -> Ints:
    """The number of the calendar year, month or day in which each time falls."""
    if unit == "day":
        return 31 * stamps.months + stamps.days
    return stamps.months // (12 if unit == "year" else 1)


def _unit(stamps: Stamps) -> Unit | None:
    """The calendar period of which two or more ``stamps`` hold one each, if any."""
    spacing = np.median(np.diff(stamps.moments))
    for unit, (least, most) in _SPACINGS.items():
        if least <= spacing <= most and np.diff(_periods(stamps, unit)).all():
            return unit
    return None


def _months_of_means(stamps: Stamps) -> Ints | None:
    """(n, k) for quarters and the like, stamped on their first or last day as pandas does."""
    return None if stamps.position == "middle" else stamps.months_averaged


@dataclass(frozen=True)
class _Lookup:
    """Finds the values of a covariate with the times ``own``, for data in this calendar."""

    own: Stamps
    calendar: str
    zone: datetime.tzinfo | None

    def _rows(self, wanted: Stamps) -> Ints:
        """The covariate's row for each stamp; -1 where it has none."""
        own, unit, months = self.own, _unit(self.own), _months_of_means(self.own)
        if months is not None:
            known, sought, per_row = months.ravel(), wanted.months, months.shape[1]
        elif unit:
            known, sought, per_row = _periods(own, unit), _periods(wanted, unit), 1
        else:
            nearest = np.searchsorted((own.years[1:] + own.years[:-1]) / 2, wanted.years)
            distance = np.abs(own.years[nearest] - wanted.years)
            return np.where(distance <= 0.51 * np.median(np.diff(own.years)), nearest, -1)
        places = np.searchsorted(known, sought).clip(max=len(known) - 1)
        return np.where(known[places] == sought, places // per_row, -1)

    def _rows_of_axis(self, years: Floats) -> Ints:
        stamps = Stamps.among(years, self.calendar, self.zone)
        # A missing time sorts after all others.
        return np.append(self._rows(stamps), -1)[np.searchsorted(stamps.years, years)]

    def __call__(self, years: Floats, values: Floats) -> Floats:
        """``values`` (..., own times) at ``years`` (..., time); NaN where unknown."""
        rows = np.apply_along_axis(self._rows_of_axis, -1, np.where(np.isinf(years), np.nan, years))
        ndim = max(values.ndim, rows.ndim)
        values, rows = np.array(values, ndmin=ndim), np.array(rows, ndmin=ndim)
        return np.where(rows >= 0, np.take_along_axis(values, rows, axis=-1), np.nan)


def stamps_may_end_months(record: Record) -> bool:
    """Whether monthly values, stamped at the turn of a month, may be of the month before.

    Some models stamp a mean with the end of its interval. Only the bounds could tell, which a
    DataArray names but does not hold; whole years from February to January are a sign too.
    """
    stamps = None if record.years.ndim > 1 or record.calendar == AGES else record.stamps
    if stamps is None or len(stamps.years) < 12 or _unit(stamps) != "month":
        return False
    bounded = "bounds" in record.time.attrs or "bounds" in record.time.encoding
    february_to_january = (stamps.months[0] % 12, stamps.months[-1] % 12) == (1, 0)
    return stamps.start_months and (bounded or february_to_january)


def _check_not_finer(record: Record, own: Stamps, what: str) -> None:
    """One day of a daily index does not stand for a monthly mean."""
    if record.years.chunks:
        return
    rows = record.years.transpose(..., record.dim).values
    for row in rows.reshape(-1, rows.shape[-1]):
        stamps = Stamps.among(row, record.reckoning, record.zone)
        gaps = np.diff(stamps.years)
        if not len(gaps) or np.median(np.diff(own.years)) >= 0.4 * np.median(gaps):
            continue
        is_quarterly = stamps.months_apart == 3 and _months_of_means(stamps) is not None
        unit = "quarter" if is_quarterly else _unit(stamps)
        if unit in ("month", "quarter", "year"):
            raise ValueError(
                f"{what} is sampled more finely than the data, which have a value a {unit}; "
                f"average it as they were, as in .resample(time='{unit[0].upper()}S').mean(), or "
                "select the data's times."
            )


def _at_data_times(record: Record, covariate: xr.DataArray, what: str) -> xr.DataArray:
    name = record.time.name
    if not isinstance(covariate, xr.DataArray):
        raise TypeError(f"{what} must be a DataArray with a time coordinate.")
    index = Record.of(covariate, name if name in covariate.coords else None, what)
    covariate = within_range(index.data)
    if _same_times(index, record):
        if index.years.ndim == 1:  # the same moments may be written otherwise
            covariate = covariate.drop_vars([index.time.name, index.dim], errors="ignore")
        return record.aligned(covariate, what, along=record.dim)
    if index.years.ndim > 1 or index.years.chunks:
        raise ValueError(f"{what} needs the data's own time coordinate, or a one-dimensional one.")
    years = index.years.values
    order = np.argsort(years)[: np.isfinite(years).sum()]
    own = Stamps(years[order], timeaxis.known(index.reckoning), index.zone)
    if len(order) < 2 or not np.diff(own.years).all():
        raise ValueError(f"{what} needs one value at each of two or more times; average repeats.")
    _check_not_finer(record, own, what)
    doubtful = [each for each in (record, index) if stamps_may_end_months(each)]
    if len(doubtful) == 1:
        whose = "the data" if doubtful[0] is record else "the covariate"
        warn(f"{what} may be a month out: {MONTH_ENDS.format(whose)}")
    ordered = covariate.isel({index.dim: order})
    # Its times are not the data's, so they take no part in the alignment.
    ordered = ordered.drop_vars([key for key, c in ordered.coords.items() if index.dim in c.dims])
    values = record.aligned(ordered.rename({index.dim: _OWN_TIME}), what, along=_OWN_TIME)
    return xr.apply_ufunc(
        _Lookup(own, timeaxis.known(record.reckoning), record.zone),
        xr.DataArray(record.years.variable),
        xr.DataArray(values.variable),
        input_core_dims=[[record.dim], [_OWN_TIME]],
        output_core_dims=[[record.dim]],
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
