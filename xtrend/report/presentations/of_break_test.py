from collections.abc import Iterator

from xtrend.report.columns import FDR, Column, Layout, verdict
from xtrend.report.presentation import Presentation
from xtrend.report.view import View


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
            yield "A small p-value rejects one straight line."

    def headline(self, series: View) -> str:
        verdict = self.verdict(series, "p_value", "significant break", "no significant break")
        likeliest = f"most likely {super().headline(series)}"
        return f"{verdict}, {likeliest}" if verdict else likeliest
