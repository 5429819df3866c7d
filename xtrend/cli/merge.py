"""Copy finished parts into one netCDF group, holding one part in memory at a time.

xarray would have to open every part at once to concatenate them.
"""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from xtrend.cli.checkpoints import NOTES_ATTRIBUTE

_STATION, _OBS = "station", "obs"
_VALUES_PER_COPY = 2**22
_VALUES_PER_CHUNK = 2**13


def merge_parts(parts: Sequence[Path], target: netCDF4.Group) -> list[str]:
    """Join the parts along ``station``, padding ``obs`` with NaN. Returns their notes."""
    counts, longest, notes = [], 0, []
    for path in parts:
        with netCDF4.Dataset(path) as part:
            sizes = {n: len(dim) for g in _groups(part) for n, dim in g.dimensions.items()}
            counts.append(sizes.get(_STATION, 0))
            longest = max(longest, sizes.get(_OBS, 0))
            notes += json.loads(part.getncattr(NOTES_ATTRIBUTE))

    start = 0
    for index, (path, count) in enumerate(zip(parts, counts, strict=True)):
        with netCDF4.Dataset(path) as part:
            part.set_auto_maskandscale(False)
            if index == 0:
                _define(part, target, {_STATION: sum(counts), _OBS: longest})
            for group in _groups(part):
                into = target if group is part else target[group.path.lstrip("/")]
                for name, variable in group.variables.items():
                    if index == 0 or _STATION in variable.dimensions:
                        _copy(variable, into[name], start)
                    elif not np.array_equal(variable[...], into[name][...]):
                        raise ValueError(f"{name} differs between stations; analyse them apart")
        start += count
    return notes


def _groups(group: netCDF4.Group | netCDF4.Dataset) -> Iterator[Any]:
    yield group
    for child in group.groups.values():
        yield from _groups(child)


def _define(source: Any, target: Any, sizes: dict[str, int]) -> None:
    target.setncatts({k: v for k, v in vars(source).items() if k != NOTES_ATTRIBUTE})
    for name, dim in source.dimensions.items():
        target.createDimension(name, sizes.get(name, len(dim)))
    for name, variable in source.variables.items():
        attrs = vars(variable)
        storage: dict[str, Any] = {}
        if _OBS in variable.dimensions:  # chunks that hold only padding take no space
            width = min(sizes[_OBS], _VALUES_PER_CHUNK)
            chunks = [width if dim == _OBS else 1 for dim in variable.dimensions]
            storage = {"chunksizes": chunks, "compression": "zlib", "complevel": 1}
        created = target.createVariable(
            name, variable.dtype, variable.dimensions, fill_value=attrs.get("_FillValue"), **storage
        )
        created.setncatts({key: value for key, value in attrs.items() if key != "_FillValue"})
        created.set_auto_maskandscale(False)
        if storage:  # each variable's default cache would fill up with finished stations
            created.set_var_chunk_cache(size=8 * _VALUES_PER_CHUNK, nelems=11)
    for name, child in source.groups.items():
        _define(child, target.createGroup(name), sizes)


def _copy(source: Any, target: Any, first_station: int) -> None:
    if not source.ndim:
        target[...] = np.asarray(source[...], dtype=object if source.dtype is str else None)
        return
    offsets = [first_station if dim == _STATION else 0 for dim in source.dimensions]
    step = max(1, _VALUES_PER_COPY * source.shape[0] // max(1, source.size))
    for row in range(0, source.shape[0], step):
        block = source[row : row + step]
        corner = [offsets[0] + row, *offsets[1:]]
        target[tuple(slice(at, at + n) for at, n in zip(corner, block.shape, strict=True))] = block
