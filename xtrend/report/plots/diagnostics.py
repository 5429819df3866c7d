"""One series' cross-validation criterion (the paper's Figure 2), and its tests."""

import numpy as np
from matplotlib.axes import Axes

from xtrend.report import as_text
from xtrend.report.plots.canvas import BLACK, BLUE, ORANGE, label, with_units
from xtrend.report.presentation import presentation_of
from xtrend.report.view import View

_BINS = 24
_FARTHEST = 3.0  # widths of the distribution; a statistic beyond would flatten it to a line


def draw_criterion(ax: Axes, series: View, name: str) -> None:
    candidates, criterion = series["candidate"].values, series["criterion"].values
    local, chosen = series["is_local_minimum"].values == 1, series.value("bandwidth")
    ax.plot(candidates, criterion, color=BLACK, lw=1.2)
    if local.any():
        ax.plot(candidates[local], criterion[local], "o", color=BLUE, label="local minimum")
    ax.axvline(chosen, color=BLUE, ls=":", label="least error")
    finding = f"bandwidth {chosen:g}" + (" (at the edge)" if series.value("at_edge") else "")
    label(
        ax,
        ": ".join(filter(None, [name, finding])),
        "bandwidth, as a fraction of the span",
        with_units("cross-validation error", series.units("squared")),
    )


def _tests(series: View) -> list[View]:
    if "test" not in series["statistic"].dims:
        return [series]
    return [series.at({"test": position}) for position in range(series.data.sizes["test"])]


def verdicts(series: View) -> str:
    """Such as "ave p = 0.012, sup p = 0.2"."""
    adjusted = "q_value" in series and presentation_of(series).p_value == "p_value"
    return ", ".join(
        (f"{test['test'].item()} " if "test" in test else "")
        + f"p = {as_text.number(test.value('p_value'))}"
        + (f" (q = {as_text.number(test.value('q_value'))})" if adjusted else "")
        for test in _tests(series)
    )


def draw_distribution(ax: Axes, series: View, name: str) -> None:
    """Statistics in units of their critical values, so that two tests can share the axis."""
    tests = _tests(series)
    scales = [abs(test.value("critical_value")) or 1.0 for test in tests]
    nulls = [test["null_distribution"].values / s for test, s in zip(tests, scales, strict=True)]
    low, high = np.min(nulls), np.max(nulls)
    high = high if high > low else low + 1
    edges = np.linspace(low, high, _BINS + 1)
    limit = low + _FARTHEST * (high - low)
    for place, (test, scale, null) in enumerate(zip(tests, scales, nulls, strict=True)):
        colour = (BLUE, ORANGE)[place]
        prefix = f"{test['test'].item()}: " if "test" in test else ""
        shares = np.diff([0, *np.interp(edges[1:], null, test["probability"].values)])
        ax.stairs(shares, edges, fill=True, color=colour, alpha=0.35, label=f"{prefix}bootstrap")
        statistic = test.value("statistic") / scale
        ax.axvline(
            test.value("critical_value") / scale, color=BLACK, ls="--", lw=1, label="critical value"
        )
        if statistic <= limit:
            ax.axvline(statistic, color=colour, lw=2, label=f"{prefix}statistic")
        else:
            ax.annotate(
                f"{prefix}statistic at {as_text.number(statistic)} \N{RIGHTWARDS ARROW}",
                (0.99, 0.9 - 0.12 * place),
                xycoords="axes fraction",
                ha="right",
                color=colour,
                fontsize="small",
            )
    title = ": ".join(filter(None, [name, verdicts(series)]))
    label(ax, title, "statistic / critical value", "share of replicates")
