"""Panels, their arrangement in a figure, and the look that they share."""

import math
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

Panel = Callable[[Axes], str | None]
"""May return a key, such as "dots: this; crosses: that", which is given once if all agree."""

LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
"""Keywords for any text that may hold a user's words, so that $ and _ stay what they are."""

GREY, BLACK, BLUE, ORANGE, GREEN = "#a3a9b0", "#1a1a1a", "#0072b2", "#d55e00", "#009e73"
PALE_BLUE = "#8fc1dd"
MOST_SERIES = 12
MOST_PANELS = 24

_NARROWEST = 7.5  # inches
_CHARACTERS_PER_INCH = 13
_LINE = 0.18  # inches, in a legend


class CannotDraw(ValueError):
    """The result does not make the figure that was asked for."""


@dataclass(frozen=True)
class Sheet:
    """Panels of ``size`` inches, in rows of ``columns``, under a title."""

    title: str
    panels: Sequence[Panel]
    columns: int = 1
    size: tuple[float, float] = (6.0, 2.7)
    least_height: float = 3.0
    layout: str = "constrained"

    def draw(self, new_figure: Callable[..., Figure]) -> Figure:
        if len(self.panels) > MOST_PANELS:
            raise CannotDraw(
                f"The figure would need {len(self.panels)} panels, and {MOST_PANELS} fit; select "
                "part of the result with .sel(), or one node of a tree, as in tree['linear_trend']."
            )
        columns = min(self.columns, len(self.panels))
        rows = math.ceil(len(self.panels) / columns)
        width = max(columns * self.size[0], _NARROWEST)
        height = max(rows * self.size[1], self.least_height) + (1 if self.title else 0.6)
        figure = new_figure(figsize=(width, height), layout=self.layout)
        axes, keys = [], []
        for place, panel in enumerate(self.panels):
            # A map makes its own axes, with a projection.
            add_axes = getattr(panel, "add_axes", Figure.add_subplot)
            axes.append(add_axes(figure, rows, columns, place + 1))
            keys.append(panel(axes[-1]))
        marks = dict.fromkeys(mark for key in keys if key for mark in key.split("; "))
        agree = len({mark.partition(":")[0] for mark in marks}) == len(marks)
        if agree and sum(map(bool, keys)) > 1:
            figure.supxlabel("; ".join(marks), fontsize="small", **LITERAL)
        else:
            for ax, key in zip(axes, keys, strict=True):
                _add_to_title(ax, key)
        if self.title:
            title = textwrap.fill(self.title, int(0.85 * _CHARACTERS_PER_INCH * width))
            figure.suptitle(title, fontsize="medium", fontweight="bold", **LITERAL)
        lines = _add_legends(axes, width / columns)
        rows_of_legends = (lines[row * columns : (row + 1) * columns] for row in range(rows))
        figure.set_figheight(height + _LINE * sum(map(max, rows_of_legends)))
        return figure

    def draw_on(self, axes: Sequence[Axes]) -> Figure:
        if len(axes) != len(self.panels):
            raise CannotDraw(
                f"This plot has {len(self.panels)} panels and ax holds {len(axes)}; pass one Axes "
                "for each, leave ax out, or select part of the result with .sel()."
            )
        for panel, ax in zip(self.panels, axes, strict=True):
            _add_to_title(ax, panel(ax))
            if entries := _legend_entries(ax):
                ax.legend(entries.values(), entries.keys(), fontsize="x-small")
        figure = axes[0].get_figure()
        assert figure is not None
        return figure.figure  # the whole one, should ax lie in a subfigure


def _fitted(ax: Axes, text: str) -> str:
    most = max(int(16 * ax.bbox.width / ax.figure.dpi) + 10, 40)
    return "\n".join(textwrap.fill(line, most) for line in text.split("\n"))


def _add_to_title(ax: Axes, key: str | None) -> None:
    if key:
        ax.title.set_text(f"{ax.get_title()}\n{_fitted(ax, key)}".strip())


def _legend_entries(ax: Axes) -> dict[str, Any]:
    return {name: handle for handle, name in zip(*ax.get_legend_handles_labels(), strict=True)}


def _add_legends(axes: Sequence[Axes], width: float) -> list[int]:
    """Each under its panel; of panels that are alike, under the last. Returns their lines."""
    entries = [_legend_entries(ax) for ax in axes]
    lines = [0] * len(axes)
    for place, (ax, own) in enumerate(zip(axes, entries, strict=True)):
        if not own or any(own.keys() <= later.keys() for later in entries[place + 1 :]):
            continue
        fit = int(_CHARACTERS_PER_INCH * width / (max(map(len, own)) + 6))
        lines[place] = math.ceil(len(own) / max(fit, 1))
        under = ax.transAxes + ScaledTranslation(0, -0.42, ax.figure.dpi_scale_trans)
        ax.legend(
            own.values(),
            own.keys(),
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=under,
            ncols=math.ceil(len(own) / lines[place]),
            frameon=False,
            fontsize="small",
            borderaxespad=0,
            columnspacing=1.2,
        )
    return lines


def as_axes(ax: Any) -> list[Axes]:
    axes = list(np.asarray(ax, dtype=object).flat)
    if not axes or not all(isinstance(each, Axes) for each in axes):
        raise TypeError(f"ax cannot be {ax!r}; pass a matplotlib Axes, or one for each panel.")
    return axes


def with_units(what: str, units: str) -> str:
    return f"{what} ({units})" if units else what


def inches(ax: Axes) -> tuple[float, float]:
    """Width and height, before the figure is laid out."""
    box = ax.get_position().transformed(ax.figure.transSubfigure)
    return box.width / ax.figure.dpi, box.height / ax.figure.dpi


def label(ax: Axes, title: str, x: str = "", y: str = "", *, boxed: bool = False) -> None:
    ax.set_title(_fitted(ax, title), fontsize="small", **LITERAL)
    ax.set_xlabel(textwrap.fill(x, 55), fontsize="small", **LITERAL)
    ax.set_ylabel(textwrap.fill(y, 34), fontsize="small", **LITERAL)
    ax.tick_params(labelsize="small")
    for axis in (ax.xaxis, ax.yaxis):
        axis.get_offset_text().set_fontsize("small")
    if not boxed:
        ax.spines[["top", "right"]].set_visible(False)


def message(ax: Axes, title: str, text: str) -> None:
    """In place of a drawing."""
    label(ax, title)
    centred: dict[str, Any] = {"ha": "center", "va": "center", "transform": ax.transAxes}
    ax.text(0.5, 0.5, textwrap.fill(text, 45), fontsize="small", **centred, **LITERAL)
    ax.set(xticks=[], yticks=[])
