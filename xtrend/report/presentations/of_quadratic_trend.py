from xtrend.report.columns import FDR, INTERCEPT, P_VALUE, Column, Layout, percentages
from xtrend.report.presentation import Presentation
from xtrend.report.view import View

_ACCELERATION = Column("acceleration", "acceleration", "acceleration")
_SLOPE = Column("slope at mid-record", "slope", "slope")


class QuadraticTrendPresentation(Presentation):
    layouts = (
        Layout("Trend", (_ACCELERATION, P_VALUE, *FDR, _SLOPE, INTERCEPT)),
        percentages("slope"),
    )
    sentence = (
        "A parabola was fitted by least squares; the acceleration is twice its quadratic "
        "coefficient."
    )
    finding = "have a significant acceleration"
    estimates = ("acceleration", "slope")
    tested = ("acceleration", *Presentation.tested)

    def headline(self, series: View) -> str:
        return f"acceleration {_ACCELERATION.text(series)} {series.units('acceleration')}"
