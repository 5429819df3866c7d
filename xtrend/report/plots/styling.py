"""The look that all panels share: colours, titles and axis labels."""

import textwrap
from typing import Any

from matplotlib.axes import Axes

PLAIN_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}
"""Keywords for any text that may hold a user's words, so that $ and _ stay what they are."""

# Blue, orange and green are Okabe and Ito's, which colour-blind readers can tell apart.
BLUE = "#0072b2"
ORANGE = "#d55e00"
GREEN = "#009e73"
PALE_BLUE = "#8fc1dd"
GREY = "#a3a9b0"
BLACK = "#1a1a1a"

CHARACTERS_PER_INCH = 13
"""Of matplotlib's default font at the size "small", rounded down so that lines fit."""

# The characters in a line of text: by eye, what fits along the smallest panel.
_X_LABEL_WIDTH = 55
_Y_LABEL_WIDTH = 34
_MESSAGE_WIDTH = 45
_LEAST_TITLE_WIDTH = 40


def with_units(quantity: str, units: str) -> str:
    """Return an axis label such as "slope (K per year)".

    Parameters
    ----------
    quantity, units : str
        Without ``units`` there are no brackets.
    """
    return f"{quantity} ({units})" if units else quantity


def join_words(*parts: str, separator: str = ", ") -> str:
    """Join the parts of a title.

    Parameters
    ----------
    *parts : str
        Empty ones are left out.
    separator : str
    """
    return separator.join(part for part in parts if part)


def size_in_inches(ax: Axes) -> tuple[float, float]:
    """Return the width and height of a panel, before the figure is laid out.

    Parameters
    ----------
    ax : Axes
        It may lie in a subfigure.
    """
    box = ax.get_position().transformed(ax.figure.transSubfigure)
    return box.width / ax.figure.dpi, box.height / ax.figure.dpi


def _wrap_title(ax: Axes, text: str) -> str:
    # More than fit now, since the layout will widen the axes and a title may overhang them.
    n_characters = int(16 * ax.bbox.width / ax.figure.dpi) + 10
    width = max(n_characters, _LEAST_TITLE_WIDTH)
    return "\n".join(textwrap.fill(line, width) for line in text.split("\n"))


def append_to_title(ax: Axes, line: str | None) -> None:
    """Add a line under a panel's title.

    Parameters
    ----------
    ax : Axes
    line : str or None
        None adds nothing.
    """
    if line:
        ax.title.set_text(f"{ax.get_title()}\n{_wrap_title(ax, line)}".strip())


def label_axes(
    ax: Axes, title: str, xlabel: str = "", ylabel: str = "", *, boxed: bool = False
) -> None:
    """Set a panel's title and labels, wrapped and as plain text.

    Parameters
    ----------
    ax : Axes
    title, xlabel, ylabel : str
    boxed : bool
        Whether to keep the top and right spines, as a map does.
    """
    ax.set_title(_wrap_title(ax, title), fontsize="small", **PLAIN_TEXT)
    ax.set_xlabel(textwrap.fill(xlabel, _X_LABEL_WIDTH), fontsize="small", **PLAIN_TEXT)
    ax.set_ylabel(textwrap.fill(ylabel, _Y_LABEL_WIDTH), fontsize="small", **PLAIN_TEXT)
    ax.tick_params(labelsize="small")
    for axis in (ax.xaxis, ax.yaxis):
        axis.get_offset_text().set_fontsize("small")
    if not boxed:
        ax.spines[["top", "right"]].set_visible(False)


def draw_message(ax: Axes, title: str, text: str) -> None:
    """Write in the middle of a panel why it has no drawing.

    Parameters
    ----------
    ax : Axes
    title, text : str
    """
    label_axes(ax, title)
    centred: dict[str, Any] = {"ha": "center", "va": "center", "transform": ax.transAxes}
    wrapped = textwrap.fill(text, _MESSAGE_WIDTH)
    ax.text(0.5, 0.5, wrapped, fontsize="small", **centred, **PLAIN_TEXT)
    ax.set(xticks=[], yticks=[])
