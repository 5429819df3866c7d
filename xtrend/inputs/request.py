"""Turns the arguments of an accessor call into options and aligned arrays for the engine."""

import numbers
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import xarray as xr

from xtrend.analyses.shape_test import shape_design
from xtrend.engine.cleaning import (
    CENSORED,
    COVARIATE,
    FIRST_MONTH,
    HEIGHT,
    LAST_MONTH,
    NOISE,
    PARAMETER,
    SIGMA,
    VALUES,
    YEARS,
)
from xtrend.inputs import timeaxis
from xtrend.inputs.baseline import parsed_baseline
from xtrend.inputs.censoring import parsed_censored, refuse_limits
from xtrend.inputs.checks import CHECKS, MOST_LEFT_OUT, is_number, refuse, warn
from xtrend.inputs.covariates import aligned_covariates
from xtrend.inputs.moments import on_axis, parsed_moment
from xtrend.inputs.record import Record, broadcastable
from xtrend.inputs.reference_noise import REALISATIONS_AND_TIME, parsed_noise
from xtrend.inputs.running_windows import parsed_windows
from xtrend.inputs.seasons import parsed_seasons
from xtrend.inputs.selection import Selection
from xtrend.inputs.valid_range import declared_range, within_range
from xtrend.inputs.values import full_turn, has_true_zero, plain_values
from xtrend.methods import METHODS
from xtrend.options import Options, ValidRange

Parameters = dict[str, xr.DataArray | float]

_AFTER = {"after_minimum": "min", "after_maximum": "max"}
_SHORTEST_STEP = 1e-12  # years
_MOST_QUIETLY_INVALID = 0.02  # of the values; fewer are odd errors, which the summary counts
_WIDTH = "a fraction of the span in (0, 1] or a duration such as '730D'"


@dataclass(frozen=True)
class Request:
    """A checked call.

    Attributes
    ----------
    arguments
        As the user gave them, once checked: what the result records.
    arrays
        The inputs of the engine, by name.
    baselines
        Those of each series, if they were given.
    doubt
        About how the times were read, for the result's summary.
    """

    record: Record
    options: Options
    arguments: Mapping[str, Any]
    arrays: Mapping[str, xr.DataArray | float]
    baselines: xr.DataArray | None
    doubt: str | None

    @classmethod
    def parse(cls, da: xr.DataArray, call: Mapping[str, Any]) -> "Request":
        """``call`` holds the keywords of an accessor method; each is known by its name alone."""
        arguments = {
            name: CHECKS[name](name, value) if name in CHECKS else value
            for name, value in {**call, **call.get("common", {})}.items()
            if name not in ("self", "common")
        }
        selection = Selection.of(Record.of(da, arguments["dim"]), arguments["between"])
        record = selection.record
        censored = None
        if "censored" in arguments:
            censored = parsed_censored(arguments["censored"], selection)
            arguments["censored"] = None if censored is None else "given"  # as it is recorded
        else:
            refuse_limits(record.data)
        _check_log_and_within(arguments, record)
        covariates = aligned_covariates(record, selection.alike(arguments["covariates"]))
        seasons, doubt = parsed_seasons(arguments.get("by"), record)
        if doubt:
            warn(doubt)
        period = arguments.get("period")
        baseline, baselines = parsed_baseline(arguments.get("baseline", "mean"), record)
        of_the_method, reference, noise = _of_the_method(arguments, record), None, {}
        if arguments.get("noise") is not None:
            reference, noise[NOISE] = parsed_noise(arguments["noise"], record)
        settings: dict[str, Any] = arguments | {
            "covariates": tuple(covariates),
            **baseline,
            "by": seasons,
            "has_limits": censored is not None,
            "harmonics": 0 if arguments.get("within") else arguments["harmonics"],
            "calendar": record.reckoning,
            "time_zone": record.zone,
            "valid_range": checked_valid_range(record),
            "full_turn": full_turn(record.data, record.calendar),
            "true_zero": has_true_zero(record.data),
            "step": _step(arguments.get("step"), record),
            **of_the_method,
            "reference": reference,
            **_leave_out(arguments.get("leave_out", "auto"), record),
            "after": _AFTER.get(period) if isinstance(period, str) else None,
        }
        if "window" in arguments:
            settings["windows"] = parsed_windows(arguments["window"], arguments["every"], selection)
        for events in ("breaks", "shifts"):
            if arguments.get(f"n_{events}") == "auto":
                settings[f"n_{events}"] = arguments[f"max_{events}"]
        options = Options(
            **{f.name: settings[f.name] for f in fields(Options) if f.name in settings}
        )
        _check_shape(options, record)

        parameters = {
            **_width("bandwidth", arguments.get("bandwidth", "mcv"), "mcv", record),
            **_width("test_bandwidth", arguments.get("test_bandwidth"), None, record),
            **_break_date(arguments.get("break_date"), record),
            **_sought_slope(arguments.get("slope"), record),
            **_boundary("shift_date", arguments.get("shift_date"), record),
            **({} if options.after else _period(period, record)),
        }
        arrays: Parameters = {
            VALUES: record.data,
            YEARS: record.years,
            FIRST_MONTH: selection.first_month,
            LAST_MONTH: selection.last_month,
            **noise,
            **({} if censored is None else {CENSORED: censored}),
            **_sigma(selection.alike(arguments["sigma"]), record),
            **{COVARIATE + name: values for name, values in covariates.items()},
            **{HEIGHT + name: codes for name, codes in record.heights.items()},
            **{PARAMETER + name: value for name, value in parameters.items()},
        }
        return cls(record, options, arguments, arrays, baselines, doubt)

    def bare_arrays(self, leading: tuple[Hashable, ...]) -> dict[str, Any]:
        dims = (*leading, self.record.dim)
        of_noise = (*leading, REALISATIONS_AND_TIME)
        return {
            name: broadcastable(array, of_noise if name == NOISE else dims)
            for name, array in self.arrays.items()
        }


