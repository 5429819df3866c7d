"""The ratio of long-run variances by which replicates are studentised."""

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.jit import kernel


@kernel
def completed_ratios(observed: Floats, replicated: Floats, shares: Floats, edges: Ints) -> Floats:
    """The (series, replicate) ratios of ``models/studentising.py``.

    ``observed`` is (k, series), ``replicated`` (k, series, replicate), and ``shares`` (k, series,
    block). Block b holds the replicates from ``edges[b]`` up to ``edges[b + 1]``.
    """
    n_cosines, n_series, width = replicated.shape
    out = np.zeros((n_series, width))
    whole = np.empty(width)
    for s in range(n_series):
        whole[:] = 0.0
        for block in range(len(edges) - 1):
            start, stop = edges[block], edges[block + 1]
            of_data, of_replicates = out[s, start:stop], whole[start:stop]
            for k in range(n_cosines):
                share, products = shares[k, s, block], replicated[k, s, start:stop]
                shown, hidden = (share * observed[k, s]) ** 2, 1 - share
                for j in range(stop - start):
                    square = products[j] * products[j]
                    of_replicates[j] += square
                    of_data[j] += shown + hidden * square
        for j in range(width):
            out[s, j] = out[s, j] / whole[j] if whole[j] > 0 else 0.0
    return out
