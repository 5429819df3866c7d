"""Under ``log=True``: what goes back to the data's units, once the logarithm has been fitted."""

import numpy as np

from xtrend.arrays import Named

_LEVELS = ("trend", "intercept")
_EFFECTS = ("seasonal", "covariate_effect")
_SUFFIXES = ("", "_lower", "_upper", "_replicates")

_LEVEL_NAMES = {level + suffix for level in _LEVELS for suffix in _SUFFIXES}
IN_DATA_UNITS = {*_LEVEL_NAMES, *_EFFECTS, "residual", "outlier"}
"""Every other variable is of the logarithm."""


def in_data_units(results: Named) -> Named:
    """``results`` with the trend's level exponentiated, and components that add up to the data.

    The factors of the fit become what each adds in turn to the trend.
    """
    converted = {}
    with np.errstate(over="ignore"):  # a limit may be infinite
        for name in _LEVEL_NAMES & results.keys():
            converted[name] = np.exp(results[name])
    if "trend" in results:
        so_far = converted["trend"]
        for name in (*_EFFECTS, "residual"):
            converted[name] = so_far * np.expm1(results[name])
            so_far = so_far + converted[name]
    return results | converted