def _check_log_and_within(arguments: dict[str, Any], record: Record) -> None:
    if arguments.get("within") and arguments["harmonics"] not in ("auto", 0):
        refuse("harmonics", arguments["harmonics"], "'auto', since within= needs none")
    if not arguments.get("log"):
        arguments.pop("log", None)  # a result records it only if it was used
        return
    baseline = arguments.pop("baseline", "mean")
    if not (isinstance(baseline, str) and baseline == "mean"):
        refuse("baseline", baseline, "no baseline with log=True, whose rates need none")
    if not has_true_zero(record.data):
        wanted = "False, or data with a true zero, which anomalies and degrees Celsius lack"
        refuse("log", True, wanted)


def _of_the_method(arguments: dict[str, Any], record: Record) -> dict[str, Any]:
    name, value = arguments.get("method", Options.method), arguments.get("max_memory")
    method, years = METHODS[name], None
    has_noise = arguments.get("noise") is not None
    if has_noise and not method.models_memory:
        raise ValueError(f"method={name!r} has no use for noise=; pass method='calibrated'.")
    if value is None or (isinstance(value, str) and value == "auto"):
        if "max_memory" in arguments:  # as the result records it
            arguments["max_memory"] = "auto" if method.models_memory and not has_noise else None
    elif has_noise:
        refuse("max_memory", value, "'auto' or leave noise out, since noise= says what noise is")
    else:
        years = (
            float(value) if is_number(value) else timeaxis.duration_years(value, record.calendar)
        )
        years = np.inf if isinstance(value, str) and value == "span" else years
        if years is None or not years > _SHORTEST_STEP:
            refuse(
                "max_memory",
                value,
                "a duration such as '730D', a number of years, 'auto' or 'span'",
            )
        if not method.models_memory:
            refuse("max_memory", value, f"it with method='calibrated'; {name!r} has no use for it")
    if method.draws:
        return {"max_memory": years}
    if arguments["keep_replicates"]:
        refuse("keep_replicates", True, f"False, since method={name!r} has no replicates")
    arguments["n_boot"] = 0  # as the result records it
    # A formula that counts every observation must see how alike those of one visit are.
    return {"n_boot": 1, "steps_by_visit": False}


def checked_valid_range(record: Record) -> ValidRange | None:
    valid = declared_range(record.data)
    values = _known_values(record.data) if valid and valid.applies else np.empty(0)
    share = np.mean((values < valid.low) | (values > valid.high)) if valid and values.size else 0.0
    if valid and share > _MOST_QUIETLY_INVALID:
        warn(
            f"{'All' if share == 1 else f'{share:.0%} of the'} values lie beyond the declared "
            f"valid range, {valid.low:g} to {valid.high:g}, and count as missing. If it is wrong, "
            "as after a change of units, delete valid_range, valid_min and valid_max from attrs."
        )
    return valid


