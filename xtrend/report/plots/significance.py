"""Which estimates count as significant in a plot, and by what rule."""

import xarray as xr

from xtrend.report.presentation import presentation_of
from xtrend.report.view import View

_SIGNED = ("slope", "coefficient", "fourier", "acceleration", "shift", "tau", "step_advantage")


def is_signed(name: str) -> bool:
    """Whether zero is the value that the variable is judged against."""
    return name.startswith(_SIGNED) and "_year" not in name


def significance(view: View, name: str) -> tuple[xr.DataArray, str] | None:
    """Where ``name`` is significant and the rule in words, if the result can tell."""
    test = view.adjusted if name == "q_value" else presentation_of(view).test_of(name)
    if test in view and set(view[test].dims) == set(view[name].dims):
        if view.adjusted == test:
            rate = view.data.attrs["fdr_alpha"]
            return view["significant"] == 1, f"false discovery rate {rate:g}"
        rule = f"p \N{LESS-THAN OR EQUAL TO} {view.alpha:g}, without fdr"
        return view[test] <= view.alpha, rule
    if is_signed(name) and f"{name}_lower" in view:
        excludes = (view[f"{name}_lower"] > 0) | (view[f"{name}_upper"] < 0)
        return excludes, f"{view.level} interval excludes zero, without fdr"
    return None
