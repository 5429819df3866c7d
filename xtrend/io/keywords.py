"""The reading options, checked once and handed around as one object."""

import codecs
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

Quality = Literal["valid", "background", "all"]
HeightRule = Literal["auto", "split", "merge"]
Average = Literal["daily", "monthly"]
DecimalMark = Literal[".", ","]


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `open_series`, which documents them."""

    quality: Quality = "valid"
    select: Mapping[str, Any] | None = None
    fill_values: float | Sequence[float] = ()
    missing: Sequence[str] = ()
    intake_height: HeightRule | float = "auto"
    average: Average | None = None
    uncertainty: str | None = None
    censored: str | None = None
    units: str | None = None
    station: str | None = None
    station_column: str | None = None
    time_column: str | None = None
    date_format: str | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    columns: Sequence[str] | None = None
    group: str | None = None
    sheet: str | int | None = None

    def __post_init__(self) -> None:
        self._require("quality", get_args(Quality))
        self._require("average", (*get_args(Average), None))
        self._require("decimal", (*get_args(DecimalMark), None))
        if not isinstance(self.intake_height, Real):
            self._require("intake_height", get_args(HeightRule), " or a height")
        if np.asarray(self.fill_values).dtype.kind not in "fiu":
            raise ValueError(f"fill_values must be numbers, not {self.fill_values!r}")
        words = [self.missing] if isinstance(self.missing, str) else self.missing
        if not isinstance(words, Collection) or not all(isinstance(each, str) for each in words):
            raise ValueError(
                f"missing must be words, as in ('M', 'No data'), not {self.missing!r}; "
                "numbers go in fill_values"
            )
        object.__setattr__(self, "missing", tuple(word.strip() for word in words))
        if not isinstance(self.censored, str | None):
            raise ValueError(f"censored must be 'keep' or a column's name, not {self.censored!r}")
        if self.censored and self.average:
            raise ValueError(
                "a mean of values and detection limits is neither; leave out average, since "
                "sen_trend takes the samples as they are"
            )
        if not isinstance(self.select, Mapping | None):
            raise ValueError("select must map names to the values to keep, as in {'flag': [0, 1]}")
        names = () if self.columns is None else self.columns
        if isinstance(names, str) or not all(isinstance(name, str) for name in names):
            raise ValueError("columns must be a list of names, as in ['year', 'month', 'co2']")
        if self.columns is not None:
            object.__setattr__(self, "columns", tuple(names))
        try:
            codecs.lookup(self.encoding or "utf-8")
        except LookupError:
            raise ValueError(
                f"unknown encoding {self.encoding!r}; pass one such as 'cp1252' or 'utf-16'"
            ) from None

    @property
    def fill_numbers(self) -> list[float]:
        """A word such as "-999" counts as its number, so that it matches -999.0 too."""
        numbers = pd.to_numeric(np.array(self.missing, object), errors="coerce").astype(float)
        return [*np.atleast_1d(self.fill_values).tolist(), *numbers[np.isfinite(numbers)].tolist()]

    def _require(self, name: str, choices: tuple[object, ...], alternative: str = "") -> None:
        value = getattr(self, name)
        if value not in choices:
            allowed = ", ".join(map(repr, choices))
            raise ValueError(f"{name} must be one of {allowed}{alternative}, not {value!r}")
