"""The dots that mark a grid's significant cells. No such cell goes unmarked."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from xtrend.arrays import Bools, Floats

# In points, and all by eye.
_MIN_CELL_FOR_OWN_DOT = 2.4  # dots in smaller cells merge, and hide the colours
_BLOCK_SIZE = 4.0  # of the blocks of smaller cells that share a dot
_MIN_DOT = 1.0  # still shows in print
_MAX_DOT = 4.0
_DOT_SHARE = 0.5  # of the distance between dots, which leaves four fifths of the colour
DOT_SHARE_OF_MARKER = 0.35  # of a round marker's diameter, which leaves a ring of colour
_MIN_DOT_WITH_RIM = 2.0  # a white rim shows a dot on dark colours, but swallows a small one


def page_positions(ax: Axes, x: Floats, y: Floats) -> Floats:
    """Return where positions fall on the page, before the figure is laid out.

    Parameters
    ----------
    ax : Axes
    x, y : (n,) array
        In data coordinates.

    Returns
    -------
    (n, 2) array
        In points.
    """
    ax.apply_aspect()
    return ax.transData.transform(np.column_stack([x, y])) * 72 / ax.figure.dpi


def _cell_size(ax: Axes, x: Floats, y: Floats) -> list[float]:
    """The usual distance in points between rows, and between columns, within the map's limits."""
    points = page_positions(ax, x.ravel(), y.ravel())
    lower_left, upper_right = ax.bbox.get_points() * 72 / ax.figure.dpi
    in_view = ((points >= lower_left) & (points <= upper_right)).all(axis=1)
    points = np.where(in_view[:, None], points, np.nan).reshape(*x.shape, 2)
    sizes = []
    for axis in (0, 1):
        distances = np.linalg.norm(np.diff(points, axis=axis), axis=-1)
        distances = distances[distances > 0]
        sizes.append(float(np.median(distances)) if distances.size else _MAX_DOT / _DOT_SHARE)
    return sizes


def _one_cell_per_block(
    significant: Bools, block_shape: list[int]
) -> tuple[tuple[np.ndarray, np.ndarray], Floats]:
    """Of each block that has any, the significant cell nearest its middle, and their share."""
    rows, columns = np.nonzero(significant)
    height, width = block_shape
    block = (rows // height) * significant.shape[1] + columns // width
    off_middle = np.hypot(rows % height - (height - 1) / 2, columns % width - (width - 1) / 2)
    order = np.lexsort((off_middle, block))
    _, first, counts = np.unique(block[order], return_index=True, return_counts=True)
    chosen = order[first]
    return (rows[chosen], columns[chosen]), counts / (height * width)


def stipple_points(ax: Axes, x: Floats, y: Floats, diameter: float) -> tuple[list[Line2D], str]:
    """Dot the significant cells of a mesh. Where they are too small, close ones share a dot.

    Parameters
    ----------
    ax : Axes
        With its final limits.
    x, y : (n,) array
        The significant cells, in data coordinates.
    diameter : float
        Of a usual cell, in points.

    Returns
    -------
    dots : list of Line2D
    remark : str
        For the key, if cells share dots.
    """
    kept = np.arange(len(x))
    if diameter < _MIN_CELL_FOR_OWN_DOT:
        blocks = page_positions(ax, x, y) // _MIN_CELL_FOR_OWN_DOT
        _, kept = np.unique(blocks, axis=0, return_index=True)
    size = max(DOT_SHARE_OF_MARKER * diameter, _MIN_DOT)
    dots = ax.plot(x[kept], y[kept], "o", ms=size, mfc="black", mew=0, zorder=4)
    return dots, " (close cells share one)" if len(kept) < len(x) else ""


def stipple(ax: Axes, x: Floats, y: Floats, significant: Bools) -> str:
    """Dot the significant cells.

    On a grid too fine for a dot each, every block of cells that has any gets one dot, on one of
    them. Its area grows with their number, so that a lone cell does not pass for a region.

    Parameters
    ----------
    ax : Axes
        With its final limits, which tell how large a cell is.
    x, y : (ny, nx) array
        The cells' centres, in data coordinates.
    significant : (ny, nx) array of bool

    Returns
    -------
    str
        A remark for the key, if cells share dots.
    """
    cell_size = _cell_size(ax, x, y)
    block_shape = [
        1 if size >= _MIN_CELL_FOR_OWN_DOT else math.ceil(_BLOCK_SIZE / size) for size in cell_size
    ]
    spacing = np.multiply(cell_size, block_shape).min()
    diameter = min(_DOT_SHARE * spacing, _MAX_DOT)
    if block_shape == [1, 1]:
        rim = 0.15 * diameter if diameter >= _MIN_DOT_WITH_RIM else 0
        style: dict[str, Any] = {"ms": diameter, "mew": rim, "mfc": "black", "mec": "white"}
        ax.plot(x[significant], y[significant], "o", scalex=False, scaley=False, **style)
        return ""

    cells, shares = _one_cell_per_block(significant, block_shape)
    areas = np.maximum(diameter**2 * shares, _MIN_DOT**2)
    limits = {"xlim": ax.get_xlim(), "ylim": ax.get_ylim()}
    ax.scatter(x[cells], y[cells], s=areas, c="black", linewidths=0, zorder=2)
    ax.set(**limits)
    return f" (one for up to {math.prod(block_shape)} cells, larger for more)"
