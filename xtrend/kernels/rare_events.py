"""The probability that a studentised normal number is large; see ``methods/tails.py``."""

import math

import numpy as np

from xtrend.arrays import Floats
from xtrend.kernels.jit import helper, summing_kernel

# Relative, on a covariance's diagonal. A few values, or a few spikes, leave it singular.
_JITTER = 1e-10
_TINY = 1e-300
_NEGLIGIBLE_SCORE = 5.0  # over root two: erfc is 2e-12 there


@helper
def _factorise(matrix: Floats, size: int) -> None:
    """Overwrite the lower triangle of its first ``size`` rows with their Cholesky factor."""
    for a in range(size):
        least = _JITTER * matrix[a, a] + _TINY
        for b in range(a + 1):
            left = matrix[a, b]
            for c in range(b):
                left -= matrix[a, c] * matrix[b, c]
            matrix[a, b] = left / matrix[b, b] if b < a else np.sqrt(max(left, least))


@summing_kernel
def studentised_tails(
    covariances: Floats, all_shown: Floats, all_hidden: Floats, sizes: Floats, all_nodes: Floats
) -> tuple[Floats, Floats]:
    """P(N^2 (shown + sum_j hidden_j c_j^2) > size^2 sum_j c_j^2), and the variance of that figure.

    Both are (series, model).

    Parameters
    ----------
    covariances
        (series, model, k + 1, k + 1) of the normal numbers c_1, ..., c_k and N, in the lower
        triangles. They are overwritten.
    all_shown, all_hidden, sizes
        (series, model), (series, model, k) and (series,).
    all_nodes
        (model, k, node) standard normal numbers, over which c is integrated.
    """
    _, k, n_nodes = all_nodes.shape
    out, variances = np.empty(all_shown.shape), np.empty(all_shown.shape)
    tilted, z = np.empty((k, k)), np.empty((k, n_nodes))
    c, mean = np.empty(n_nodes), np.empty(n_nodes)
    whole, of_data = np.empty(n_nodes), np.empty(n_nodes)
    for series, model in np.ndindex(all_shown.shape):
        factor, size, nodes = covariances[series, model], sizes[series], all_nodes[model]
        shown, hidden = all_shown[series, model], all_hidden[series, model]
        typical = shown + _TINY
        for a in range(k):
            typical += hidden[a] * factor[a, a]
        # The event needs a small sum of c^2: its probability falls about as exp(-tilt sum / 2).
        tilt = min(size**2 / (factor[k, k] + _TINY), 1e100) * (shown / typical) / typical
        _factorise(factor, k + 1)

        # So c = L z is drawn from its law times that, where z has the precision I + tilt L'L.
        for a in range(k):
            for b in range(a + 1):
                product = 0.0
                for row in range(a, k):
                    product += factor[row, a] * factor[row, b]
                tilted[a, b] = (a == b) + tilt * product
        _factorise(tilted, k)
        log_weight = 0.0
        for a in range(k - 1, -1, -1):
            inverse = 1 / tilted[a, a]
            log_weight += np.log(inverse)
            for j in range(n_nodes):
                z[a, j] = nodes[a, j] * inverse
            for b in range(a + 1, k):
                pull = tilted[b, a] * inverse
                for j in range(n_nodes):
                    z[a, j] -= pull * z[b, j]
        for j in range(n_nodes):
            mean[j], whole[j], of_data[j] = 0.0, 0.0, shown + _TINY
        for a in range(k):
            for j in range(n_nodes):
                c[j] = 0.0
                mean[j] += factor[k, a] * z[a, j]
            for b in range(a + 1):
                for j in range(n_nodes):
                    c[j] += factor[a, b] * z[b, j]
            for j in range(n_nodes):
                whole[j] += c[j] * c[j]
                of_data[j] += hidden[a] * c[j] * c[j]

        # Given c, N is normal.
        total, squares, to_score = 0.0, 0.0, 1 / (np.sqrt(2.0) * factor[k, k])
        for j in range(n_nodes):
            limit = size * np.sqrt(whole[j] / of_data[j])
            near, far = (limit - abs(mean[j])) * to_score, (limit + abs(mean[j])) * to_score
            beyond = math.erfc(near) + (math.erfc(far) if far < near + _NEGLIGIBLE_SCORE else 0.0)
            if beyond > 0:
                term = beyond / 2 * np.exp(min(log_weight + tilt * whole[j] / 2, 300.0)) / n_nodes
                total, squares = total + term, squares + term * term
        out[series, model], variances[series, model] = total, squares - total * total / n_nodes
    return out, variances
