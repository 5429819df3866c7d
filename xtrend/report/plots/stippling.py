"""The dots that mark a grid's significant cells."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from xtrend.arrays import Bools, Floats
from xtrend.report.plots.styling import size_in_inches

# By eye: denser dots hide the colours under them.
_DOTS_PER_INCH = 15
_MAX_ROWS_AND_COLUMNS = (45, 100)


def stipple(ax: Axes, x: Floats, y: Floats, significant: Bools) -> str:
    """Dot the significant cells; on a grid too fine for that, of every few cells.

    Parameters
    ----------
    ax : Axes
    x, y : (ny, nx) array
        The cells' centres, in data coordinates.
    significant : (ny, nx) array of bool

    Returns
    -------
    str
        A remark for the key, if cells were skipped.
    """
    width, height = size_in_inches(ax)
    capacity = np.clip([_DOTS_PER_INCH * height, _DOTS_PER_INCH * width], 10, _MAX_ROWS_AND_COLUMNS)
    row_step = math.ceil(significant.shape[0] / capacity[0])
    column_step = math.ceil(significant.shape[1] / capacity[1])
    sample = np.s_[row_step // 2 :: row_step, column_step // 2 :: column_step]
    dotted = significant[sample]
    is_coarse = (3 * np.array(dotted.shape) < capacity).all()
    size = 4 if is_coarse else 2.4
    style: dict[str, Any] = {"ms": size, "mew": 0.2 * size - 0.15, "mfc": "black", "mec": "white"}
    ax.plot(x[sample][dotted], y[sample][dotted], "o", scalex=False, scaley=False, **style)
    cells_per_dot = row_step * column_step
    return f" (drawn for 1 cell in {cells_per_dot})" if cells_per_dot > 1 else ""
