"""The folder of finished parts that lets an interrupted run continue."""

import hashlib
import json
import re
from contextlib import suppress
from pathlib import Path

import xarray as xr

from xtrend.cli.outputs import staged
from xtrend.inputs.checks import CHECKS

NOTES_ATTRIBUTE = "part_notes"
_OWN_FILE = re.compile(r"\.?([0-9a-f]{32}(\.nc|-[0-9a-f]{8}-\d+\.npz)|seed)(\.partial)?")


class Checkpoints:
    """Each part is named by a hash of all that it depends on, so a stale one is never found."""

    def __init__(self, output: Path, *, resume: bool, overwrite: bool) -> None:
        self.folder = output.with_name(f"{output.name}.parts")
        self._resume = resume
        if self.has_parts() and not (resume or overwrite):
            raise ValueError(
                f"{self.folder} holds an unfinished run; continue it with --resume, "
                "or start again with --overwrite"
            )

    def start(self, seed: int | None) -> int:
        """Open the folder, and settle the seed: as given, else the earlier run's, else new."""
        seed_file = self.folder / "seed"
        if seed is None and self._resume and seed_file.exists():
            seed = int(seed_file.read_text())
        seed = CHECKS["seed"]("seed", seed)
        if not self._resume:
            self.remove()
        self.folder.mkdir(exist_ok=True)
        with staged([seed_file]) as drafts:
            drafts[seed_file].write_text(str(seed))
        return seed

    def path(self, *dependencies: object) -> Path:
        text = json.dumps(dependencies, sort_keys=True, default=repr)
        return self.folder / f"{hashlib.sha256(text.encode()).hexdigest()[:32]}.nc"

    def has_parts(self) -> bool:
        return any(path.suffix in (".nc", ".npz") for path in self._own_files())

    def remove(self) -> None:
        for path in self._own_files():
            path.unlink()
        with suppress(OSError):  # absent, or someone has put files of their own in it
            self.folder.rmdir()

    def _own_files(self) -> list[Path]:
        return [path for path in self.folder.glob("*") if _OWN_FILE.fullmatch(path.name)]


def save_part(result: xr.DataTree, path: Path) -> None:
    with staged([path]) as drafts:
        result.to_netcdf(drafts[path], engine="netcdf4")
