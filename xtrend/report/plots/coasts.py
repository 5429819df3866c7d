"""Coastlines from what cartopy has on disk. Its own would download, and hang or fail offline."""

import functools
from pathlib import Path
from typing import Any

import cartopy
import numpy as np
import shapely
from cartopy.io import Downloader, shapereader

_SEA = 0.16  # blue less red, halfway between sea and land in cartopy's picture of the Earth
_SMALLEST_TRACED = 8  # degrees across a map; the picture has two points a degree


def _on_disk(scale: str) -> list[Path]:
    source = Downloader.from_config(("shapefiles", "natural_earth", scale, "physical", "coastline"))
    which = {"config": cartopy.config, "category": "physical", "name": "coastline"}
    which["resolution"] = scale
    paths = (source.pre_downloaded_path(which), source.target_path(which))
    return [path for path in paths if path and path.is_file()]


@functools.cache
def _read(path: Path) -> tuple[Any, ...]:
    try:
        return tuple(shapereader.Reader(path).geometries())
    except Exception:  # a broken download fails in as many ways as there are readers
        return ()


@functools.cache
def _traced() -> tuple[Any, ...]:
    """From the Natural Earth picture that comes with cartopy."""
    from contourpy import contour_generator
    from matplotlib.image import imread

    folder = Path(cartopy.config["repo_data_dir"], "raster", "natural_earth")
    if not (path := folder / "50-natural-earth-1-downsampled.png").is_file():
        return ()
    picture = imread(path)[::-1]
    lat, lon = (
        np.linspace(-half, half, n, endpoint=False) + half / n
        for half, n in zip((90, 180), picture.shape, strict=False)
    )
    lines = contour_generator(lon, lat, picture[..., 2] - picture[..., 0]).lines(_SEA)
    return tuple(map(shapely.LineString, lines))


def coastlines(degrees: float) -> tuple[Any, ...]:
    """The lines that best suit a map this many degrees across."""
    scales = ["110m", "50m", "10m"]
    suited = 0 if degrees > 90 else 1 if degrees > 15 else 2
    for scale in scales[suited:] + scales[:suited][::-1]:
        for path in _on_disk(scale):
            if lines := _read(path):
                return lines
    return _traced() if degrees >= _SMALLEST_TRACED else ()
