"""One series along time: the paper's Figures 1 and 3, and the growth rate."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from xtrend.arrays import Floats
from xtrend.report.columns import Column
from xtrend.report.plots.canvas import BLACK, BLUE, GREEN, GREY, ORANGE, label, with_units
from xtrend.report.view import View

# Years. A polar night is long for the seasonal fit, which nothing holds in place there.
_LONG_SEASONAL_GAP = 0.125
_LONG_TREND_GAP = 1.0
_SHORT_GAP_STEPS = 2.5


class _Curves:
    """The variables along time, at the observed times and in their order."""

    def __init__(self, series: View) -> None:
        self._series = series
        years = series.years.values
        observed = series["residual" if "residual" in series else "growth_rate"].values
        rows = np.flatnonzero(np.isfinite(years) & np.isfinite(observed))
        self._rows = rows[np.argsort(years[rows])]
        self.years = years[self._rows]

    def __getitem__(self, name: str) -> Floats:
        if name == "covariate_effect" and name not in self._series:
            return np.zeros(len(self.years))
        return self._series[name].values[self._rows]

    def broken(self, long_gap: float, *columns: Floats) -> list[Floats]:
        """Years and ``columns``, with NaN in each long gap so that no line crosses it."""
        gaps = np.diff(self.years)
        short = _SHORT_GAP_STEPS * float(np.median(gaps)) if gaps.size else 0
        after = np.flatnonzero(gaps > max(long_gap, short)) + 1
        return [np.insert(each, after, np.nan) for each in (self.years, *columns)]

    def line(self, *names: str) -> list[Floats]:
        """A fitted line holds across gaps; a smoothed curve does not."""
        series = self._series
        smooth = "bandwidth" in series
        long_gap = min(float(series.half_window), _LONG_TREND_GAP) if smooth else np.inf
        return self.broken(long_gap, *(self[name] for name in names))


def _points(ax: Axes, years: Floats, values: Floats, name: str) -> None:
    size = 3.0 if len(years) < 1500 else 1.5
    ax.plot(years, values, "o", ms=size, mew=0, color=GREY, label=name, zorder=1)


def _seasonal_fit(ax: Axes, series: View, curves: _Curves) -> None:
    fit = curves["trend"] + curves["seasonal"] + curves["covariate_effect"]
    _points(ax, curves.years, fit + curves["residual"], "data")
    with_covariates = "covariate_effect" in series
    if series.value("harmonics") or with_covariates:
        name = "fit with covariates" if with_covariates else "seasonal fit"
        ax.plot(*curves.broken(_LONG_SEASONAL_GAP, fit), color=BLUE, lw=0.7, label=name)


def _bands(ax: Axes, series: View, curves: _Curves, name: str) -> None:
    for prefix, meaning, opacity in (("band", "simultaneous band", 0.25), (name, "pointwise", 0.4)):
        if f"{prefix}_lower" in series:
            years, lower, upper = curves.line(f"{prefix}_lower", f"{prefix}_upper")
            text = f"{series.level} {meaning}"
            ax.fill_between(
                years, lower, upper, color=BLUE, alpha=opacity, lw=0, label=text, zorder=2
            )


def mark_dates(ax: Axes, series: View, name: str, what: str) -> None:
    """Each date of the variable ``name`` with its interval."""
    colour = ORANGE if what == "break" else GREEN
    for year in series[name].values.flat:
        if np.isfinite(year):
            ax.axvline(year, color=colour, lw=1.2, label=what)
    if f"{name}_lower" in series and not series.option("break_date"):
        limits = (series[f"{name}_{side}"].values.flat for side in ("lower", "upper"))
        for lower, upper in zip(*limits, strict=True):
            if np.isfinite(lower):
                text = f"{series.level} interval of the {what}"
                ax.axvspan(lower, upper, color=colour, alpha=0.15, lw=0, label=text, zorder=0)


def mark_extremum(ax: Axes, series: View) -> None:
    mark_dates(ax, series, "extremum_year", f"{series.option('kind')}imum")


def _growth(ax: Axes, series: View, curves: _Curves) -> None:
    ax.axhline(0, color=GREY, lw=0.8)
    _bands(ax, series, curves, "growth_rate")
    ax.plot(*curves.line("growth_rate"), color=BLACK, lw=1.2, label="growth rate")
    for period in series["periods"].item() if "periods" in series else ():
        colour, what = (ORANGE, "rise") if period.sign > 0 else (GREEN, "fall")
        text = f"significant {what}"
        ax.axvspan(period.start, period.end, ymax=0.04, color=colour, lw=0, label=text)


def _finding(series: View) -> str:
    """A few words for the panel's title."""
    for name, what in (("break_year", "break"), ("extremum_year", f"{series.option('kind')}imum")):
        if name in series and not series[name].ndim:
            edge = " (at the edge)" if "at_edge" in series and series.value("at_edge") else ""
            return f"{what} {series.date(series.value(name))}{edge}"
    if "n_breaks" in series:
        return f"{series.value('n_breaks'):.0f} break" + "s" * (series.value("n_breaks") != 1)
    if "bandwidth" in series:
        return f"bandwidth {series.value('bandwidth'):.3g}"
    return f"slope {Column('', 'slope').text(series)} {series.units('slope')}"


def draw_series(ax: Axes, series: View, name: str) -> None:
    curves = _Curves(series)
    what = with_units(series.subject, series.units("value"))
    if series.analysis == "growth_rate":
        _growth(ax, series, curves)
        what = with_units("growth rate", series.units("slope"))
    else:
        if "bandwidth" in series:
            adjusted = "data less seasons" + (" and covariates" * ("covariate_effect" in series))
            _points(ax, curves.years, curves["trend"] + curves["residual"], adjusted)
            _bands(ax, series, curves, "trend")
        else:
            _seasonal_fit(ax, series, curves)
        ax.plot(*curves.line("trend"), color=BLACK, lw=1.4, label="trend", zorder=3)
    if "null_trend" in series:
        ax.plot(*curves.line("null_trend"), "--", color=ORANGE, label="null hypothesis", zorder=4)
    ax.set_xlim(ax.get_xlim())  # dates outside a selected stretch must not widen it
    if "break_year" in series:
        mark_dates(ax, series, "break_year", "break")
    if "extremum_year" in series:
        mark_extremum(ax, series)
    label(ax, ": ".join(filter(None, [name, _finding(series)])), "year", what)
    ax.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    ax.ticklabel_format(useOffset=False)
