"""Simulated series with a known answer.

The array generators are those of the Monte Carlo appendix of Friedrich et al. (2020). They
return numpy arrays with time last, at t = 1, ..., T, so that they combine by broadcasting.
:func:`ethane_network` returns a labelled record, ready for ``da.awb``.

One integer seed gives each generator a different stream, so the noise and the gaps of a design
are independent even when they share it.

Examples
--------
A thousand series of one of the paper's designs:

>>> import numpy as np
>>> from xtrend import simulate
>>> noise = simulate.arma_noise(285, n_series=1000, phi=0.5, sigma=25, seed=1)
>>> values = simulate.broken_trend(285) + simulate.changing_scale(285) * noise
>>> observed = simulate.markov_gaps(285, n_series=1000, missing=0.3, seed=1)
>>> np.where(observed, values, np.nan).shape
(1000, 285)
"""

from xtrend.simulate.ethane import ethane_network
from xtrend.simulate.generators import (
    arma_noise,
    broken_trend,
    changing_scale,
    markov_gaps,
    smooth_transition_trend,
)

__all__ = [
    "arma_noise",
    "broken_trend",
    "changing_scale",
    "ethane_network",
    "markov_gaps",
    "smooth_transition_trend",
]
