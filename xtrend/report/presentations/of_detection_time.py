from collections.abc import Iterator
from typing import ClassVar

from xtrend.report.columns import FDR, P_VALUE, Column, Layout, slopes
from xtrend.report.presentation import Cautions
from xtrend.report.presentations.of_linear_trend import LinearTrendPresentation
from xtrend.report.view import View

# In spans. Further out, the answer rests on noise at periods that the record cannot show.
_MOST_EXTRAPOLATED = 3

_DETECTION = (
    Column("slope sought", "sought_slope", "slope"),
    Column("length of record needed", "years", "years"),
    Column("least slope that this record finds", "detectable_slope", "slope"),
)


class DetectionTimePresentation(LinearTrendPresentation):
    layouts: ClassVar[tuple[Layout, ...]] = (
        Layout("Detection", _DETECTION),
        Layout("Trend", (*slopes("slope"), P_VALUE, *FDR)),
    )
    sentence = (
        "The length of record needed to detect a straight trend was estimated from the record's "
        "noise and sampling."
    )
    estimates = ("years", "detectable_slope")

    def notes(self, view: View) -> Iterator[str]:
        if "years" in view:
            yield (
                f"A slope counts as found if it is significant with a probability of "
                f"{float(view.option('power')):.0%}. The length is that of the whole record, not "
                "what remains to be added."
            )

    def cautions(self, view: View) -> Cautions:
        if "years" not in view:
            return
        yield (
            f"The length needed is over {_MOST_EXTRAPOLATED} times the record's, which cannot show "
            "the noise at such periods; it may be out by a factor of two or more, either way.",
            view["years"] > _MOST_EXTRAPOLATED * view.span,
        )
        if not view.option("slope"):
            yield (
                "The slope sought is the fitted one, which is not significant and so may be far "
                "from the truth; pass the slope that you expect.",
                view["p_value"] > view.alpha,
            )

    def headline(self, series: View) -> str:
        if "years" not in series:
            return super().headline(series)
        sought = f"{series.value('sought_slope'):.3g}"
        return f"{super().headline(series)}; {series.value('years'):.3g} years to find {sought}"
