"""The observations of one station, whatever file they came from."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Record:
    station: str
    is_named: bool
    """False when the label is merely the name of the file."""
    origin: str
    latitude: float
    longitude: float
    time: NDArray
    values: NDArray
    uncertainty: NDArray | None = None
    censored: NDArray | None = None
    """Whether each value is a detection limit."""
    height: NDArray | None = None
    scales: tuple[str, ...] = ()
    identifier: str = ""
    """The archive's number for the station, where the label is only its name."""

    def take(self, index: NDArray) -> "Record":
        """The observations that a mask or an index picks."""
        return replace(
            self,
            time=self.time[index],
            values=self.values[index],
            uncertainty=None if self.uncertainty is None else self.uncertainty[index],
            censored=None if self.censored is None else self.censored[index],
            height=None if self.height is None else self.height[index],
        )

    def span(self) -> tuple | None:
        """The first and last time with a value."""
        time = self.time[np.isfinite(self.values)]
        return (time.min(), time.max()) if time.size else None


def any_overlap(records: list[Record]) -> bool:
    """Whether the periods of any two records share a moment."""
    spans = sorted(filter(None, (record.span() for record in records)))
    return any(later[0] <= earlier[1] for earlier, later in pairwise(spans))
