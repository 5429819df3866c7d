"""Which estimates count as significant in a plot or a summary, and by what rule."""

from typing import NamedTuple

import xarray as xr

from xtrend.report.presentation import presentation_of
from xtrend.report.view import View

_SIGNED = (
    "overall_slope",
    "departure_slope",
    "slope",
    "change",
    "amplitude_slope",
    "phase_slope",
    "coefficient",
    "fourier",
    "acceleration",
    "shift",
    "tau",
    "step_advantage",
    "growth_rate",
    "mean_growth_rate",
)


class Significance(NamedTuple):
    """Where a variable is significant, along its own dimensions, and the rule in words."""

    mask: xr.DataArray
    rule: str


def is_signed(name: str) -> bool:
    """Tell whether zero is the value that a variable is judged against.

    Parameters
    ----------
    name : str
        The variable's name.
    """
    return name.startswith(_SIGNED) and "_year" not in name and name != "slope_se"


def significance(view: View, name: str) -> Significance | None:
    """Judge a variable by the false discovery rate, else by its p-value, else by its interval.

    Parameters
    ----------
    view : View
    name : str
        A variable of ``view``.

    Returns
    -------
    Significance or None
        None if the result has none of the three.
    """
    p_value = view.adjusted if name == "q_value" else presentation_of(view).test_of(name)
    if p_value in view and set(view[p_value].dims) == set(view[name].dims):
        if view.adjusted == p_value:
            rate = view.data.attrs["fdr_alpha"]
            return Significance(view["significant"] == 1, f"false discovery rate {rate:g}")
        rule = f"p \N{LESS-THAN OR EQUAL TO} {view.alpha:g}, without fdr"
        return Significance(view[p_value] <= view.alpha, rule)
    if is_signed(name) and f"{name}_lower" in view:
        excludes_zero = (view[f"{name}_lower"] > 0) | (view[f"{name}_upper"] < 0)
        return Significance(excludes_zero, f"{view.level} interval excludes zero, without fdr")
    return None
