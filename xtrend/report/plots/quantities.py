"""A result's variable as a plot shows it: its values and its label."""

import numpy as np
import xarray as xr

from xtrend.report.curve_digest import TREND_CHANGE
from xtrend.report.plots.styling import with_units
from xtrend.report.presentation import presentation_of
from xtrend.report.view import View

_IN_DATA_UNITS = (
    TREND_CHANGE,
    "intercept",
    "value",
    "baseline",
    "coefficient",
    "fourier_cos",
    "fourier_sin",
)


def units_of(view: View, name: str) -> str:
    """Return a variable's units in words; none for a date.

    Parameters
    ----------
    view : View
    name : str
        A variable of ``view``.
    """
    if "percent" in name:
        return view.units("percent")
    if "slope" in name or "growth_rate" in name:
        return view.units("slope")
    if name in _IN_DATA_UNITS:
        return view.units("value")
    units = str(view[name].attrs.get("units", ""))
    return "" if units == "year" else units


def axis_label(view: View, name: str) -> str:
    """Return a variable's name in words, with its units.

    Parameters
    ----------
    view : View
    name : str
        A variable of ``view``.
    """
    words = name.removesuffix("_percent").replace("_value", "-value").replace("_", " ")
    return with_units(words, units_of(view, name))


def usable_values(view: View, name: str) -> xr.DataArray:
    """Return a variable as floats, with NaN for unusable series, whose counts are stored as zero.

    Parameters
    ----------
    view : View
    name : str
        A variable of ``view``, whose dimensions the answer has.
    """
    values = view[name].astype(float)
    has_a_value_per_series = set(view.usable.dims) <= set(values.dims)
    return values.where(view.usable) if has_a_value_per_series else values


def unquotable_dates(view: View, name: str) -> xr.DataArray:
    """Tell where a variable is a date that the summary says not to quote.

    Parameters
    ----------
    view : View
    name : str
        A variable of ``view``, whose dimensions the answer has.
    """
    values = usable_values(view, name)
    presentation = presentation_of(view)
    if not (name.endswith("_year") and name in presentation.estimates):
        return xr.zeros_like(values, dtype=bool)
    return values.notnull() & presentation.unquotable(view)


def quotable_values(view: View, name: str) -> xr.DataArray:
    """Return the values that a map colours: the usable ones, less any ``unquotable_dates``.

    Parameters
    ----------
    view : View
    name : str
        A variable of ``view``, whose dimensions the answer has.
    """
    return usable_values(view, name).where(~unquotable_dates(view, name))


def is_uniform(view: View, name: str) -> bool:
    """Tell whether many series have one value without uncertainty, such as a date that was given.

    Parameters
    ----------
    view : View
    name : str
        A variable of ``view``.
    """
    values = usable_values(view, name).values.ravel()
    if f"{name}_lower" in view:
        values = np.append(values, usable_values(view, f"{name}_lower").values)
    values = values[np.isfinite(values)]
    return view.n_series > 1 and values.size > 1 and values.min() == values.max()
