from collections.abc import Iterator

import numpy as np
import xarray as xr

from xtrend.report.columns import FDR, Column, Layout, slopes, verdict
from xtrend.report.presentation import Cautions, Presentation
from xtrend.report.view import View


def _distinct_pairs(view: View) -> xr.DataArray:
    """Where ``slope_difference`` compares two usable series, each pair once."""
    difference, over = view["slope_difference"], view.option("over")
    first, second = (
        difference[n] if n in difference.dims else None for n in (over, f"{over}_other")
    )
    if first is not None and second is not None and np.array_equal(first, second):
        ranks = [each.copy(data=np.arange(each.size)) for each in (first, second)]
        return difference.notnull() & (ranks[0] < ranks[1])
    # After a selection there may be no labels to tell by, but a series less itself is exactly 0.
    return difference.notnull() & (difference != 0)


_COMMON = (Column("common slope", "common_slope", "slope"), *verdict("number"))
_PAIR = (
    Column("slope less the other's", "slope_difference", "slope"),
    Column("unadjusted p-value", "difference_p_value"),
    Column("slope over the other's", "ratio"),
)


class CompareTrendsPresentation(Presentation):
    layouts = (
        Layout("Slopes", slopes("slope")),
        Layout("Test of one common slope", _COMMON),
        Layout("Pairs", (*_PAIR, *FDR), _distinct_pairs),
    )
    sentence = (
        "Linear slopes were compared between series, an extension of the paper, with bootstrap "
        "multipliers shared by timestamp."
    )
    estimates, joint = ("slope",), True
    p_value, tested = "difference_p_value", ("slope_difference",)

    def name(self, view: View) -> str:
        return "Comparison of trends"

    def counts(self, view: View) -> Iterator[str]:
        if self.p_value in view:
            pairs = _distinct_pairs(view)
            found = int((pairs & (view[self.p_value] <= view.alpha)).sum())
            rest = (
                f"; {int((pairs & view['significant']).sum())} after fdr"
                if "q_value" in view
                else ""
            )
            yield f"{found} of {int(pairs.sum())} pairs differ (p <= {view.alpha:g} each){rest}."

    def notes(self, view: View) -> Iterator[str]:
        if "ratio_upper" in view and (view["ratio_upper"] == float("inf")).any():
            yield "A ratio has no limits where the other's slope may be zero."

    def cautions(self, view: View) -> Cautions:
        own = view.units_coordinate
        if own is not None and view.option("over") in own.dims and view.mixes_units:
            yield "Slopes in different units were compared; convert the data to one unit.", None
