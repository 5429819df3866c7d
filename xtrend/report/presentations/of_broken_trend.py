from collections.abc import Iterator

from xtrend.report.columns import AT_EDGE, INTERCEPT, Column, Layout, percentages, slopes
from xtrend.report.presentations import of_segmented_trend
from xtrend.report.view import View

_SLOPES = ("slope_before", "slope_after", "slope_change")


def _break(row: View) -> str:
    year = row.value("break_year")
    if row.option("break_date"):
        return f"{row.date(year)} (given)"
    return row.date(year, *row.limits("break_year"))


class Shown(of_segmented_trend.Shown):
    layouts = (
        Layout("Break", (Column("break", "break_year", "year", _break), AT_EDGE, INTERCEPT)),
        Layout("Slopes", slopes(*_SLOPES)),
        percentages(*_SLOPES),
    )
    sentence = "A continuous line with one break was fitted by least squares."
    estimates = ("slope_change", "break_year", "slope_before", "slope_after")

    def counts(self, view: View) -> Iterator[str]:
        if "slope_change_lower" in view:
            rises = int((view["slope_change_lower"] > 0).sum())
            falls = int((view["slope_change_upper"] < 0).sum())
            yield f"The slope change's interval is above zero in {rises}, below in {falls}."

    def notes(self, view: View) -> Iterator[str]:
        if not view.option("break_date"):
            yield "A break is always fitted; break_test says whether there is one."
