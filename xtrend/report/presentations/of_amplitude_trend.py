from collections.abc import Iterator

from xtrend.report.columns import DISCOVERIES, Column, Layout
from xtrend.report.presentation import Cautions, Presentation, TimeChart
from xtrend.report.view import View

# The peak and trough of white noise alone lie about 3 standard errors apart, and seldom 5.
_CLEAR_CYCLE = 6
_NEGLIGIBLE = 0.1  # of the slope: a smaller difference would change no conclusion
_GROWTH = Column("slope", "amplitude_slope", "slope")
_PERCENT = Column("in percent", "amplitude_slope_percent", "percent")
_DELAY = Column("later by", "phase_slope", "delay")


class AmplitudeTrendPresentation(Presentation):
    layouts = (
        Layout(
            "Amplitude, peak to trough",
            (
                Column("at mid-record", "amplitude", "value"),
                _GROWTH,
                _PERCENT,
                Column("p-value", "p_value_amplitude"),
            ),
        ),
        Layout("Phase", (_DELAY, Column("p-value", "p_value_phase"))),
        DISCOVERIES,
    )
    sentence = (
        "A seasonal cycle whose harmonics change linearly with time was fitted by least squares, "
        "beside a flexible trend."
    )
    estimates = ("amplitude_slope", "phase_slope")
    curve = "seasonal"
    sets_bends_aside = False

    def test_of(self, name: str) -> str:
        if name in ("amplitude_slope", "amplitude_slope_percent"):
            return "p_value_amplitude"
        return "p_value_phase" if name == "phase_slope" else ""

    def counts(self, view: View) -> Iterator[str]:
        yield from self.count(view, "p_value_amplitude", "have a changing amplitude")
        yield from self.count(view, "p_value_phase", "have a changing phase")

    def cautions(self, view: View) -> Cautions:
        yield (
            "The seasonal cycle hardly stands out from the noise, so its amplitude is overstated, "
            "and percentages and the phase mean little; use data with their cycle left in.",
            view["amplitude_score"] < _CLEAR_CYCLE,
        )
        if "amplitude_slope_upper" in view:
            half_width = (view["amplitude_slope_upper"] - view["amplitude_slope_lower"]) / 2
            tolerance = half_width / 2 + _NEGLIGIBLE * abs(view["amplitude_slope"])
            yield (
                "The cycle changes its shape, so that its range changes at another rate "
                "(range_slope) than the distance between its mid-record peak and trough; look at "
                "the plot, or use season_trends.",
                abs(view["range_slope"] - view["amplitude_slope"]) > tolerance,
            )

    def headline(self, series: View) -> str:
        growth = f"amplitude {_PERCENT.text(series)} {series.units('percent')}"
        return f"{growth}, phase {_DELAY.text(series)} {series.units('delay')}"

    def curve_label(self, series: View) -> tuple[str, str]:
        return f"seasonal cycle of {series.subject}", series.units("value")

    def draw(self, chart: TimeChart) -> None:
        chart.draw_cycle()
