from typing import ClassVar

from xtrend.report.columns import (
    FDR,
    INTERCEPT,
    P_VALUE,
    QUOTED,
    Column,
    Layout,
    percentages,
    slopes,
)
from xtrend.report.presentation import Presentation
from xtrend.report.view import View


class LinearTrendPresentation(Presentation):
    layouts: ClassVar[tuple[Layout, ...]] = (
        Layout("Trend", (*slopes("slope"), P_VALUE, *FDR, INTERCEPT)),
        percentages("slope"),
        QUOTED,
    )
    sentence = "A straight line was fitted by least squares."
    finding = "have a significant slope"
    estimates: ClassVar[tuple[str, ...]] = ("slope",)
    tested: ClassVar[tuple[str, ...]] = ("slope", "slope_percent", *Presentation.tested)

    def headline(self, series: View) -> str:
        if series.is_logarithmic:
            return f"slope {Column('', 'slope_percent').text(series)} {series.units('percent')}"
        return f"slope {Column('', 'slope').text(series)} {series.units('slope')}"