def _leave_out(value: Any, record: Record) -> dict[str, Any]:
    if isinstance(value, str) and value == "auto":
        return {}
    if (
        isinstance(value, numbers.Integral)
        and is_number(value)
        and 0 <= int(value) <= MOST_LEFT_OUT
    ):
        return {"leave_out": int(value)}
    years = timeaxis.duration_years(value, record.calendar)
    if years is None or not years > 0:
        wanted = f"'auto', a duration such as '150D', or a whole number up to {MOST_LEFT_OUT:,}"
        refuse("leave_out", value, wanted)
    return {"leave_out": 0, "leave_out_years": years}


def _step(value: Any, record: Record) -> float | None:
    if value is None:
        return None
    years = float(value) if is_number(value) else timeaxis.duration_years(value, record.calendar)
    if years is None or not years > _SHORTEST_STEP:
        refuse("step", value, "a duration such as '1D', or a positive number of years")
    # Multipliers that never change would give intervals of no width.
    times = _known_values(record.years)
    if times.size and years >= np.ptp(times) > 0:
        refuse("step", value, "a duration shorter than the record; a plain number is in years")
    return years


def _known_values(array: xr.DataArray) -> Any:
    """Those that can be checked now; a lazy array's bad values get a status instead."""
    return np.empty(0) if array.chunks else array.values[~np.isnan(array.values)]


def _width(name: str, value: Any, default: str | None, record: Record) -> Parameters:
    wanted = f"{default!r}, {_WIDTH}"
    if isinstance(value, xr.DataArray):
        width, most = record.aligned(value, name), 1.0
        if width.dtype.kind == "m":
            width = width / np.timedelta64(1, "D") / timeaxis.year_length(record.calendar)
            name, most = f"{name}_years", np.inf
        width = plain_values(width, name)
        if ((_known_values(width) <= 0) | (_known_values(width) > most)).any():
            refuse(name, value, wanted)
        return {name: width}
    if isinstance(value, str | None) and value == default:
        return {}
    if is_number(value) and 0 < value <= 1:
        return {name: float(value)}
    years = timeaxis.duration_years(value, record.calendar)
    if years is None or not years > 0:
        refuse(name, value, wanted)
    return {f"{name}_years": years}


def _sought_slope(value: Any, record: Record) -> Parameters:
    if value is None:
        return {}
    if isinstance(value, xr.DataArray):
        return {"sought_slope": plain_values(record.aligned(value, "slope"), "slope")}
    if not (is_number(value) and value):
        refuse("slope", value, "a number other than 0, in the data's units per year")
    return {"sought_slope": float(value)}


def _break_date(value: Any, record: Record) -> Parameters:
    """A kink lies between stamps as well as on them, so it is taken as given."""
    return {} if value is None else {"break_date": parsed_moment(value, record, "break_date").years}


def _boundary(name: str, value: Any, record: Record) -> Parameters:
    """A date that divides the observations."""
    if value is None:
        return {}
    option, is_end = name.removesuffix("_start").removesuffix("_end"), name.endswith("_end")
    return {name: on_axis(parsed_moment(value, record, option, is_end=is_end), record)}


def _period(period: Any, record: Record) -> Parameters:
    if period is None:
        return {}
    if isinstance(period, slice) and period.step is None:
        period = (period.start, period.stop)
    if not (isinstance(period, tuple | list) and len(period) == 2):
        wanted = "a (start, end) pair of dates, decimal years or None"
        refuse("period", period, f"{wanted}, or 'after_minimum' or 'after_maximum'")
    ends = _boundary("period_start", period[0], record) | _boundary("period_end", period[1], record)
    start, end = ends.get("period_start"), ends.get("period_end")
    if isinstance(start, float) and isinstance(end, float) and start >= end:
        refuse("period", period, "a start that comes before the end")
    return ends


def _sigma(sigma: Any, record: Record) -> Parameters:
    if sigma is None:
        return {}
    if not isinstance(sigma, xr.DataArray):
        refuse("sigma", sigma, "a DataArray of standard uncertainties, shaped like the data")
    sigma = record.aligned(within_range(plain_values(sigma, "sigma")), "sigma", along=record.dim)
    if not sigma.chunks and not (_known_values(sigma) > 0).any():
        refuse("sigma", sigma, "positive standard uncertainties; none of these is")
    return {SIGMA: sigma}


def _check_shape(options: Options, record: Record) -> None:
    """Try the user's basis functions now, so that a lazy call raises too."""
    if isinstance(options.shape, int) or record.years.chunks:
        return
    years = _known_values(record.years)
    if years.size:
        with np.errstate(all="ignore"):
            shape_design(options.shape, np.sort(years)[-7:], finite=False)
