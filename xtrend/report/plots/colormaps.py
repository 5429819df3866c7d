"""The colours of a map, and their bar."""

import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable

from xtrend.arrays import Floats
from xtrend.report.plots.significance import is_signed
from xtrend.report.plots.styling import PLAIN_TEXT, size_in_inches

NO_RESULT_COLOR = "0.82"
"""A grey that is darker than the middle of a diverging colormap."""

_CLIPPED_SHARE = 0.02  # as xarray's robust=True
_MIN_CELLS_TO_CLIP = 100  # of fewer, that share is a cell or two, each worth seeing


@dataclass(frozen=True)
class ColorScale:
    """A colormap and its limits, as matplotlib names them."""

    cmap: str
    vmin: float
    vmax: float

    @property
    def keywords(self) -> dict[str, Any]:
        """For ``pcolormesh`` or ``scatter``."""
        return {"cmap": self.cmap, "vmin": self.vmin, "vmax": self.vmax}


def color_scale(values: Floats, name: str) -> ColorScale:
    """Choose colours whose limits a few wild cells cannot stretch.

    Parameters
    ----------
    values : array of any shape
        At least one is finite.
    name : str
        The variable's name, which tells whether the colours centre on zero.
    """
    finite = values[np.isfinite(values)]
    share = _CLIPPED_SHARE if finite.size >= _MIN_CELLS_TO_CLIP else 0
    if "p_value" in name or "q_value" in name:
        return ColorScale("YlGnBu_r", 0.0, 1.0)
    if is_signed(name):
        sizes = np.abs(finite)
        limit = float(np.quantile(sizes, 1 - share) or sizes.max() or 1)
        return ColorScale("RdBu_r", -limit, limit)
    vmin, vmax = np.quantile(finite, [share, 1 - share])
    if vmin == vmax:
        vmin, vmax = finite.min(), finite.max()
    return ColorScale("viridis", vmin, vmax)


def _extend(scale: ColorScale, values: Floats) -> str:
    """The ends of the bar that get an arrow, because values lie beyond them."""
    below, above = (values < scale.vmin).any(), (values > scale.vmax).any()
    if below and above:
        return "both"
    if below:
        return "min"
    return "max" if above else "neither"


def add_colorbar(
    ax: Axes, mappable: ScalarMappable, scale: ColorScale, values: Floats, label: str
) -> None:
    """Add a colour bar beside a map.

    Parameters
    ----------
    ax : Axes
    mappable : ScalarMappable
        What was drawn with ``scale``.
    scale : ColorScale
    values : array of any shape
        The values that were drawn.
    label : str
    """
    _, height = size_in_inches(ax)
    aspect = float(np.clip(8 * height, 10, 25))  # an eighth of an inch wide, for any map
    bar = ax.figure.colorbar(
        mappable, ax=ax, extend=_extend(scale, values), aspect=aspect, pad=0.02
    )
    if scale.vmin == scale.vmax:
        bar.set_ticks([scale.vmin])
    line_length = max(int(11 * height), 20)  # characters that fit along the bar
    bar.set_label(textwrap.fill(label, line_length), fontsize="small", **PLAIN_TEXT)
    bar.ax.ticklabel_format(useOffset=False)
    bar.ax.tick_params(labelsize="small")
    bar.ax.yaxis.get_offset_text().set(fontsize="small", ha="left")
