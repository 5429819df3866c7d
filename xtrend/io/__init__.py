"""Read archives as they are distributed: CF netCDF, ObsPack, GEOMS and text tables."""

from xtrend.io.errors import ReadError, ReadWarning
from xtrend.io.reader import open_series

__all__ = ["ReadError", "ReadWarning", "open_series"]
