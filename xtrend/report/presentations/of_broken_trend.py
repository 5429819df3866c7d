from collections.abc import Iterator

from xtrend.report.columns import (
    AT_EDGE,
    DISCOVERIES,
    INTERCEPT,
    Column,
    Layout,
    dated,
    percentages,
    slopes,
)
from xtrend.report.presentations.of_segmented_trend import SegmentedTrendPresentation
from xtrend.report.view import View

_SLOPES = ("slope_before", "slope_after", "slope_change")
_TESTS = {slope: slope.replace("slope", "p_value") for slope in _SLOPES}
_P_VALUES = tuple(Column(f"p-value {name.rpartition('_')[2]}", name) for name in _TESTS.values())


class BrokenTrendPresentation(SegmentedTrendPresentation):
    layouts = (
        Layout("Break", (dated("break", "break"), AT_EDGE, INTERCEPT)),
        Layout("Slopes", slopes(*_SLOPES)),
        percentages(*_SLOPES),
        Layout("Tests of a zero slope", _P_VALUES),
        DISCOVERIES,
    )
    sentence = "A continuous line with one break was fitted by least squares."
    estimates = ("slope_change", "break_year", "slope_before", "slope_after")

    def test_of(self, name: str) -> str:
        return name if name in _TESTS.values() else _TESTS.get(name.removesuffix("_percent"), "")

    def counts(self, view: View) -> Iterator[str]:
        if "slope_change_lower" in view:
            rises = int((view["slope_change_lower"] > 0).sum())
            falls = int((view["slope_change_upper"] < 0).sum())
            yield f"The slope change's interval is above zero in {rises}, below in {falls}."
        elif "p_value_change" in view:
            change = view["slope_change"].where(view["p_value_change"] <= view.alpha)
            yield (
                f"The slope change is above zero in {int((change > 0).sum())}, below in "
                f"{int((change < 0).sum())} (p <= {view.alpha:g} each)."
            )
        if view.adjusted:
            slope = view.adjusted.replace("p_value_", "slope ")
            yield from self.count(view, view.adjusted, f"have a significant {slope}")

    def notes(self, view: View) -> Iterator[str]:
        if not view.option("break_date"):
            yield "A break is always fitted; break_test says whether there is one."
            if "p_value_change" in view:
                yield "The p-values presume the break, so that of the change is no test of it."
        if view.adjusted:
            yield f"The q-values are those of {view.adjusted}."
