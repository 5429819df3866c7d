"""Trends, breaks and their uncertainty for xarray. Importing it adds ``da.awb``."""

from xtrend import accessor, simulate  # noqa: F401
from xtrend._version import __version__
from xtrend.accessor.defaults import set_options
from xtrend.io import open_series
from xtrend.status import UnusableSeriesError, UnusableSeriesWarning

__all__ = [
    "UnusableSeriesError",
    "UnusableSeriesWarning",
    "__version__",
    "open_series",
    "set_options",
    "simulate",
]
