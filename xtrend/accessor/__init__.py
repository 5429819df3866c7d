"""Signatures, help and workflows of ``da.awb``, ``ds.awb`` and ``result.awb``."""

from xtrend.accessor.dataarrays import TrendAccessor
from xtrend.accessor.result_accessor import ResultAccessor

__all__ = ["ResultAccessor", "TrendAccessor"]
