"""``--pool``: the stations or cells become one series before they are analysed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import xarray as xr

from xtrend.accessor import TrendAccessor
from xtrend.models.pool_steps import By


@dataclass(frozen=True)
class PoolStep:
    """The arguments of ``da.awb.pool``, from ``--pool``, ``--pool-weights`` and ``--pool-by``."""

    over: Sequence[str]
    weights: Literal["area"] | None
    by: By | None

    def pooled(self, series: xr.DataArray) -> xr.DataArray:
        """Computed now, so that the files are read once for all analyses, and warnings are seen."""
        try:
            pooled = TrendAccessor(series).pool(self.over, self.weights, self.by).compute()
        except ValueError as error:
            message = re.sub(r"by='(\w+)'", r"--pool-by \1", str(error))
            raise ValueError(f"--pool: {message}") from error
        # Lazy again, so that an unusable series gets a status rather than an error.
        return pooled.copy(data=pooled.variable.chunk().data)

    def check_noise(self, noise: xr.DataArray) -> None:
        """Single stations or cells would pass for realisations of the pooled noise."""
        if shared := [dim for dim in self.over if dim in noise.dims]:
            raise ValueError(
                f"--noise lies along {', '.join(shared)}, which --pool removes from the data; pass "
                "a reference that was pooled alike, with da.awb.pool"
            )
