"""Which estimates count as significant in a plot, and by what rule."""

import xarray as xr

from xtrend.report.presentation import presentation_of
from xtrend.report.view import View


def is_signed(name: str) -> bool:
    """Whether zero is the value that the variable is judged against."""
    return name.startswith(("slope", "coefficient", "fourier"))


def significance(view: View, name: str) -> tuple[xr.DataArray, str] | None:
    """Where ``name`` is significant and the rule in words, if the result can tell."""
    shown = presentation_of(view)
    if shown.p_value in view and name in shown.tested:
        if "significant" in view:
            rate = view.data.attrs["fdr_alpha"]
            return view["significant"] == 1, f"false discovery rate {rate:g}"
        rule = f"p \N{LESS-THAN OR EQUAL TO} {view.alpha:g}, without fdr"
        return view[shown.p_value] <= view.alpha, rule
    if is_signed(name) and f"{name}_lower" in view:
        excludes = (view[f"{name}_lower"] > 0) | (view[f"{name}_upper"] < 0)
        return excludes, f"{view.level} interval excludes zero, without fdr"
    return None
