from collections.abc import Iterator

import xarray as xr

from xtrend.models.shift_search import CLEAR_ADVANTAGE
from xtrend.report.columns import AT_EDGE, FDR, INTERCEPT, P_VALUE, Column, Layout, dated, slopes
from xtrend.report.presentation import Cautions, Presentation
from xtrend.report.view import View

# Twice the advantage of one shape over another, since the further shifts are chosen together.
_CLEAR_FURTHER_ADVANTAGE = 2 * CLEAR_ADVANTAGE
_SHIFT = Column("shift", "shift", "value")
_DATE = dated("first at the new level", "shift")


class LevelShiftPresentation(Presentation):
    layouts = (
        Layout("Shift", (_SHIFT, P_VALUE, *FDR, _DATE, AT_EDGE)),
        Layout("Trend", (INTERCEPT, *slopes("slope"))),
    )
    sentence = "A shift in level was fitted by least squares, and tested against none."
    finding = "have a significant shift"
    estimates = ("shift", "shift_year", "slope")
    tested = ("shift", "shift_year", *Presentation.tested)
    dated = "shift_year"
    unreliable_under_awb = True

    def notes(self, view: View) -> Iterator[str]:
        if "p_value" in view and not view.option("shift_date"):
            yield (
                "The largest shift is always fitted. Quote its size and date only if the p-value, "
                "which allows for the search, is small."
            )

    def cautions(self, view: View) -> Cautions:
        if "further_advantage" in view:
            yield (
                "Several shifts fit clearly better than one. The others count as noise here, so "
                "the test may miss them all, and this one's size may be wrong; try stepped_trend.",
                view["further_advantage"] > _CLEAR_FURTHER_ADVANTAGE,
            )
        if "unsearched_shift_year" in view:
            yield (
                "A step near an end of the record, beyond the dates searched, fits clearly better "
                "(unsearched_shift_year); do not quote this one, and pass a smaller trim.",
                view["unsearched_shift_year"].notnull(),
            )
        yield (
            "The shift is at the edge of the dates searched, so it may lie beyond them or not "
            "exist; do not quote its date or interval.",
            view["at_edge"],
        )
        yield (
            "A continuous line with a change of slope fits clearly better than this step, which "
            "may only stand in for a trend or a bend; try broken_trend.",
            view["step_advantage"] < -CLEAR_ADVANTAGE,
        )

    def unquotable(self, view: View) -> xr.DataArray:
        unquotable = super().unquotable(view)
        if "unsearched_shift_year" in view:
            unquotable = unquotable | view["unsearched_shift_year"].notnull()
        if not view.option("shift_date"):
            unquotable = unquotable | self.not_significant(view)
        return unquotable

    def headline(self, series: View) -> str:
        size = f"{_SHIFT.text(series)} {series.units('value')}".strip()
        fitted = f"{super().headline(series)} by {size}"
        verdict = self.verdict(series, "p_value", "significant", "not significant")
        return f"{fitted}, {verdict}" if verdict else fitted
