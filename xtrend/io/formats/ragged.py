"""CF's contiguous and indexed ragged arrays: which station each observation belongs to."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from xtrend.io.errors import ReadError
from xtrend.io.packing import unpack
from xtrend.io.sizes import MAX_STATION_VALUES, require_within


@dataclass(frozen=True)
class RaggedLayout:
    instance_dim: Hashable
    sample_dim: Hashable
    owner: NDArray[np.intp]
    """The station of each observation; -1 for space that is reserved but unused."""

    def spread(self, variable: xr.Variable) -> xr.Variable:
        """Repeat a property of the stations for each of their observations."""
        if variable.dims != (self.instance_dim,):
            return variable
        nobody = "" if variable.dtype.kind == "U" else np.nan
        values = np.append(variable.values, nobody)[self.owner]
        return xr.Variable(self.sample_dim, values, variable.attrs)


def find_ragged_layout(variables: Mapping[str, xr.Variable]) -> RaggedLayout | None:
    """The layout that a count variable or an index variable declares, if there is one."""
    markers = {"sample_dimension", "instance_dimension"}
    declaring = [name for name, variable in variables.items() if markers & set(variable.attrs)]
    if not declaring:
        return None
    if len(declaring) > 1:
        raise ReadError(
            f"{' and '.join(declaring)} declare nested or separate ragged arrays, as for "
            "profiles; extract one timeSeries into a file of its own"
        )
    name = declaring[0]
    variable = variables[name]
    sizes = {dim: size for other in variables.values() for dim, size in other.sizes.items()}
    longest = max(variable.size, sizes.get(variable.attrs.get("sample_dimension"), 0))
    require_within(longest, MAX_STATION_VALUES, "observations")
    numbers = np.nan_to_num(unpack(variable).values, nan=-1).astype(np.intp)

    if instance_dim := variable.attrs.get("instance_dimension"):
        if numbers.max(initial=-1) >= sizes.get(instance_dim, 0):
            raise ReadError(
                f"{name!r} points past the last station; CF counts stations from 0, so correct it"
            )
        return RaggedLayout(instance_dim, variable.dims[0], numbers.clip(min=-1))

    sample_dim = variable.attrs["sample_dimension"]
    counts = numbers.clip(min=0)
    unused = sizes.get(sample_dim, 0) - counts.sum()
    if unused < 0:
        raise ReadError(
            f"{name!r} counts {-unused} more observations than the file holds; fetch it again"
        )
    owner = np.repeat(np.arange(counts.size), counts)
    return RaggedLayout(variable.dims[0], sample_dim, np.append(owner, np.full(unused, -1)))
