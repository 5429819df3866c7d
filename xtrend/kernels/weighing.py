"""The passes over all hypotheses of the noise that weighing them takes."""

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.jit import kernel


@kernel
def likelihood_terms(
    expected: Floats, levels: Floats, shape: Floats, freedom: Floats
) -> tuple[Floats, Floats]:
    """``freedom / T`` as (bin, hypothesis), and the (hypothesis,) sums of ``freedom * log(T)``.

    T is the (model, bin) ``expected`` plus, in the first bins, which are single directions,
    the (size, model) ``levels`` times their ``shape``. Hypotheses run over sizes, then models.
    """
    n_sizes, n_models = levels.shape
    precisions = np.empty((len(freedom), n_sizes * n_models))
    logs, products = np.zeros(n_sizes * n_models), np.ones(n_sizes * n_models)
    for b in range(len(freedom)):
        of_noise = expected[:, b].copy()
        if b >= len(shape):
            inverse, log = freedom[b] / of_noise, freedom[b] * np.log(of_noise)
            for s in range(n_sizes):
                precisions[b, s * n_models : (s + 1) * n_models] = inverse
                logs[s * n_models : (s + 1) * n_models] += log
            continue
        for s in range(n_sizes):
            row, product = precisions[b, s * n_models :], products[s * n_models :]
            for m in range(n_models):
                total = of_noise[m] + levels[s, m] * shape[b]
                row[m] = 1.0 / total
                product[m] *= total
        # Logarithms are slow, and a product of sixteen powers cannot overflow.
        if b % 16 == 15 or b == len(shape) - 1:
            logs += np.log(products)
            products[:] = 1.0
    return precisions, logs


@kernel
def weighted_places(weights: Floats, order: Ints, quantiles: Floats) -> Ints:
    """(row, quantile) the entries of ``order`` at which each row's running sum reaches its shares.

    ``weights`` is (row, entry), and ``quantiles`` are sorted.
    """
    out = np.empty((len(weights), len(quantiles)), np.int64)
    running = np.empty(len(order))
    for row in range(len(weights)):
        total = 0.0
        for place in range(len(order)):
            total += weights[row, np.uint64(order[place])]
            running[place] = total
        place = 0
        for k in range(len(quantiles)):
            while running[place] < quantiles[k] * total and place < len(order) - 1:
                place += 1
            out[row, k] = order[place]
    return out


@kernel
def rising_with_cube(values: Floats, middle: float, start: float, rise: float) -> Floats:
    """``start + rise * c / (1 + c)`` with ``c = (values / middle) ** 3``, in one pass."""
    out = np.empty(values.shape)
    given, flat, inverse = values.ravel(), out.ravel(), 1 / middle
    for i in range(len(flat)):
        ratio = min(given[i] * inverse, 1e30)
        cube = ratio * ratio * ratio
        flat[i] = start + rise * cube / (1 + cube)
    return out
