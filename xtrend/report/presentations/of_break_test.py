from collections.abc import Iterator

import xarray as xr

from xtrend.report.columns import FDR, Column, Layout, verdict
from xtrend.report.presentation import Presentation
from xtrend.report.view import View

_EDGE = 0.02  # of the dates searched, as for broken_trend's at_edge


class BreakTestPresentation(Presentation):
    layouts = (
        Layout(
            "Test", (*verdict("squared"), *FDR, Column("most likely break", "break_year", "year"))
        ),
    )
    sentence = "A straight line was tested against one whose slope changes at an unknown date."
    finding = "have a significant break"
    chooses_residuals = True
    dated = "break_year"
    estimates = ("break_year",)
    tested = ("break_year", *Presentation.tested)

    def notes(self, view: View) -> Iterator[str]:
        if "p_value" in view:
            yield (
                "A small p-value rejects one straight line. Quote the date only of a significant "
                "break that is not at the edge of the dates searched."
            )

    def unquotable(self, view: View) -> xr.DataArray:
        unquotable = self.not_significant(view)
        if "search_start_year" in view:
            start, end = view["search_start_year"], view["search_end_year"]
            place = (view["break_year"] - start) / (end - start)
            unquotable = unquotable | (place <= _EDGE) | (place >= 1 - _EDGE)
        return unquotable

    def headline(self, series: View) -> str:
        verdict = self.verdict(series, "p_value", "significant break", "no significant break")
        likeliest = f"most likely {super().headline(series)}"
        return f"{verdict}, {likeliest}" if verdict else likeliest
