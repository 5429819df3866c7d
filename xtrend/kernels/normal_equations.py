"""The normal equations of many series that share a design but not their weights."""

import numpy as np

from xtrend.arrays import Floats
from xtrend.kernels.jit import summing_kernel


@summing_kernel
def weighted_products(rows: Floats, weights: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The (series, p, p) X W X' and the (series, p) X W y.

    X is the (p, n) ``rows``; ``weights`` and ``values`` are (series, n).
    """
    p, n = rows.shape
    grams, products = np.empty((len(weights), p, p)), np.empty((len(weights), p))
    weighted = np.empty(n)
    for s in range(len(weights)):
        for a in range(p):
            total = 0.0
            for i in range(n):
                weighted[i] = rows[a, i] * weights[s, i]
                total += weighted[i] * values[s, i]
            products[s, a] = total
            for b in range(a + 1):
                total = 0.0
                for i in range(n):
                    total += weighted[i] * rows[b, i]
                grams[s, a, b] = grams[s, b, a] = total
    return grams, products
