"""Legends, and the keys in words that maps have in their place."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

from xtrend.report.plots.styling import CHARACTERS_PER_INCH, PLAIN_TEXT, append_to_title

_LEGEND_DROP = 0.42  # inches under the axes: the height of the tick labels and the x label
_HANDLE_WIDTH = 6  # characters that an entry's symbol and padding take up


def _entries(ax: Axes) -> dict[str, Any]:
    """One handle for each label."""
    handles, labels = ax.get_legend_handles_labels()
    return dict(zip(labels, handles, strict=True))


def add_legend_inside(ax: Axes) -> None:
    """Add a legend to a user's Axes, around which there may be no space.

    Parameters
    ----------
    ax : Axes
    """
    entries = _entries(ax)
    if entries:
        ax.legend(entries.values(), entries.keys(), fontsize="x-small")


def add_legends_below(axes: Sequence[Axes], panel_width: float) -> list[int]:
    """Put a legend under each panel; of panels that are alike, under the last only.

    Parameters
    ----------
    axes : sequence of Axes
    panel_width : float
        In inches.

    Returns
    -------
    list of int
        The rows of each panel's legend; 0 where it has none.
    """
    all_entries = [_entries(ax) for ax in axes]
    rows_of_legends = []
    for index, (ax, entries) in enumerate(zip(axes, all_entries, strict=True)):
        explained_later = any(entries.keys() <= later.keys() for later in all_entries[index + 1 :])
        if entries and not explained_later:
            rows_of_legends.append(_add_legend_below(ax, entries, panel_width))
        else:
            rows_of_legends.append(0)
    return rows_of_legends


def _add_legend_below(ax: Axes, entries: dict[str, Any], panel_width: float) -> int:
    entry_width = max(len(label) for label in entries) + _HANDLE_WIDTH
    entries_per_row = max(int(CHARACTERS_PER_INCH * panel_width / entry_width), 1)
    n_rows = math.ceil(len(entries) / entries_per_row)
    below = ax.transAxes + ScaledTranslation(0, -_LEGEND_DROP, ax.figure.dpi_scale_trans)
    ax.legend(
        entries.values(),
        entries.keys(),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=below,
        ncols=math.ceil(len(entries) / n_rows),
        frameon=False,
        fontsize="small",
        borderaxespad=0,
        columnspacing=1.2,
    )
    return n_rows


def add_keys(figure: Figure, axes: Sequence[Axes], keys: Sequence[str | None]) -> None:
    """Explain the marks once, under the figure, if the panels agree; else in each title.

    Parameters
    ----------
    figure : Figure
    axes : sequence of Axes
    keys : sequence of str or None
        One for each of ``axes``, such as "dots: this; crosses: that".
    """
    given = [key for key in keys if key]
    explanations = dict.fromkeys(part for key in given for part in key.split("; "))
    marks = {explanation.partition(":")[0] for explanation in explanations}
    each_mark_has_one_meaning = len(marks) == len(explanations)
    if each_mark_has_one_meaning and len(given) > 1:
        figure.supxlabel("; ".join(explanations), fontsize="small", **PLAIN_TEXT)
    else:
        for ax, key in zip(axes, keys, strict=True):
            append_to_title(ax, key)
