from collections.abc import Iterator

from xtrend.report.columns import FDR, SMOOTHER, Column, Layout, verdict
from xtrend.report.presentation import Presentation
from xtrend.report.view import View


class ShapeTestPresentation(Presentation):
    layouts = (
        Layout("Test", (*verdict("squared"), *FDR)),
        Layout("Smoother", (*SMOOTHER, Column("slope of the null line", "slope", "slope"))),
    )
    sentence = "The smooth trend was tested against a parametric shape."
    finding = "reject the shape"
    chooses_residuals = True
    estimates = ("p_value",)
    unreliable_under_awb = True

    def notes(self, view: View) -> Iterator[str]:
        shape = view.option("shape")
        fitted = f"a polynomial of degree {shape}" if shape.isdigit() else f"the shape ({shape})"
        null = fitted if shape else "a straight line"
        if "p_value" in view:
            yield f"A small p-value rejects {null} over the period."
