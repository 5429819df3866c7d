"""Pointwise limits of a trend that is linear in a few coefficients.

At the time x the trend's error is f(x)' e, where f holds its terms and e the coefficients' errors.
Its spread over the replicates, sqrt(f' E[e e'] f), is cheap at every time. The method's limits, as
multiples of that spread, hardly change with x. So they are found at a few nodes and interpolated.
"""

from collections.abc import Callable

import numpy as np

from xtrend.arrays import Floats
from xtrend.methods.method import Method


def _interpolation_weights(nodes: Floats, x: Floats) -> Floats:
    """(..., node, m) weights of linear interpolation from (..., node) even nodes to (m,) x."""
    first, gap = nodes[..., :1], nodes[..., 1:2] - nodes[..., :1]
    places = ((x - first) / gap)[..., np.newaxis, :]
    return np.maximum(1 - np.abs(places - np.arange(nodes.shape[-1])[:, np.newaxis]), 0)


def pointwise_margins(
    method: Method,
    deviations: Floats,
    terms_at: Callable[[Floats], Floats],
    nodes: Floats,
    x: Floats,
) -> tuple[Floats, Floats]:
    """The lower and the upper limit less the trend: (m,) each, or (series, m) for a stack.

    Parameters
    ----------
    deviations
        (k, replicate) or (k, series, replicate) errors of the trend's coefficients.
    terms_at
        Turns (...) times into the trend's (k, ...) terms.
    nodes
        (node,) or (series, node) evenly spaced times, from the first observation to the last.
    x
        (m,) times.
    """
    deviations = np.moveaxis(deviations, 0, -2)
    squares = deviations @ deviations.swapaxes(-1, -2)
    at_nodes = np.moveaxis(terms_at(nodes), 0, -1)
    spread_at_nodes = np.sqrt(np.abs(((at_nodes @ squares) * at_nodes).sum(axis=-1)))
    spread_at_nodes[spread_at_nodes == 0] = np.inf  # a perfect fit has no margin

    terms = terms_at(x)
    products = (terms[:, np.newaxis] * terms).reshape(-1, len(x))
    spread = squares.reshape(*squares.shape[:-2], -1) @ products
    np.sqrt(np.abs(spread, out=spread), out=spread)

    limits = np.stack(method.limits(0.0, at_nodes @ deviations), axis=-2)
    margins = (limits / spread_at_nodes[..., np.newaxis, :]) @ _interpolation_weights(nodes, x)
    margins *= spread[..., np.newaxis, :]
    return margins[..., 0, :], margins[..., 1, :]
