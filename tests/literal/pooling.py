"""Pooling as two dense least-squares fits, with a column for every unknown."""

import numpy as np


def _two_way(rows, columns, values, weights, shape):
    """The effects of the rows and of the columns, from a list of cells."""
    design = np.column_stack([np.eye(shape[0])[rows], np.eye(shape[1])[columns]])
    root = np.sqrt(weights)
    effects = np.linalg.lstsq(design * root[:, None], values * root)[0]
    return effects[: shape[0]], effects[shape[0] :]


def pooled(values, months, weights):
    """Of (series, time) values that are linked, with (time,) calendar months from 0."""
    n_series, n_times = values.shape
    series, times = np.nonzero(np.isfinite(values))
    cells = 12 * series + months[times]
    normals, course = _two_way(
        cells, times, values[series, times], weights[series], (12 * n_series, n_times)
    )
    cells = np.unique(cells)
    levels, cycle = _two_way(
        cells // 12, cells % 12, normals[cells], weights[cells // 12], (n_series, 12)
    )
    result = course + cycle[months] + np.average(levels, weights=weights)
    return np.where(np.isfinite(values).any(axis=0), result, np.nan)
