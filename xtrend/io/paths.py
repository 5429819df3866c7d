"""Find the files that the user means."""

import glob
import os
import re
from collections.abc import Iterable
from pathlib import Path

import xarray as xr

from xtrend.io.errors import NotDataError, ReadError, collected_warnings, listing, warn
from xtrend.io.formats import open_source
from xtrend.io.keywords import ReadOptions

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

# In a folder these are taken unseen, so that a damaged one is an error and not passed over.
_DATA = re.compile(r".*\.(nc4?|cdf|h5|hdf5?|he5|csv|tsv|txt|dat|nas|ict|dly)(\.gz)?", re.I)
_NEVER_DATA = re.compile(r".*(~|\.(bak|old|orig|tmp|part|crdownload|log|md|html?|json|py|r))", re.I)


def _is_store(folder: Path) -> bool:
    return any((folder / name).is_file() for name in ("zarr.json", ".zgroup"))


def expand_paths(paths: Paths, options: ReadOptions) -> list[Path]:
    """Files, folders and glob patterns as a list of files, each once."""
    if isinstance(paths, xr.DataArray | xr.Dataset | dict):  # their keys would pass for paths
        raise TypeError(
            f"paths must be files, folders or patterns, or one DataFrame, not a "
            f"{type(paths).__name__}; make a DataFrame of it, or use .awb on an xarray object"
        )
    found: dict[Path, Path] = {}
    for entry in [paths] if isinstance(paths, str | os.PathLike) else paths:
        if not isinstance(entry, str | os.PathLike):
            raise TypeError(
                "paths must be files, folders or patterns, or one DataFrame, not a list of "
                f"{type(entry).__name__}; join several frames with pandas.concat"
            )
        path = Path(entry).expanduser()
        if path.is_dir() and not _is_store(path):
            matches = _data_in(path, options)
        elif os.path.lexists(path):
            matches = [path]
        else:
            matches = [Path(name) for name in sorted(glob.glob(str(path), recursive=True))]
            matches = [match for match in matches if not match.is_dir() or _is_store(match)]
        if not matches:
            raise FileNotFoundError(f"no data file found at {entry}")
        for match in matches:
            found.setdefault(match.resolve(), match)
    if not found:
        raise FileNotFoundError("no files were given")
    return list(found.values())


def _data_in(folder: Path, options: ReadOptions) -> list[Path]:
    """Whatever holds data. Hidden files, Excel's locks and the command's parts go unmentioned."""
    children = [c for c in sorted(folder.iterdir()) if not re.match(r"\.|~\$|.*\.parts$", c.name)]
    is_data = {child: _holds_data(child, options) for child in children}
    if others := [child.name + "/" * child.is_dir() for child in children if not is_data[child]]:
        warn(f"{folder}: passed over {listing(others)}; name any that is to be read")
    return [child for child in children if is_data[child]]


def _holds_data(path: Path, options: ReadOptions) -> bool:
    if path.is_dir():
        return _is_store(path)
    if _DATA.fullmatch(path.name) or _NEVER_DATA.fullmatch(path.name) or not path.is_file():
        return bool(_DATA.fullmatch(path.name))
    try:
        with collected_warnings(), open_source(path, options) as source:
            return bool(source.series_names())
    except ReadError as error:
        return not isinstance(error, NotDataError)
