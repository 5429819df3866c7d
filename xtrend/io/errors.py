"""What the readers raise and warn."""

import shlex
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

# The remedy for every valid file whose format or layout the reader does not know.
WAY_IN = "load it into a pandas DataFrame and pass that to xtrend.open_series, or save that as CSV"


class ReadError(ValueError):
    """A file cannot be read without guessing, or files do not belong together."""


class NotDataError(ReadError):
    """A file shows no sign of holding a time series."""


class ReadWarning(UserWarning):
    """The reader changed, dropped or doubts something that could affect a trend."""


def warn(message: str) -> None:
    warnings.warn(message, ReadWarning, stacklevel=2)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """A list that holds, once the block ends, what it warned the user about."""
    notes: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", UserWarning)
        yield notes
    notes.extend(dict.fromkeys(" ".join(str(each.message).split()) for each in caught))


def listing(items: Iterable[object], limit: int = 12) -> str:
    """Items for a one-line message, cut short after `limit`."""
    names = [str(item) for item in items]
    more = f" and {len(names) - limit} more" if len(names) > limit else ""
    return ", ".join(names[:limit]) + more


def option(name: str, value: object = None) -> str:
    """Name an option for both kinds of user: as a keyword and as a command-line flag."""
    flag = "--var" if name == "variable" else "--" + name.replace("_", "-")
    if value is None:
        return f"{name}= ({flag})"
    typed = ",".join(value) if isinstance(value, list) else str(value)
    return f"{name}={value!r} ({flag} {shlex.quote(typed)})"
