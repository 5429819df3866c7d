"""The checked options of a call, as every layer below the accessor sees them."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

Kernel = Literal["epanechnikov", "uniform", "quartic", "cosine"]
Residuals = Literal["null", "alternative"]
Seasonal = Literal["two_stage", "joint"]
Kind = Literal["min", "max"]
Direction = Literal["increasing", "decreasing"]
Within = Literal["month", "season"]
Baseline = Literal["mean", "start"] | float | tuple[float, float]
Seasons = tuple[tuple[str | int, tuple[int, ...]], ...]
"""The label of each, and its months from 1 to 12."""
BasisFunction = Callable[[Any], Any]

AUTO_HARMONICS = 3
DEFAULT_BANDWIDTHS = tuple(round(0.01 + 0.005 * i, 3) for i in range(49))


class ValidRange(NamedTuple):
    """The values that the data declare possible."""

    low: float
    high: float
    applies: bool
    """False if the data may have been converted since, so that values beyond it are kept."""


@dataclass(frozen=True, eq=False)
class ReferenceAxis:
    """The times of ``noise=``: sorted decimal years, and the calendar that they came from."""

    years: Any
    calendar: str
    values_per_series: int
    """How many of its values each series brings to a task; 0 if all share them."""


class Windows(NamedTuple):
    """Those of ``running_trend``, in years: each of the lengths about each of the centres."""

    lengths: tuple[float, ...] = ()
    centres: tuple[float, ...] = ()
    are_listed: bool = False
    """Whether the lengths get a dimension of their own."""

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.lengths), len(self.centres))[not self.are_listed :]


_NO_WINDOWS = Windows()


@dataclass(frozen=True)
class Options:
    """What is the same for every series. The rest travels in ``Series.parameters``."""

    calendar: str = "decimal years"
    time_zone: datetime.tzinfo | None = None
    valid_range: ValidRange | None = None
    min_completeness: float | None = None
    full_turn: float | None = None
    """The value at which the data wrap, if they are angles or days of the year."""
    true_zero: bool = True
    """Whether percentages of the data's own level mean anything."""
    harmonics: int | Literal["auto"] = "auto"
    covariates: tuple[str, ...] = ()
    n_boot: int = 0
    alpha: float = 0.05
    seed: int = 0
    method: str = "awb"
    max_memory: float | None = None
    """In years; infinite for "span", and None for "auto"."""
    reference: ReferenceAxis | None = None
    theta: float = 0.1
    gamma: float | None = None
    step: float | None = None
    steps_by_visit: bool = True
    """Whether the default ``step`` passes over the gaps within bursts of observations."""
    replicate_chunks: int | None = None
    components: bool = True
    keep_replicates: bool = False
    intervals: tuple[str, ...] | None = None
    """The estimates that get limits; None for all."""
    progress: bool | None = None
    baseline: Baseline = "mean"
    baseline_months: tuple[int | None, int | None] = (None, None)
    """The first and last month of a period, counted from year 0; None at an open end."""
    trim: float = 0.1
    residuals: Residuals = "null"
    n_breaks: int = 1
    bandwidths: tuple[float, ...] = DEFAULT_BANDWIDTHS
    leave_out: int | Literal["auto"] = "auto"
    leave_out_years: float = 0.0
    kernel: Kernel = "epanechnikov"
    degree: int = 0
    seasonal: Seasonal = "two_stage"
    kind: Kind = "min"
    after: Kind | None = None
    direction: Direction = "increasing"
    shape: int | tuple[BasisFunction, ...] = 1
    q: tuple[float, ...] = ()
    by: Seasons = ()
    with_slope: bool = True
    n_shifts: int = 1
    log: bool = False
    within: Within | None = None
    has_limits: bool = False
    """Whether a mask says which values are detection limits."""
    windows: Windows = _NO_WINDOWS
    power: float = 0.9

    @property
    def most_harmonics(self) -> int:
        return AUTO_HARMONICS if self.harmonics == "auto" else self.harmonics
