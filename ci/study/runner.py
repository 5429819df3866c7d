"""Runs measures over blocks of simulated series and pools them."""

import warnings
import zlib
from collections import defaultdict

import dask
import numpy as np

import xtrend

BLOCK = 250
"""Series that share a bootstrap seed."""


def measured(design, measure, options, n_series, seed):
    """Each quantity's mean over the series, its standard error, and how many series gave one.

    Every measure and method sees the same noise, so that comparisons are paired.
    """
    values, labels = defaultdict(list), defaultdict(list)
    key = seed, zlib.crc32(design.name.encode())
    for noise, sources, own_seed in design.blocks(n_series, BLOCK, key):
        call = {"components": False, "seed": own_seed, **design.options, **options}
        with warnings.catch_warnings(), dask.config.set(scheduler="synchronous"):
            warnings.simplefilter("ignore", xtrend.UnusableSeriesWarning)
            for name, column in measure(design, noise, call).items():
                values[name].append(np.asarray(column, float))
                labels[name].append(sources[: len(column)])
    pooled = {name: _pooled(*map(np.concatenate, (values[name], labels[name]))) for name in values}
    for name in (name for name in values if name.endswith("median length")):
        pooled[name] = (float(np.nanmedian(np.concatenate(values[name]))), np.nan, pooled[name][2])
    return pooled


def _pooled(values, labels):
    """The standard error takes series with one label, such as a model's segments, as one."""
    known = np.isfinite(values)
    if not known.any():
        return np.nan, np.nan, 0
    values, (_, source) = values[known], np.unique(labels[known], return_inverse=True)
    sums = np.bincount(source, values - values.mean())
    error = np.sqrt(sums @ sums * len(sums) / max(len(sums) - 1, 1)) / len(values)
    return float(values.mean()), float(error), len(values)
