"""Which values of a series are only detection limits."""

import numpy as np
import pandas as pd
import xarray as xr

from xtrend.io.errors import ReadError, listing, option, warn
from xtrend.io.formats.source import Source
from xtrend.io.keywords import ReadOptions
from xtrend.io.tables.numerals import BIAS_OF_LIMITS

# As a saved series has it.
_OWN_COLUMN = "censored"
_IS_LIMIT = {"1", "1.0", "true", "t", "yes", "y", "<", "<=", "\u2264", "nd", "u", "bdl"}
_IS_MEASURED = {"0", "0.0", "false", "f", "no", "n", "=", "", "nan", "na"}


def _marked_by(source: Source, column: str) -> xr.Variable:
    labels = source.labels(column)
    codes, distinct = pd.factorize(labels.values.ravel(), use_na_sentinel=False)
    words = [str(each).strip().lower() for each in distinct]
    if unknown := set(words) - _IS_LIMIT - _IS_MEASURED:
        raise ReadError(
            f"{column!r} holds {listing(sorted(unknown), 5)}, which may or may not mark a "
            "limit; write 1 for a limit and 0 for a measurement, or give sen_trend your own mask"
        )
    return xr.Variable(labels.dims, np.isin(words, list(_IS_LIMIT))[codes].reshape(labels.shape))


def limit_marks(source: Source, name: str, options: ReadOptions) -> xr.Variable | None:
    """True where a value is a limit, by the format or by a column; None unless that is asked."""
    companions = source.companions(name)
    if options.censored is None:
        if _OWN_COLUMN in companions:
            warn(
                f"{source.path}: {_OWN_COLUMN!r} may mark detection limits, and is not applied. "
                f"{BIAS_OF_LIMITS}; pass {option('censored', 'keep')}"
            )
        return None
    column = _OWN_COLUMN if options.censored == "keep" else options.censored
    if column in companions:
        return source.limits(name) | _marked_by(source, column)
    if options.censored != "keep":
        raise ReadError(
            f"no column {column!r} beside {name!r} to mark detection limits; pass "
            f"{option('censored', 'keep')}, or one of {listing(companions, 40)}"
        )
    return source.limits(name)
