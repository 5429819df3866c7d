"""One series along time: the paper's Figures 1 and 3, and the growth rate."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from xtrend.arrays import Floats
from xtrend.report.plots.canvas import BLACK, BLUE, GREEN, GREY, ORANGE, label, with_units
from xtrend.report.presentation import presentation_of
from xtrend.report.view import View

# Years. A polar night is long for the seasonal fit, which nothing holds in place there.
_LONG_SEASONAL_GAP = 0.125
_LONG_TREND_GAP = 1.0
_SHORT_GAP_STEPS = 2.5


class Timeline:
    """The variables along time, at the observed times, and the things to draw with them."""

    def __init__(self, ax: Axes, series: View) -> None:
        self.ax, self.series = ax, series
        self.y_label = with_units(series.subject, series.units("value"))
        years = series.years.values
        observed = series["residual" if "residual" in series else presentation_of(series).curve]
        known = observed.notnull().any([dim for dim in observed.dims if dim != series.time_dim])
        rows = np.flatnonzero(np.isfinite(years) & known.values)
        self._rows = rows[np.argsort(years[rows])]
        self.years = years[self._rows]

    def __getitem__(self, name: str) -> Floats:
        if name == "covariate_effect" and name not in self.series:
            return np.zeros(len(self.years))
        return self.series[name].values[self._rows]

    def _once(self, text: str) -> str:
        """A label for the first of its kind, so that ``ax.legend()`` lists it once."""
        return "_again" if text in self.ax.get_legend_handles_labels()[1] else text

    def _broken(self, long_gap: float, *columns: Floats) -> list[Floats]:
        """Years and ``columns``, with NaN in each long gap so that no line crosses it."""
        gaps = np.diff(self.years)
        short = _SHORT_GAP_STEPS * float(np.median(gaps)) if gaps.size else 0
        after = np.flatnonzero(gaps > max(long_gap, short)) + 1
        return [np.insert(each, after, np.nan) for each in (self.years, *columns)]

    def line(self, *names: str) -> list[Floats]:
        """A fitted line holds across gaps; a smoothed curve does not."""
        smooth = "bandwidth" in self.series
        long_gap = min(float(self.series.half_window), _LONG_TREND_GAP) if smooth else np.inf
        return self._broken(long_gap, *(self[name] for name in names))

    def points(self, values: Floats, name: str) -> None:
        size = 3.0 if len(values) < 1500 else 1.5
        self.ax.plot(self.years, values, "o", ms=size, mew=0, color=GREY, label=name, zorder=1)

    def _bands(self, name: str) -> None:
        for prefix, what, opacity in (
            ("band", "simultaneous band", 0.25),
            (name, "pointwise", 0.4),
        ):
            if f"{prefix}_lower" in self.series:
                x, low, high = self.line(f"{prefix}_lower", f"{prefix}_upper")
                text = f"{self.series.level} {what}"
                self.ax.fill_between(
                    x, low, high, color=BLUE, alpha=opacity, lw=0, label=text, zorder=2
                )

    def fit(self) -> None:
        """The data and the trend; with the seasonal fit for a line, and bands for a curve."""
        ax, series = self.ax, self.series
        with_covariates = "covariate_effect" in series
        if "bandwidth" in series:
            adjusted = "data less seasons" + " and covariates" * with_covariates
            self.points(self["trend"] + self["residual"], adjusted)
            self._bands("trend")
        else:
            fit = self["trend"] + self["seasonal"] + self["covariate_effect"]
            self.points(fit + self["residual"], "data")
            if series.value("harmonics") or with_covariates:
                name = "fit with covariates" if with_covariates else "seasonal fit"
                ax.plot(*self._broken(_LONG_SEASONAL_GAP, fit), color=BLUE, lw=0.7, label=name)
        ax.plot(*self.line("trend"), color=BLACK, lw=1.4, label="trend", zorder=3)
        if "null_trend" in series:
            ax.plot(*self.line("null_trend"), "--", color=ORANGE, label="null hypothesis", zorder=4)
        ax.set_xlim(ax.get_xlim())  # dates outside a selected stretch must not widen it

    def rate(self, name: str) -> None:
        words = name.replace("_", " ")
        self.y_label = with_units(words, self.series.units("slope"))
        self.ax.axhline(0, color=GREY, lw=0.8)
        self._bands(name)
        self.ax.plot(*self.line(name), color=BLACK, lw=1.2, label=words)

    def stretch(self, start: float, end: float, *, rising: bool) -> None:
        colour, what = (ORANGE, "rise") if rising else (GREEN, "fall")
        self.ax.axvspan(
            start, end, ymax=0.04, color=colour, lw=0, label=self._once(f"significant {what}")
        )

    def dates(self, name: str) -> None:
        """Each date of the variable ``name`` with its interval."""
        ax, series, what = self.ax, self.series, self.series.event(name)
        colour = GREEN if "bandwidth" in series else ORANGE
        for year in series[name].values.flat:
            if np.isfinite(year):
                ax.axvline(year, color=colour, lw=1.2, label=self._once(what))
        if f"{name}_lower" in series and not series.option(name.replace("_year", "_date")):
            limits = (series[f"{name}_{side}"].values.flat for side in ("lower", "upper"))
            for lower, upper in zip(*limits, strict=True):
                if np.isfinite(lower):
                    text = self._once(f"{series.level} interval of the {what}")
                    ax.axvspan(lower, upper, color=colour, alpha=0.15, lw=0, label=text, zorder=0)


def draw_series(ax: Axes, series: View, name: str) -> None:
    chart, shown = Timeline(ax, series), presentation_of(series)
    shown.draw(chart)
    label(ax, ": ".join(filter(None, [name, shown.headline(series)])), "year", chart.y_label)
    ax.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    ax.ticklabel_format(useOffset=False)
