from collections.abc import Iterator

from xtrend.report.columns import AT_EDGE, FDR, INTERCEPT, P_VALUE, Column, Layout, slopes
from xtrend.report.presentation import Cautions, Presentation
from xtrend.report.view import View

_DATE = Column("first at the new level", "shift_year", "year")


class SteppedTrendPresentation(Presentation):
    layouts = (
        Layout("Trend", (Column("shifts", "n_shifts"), INTERCEPT, *slopes("slope"))),
        Layout("Shifts", (Column("shift", "shift", "value"), _DATE, AT_EDGE)),
        Layout("Tests of this many shifts against one fewer", (P_VALUE, *FDR)),
    )
    sentence = "Several shifts in level were fitted together by least squares."
    estimates = ("n_shifts", "shift", "shift_year", "slope")
    dated = "shift_year"
    unreliable_under_awb = True

    def notes(self, view: View) -> Iterator[str]:
        if "p_value" in view:
            yield (
                "Shifts are added until a test does not reject, unless a later one rejects "
                "strongly: large shifts hide each other."
            )
            if (view["p_value"] == 1).any():
                yield (
                    "Shifts that a smooth bend explains better get a p-value of 1, so a small one "
                    "on a bending trend can be missed."
                )

    def cautions(self, view: View) -> Cautions:
        yield (
            "A smooth curve fits better than these shifts, which may only stand in for a trend "
            "that bends; try segmented_trend or smooth_trend.",
            view["step_advantage"] < 0,
        )
        yield (
            "A shift is as near to an end, or to another shift, as trim allows, so it may lie "
            "beyond or not exist; do not quote it, and pass a smaller trim.",
            view["at_edge"],
        )
        yield (
            "A sudden jump remains (unexplained_jump_year), which can hide shifts and bias the "
            "slope. Mask it if it is a spike; if it is a step, pass a smaller trim, or its date to "
            "level_shift.",
            view["unexplained_jump_year"].notnull(),
        )
        if view.option("n_shifts") == "auto":
            yield (
                "As many shifts were found as were sought, so there may be more; pass a larger "
                "max_shifts.",
                view["n_shifts"] == int(view.option("max_shifts")),
            )

    def headline(self, series: View) -> str:
        if not series["shift_year"].ndim:
            return super().headline(series)
        return f"{series.value('n_shifts'):.0f} shift" + "s" * (series.value("n_shifts") != 1)
