"""The colours of a map, their bar, and the dots that mark significance."""

import math
import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable

from xtrend.arrays import Bools, Floats
from xtrend.report.plots.canvas import LITERAL, inches
from xtrend.report.plots.significance import is_signed

NO_RESULT = "0.82"

_CLIPPED_SHARE = 0.02
_FEWEST_TO_CLIP = 100
_DOTS_PER_INCH = 15
_MOST_DOTS = (45, 100)


@dataclass(frozen=True)
class Scale:
    colours: str
    low: float
    high: float

    @classmethod
    def of(cls, values: Floats, name: str) -> "Scale":
        """With limits that a few wild cells cannot stretch."""
        known = values[np.isfinite(values)]
        share = _CLIPPED_SHARE if known.size >= _FEWEST_TO_CLIP else 0
        if "p_value" in name or "q_value" in name:
            return cls("YlGnBu_r", 0.0, 1.0)
        if is_signed(name):
            high = float(np.quantile(np.abs(known), 1 - share) or np.abs(known).max() or 1)
            return cls("RdBu_r", -high, high)
        low, high = np.quantile(known, [share, 1 - share])
        return cls("viridis", *((low, high) if low < high else (known.min(), known.max())))

    @property
    def style(self) -> dict[str, Any]:
        return {"cmap": self.colours, "vmin": self.low, "vmax": self.high}

    def bar(self, ax: Axes, drawn: ScalarMappable, values: Floats, text: str) -> None:
        passed = (np.nanmin(values) < self.low) + 2 * (np.nanmax(values) > self.high)
        extend = ("neither", "min", "max", "both")[passed]
        # As wide for a flat map as for a tall one.
        height = inches(ax)[1]
        slenderness = float(np.clip(8 * height, 10, 25))
        bar = ax.figure.colorbar(drawn, ax=ax, extend=extend, aspect=slenderness, pad=0.02)
        if self.low == self.high:
            bar.set_ticks([self.low])
        bar.set_label(textwrap.fill(text, max(int(11 * height), 20)), fontsize="small", **LITERAL)
        bar.ax.ticklabel_format(useOffset=False)
        bar.ax.tick_params(labelsize="small")
        bar.ax.yaxis.get_offset_text().set(fontsize="small", ha="left")


def stipple(ax: Axes, x: Floats, y: Floats, significant: Bools) -> str:
    """On a grid too fine for a dot in every cell, uses every few cells and says so."""
    width, height = inches(ax)
    room = np.clip([_DOTS_PER_INCH * height, _DOTS_PER_INCH * width], 10, _MOST_DOTS)
    down, across = (math.ceil(n / most) for n, most in zip(significant.shape, room, strict=True))
    some = np.s_[down // 2 :: down, across // 2 :: across]
    found = significant[some]
    size = 4 if (3 * np.array(found.shape) < room).all() else 2.4
    style: dict[str, Any] = {"ms": size, "mew": 0.2 * size - 0.15, "mfc": "black", "mec": "white"}
    ax.plot(x[some][found], y[some][found], "o", scalex=False, scaley=False, **style)
    return f" (drawn for 1 cell in {down * across})" if down * across > 1 else ""
