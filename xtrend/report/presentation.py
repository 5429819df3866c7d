"""How an analysis is presented: its columns, sentences, cautions and figure."""

import importlib
import importlib.util
from collections.abc import Iterator
from typing import ClassVar, Protocol

import xarray as xr

from xtrend.report import as_text
from xtrend.report.columns import BANDWIDTH, Layout
from xtrend.report.view import View

# On white noise, "awb" has over 12% false alarms with fewer values than these.
FEWEST_FOR_AWB = 40
_FEWEST_PER_TERM = 14

Cautions = Iterator[tuple[str, xr.DataArray | None]]
"""Messages, each with the series that it applies to; None means the whole result."""


class TimeChart(Protocol):
    """What a presentation may ask to have drawn along time.

    ``plots/timeline.py`` does the drawing, so that no presentation imports matplotlib.
    """

    series: View
    """The one series to be drawn."""

    def draw_fit(self) -> None:
        """Draw the data and ``trend``, with its uncertainty."""

    def draw_cycle(self) -> None:
        """Draw the data less ``trend``, and ``seasonal``."""

    def draw_rate(self, name: str) -> None:
        """Draw the variable ``name`` about zero, with its bands."""

    def draw_quantile_lines(self) -> None:
        """Draw the data, and ``trend`` for each quantile."""

    def draw_season_lines(self) -> None:
        """Draw the data, and a ``trend`` that jumps from season to season."""

    def mark_dates(self, name: str) -> None:
        """Mark each year of the variable ``name``, with its interval."""

    def mark_period(self, start: float, end: float, *, rising: bool) -> None:
        """Mark a significant rise or fall between two decimal years."""


class Presentation:
    """Subclassed for each analysis, and found by name.

    ``presentations/of_linear_trend.py`` holds ``LinearTrendPresentation``, and so on.
    """

    layouts: ClassVar[tuple[Layout, ...]]
    sentence: ClassVar[str]
    """For the paragraph on methods."""
    weighting: ClassVar[str] = "Observations were weighted by the inverse of their variance."
    """For the same paragraph, if there is a ``sigma``."""
    finding: ClassVar[str] = ""
    """What series with a small p-value do, as in "3 reject linearity"."""
    estimates: ClassVar[tuple[str, ...]] = ("bandwidth",)
    """The variables that a map, or a plot of many series, shows."""
    p_value: ClassVar[str] = "p_value"
    tested: ClassVar[tuple[str, ...]] = ("statistic", "p_value", "q_value")
    """The variables that ``p_value`` marks as significant."""
    curve: ClassVar[str] = "trend"
    dated: ClassVar[str] = ""
    """A year to mark on it."""
    along: ClassVar[str] = ""
    """The dimension along which a series has several slopes, to be drawn against it."""
    joint: ClassVar[bool] = False
    """Whether the series are analysed together, so that they get no panel each."""
    sets_bends_aside: ClassVar[bool] = True
    """Whether ``max_memory="auto"`` differs from "span"."""
    chooses_residuals: ClassVar[bool] = False
    unreliable_under_awb: ClassVar[bool] = False
    """Whether "awb" misses its level even on white noise (docs/calibration.md)."""

    def name(self, view: View) -> str:
        return view.analysis.replace("_", " ").capitalize()

    def described(self, view: View) -> str:
        """``sentence``, as this result's options change it."""
        return self.sentence

    def digests(self, view: View) -> dict[str, xr.Variable]:
        """What the tables say of the variables along time, reduced as lazily as they are."""
        return {}

    def test_of(self, name: str) -> str:
        """The p-values that mark the variable ``name`` as significant, if any do."""
        return self.p_value if name in self.tested else ""

    def count(self, view: View, p_value: str, finding: str) -> Iterator[str]:
        if p_value in view:
            found = int((view[p_value] <= view.alpha).sum())
            rest = (
                f"; {int(view['significant'].sum())} after fdr" if view.adjusted == p_value else ""
            )
            yield f"{as_text.counted(found, finding)} (p <= {view.alpha:g} each){rest}."

    def counts(self, view: View) -> Iterator[str]:
        """How many of a batch's series show what the analysis looks for."""
        if not self.finding:
            return
        dim = self.along or "test"
        if dim not in view.data.dims:
            yield from self.count(view, "p_value", self.finding)
        for position in range(view.data.sizes.get(dim, 0)):
            which = f"{f'for {dim}' if self.along else 'by'} {view.key(dim, position)}"
            yield from self.count(view.at({dim: position}), "p_value", f"{self.finding} {which}")

    def notes(self, view: View) -> Iterator[str]:
        """How to read the tables."""
        yield from ()

    def cautions(self, view: View) -> Cautions:
        yield from ()

    def unquotable(self, view: View) -> xr.DataArray:
        """Where the notes or cautions warn against the estimated year, so that plots do too."""
        return view["at_edge"] == 1 if "at_edge" in view else xr.DataArray(False)

    def not_significant(self, view: View) -> xr.DataArray:
        """Where the test finds nothing, by the false discovery rate if that was applied to it."""
        if view.adjusted == self.p_value:
            return view["significant"] != 1
        return view[self.p_value] > view.alpha if self.p_value in view else xr.DataArray(False)

    def too_few_for_awb(self, view: View) -> xr.DataArray:
        """Where an estimate rests on so few values that "awb" misses its level on white noise."""
        n_terms = 2 + 2 * view["harmonics"]
        return (view["n_obs"] < FEWEST_FOR_AWB) | (view["n_obs"] < _FEWEST_PER_TERM * n_terms)

    def verdict(self, series: View, p_value: str, found: str, not_found: str) -> str:
        """One series' test in words, by the false discovery rate if that was applied to it."""
        if p_value not in series or series[p_value].isnull():
            return ""
        numbers = f"p = {as_text.number(series.value(p_value))}"
        rejects = series.value(p_value) <= series.alpha
        if series.adjusted == p_value:
            numbers += f", q = {as_text.number(series.value('q_value'))}"
            rejects = series.value("significant") == 1
        return f"{found if rejects else not_found} ({numbers})"

    def headline(self, series: View) -> str:
        """A few words for the title of one series' panel."""
        if self.dated:
            edge = " (at the edge)" if "at_edge" in series and series.value("at_edge") else ""
            return f"{series.event(self.dated)} {series.date(series.value(self.dated))}{edge}"
        return f"bandwidth {BANDWIDTH.text(series)}"

    def curve_label(self, series: View) -> tuple[str, str]:
        """What ``draw`` has on its y axis, and the units."""
        return series.subject, series.units("value")

    def draw(self, chart: TimeChart) -> None:
        """One series along time."""
        chart.draw_fit()
        if self.dated:
            chart.mark_dates(self.dated)


def presentation_of(view: View) -> Presentation:
    module = f"xtrend.report.presentations.of_{view.analysis}"
    if not (view.analysis.isidentifier() and importlib.util.find_spec(module)):
        raise ValueError(
            f"The analysis {view.analysis!r} is unknown to this xtrend; upgrade to read it."
        )
    class_name = view.analysis.title().replace("_", "") + "Presentation"
    return getattr(importlib.import_module(module), class_name)()
