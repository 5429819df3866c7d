"""Write files whole or not at all, and never over something that matters."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path


def check_outputs(outputs: Sequence[Path], inputs: Sequence[Path], overwrite: bool) -> None:
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise ValueError("the result, the table and the report each need a name of their own")
    for path in outputs:
        if path.is_dir():
            raise ValueError(f"{path} is a folder; name a file")
        if not path.parent.is_dir():
            raise ValueError(f"the folder {path.parent} does not exist; create it first")
        if not os.access(path.parent, os.W_OK):
            raise ValueError(f"cannot write in {path.parent}; choose another folder")
        if not path.exists():
            continue
        if any(each.exists() and path.samefile(each) for each in inputs):
            raise ValueError(f"{path} is also an input; write somewhere else")
        if not overwrite:
            raise ValueError(f"{path} exists; pass --overwrite, or choose another name")


@contextmanager
def staged(paths: Sequence[Path]) -> Iterator[dict[Path, Path]]:
    """A draft beside each path. If the block succeeds, they all take their real names."""
    drafts = {path: path.with_name(f".{path.name}.partial") for path in paths}
    try:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)  # left by a run that was killed
        yield drafts
        for draft in drafts.values():
            with draft.open("r+b") as stream:
                os.fsync(stream.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
