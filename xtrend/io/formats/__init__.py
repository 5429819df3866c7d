"""File formats. Each module has `can_open(file)` and `open_file(file)`, which gives a `Source`."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from xtrend.io.errors import ReadError
from xtrend.io.formats import delimited, geoms, netcdf
from xtrend.io.formats.source import File, Source
from xtrend.io.keywords import ReadOptions

FORMATS = (geoms, netcdf, delimited)  # the first that can open a file does


@contextmanager
def open_source(path: Path, options: ReadOptions, n_files: int = 1) -> Iterator[Source]:
    """Open a file. Whatever goes wrong while it is open becomes a ReadError that names it."""
    try:
        with ExitStack() as stack:
            file = File(path, options, n_files, stack)
            yield next(each for each in FORMATS if each.can_open(file)).open_file(file)
    except ReadError as error:
        raise ReadError(f"{path}: {error}") from error.__cause__
    except (OSError, RuntimeError, EOFError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error).partition("\n")[0]
        raise ReadError(
            f"{path}: cannot be read ({reason}); if it is truncated or damaged, fetch it again"
        ) from error
