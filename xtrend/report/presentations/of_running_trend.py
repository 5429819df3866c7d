from collections.abc import Iterator

import xarray as xr

from xtrend.report.columns import Column, Layout
from xtrend.report.presentation import Presentation
from xtrend.report.view import View

_RECORD = (
    Column("slope of the whole record", "overall_slope", "slope"),
    Column("windows", "n_windows", cell=lambda row: f"{row.value('n_windows'):.0f}"),
    Column("p-value of one slope in all windows", "p_value_constant"),
)
_DEPARTURE = (
    Column("centre of the window that departs most", "departure_year", "year"),
    Column("its length", "departure_window", "years"),
    Column("its slope", "departure_slope", "slope"),
)


class RunningTrendPresentation(Presentation):
    layouts = (Layout("Trend", _RECORD), Layout("Largest departure", _DEPARTURE))
    sentence = (
        "Straight lines were fitted by least squares over moving windows, with the noise of the "
        "whole record, and the largest departure from the record's slope was tested, allowing for "
        "the search."
    )
    finding = "have a window that departs from the line"
    estimates = ("overall_slope", "departure_year")
    p_value, tested = "p_value_constant", ("departure_year", "departure_slope", "p_value_constant")
    unreliable_under_awb = True

    def counts(self, view: View) -> Iterator[str]:
        yield from self.count(view, self.p_value, self.finding)

    def notes(self, view: View) -> Iterator[str]:
        if self.p_value in view:
            yield (
                "Each window's slope, interval and p-value lie along centre_year. They take no "
                "account of having been chosen among many: claim a pause or a surge only if the "
                "p-value of one slope is small."
            )
        if "window" in view.data.dims:
            is_held = (view["n_in_window"] > 0).any(
                [d for d in view["n_in_window"].dims if d != "window"]
            )
            if len(unheld := view["window"].values[~is_held.values]):
                yield f"No window of {unheld.min():g} years fits the record, so it has no slopes."

    def unquotable(self, view: View) -> xr.DataArray:
        return self.not_significant(view)

    def headline(self, series: View) -> str:
        return self.verdict(series, self.p_value, "the slope changes", "no clear change of slope")
