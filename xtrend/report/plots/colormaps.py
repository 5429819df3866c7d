"""The colours of a map, and their bar."""

import textwrap
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, Colormap, ListedColormap
from matplotlib.ticker import Formatter, FuncFormatter, MaxNLocator, ScalarFormatter

from xtrend.arrays import Floats
from xtrend.inputs.checks import refuse
from xtrend.report.plots.color_options import ColorOptions
from xtrend.report.plots.significance import is_signed
from xtrend.report.plots.styling import PLAIN_TEXT, size_in_inches

NO_RESULT_COLOR = "0.82"
"""A grey that is darker than the middle of a diverging colormap."""

UNQUOTABLE_COLOR = "white"
UNQUOTABLE_KEY = f"{UNQUOTABLE_COLOR}: date not to be quoted"

_DIVERGING = "RdBu_r"
_CLIPPED_SHARE = 0.02  # as xarray's robust=True
_MIN_CELLS_TO_CLIP = 100  # of fewer, that share is a cell or two, each worth seeing


@dataclass(frozen=True)
class ColorScale:
    """A colormap, its limits and any steps.

    Parameters
    ----------
    cmap : str or Colormap
    vmin, vmax : float
    boundaries : tuple of float
        Between discrete colours, from ``vmin`` to ``vmax``; empty for continuous ones.
    extend : {"neither", "min", "max", "both"}
        The ends of the bar that get an arrow, because values lie beyond them.
    """

    cmap: str | Colormap
    vmin: float
    vmax: float
    boundaries: tuple[float, ...]
    extend: str

    @property
    def keywords(self) -> dict[str, Any]:
        """For ``pcolormesh`` or ``scatter``."""
        if not self.boundaries:
            return {"cmap": self.cmap, "vmin": self.vmin, "vmax": self.vmax}
        # Colours are kept for both arrows or for neither, so that white stays in the middle.
        extend: Any = "neither" if self.extend == "neither" else "both"
        n_colors = len(self.boundaries) + (-1 if extend == "neither" else 1)
        cmap = matplotlib.colormaps.get_cmap(self.cmap)
        if n_colors > cmap.N:
            cmap = cmap.resampled(n_colors)
        return {"cmap": cmap, "norm": BoundaryNorm(self.boundaries, cmap.N, extend=extend)}


def _is_probability(name: str) -> bool:
    return "p_value" in name or "q_value" in name


def _centres_on_zero(values: Floats, name: str) -> bool:
    """Rates always do and, as in xarray, so does whatever has both signs, such as anomalies."""
    has_both_signs = bool((values < 0).any() and (values > 0).any())
    return is_signed(name) or (has_both_signs and "_year" not in name)


def _diverging_between(vmin: float, vmax: float) -> str | Colormap:
    """The part of the diverging colours that leaves zero neutral, whatever the limits."""
    if vmin == -vmax:
        return _DIVERGING
    whole = matplotlib.colormaps[_DIVERGING]
    shares = np.linspace(vmin, vmax, whole.N) / max(abs(vmin), abs(vmax))
    return ListedColormap(whole((1 + shares) / 2), _DIVERGING)


def _diverging_steps(boundaries: tuple[float, ...], extend: str) -> Colormap:
    """A colour for each step and any arrows, the deeper the more steps it is from zero."""
    edges = np.array(boundaries if extend == "neither" else (-np.inf, *boundaries, np.inf))
    above, below = edges[:-1] >= 0, edges[1:] <= 0
    ranks: np.ndarray = np.cumsum(above) - np.cumsum(below[::-1])[::-1]
    if (above | below).all():  # zero is a boundary, so its neighbours are half a step from it
        ranks = ranks - np.sign(ranks) / 2
    shares = ranks / max(np.abs(ranks).max(), 1)
    return ListedColormap(matplotlib.colormaps[_DIVERGING]((1 + shares) / 2), _DIVERGING)


def data_limits(values: Floats, name: str, robust: bool | None) -> tuple[float, float]:
    """Return the limits of colour that suit some values.

    Parameters
    ----------
    values : array of any shape
        At least one is finite.
    name : str
        The variable's name, which helps to tell whether the colours centre on zero.
    robust : bool or None
        Whether a few wild cells are left out; by default, if there are many cells.
    """
    if _is_probability(name):
        return 0.0, 1.0
    finite = values[np.isfinite(values)]
    if robust is None:
        robust = finite.size >= _MIN_CELLS_TO_CLIP
    share = _CLIPPED_SHARE if robust else 0
    if _centres_on_zero(values, name):
        sizes = np.abs(finite)
        limit = float(np.quantile(sizes, 1 - share) or sizes.max() or 1)
        return -limit, limit
    vmin, vmax = np.quantile(finite, [share, 1 - share])
    return (vmin, vmax) if vmin < vmax else (finite.min(), finite.max())


