from collections.abc import Iterator
from typing import ClassVar

from xtrend.report.columns import (
    AT_EDGE,
    FDR,
    INTERCEPT,
    P_VALUE,
    Column,
    Layout,
    percentages,
    slopes,
)
from xtrend.report.presentation import Cautions, Presentation
from xtrend.report.view import View


class SegmentedTrendPresentation(Presentation):
    layouts: ClassVar[tuple[Layout, ...]] = (
        Layout("Trend", (Column("breaks", "n_breaks"), INTERCEPT)),
        Layout("Breaks", (Column("date", "break_year", "year"), AT_EDGE)),
        Layout("Slopes", slopes("slope")),
        percentages("slope"),
        Layout("Tests of this many breaks against one fewer", (P_VALUE, *FDR)),
    )
    sentence = (
        "A continuous line with several breaks, an extension of the paper, was fitted by least "
        "squares."
    )
    estimates: ClassVar[tuple[str, ...]] = ("n_breaks", "break_year", "slope")
    dated = "break_year"
    unreliable_under_awb = True

    def notes(self, view: View) -> Iterator[str]:
        if "p_value" in view:
            yield (
                "Breaks are added until a test does not reject, unless a later one rejects "
                "strongly: opposite breaks can hide each other."
            )

    def cautions(self, view: View) -> Cautions:
        yield (
            "A break is at the edge of the dates searched, so it may lie beyond them or not exist; "
            "do not quote its date or interval.",
            view["at_edge"],
        )

    def headline(self, series: View) -> str:
        if not series["break_year"].ndim:
            return super().headline(series)
        return f"{series.value('n_breaks'):.0f} break" + "s" * (series.value("n_breaks") != 1)
