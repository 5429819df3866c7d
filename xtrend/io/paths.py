"""Find the files that the user means."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

_SUFFIXES: tuple[str, ...] = (".nc", ".nc4", ".cdf", ".h5", ".hdf5", ".he5", ".hdf")
_SUFFIXES += (".csv", ".tsv", ".txt", ".dat", ".csv.gz", ".txt.gz")


def expand_paths(paths: Paths) -> list[Path]:
    """Files, folders and glob patterns as a list of files, each once."""
    found: dict[Path, Path] = {}
    for entry in [paths] if isinstance(paths, str | os.PathLike) else paths:
        path = Path(entry).expanduser()
        if path.is_dir():
            matches = [
                child
                for child in sorted(path.iterdir())
                if child.name.lower().endswith(_SUFFIXES) and not child.name.startswith(".")
            ]
        elif os.path.lexists(path):
            matches = [path]
        else:
            matches = [Path(name) for name in sorted(glob.glob(str(path), recursive=True))]
        matches = [match for match in matches if not match.is_dir()]
        if not matches:
            raise FileNotFoundError(f"no data file found at {entry}")
        for match in matches:
            found.setdefault(match.resolve(), match)
    if not found:
        raise FileNotFoundError("no files were given")
    return list(found.values())