def _with_given_limits(
    limits: tuple[float, float], centred: bool, options: ColorOptions
) -> tuple[float, float]:
    """As in xarray, one limit of colours that centre on zero gives the other."""
    vmin, vmax = options.vmin, options.vmax
    if vmin is not None and vmax is not None:
        return vmin, vmax
    if vmin is not None:
        vmax = -vmin if centred and vmin < 0 else limits[1]
        if vmin >= vmax:
            refuse("vmin", vmin, f"vmax too, or a number below {vmax:g}, where the colours end")
        return vmin, vmax
    if vmax is not None:
        vmin = -vmax if centred and vmax > 0 else limits[0]
        if vmin >= vmax:
            refuse("vmax", vmax, f"vmin too, or a number above {vmin:g}, where the colours start")
        return vmin, vmax
    return limits


def _boundaries(vmin: float, vmax: float, options: ColorOptions) -> tuple[float, ...]:
    """As in xarray: evenly spaced between two given limits, and else round numbers."""
    if isinstance(options.levels, tuple):
        return options.levels
    if options.levels is None or vmin == vmax:
        return ()
    if options.vmin is not None and options.vmax is not None:
        boundaries = np.linspace(vmin, vmax, options.levels)
    else:
        locator = MaxNLocator(options.levels - 1, symmetric=vmin == -vmax)
        boundaries = np.asarray(locator.tick_values(vmin, vmax))
    boundaries[np.abs(boundaries) < 1e-9 * (vmax - vmin)] = 0  # lest rounding label it 1e-17
    return tuple(boundaries)


def _extend(values: Floats, vmin: float, vmax: float) -> str:
    below, above = (values < vmin).any(), (values > vmax).any()
    if below and above:
        return "both"
    if below:
        return "min"
    return "max" if above else "neither"


def color_scale(
    values: Floats, name: str, options: ColorOptions, limits: tuple[float, float] | None = None
) -> ColorScale:
    """Choose the colours of one map, or of several that share them.

    Parameters
    ----------
    values : array of any shape
        All that are drawn in these colours. At least one is finite.
    name : str
        The variable's name.
    options : ColorOptions
        These prevail.
    limits : (float, float), optional
        By default the ``data_limits`` of ``values``.
    """
    limits = limits or data_limits(values, name, options.robust)
    centred = _centres_on_zero(values, name)
    vmin, vmax = _with_given_limits(limits, centred, options)
    if boundaries := _boundaries(vmin, vmax, options):
        vmin, vmax = boundaries[0], boundaries[-1]
    extend = _extend(values, vmin, vmax)
    if options.cmap or not centred:  # the user's own colours span the limits, as in xarray
        cmap = options.cmap or ("YlGnBu_r" if _is_probability(name) else "viridis")
    else:
        cmap = (
            _diverging_steps(boundaries, extend) if boundaries else _diverging_between(vmin, vmax)
        )
    return ColorScale(cmap, vmin, vmax, boundaries, extend)


def add_colorbar(ax: Axes, mappable: ScalarMappable, scale: ColorScale, label: str) -> None:
    """Add a colour bar beside a map.

    Parameters
    ----------
    ax : Axes
    mappable : ScalarMappable
        What was drawn with ``scale``.
    scale : ColorScale
    label : str
    """
    _, height = size_in_inches(ax)
    aspect = float(np.clip(8 * height, 10, 25))  # an eighth of an inch wide, for any map
    bar = ax.figure.colorbar(mappable, ax=ax, extend=scale.extend, aspect=aspect, pad=0.02)
    if scale.vmin == scale.vmax:
        bar.set_ticks([scale.vmin])
    line_length = max(int(11 * height), 20)  # characters that fit along the bar
    bar.set_label(textwrap.fill(label, line_length), fontsize="small", **PLAIN_TEXT)
    if scale.boundaries:  # they may be uneven, so that no one number of decimals suits them all
        bar.formatter = FuncFormatter(lambda value, _: Formatter.fix_minus(f"{value:.6g}"))
    else:
        bar.formatter = ScalarFormatter(useOffset=False)
    bar.ax.tick_params(labelsize="small")
    bar.ax.yaxis.get_offset_text().set(fontsize="small", ha="left")
