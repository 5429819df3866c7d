"""The keywords of ``plot`` that choose a map's colours, as xarray names them."""

from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any

import matplotlib
import numpy as np
from matplotlib.colors import Colormap

from xtrend.inputs.checks import refuse


@dataclass(frozen=True)
class ColorOptions:
    """What the user asked of the colours; None leaves the choice to ``color_scale``.

    Parameters
    ----------
    cmap : str or Colormap, optional
    vmin, vmax : float, optional
    levels : int or tuple of float, optional
        About how many boundaries between colours, or the boundaries in rising order.
    robust : bool, optional
        Whether the limits leave out the most extreme values.
    """

    cmap: str | Colormap | None = None
    vmin: float | None = None
    vmax: float | None = None
    levels: int | tuple[float, ...] | None = None
    robust: bool | None = None

    @property
    def given(self) -> list[str]:
        """The names of the keywords that were passed."""
        return [field.name for field in fields(self) if getattr(self, field.name) is not None]


DEFAULT_COLORS = ColorOptions()


def _checked_limit(name: str, limit: Any) -> float | None:
    if limit is None:
        return None
    number = np.asarray(limit)  # it may be a DataArray, such as slope.max()
    if number.ndim or number.dtype.kind not in "fiu" or not np.isfinite(number):
        refuse(name, limit, "a finite number, in the units of the variable that is mapped")
    return float(number)


def _checked_levels(levels: Any) -> int | tuple[float, ...] | None:
    if levels is None:
        return None
    if isinstance(levels, Integral) and int(levels) >= 2:
        return int(levels)
    boundaries = list(np.asarray(levels, dtype=object)) if np.iterable(levels) else []
    are_numbers = all(isinstance(value, Real) and np.isfinite(float(value)) for value in boundaries)
    if len(boundaries) < 2 or not are_numbers or not (np.diff(boundaries) > 0).all():
        refuse("levels", levels, "a whole number from 2 up, or two or more rising boundaries")
    return tuple(float(value) for value in boundaries)


def checked_color_options(
    cmap: Any, vmin: Any, vmax: Any, levels: Any, robust: Any
) -> ColorOptions:
    """Check the keywords before anything is computed or drawn.

    Parameters
    ----------
    cmap, vmin, vmax, levels, robust
        As given to ``result.awb.plot``.
    """
    is_registered = isinstance(cmap, str) and cmap in matplotlib.colormaps
    if not (cmap is None or is_registered or isinstance(cmap, Colormap)):
        refuse("cmap", cmap, "a Colormap, or the name of one of matplotlib's, such as 'BrBG'")
    vmin, vmax = _checked_limit("vmin", vmin), _checked_limit("vmax", vmax)
    if vmin is not None and vmax is not None and vmin >= vmax:
        refuse("vmin", vmin, f"a number below vmax={vmax:g}")
    if not (robust is None or isinstance(robust, bool | np.bool_)):
        refuse("robust", robust, "True or False")
    return ColorOptions(
        cmap, vmin, vmax, _checked_levels(levels), None if robust is None else bool(robust)
    )
