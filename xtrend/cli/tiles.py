"""A grid's part, computed in tiles that are each kept, so that a killed run loses few."""

import hashlib
import math
from collections.abc import Callable, Hashable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import dask
import dask.array
import numpy as np
import xarray as xr
from dask.delayed import Delayed
from dask.highlevelgraph import HighLevelGraph

from xtrend.cli.checkpoints import save_part
from xtrend.cli.outputs import staged
from xtrend.engine.chunking import cluster_threads, limited

Layout = dict[Hashable, tuple[int, ...]]
"""The sizes of the tiles along each dimension that is cut."""

_LEAST_WORK = 5e7  # of a tile, in values x replicates; each has costs of its own
_FIT_AS_REPLICATES = 100
_ENOUGH_TILES = 32
_TILE_BYTES = 2**26
_JOINED_IN_MEMORY = 2**28


def _variables(result: xr.DataTree) -> Iterator[tuple[tuple[str, Hashable], xr.Variable]]:
    for path, node in result.subtree_with_keys:
        for name, each in node.data_vars.items():
            if each.chunks is not None:
                yield (path, name), each.variable


def layout_for(series: xr.DataArray, result: xr.DataTree) -> Layout | None:
    """None if the work is too small to cut. The workers play no part, so they may change."""
    variables = [each for _, each in _variables(result)]
    dims = [dim for dim in series.dims if all(dim in each.dims for each in variables)]
    n_series = math.prod(series.sizes[dim] for dim in dims)
    nodes = [node for node in result.subtree if node.data_vars]
    work = series.size * sum(node.attrs.get("n_boot", 0) + _FIT_AS_REPLICATES for node in nodes)
    by_size = math.ceil(sum(each.nbytes for each in variables) / _TILE_BYTES)
    count = max(min(int(work / _LEAST_WORK), _ENOUGH_TILES), by_size)
    if min(count, n_series) < 2:
        return None
    chunks = limited([series.chunksizes[dim] for dim in dims], math.ceil(n_series / count))
    return dict(zip(dims, chunks, strict=True))


def _save(path: Path, blocks: list[np.ndarray]) -> None:
    with staged([path]) as drafts, drafts[path].open("wb") as file:
        np.savez(file, *blocks)


def _load(path: Path, number: int) -> np.ndarray:
    with np.load(path) as tile:
        return tile[f"arr_{number}"]


class TiledPart:
    def __init__(self, result: xr.DataTree, layout: Layout, path: Path) -> None:
        self._result, self._layout, self._path = result, layout, path
        self._variables = {
            key: each.chunk({dim: layout.get(dim, -1) for dim in each.dims})
            for key, each in _variables(result)
        }
        token = hashlib.sha256(repr((layout, list(self._variables))).encode()).hexdigest()[:8]
        self.tiles = {
            index: path.with_name(f"{path.stem}-{token}-{number}.npz")
            for number, index in enumerate(np.ndindex(*map(len, layout.values())))
        }
        self.missing = {index: tile for index, tile in self.tiles.items() if not tile.exists()}

    def save(self) -> None:
        """Compute the missing tiles, and make the part of them all."""
        if self.missing:
            self._compute()
        with dask.config.set(scheduler="sync"):  # a cluster may not see the tiles
            save_part(self._joined(), self._path)
        for tile in self.tiles.values():
            tile.unlink()

    def _block(self, variable: xr.Variable, index: tuple[int, ...]) -> tuple[int, ...]:
        along = dict(zip(self._layout, index, strict=True))
        return tuple(along.get(dim, 0) for dim in variable.dims)

    def _graph(self, name: str, task: Callable[[Path], Callable[..., Any]]) -> HighLevelGraph:
        """One graph for all the tiles, so that no worker waits and no input is read twice."""
        variables = self._variables.values()
        layer: dict[Any, Any] = {
            (name, *index): (task(tile), [(v.data.name, *self._block(v, index)) for v in variables])
            for index, tile in self.missing.items()
        }
        layer[name] = list(layer)
        return HighLevelGraph.from_collections(name, layer, [each.data for each in variables])

    def _compute(self) -> None:
        name = f"xtrend-tile-{self._path.stem}"
        if cluster_threads() is None:
            Delayed(name, self._graph(name, lambda tile: partial(_save, tile))).compute()
            return
        from distributed import as_completed, default_client

        tiles = {(name, *index): tile for index, tile in self.missing.items()}
        graph = self._graph(name, lambda tile: list).cull(set(tiles))
        for future in as_completed(default_client().get(graph, list(tiles), sync=False)):
            _save(tiles[future.key], future.result())
            future.release()

    def _joined(self) -> xr.DataTree:
        """Small variables are gathered in one pass; large ones are read as they are written."""
        variables = list(self._variables.values())
        small = {
            number: np.empty(each.shape, each.dtype)
            for number, each in enumerate(variables)
            if each.nbytes * len(variables) <= _JOINED_IN_MEMORY
        }
        edges = [np.cumsum((0, *sizes)) for sizes in self._layout.values()]
        for index, path in self.tiles.items():
            place = {
                dim: slice(*ends[i : i + 2])
                for dim, ends, i in zip(self._layout, edges, index, strict=True)
            }
            with np.load(path) as tile:
                for number, whole in small.items():
                    where = tuple(place.get(dim, slice(None)) for dim in variables[number].dims)
                    whole[where] = tile[f"arr_{number}"]

        joined = self._result.copy()
        for number, ((node, name), variable) in enumerate(self._variables.items()):
            data = small[number] if number in small else self._from_tiles(variable, number)
            (joined if node == "." else joined[node])[str(name)].variable.data = data
        return joined

    def _from_tiles(self, variable: xr.Variable, number: int) -> dask.array.Array:
        name = f"xtrend-untile-{self._path.stem}-{number}"
        layer: dict[Any, Any] = {
            (name, *self._block(variable, index)): (partial(_load, tile, number),)
            for index, tile in self.tiles.items()
        }
        return dask.array.Array(layer, name, variable.chunks, meta=variable.data._meta)
