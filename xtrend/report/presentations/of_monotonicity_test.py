from collections.abc import Iterator

from xtrend.report.columns import FDR, SMOOTHER, Column, Layout, verdict, width
from xtrend.report.presentation import Presentation
from xtrend.report.view import View

_OWN_WIDTH = Column("test bandwidth", "test_bandwidth", cell=width("test_bandwidth"))


class MonotonicityTestPresentation(Presentation):
    layouts = (
        Layout("Test", (*verdict("number"), *FDR)),
        Layout("Smoother", (*SMOOTHER, _OWN_WIDTH)),
    )
    sentence = "Monotonicity was tested by the U1 and U2 statistics."
    finding = "reject monotonicity"
    estimates = ("p_value",)
    unreliable_under_awb = True

    def notes(self, view: View) -> Iterator[str]:
        if "p_value" in view:
            null = f"a trend that is {view.option('direction')} throughout the period"
            yield f"A small p-value rejects {null}."
        yield "u2 is in the units of the data."
