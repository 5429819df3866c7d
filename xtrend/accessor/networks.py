"""``da.awb.pool``: it is no analysis, but makes a series that any analysis can take."""

from collections.abc import Hashable, Sequence
from functools import partial
from typing import Literal

import xarray as xr

from xtrend.engine.pool_graph import run_pool
from xtrend.engine.pool_job import PoolJob
from xtrend.inputs.pool_request import PoolRequest
from xtrend.models.pool_steps import By
from xtrend.report.positions import is_latitude
from xtrend.results.pooled import labelled_pool, report_pools

Over = Hashable | Sequence[Hashable]
Weights = xr.DataArray | Literal["area"] | None


class Pooling:
    """The part of ``da.awb`` that makes one series of many."""

    _da: xr.DataArray

    def pool(
        self,
        over: Over,
        weights: Weights = None,
        by: By | None = None,
        *,
        dim: Hashable | None = None,
    ) -> xr.DataArray:
        """Make one series for a network or a region, which any analysis can then take.

        Each series has its own level in each calendar month, estimated together with the common
        course, so a station that opens, closes or misses its winters makes no trend. Complete
        data give the weighted mean. Dask-backed data gives a lazy result, which warns or raises
        when it is computed; only its times and units are read at once.

        Parameters
        ----------
        over : hashable or sequence of hashable
            The dimensions to pool over. Any others stay.
        weights : DataArray or "area", optional
            A weight for each series, or the cosine of latitude on a regular grid. By default
            they are equal.
        by : {"day", "month", "year"}, optional
            The steps of the result, stamped at their starts. By default the shared time axis,
            or months if each series has its own times.
        dim : hashable, optional
            The time dimension or coordinate, if it cannot be found.

        Returns
        -------
        xarray.DataArray
            In the data's units. The coordinate ``n_series`` counts the series behind each value.

        Raises
        ------
        ValueError
            If groups of series never overlap, so that their levels cannot be compared. Where
            other dimensions stay, such a pool is NaN and a warning says so.

        Warns
        -----
        UnusableSeriesWarning
            If series or time steps are left out, or the series overlap too little.

        Examples
        --------
        >>> import numpy as np, xarray as xr, xtrend
        >>> years = np.arange(2000, 2004)
        >>> values = [[10, 11, 12, 13], [np.nan, np.nan, 32, 33]]
        >>> da = xr.DataArray(values, {"time": years}, ("station", "time"))
        >>> pooled = da.awb.pool("station")
        >>> print(pooled.values, pooled.n_series.values)
        [20. 21. 22. 23.] [1 1 2 2]
        """
        latitudes = [each for each in self._da.coords.values() if is_latitude(each)]
        request = PoolRequest.parse(self._da, over, weights, by, dim, latitudes)
        job = PoolJob(request.steps, len(request.kept))
        report = partial(report_pools, is_single=not request.kept)
        values, n_series = run_pool(job, request.arrays, report)
        return labelled_pool(request, values, n_series, weights)
