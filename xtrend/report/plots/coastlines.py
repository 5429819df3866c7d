"""Coastlines from what cartopy has on disk. Its own would download, and hang or fail offline."""

import functools
from pathlib import Path
from typing import Any

import cartopy
import numpy as np
import shapely
from cartopy.io import Downloader, shapereader
from contourpy import contour_generator
from matplotlib.image import imread

_COAST_BLUENESS = 0.16  # blue less red, halfway between sea and land in cartopy's picture
_MIN_TRACED_EXTENT = 8  # degrees across a map; the picture has only two points a degree


def _shapefiles_on_disk(scale: str) -> list[Path]:
    source = Downloader.from_config(("shapefiles", "natural_earth", scale, "physical", "coastline"))
    request = {
        "config": cartopy.config,
        "category": "physical",
        "name": "coastline",
        "resolution": scale,
    }
    paths = (source.pre_downloaded_path(request), source.target_path(request))
    return [path for path in paths if path and path.is_file()]


@functools.cache
def _read_shapefile(path: Path) -> tuple[Any, ...]:
    try:
        return tuple(shapereader.Reader(path).geometries())
    except Exception:  # a broken download fails in as many ways as there are readers
        return ()


@functools.cache
def _trace_from_picture() -> tuple[Any, ...]:
    """From the Natural Earth picture that comes with cartopy."""
    folder = Path(cartopy.config["repo_data_dir"], "raster", "natural_earth")
    path = folder / "50-natural-earth-1-downsampled.png"
    if not path.is_file():
        return ()
    picture = imread(path)[::-1]
    n_rows, n_columns = picture.shape[:2]
    lat = np.linspace(-90, 90, n_rows, endpoint=False) + 90 / n_rows
    lon = np.linspace(-180, 180, n_columns, endpoint=False) + 180 / n_columns
    blueness = picture[..., 2] - picture[..., 0]
    lines = contour_generator(lon, lat, blueness).lines(_COAST_BLUENESS)
    return tuple(shapely.LineString(line) for line in lines)


def _scales_by_preference(degrees: float) -> tuple[str, ...]:
    """The one that suits the map, then finer ones, then coarser ones."""
    if degrees > 90:  # more than a continent
        return ("110m", "50m", "10m")
    if degrees > 15:  # more than a country
        return ("50m", "10m", "110m")
    return ("10m", "50m", "110m")


def coastlines(degrees: float) -> tuple[Any, ...]:
    """Return the coastlines that best suit a map, as shapely geometries in degrees.

    Parameters
    ----------
    degrees : float
        The map's longer side.
    """
    for scale in _scales_by_preference(degrees):
        for path in _shapefiles_on_disk(scale):
            if lines := _read_shapefile(path):
                return lines
    return _trace_from_picture() if degrees >= _MIN_TRACED_EXTENT else ()
