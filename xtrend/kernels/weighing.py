"""The passes over all hypotheses of the noise that weighing them takes."""

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.jit import kernel

_MANTISSA_BITS, _EXPONENT_BIAS = 52, 1023  # of a double, in IEEE 754


@kernel
def likelihood_terms(
    expected: Floats, levels: Floats, shape: Floats, freedom: Floats, factors: Floats, targets: Ints
) -> tuple[Floats, Floats]:
    """Sums of ``factors * freedom / T`` over bins, and the (hypothesis,) sums of ``freedom log T``.

    Bin b is added to the row ``targets[b]`` of the first, which is (target, hypothesis). T is the
    (model, bin) ``expected`` plus, in the first bins, which are single directions, the (size,
    model) ``levels`` times their ``shape``. Hypotheses run over sizes, then models.
    """
    n_sizes, n_models = levels.shape
    sums = np.zeros((targets.max() + 1, n_sizes * n_models))
    products, log_of_bands = np.ones(n_sizes * n_models), np.zeros(n_models)
    # Logarithms are slow, so the products are kept in range by moving powers of two out of them.
    bits, exponents = products.view(np.int64), np.zeros(n_sizes * n_models, np.int64)
    of_noise = np.empty(n_models)
    for b in range(len(freedom)):
        factor = factors[b] * freedom[b]
        for m in range(n_models):
            of_noise[m] = expected[m, b]
        if b >= len(shape):
            for m in range(n_models):
                log_of_bands[m] += freedom[b] * np.log(of_noise[m])
        for s in range(n_sizes):
            row, product = sums[targets[b], s * n_models :], products[s * n_models :]
            level = levels[s]
            if b >= len(shape):
                for m in range(n_models):
                    row[m] += factor / of_noise[m]
                continue
            of_bends = shape[b]
            for m in range(n_models):
                total = of_noise[m] + level[m] * of_bends
                row[m] += factor / total
                product[m] *= total
        if b % 16 == 15:  # a product of sixteen powers cannot overflow
            for h in range(len(bits)):
                exponent = (bits[h] >> _MANTISSA_BITS) - _EXPONENT_BIAS
                bits[h] -= exponent << _MANTISSA_BITS
                exponents[h] += exponent
    for s in range(n_sizes):
        for m in range(n_models):
            h = s * n_models + m
            products[h] = np.log(products[h]) + np.log(2.0) * exponents[h] + log_of_bands[m]
    return sums, products


@kernel
def weighted_places(weights: Floats, orders: Ints, quantiles: Floats) -> Ints:
    """(row, quantile) the entries of ``orders`` at which a row's running sum reaches its shares.

    ``weights`` is (row, entry), ``orders`` is (row or 1, entry), and ``quantiles`` are sorted.
    """
    out = np.empty((len(weights), len(quantiles)), np.int64)
    running = np.empty(orders.shape[1])
    for row in range(len(weights)):
        total, order = 0.0, orders[row % len(orders)]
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
