"""File formats. Each module has `can_open(file)` and `open_file(file)`, which gives a `Source`."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from xtrend.io.errors import ReadError
from xtrend.io.formats import (
    agage,
    delimited,
    ebas,
    foreign,
    geoms,
    ghcn_daily,
    icos,
    nasa_ames,
    netcdf,
    usgs,
    wdcgg,
    workbook,
    woudc,
    zarr_store,
)
from xtrend.io.formats.source import File, Source
from xtrend.io.keywords import ReadOptions

# The first that can open a file does. Those that look at bytes precede those that read text.
FORMATS = (
    zarr_store,
    geoms,
    netcdf,
    workbook,
    foreign,
    ebas,
    nasa_ames,
    wdcgg,
    icos,
    woudc,
    agage,
    ghcn_daily,
    usgs,
    delimited,
)


@contextmanager
def open_source(
    path: Path, options: ReadOptions, variable: str | None = None, n_files: int = 1
) -> Iterator[Source]:
    """Open a file. Whatever goes wrong while it is open becomes a ReadError that names it."""
    try:
        with ExitStack() as stack:
            file = File(path, options, variable, n_files, stack)
            yield next(each for each in FORMATS if each.can_open(file)).open_file(file)
    except ReadError as error:
        raise type(error)(f"{path}: {error}") from error.__cause__
    except (PermissionError, FileNotFoundError) as error:
        raise ReadError(f"{path}: cannot be opened ({error.strerror or error})") from error
    except MemoryError:
        raise ReadError(f"{path}: too large for the memory; split it into several files") from None
    except (OSError, RuntimeError, EOFError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error).partition("\n")[0]
        raise ReadError(
            f"{path}: cannot be read ({reason}); if it is truncated or damaged, fetch it again"
        ) from error
