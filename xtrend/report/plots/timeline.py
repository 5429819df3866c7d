"""One series along time: the paper's Figures 1 and 3, and the growth rate."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from xtrend.arrays import Floats
from xtrend.report.plots.fans import fan_of
from xtrend.report.plots.quantities import unquotable_dates
from xtrend.report.plots.styling import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    join_words,
    label_axes,
    with_units,
)
from xtrend.report.presentation import presentation_of
from xtrend.report.view import View

# No line is drawn across a longer gap, in years. Six weeks is less than a polar night, in which
# nothing holds the seasonal fit in place.
_MAX_SEASONAL_GAP = 0.125
_MAX_SMOOTH_GAP = 1.0
_MAX_GAP_IN_STEPS = 2.5  # but one missing value, which makes a gap of two steps, is bridged
# By eye: with more years across a panel, the seasonal fit is a smear that hides the trend.
_MAX_YEARS_WITH_SEASONS = 25
_MIN_VALUES_FOR_ANNUAL_MEAN = 3  # in the usual year; fewer are as easily read as they are
_MANY_POINTS = 1500  # by eye: from here on, markers of the usual size merge
_LEAST_RATIO_FOR_LOG_AXIS = 20  # of the largest value to the least; less may have but one tick
_MAX_NAMED_QUANTILES = 7  # the colours of more cannot be told apart in a legend


class Timeline:
    """Draws one series along time. It is the ``TimeChart`` that a presentation is given.

    Parameters
    ----------
    ax : Axes
    series : View
        One series of a result, with its components.
    """

    def __init__(self, ax: Axes, series: View) -> None:
        self.ax = ax
        self.series = series
        self._is_smooth = "bandwidth" in series
        self._has_covariates = "covariate_effect" in series
        self._has_seasons = bool(series.value("harmonics") or series.option("within"))

        observed = series["residual" if "residual" in series else presentation_of(series).curve]
        other_dims = [dim for dim in observed.dims if dim != series.time_dim]
        years = series.years.values
        rows = np.flatnonzero(np.isfinite(years) & observed.notnull().any(other_dims).values)
        self._rows = rows[np.argsort(years[rows])]
        self._years = years[self._rows]
        self._is_long = rows.size > 0 and np.ptp(self._years) > _MAX_YEARS_WITH_SEASONS

    def _values(self, name: str) -> Floats:
        """A variable at the observed times, in their order."""
        return self.series[name].values[self._rows]

    def _with_gaps(self, max_gap: float, *curves: Floats) -> list[Floats]:
        """The years and ``curves``, with NaN in each long gap so that no line crosses it."""
        gaps = np.diff(self._years)
        usual_step = float(np.median(gaps)) if gaps.size else 0
        after_gaps = np.flatnonzero(gaps > max(max_gap, _MAX_GAP_IN_STEPS * usual_step)) + 1
        return [np.insert(array, after_gaps, np.nan) for array in (self._years, *curves)]

    def _curves(self, *names: str) -> list[Floats]:
        """The years and these variables. A fitted line holds across gaps; a smoothed one not."""
        max_gap = np.inf
        if self._is_smooth:
            max_gap = min(float(self.series.half_window), _MAX_SMOOTH_GAP)
        return self._with_gaps(max_gap, *(self._values(name) for name in names))

    def _label_once(self, label: str) -> str:
        """Hides a repeated label, so that the user's own ``ax.legend()`` lists it once."""
        _, labels = self.ax.get_legend_handles_labels()
        return "_nolegend_" if label in labels else label

    def _draw_points(self, values: Floats, label: str) -> None:
        size = 3.0 if len(values) < _MANY_POINTS else 1.5
        is_limit = np.zeros(len(values), bool)
        if "below_limit" in self.series:
            is_limit = self._values("below_limit") == 1
        years = self._years
        style: dict[str, Any] = {"color": GREY, "zorder": 1}
        self.ax.plot(years[~is_limit], values[~is_limit], "o", ms=size, mew=0, label=label, **style)
        if is_limit.any():
            style |= {"ms": 1.3 * size, "mew": 0.5, "mfc": "none", "label": "below this limit"}
            self.ax.plot(years[is_limit], values[is_limit], "v", **style)

    def _deseasonalized(self) -> Floats:
        trend, residual = self._values("trend"), self._values("residual")
        if not self.series.is_logarithmic:
            return trend + residual
        return trend * (1 + residual / self._fit())  # the seasons are factors

    def _fit(self) -> Floats:
        fit = self._values("trend") + self._values("seasonal")
        return fit + self._values("covariate_effect") if self._has_covariates else fit

    def _draw_deseasonalized(self) -> None:
        removed = []
        if self._has_seasons:
            removed.append("seasons")
        if self._has_covariates:
            removed.append("covariates")
        label = f"data less {' and '.join(removed)}" if removed else "data"
        self._draw_points(self._deseasonalized(), label)

    def _draw_annual_means(self) -> None:
        """Of the deseasonalized data, so that a year which lacks its winter is not biased."""
        _, year_of_value, counts = np.unique(
            np.floor(self._years), return_inverse=True, return_counts=True
        )
        usual_count = np.median(counts)
        if usual_count < _MIN_VALUES_FOR_ANNUAL_MEAN:
            return
        values = self._deseasonalized()
        times = np.bincount(year_of_value, self._years) / counts
        means = np.bincount(year_of_value, values) / counts
        if self.series.is_logarithmic:  # the trend runs through the geometric means
            means = np.exp(np.bincount(year_of_value, np.log(values)) / counts)
        shown = counts >= usual_count / 2  # the mean of a few values would pass for an odd year
        style: dict[str, Any] = {
            "ms": 4.5,
            "mew": 0.4,
            "mec": "white",
            "color": BLUE,
            "zorder": 2.5,
        }
        label = "annual geometric means" if self.series.is_logarithmic else "annual means"
        self.ax.plot(times[shown], means[shown], "o", label=label, **style)

    def _draw_data_and_seasonal_fit(self) -> None:
        fit = self._fit()
        self._draw_points(fit + self._values("residual"), "data")
        if self._has_seasons or self._has_covariates:
            label = "fit with covariates" if self._has_covariates else "seasonal fit"
            self.ax.plot(*self._with_gaps(_MAX_SEASONAL_GAP, fit), color=BLUE, lw=0.7, label=label)

    def _draw_bands(self, name: str) -> None:
        for prefix, words, alpha in (("band", "simultaneous band", 0.25), (name, "pointwise", 0.4)):
            if f"{prefix}_lower" in self.series:
                years, lower, upper = self._curves(f"{prefix}_lower", f"{prefix}_upper")
                label = f"{self.series.level} {words}"
                self.ax.fill_between(
                    years, lower, upper, color=BLUE, alpha=alpha, lw=0, label=label, zorder=2
                )

    def _draw_line_uncertainty(self, color: Any, alpha: float, *, labelled: bool = True) -> None:
        """The result's own pointwise limits, else the fan of its slope."""
        if "trend_lower" in self.series:
            lower, upper = self._values("trend_lower"), self._values("trend_upper")
            label = f"{self.series.level} pointwise"
        elif fan := fan_of(self.series, self._years):
            trend = self._values("trend")
            lower, upper, label = trend + fan.below, trend + fan.above, fan.label
            if self.series.is_logarithmic:
                lower, upper = trend * np.exp(fan.below), trend * np.exp(fan.above)
        else:
            return
        style: dict[str, Any] = {"color": color, "alpha": alpha, "lw": 0, "zorder": 2.2}
        self.ax.fill_between(self._years, lower, upper, label=label if labelled else None, **style)

    def draw_fit(self) -> None:
        if self._is_smooth or self._is_long:
            self._draw_deseasonalized()
        else:
            self._draw_data_and_seasonal_fit()
        if self._is_long and "below_limit" not in self.series:  # a mean of limits is none
            self._draw_annual_means()
        if self._is_smooth:
            self._draw_bands("trend")
        else:
            self._draw_line_uncertainty(BLACK, alpha=0.2)
        self.ax.plot(*self._curves("trend"), color=BLACK, lw=1.4, label="trend", zorder=3)
        if "null_trend" in self.series:
            years, null = self._curves("null_trend")
            self.ax.plot(years, null, "--", color=ORANGE, label="null hypothesis", zorder=4)

    def draw_cycle(self) -> None:
        seasonal = self._values("seasonal")
        self._draw_points(seasonal + self._values("residual"), "data less the trend")
        curve = self._with_gaps(_MAX_SEASONAL_GAP, seasonal)
        self.ax.plot(*curve, color=BLUE, lw=0.7, label="seasonal fit")

    def draw_rate(self, name: str) -> None:
        self.ax.axhline(0, color=GREY, lw=0.8)
        self._draw_bands(name)
        self.ax.plot(*self._curves(name), color=BLACK, lw=1.2, label=name.replace("_", " "))

    def draw_quantile_lines(self) -> None:
        quantiles = self.series["quantile"].values
        lines = [Timeline(self.ax, self.series.at({"quantile": i})) for i in range(len(quantiles))]
        middle = lines[np.abs(quantiles - 0.5).argmin()]
        middle._draw_deseasonalized()
        for quantile, line in zip(quantiles, lines, strict=True):
            label = f"quantile {quantile:g}" if len(lines) <= _MAX_NAMED_QUANTILES else None
            color = colormaps["plasma"](0.8 * quantile)  # its last fifth is too pale
            self.ax.plot(*line._curves("trend"), color=color, lw=1.4, label=label)
            if len(lines) <= _MAX_NAMED_QUANTILES:
                line._draw_line_uncertainty(color, alpha=0.2, labelled=line is middle)

    def draw_season_lines(self) -> None:
        trend = self._values("trend")
        self._draw_points(self._deseasonalized(), "data less the cycle within each season")
        if "trend_lower" in self.series:
            lower, upper = self._values("trend_lower"), self._values("trend_upper")
            label = f"{self.series.level} pointwise"
            self.ax.vlines(self._years, lower, upper, color=BLACK, alpha=0.15, lw=0.8, label=label)
        # As dots, since consecutive times lie on different lines.
        self.ax.plot(self._years, trend, ".", ms=1.5, color=BLACK, label="each season's line")

    def mark_period(self, start: float, end: float, *, rising: bool) -> None:
        color, label = (ORANGE, "significant rise") if rising else (GREEN, "significant fall")
        self.ax.axvspan(start, end, ymax=0.04, color=color, lw=0, label=self._label_once(label))

    def _mark_year(self, year: float, label: str, **style: Any) -> None:
        # Unlike axvline, add_artist lets no date outside a selected stretch widen the axis.
        line = Line2D([year, year], [0, 1], lw=1.2, label=self._label_once(label), **style)
        line.set_transform(self.ax.get_xaxis_transform())
        self.ax.add_artist(line)

    def _mark_interval(self, start: float, end: float, label: str, color: str) -> None:
        span = Rectangle((start, 0), end - start, 1, color=color, alpha=0.15, lw=0, zorder=0)
        span.set(label=self._label_once(label), transform=self.ax.get_xaxis_transform())
        self.ax.add_artist(span)

    def mark_dates(self, name: str) -> None:
        series = self.series
        event = series.event(name)
        color = GREEN if self._is_smooth else ORANGE
        years = series[name].values.ravel()
        unquotable = unquotable_dates(series, name).values.ravel()
        for year in years[unquotable]:
            self._mark_year(year, f"{event}, not to be quoted", color="0.4", ls=":")
        quotable = np.isfinite(years) & ~unquotable
        for year in years[quotable]:
            self._mark_year(year, event, color=color)

        was_given = series.option(name.replace("_year", "_date"))
        if was_given or f"{name}_lower" not in series:
            return
        starts = series[f"{name}_lower"].values.ravel()[quotable]
        ends = series[f"{name}_upper"].values.ravel()[quotable]
        for start, end in zip(starts, ends, strict=True):
            if np.isfinite(start):
                self._mark_interval(start, end, f"{series.level} interval of the {event}", color)


def draw_series(ax: Axes, series: View, title: str) -> None:
    """Draw one series along time, as its presentation asks.

    Parameters
    ----------
    ax : Axes
    series : View
        One series of a result, with its components.
    title : str
        The series' name, which its presentation's headline follows.
    """
    presentation = presentation_of(series)
    presentation.draw(Timeline(ax, series))
    title = join_words(title, presentation.headline(series), separator=": ")
    label_axes(ax, title, "year", with_units(*presentation.curve_label(series)))
    ax.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    ax.ticklabel_format(useOffset=False)
    lowest, highest = ax.dataLim.intervaly
    if series.is_logarithmic and 0 < _LEAST_RATIO_FOR_LOG_AXIS * lowest < highest:
        ax.set_yscale("log")
        ax.yaxis.set_major_formatter("{x:g}")
