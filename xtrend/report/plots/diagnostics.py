"""One series' cross-validation criterion (the paper's Figure 2), and its tests."""

import numpy as np
from matplotlib.axes import Axes

from xtrend.report import as_text
from xtrend.report.plots.styling import BLACK, BLUE, ORANGE, join_words, label_axes, with_units
from xtrend.report.presentation import presentation_of
from xtrend.report.view import View

_N_BINS = 24  # a result keeps about a hundred quantiles, so a bin has a few
# In widths of the distribution. A statistic further out would squeeze the histogram to a line.
_MAX_STATISTIC_DISTANCE = 3.0


def draw_criterion(ax: Axes, series: View, title: str) -> None:
    """Draw the cross-validation error against the bandwidth.

    Parameters
    ----------
    ax : Axes
    series : View
        One series of a result of ``select_bandwidth``.
    title : str
        The series' name, which the chosen bandwidth follows.
    """
    candidates = series["candidate"].values
    criterion = series["criterion"].values
    is_minimum = series["is_local_minimum"].values == 1
    chosen = series.value("bandwidth")
    ax.plot(candidates, criterion, color=BLACK, lw=1.2)
    if is_minimum.any():
        ax.plot(
            candidates[is_minimum], criterion[is_minimum], "o", color=BLUE, label="local minimum"
        )
    ax.axvline(chosen, color=BLUE, ls=":", label="least error")
    finding = f"bandwidth {chosen:g}"
    if series.value("at_edge"):
        finding += " (at the edge)"
    label_axes(
        ax,
        join_words(title, finding, separator=": "),
        "bandwidth, as a fraction of the span",
        with_units("cross-validation error", series.units("squared")),
    )


def _split_by_test(series: View) -> list[View]:
    if "test" not in series["statistic"].dims:
        return [series]
    return [series.at({"test": position}) for position in range(series.data.sizes["test"])]


def format_p_values(series: View) -> str:
    """Return a test's p-values in words, such as "ave p = 0.012, sup p = 0.2".

    Parameters
    ----------
    series : View
        One series of a test's result.
    """
    has_q_values = "q_value" in series and presentation_of(series).p_value == "p_value"
    parts = []
    for test in _split_by_test(series):
        text = f"p = {as_text.number(test.value('p_value'))}"
        if "test" in test:
            text = f"{test['test'].item()} {text}"
        if has_q_values:
            text += f" (q = {as_text.number(test.value('q_value'))})"
        parts.append(text)
    return ", ".join(parts)


def _in_critical_values(test: View, name: str) -> np.ndarray:
    return test[name].values / (abs(test.value("critical_value")) or 1.0)


def draw_distribution(ax: Axes, series: View, title: str) -> None:
    """Draw a test's statistic against its bootstrap distribution.

    Both are divided by the critical value, so that two tests can share the axis.

    Parameters
    ----------
    ax : Axes
    series : View
        One series of a test's result.
    title : str
        The series' name, which the p-values follow.
    """
    tests = _split_by_test(series)
    null_quantiles = [_in_critical_values(test, "null_distribution") for test in tests]
    low, high = np.min(null_quantiles), np.max(null_quantiles)
    if not high > low:
        high = low + 1
    bin_edges = np.linspace(low, high, _N_BINS + 1)
    furthest_drawn = low + _MAX_STATISTIC_DISTANCE * (high - low)

    for index, (test, quantiles) in enumerate(zip(tests, null_quantiles, strict=True)):
        color = (BLUE, ORANGE)[index]
        prefix = f"{test['test'].item()}: " if "test" in test else ""
        cumulative = np.interp(bin_edges[1:], quantiles, test["probability"].values)
        shares = np.diff(cumulative, prepend=0)
        ax.stairs(shares, bin_edges, fill=True, color=color, alpha=0.35, label=f"{prefix}bootstrap")
        critical = float(_in_critical_values(test, "critical_value"))
        ax.axvline(critical, color=BLACK, ls="--", lw=1, label="critical value")
        statistic = float(_in_critical_values(test, "statistic"))
        if statistic <= furthest_drawn:
            ax.axvline(statistic, color=color, lw=2, label=f"{prefix}statistic")
        else:
            ax.annotate(
                f"{prefix}statistic at {as_text.number(statistic)} \N{RIGHTWARDS ARROW}",
                (0.99, 0.9 - 0.12 * index),
                xycoords="axes fraction",
                ha="right",
                color=color,
                fontsize="small",
            )
    title = join_words(title, format_p_values(series), separator=": ")
    label_axes(ax, title, "statistic / critical value", "share of replicates")
