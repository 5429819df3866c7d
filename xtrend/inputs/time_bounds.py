"""Means that a Dataset stamps with the end of their interval, which is in the next month or day."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from xtrend.inputs.record import Record, time_axis


@dataclass(frozen=True)
class Redating:
    """Moves the time coordinate ``name`` from the ``ends`` of the intervals to their middles."""

    name: Hashable
    ends: xr.Variable
    middles: xr.Variable

    @classmethod
    def of(cls, ds: xr.Dataset, dim: Hashable | None) -> "Redating | None":
        """None unless the time bounds show that every stamp ends its interval."""
        time, along = time_axis(ds, dim, "The Dataset")
        name = time.attrs.get("bounds", time.encoding.get("bounds"))
        if name not in ds.variables or time.ndim > 1:
            return None
        bounds = ds.variables[name]
        kinds = {bounds.dtype.kind, time.dtype.kind}
        comparable = len(kinds) == 1 or kinds <= set("fiu")
        if not (comparable and along in bounds.dims and bounds.size == 2 * time.size):
            return None
        if bounds.chunks and _is_mid_month(time, along):
            return None
        # Lazy bounds are read now, as the times were: they decide the result's coordinate.
        starts, ends = np.sort(bounds.transpose(along, ...).values.reshape(-1, 2), axis=1).T
        if not np.array_equal(ends, time.values) or getattr(time.dtype, "tz", None):
            return None
        middles = time.variable.to_base_variable().copy(data=starts + (ends - starts) / 2)
        middles.encoding.pop("dtype", None)  # whole days cannot hold the middle of a month
        return cls(time.name, time.variable, middles)

    def applied(self, value: Any) -> Any:
        """``value``, or each in a mapping, with the new times if it has the old ones."""
        if isinstance(value, xr.DataArray | xr.Dataset):
            if self.name in value.coords and value[self.name].variable.equals(self.ends):
                return value.assign_coords({self.name: self.middles})
        elif isinstance(value, Mapping):
            return {key: self.applied(each) for key, each in value.items()}
        return value


def _is_mid_month(time: xr.DataArray, along: Hashable) -> bool:
    """Such stamps end no interval, so their bounds need not be read."""
    stamps = Record.of(xr.DataArray(np.zeros(time.size), time.coords, [along]), time.name).stamps
    return stamps is not None and stamps.position == "middle"
