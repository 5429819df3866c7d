"""How long a record like this one must be to find a slope, and what slope this one would find."""

import itertools

import numpy as np

from xtrend.analyses.linear_trend import LinearTrend
from xtrend.analyses.variables import Variable, bootstrapped
from xtrend.arrays import Floats, Named
from xtrend.methods.bootstrap_errors import Errors
from xtrend.methods.tally import Tally
from xtrend.models.memo import memoised
from xtrend.models.regression import Regression
from xtrend.models.sampling import FEWEST_OBSERVATIONS, SPARE_OBSERVATIONS, Sampling
from xtrend.options import Options

# The record is cut into so many equal parts, whose slopes show how the error falls with length.
_PARTS = (1, 2, 4, 8)
# In years. In less, the seasonal cycle is a large part of a slope's error.
_SHORTEST_SEASONAL_PART = 3.0
# The error falls as the length to the power 1.5 in noise of short memory (Weatherhead et al. 1998,
# Journal of Geophysical Research 103, 17149-17161), and to the power 1 in 1/f noise.
_SLOWEST_FALL, _FASTEST_FALL = 1.0, 1.5


@memoised
def _rows_of_parts(sampling: Sampling) -> list[Floats]:
    """For each division that the record allows, (part, n) rows that give the slopes per year."""
    design = sampling.line.design[:, : sampling.seasonal_columns.stop]
    found = [sampling.line.solver[1:2] / sampling.span]
    for n_parts in _PARTS[1:]:
        edges = np.r_[np.searchsorted(sampling.x, np.arange(n_parts) / n_parts - 1e-9), sampling.n]
        too_short = sampling.fourier.size and sampling.span < n_parts * _SHORTEST_SEASONAL_PART
        # A part that is mostly one gap says nothing of a record of that length.
        fewest = max(design.shape[1] + SPARE_OBSERVATIONS, sampling.n / n_parts / 2)
        if too_short or np.diff(edges).min() < fewest:
            break
        rows = np.zeros((n_parts, sampling.n))
        for row, (first, stop) in zip(rows, itertools.pairwise(edges), strict=True):
            part = Regression(design[first:stop], sampling.weights[first:stop])
            row[first:stop] = part.solver[1] / sampling.span
        found.append(rows)
    return found


def _length_that_finds(
    slope: float, lengths: Floats, detectable: Floats, widening: Floats
) -> float:
    """By power laws through the slopes that are ``detectable`` at (k,) falling ``lengths``.

    ``widening`` is by how much more than that a record of each length would need on its own.
    """
    if not (slope and detectable.all()):
        return 0.0 if slope else np.inf
    log_steps = np.log(lengths[:-1] / lengths[1:])
    falls = np.clip(np.diff(np.log(detectable)) / log_steps, _SLOWEST_FALL, _FASTEST_FALL)
    falls += np.diff(np.log(widening)) / log_steps
    length, least = lengths[0], detectable[0]
    if slope <= least or not falls.size:
        fall = falls[0] if falls.size else _FASTEST_FALL
        return float(length * (least / slope) ** (1 / fall))
    for shorter, fall in zip(lengths[1:-1], falls, strict=False):
        at_shorter = least * (length / shorter) ** fall
        if slope <= at_shorter:
            return float(length * (least / slope) ** (1 / fall))
        length, least = shorter, at_shorter
    return float(length * (least / slope) ** (1 / falls[-1]))


def _is_of_percentages(variable: Variable) -> bool:
    return variable.quantity == "percent" or variable.name == "baseline"


class DetectionTime(LinearTrend):
    name = "detection_time"

    @classmethod
    def stacks(cls, options: Options) -> bool:
        return False

    @classmethod
    def stacks_gaps(cls, options: Options) -> bool:
        return False

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        return [
            *bootstrapped(
                options,
                Variable("years", "length of record that would find the sought slope", "years"),
                Variable("detectable_slope", "least slope of {} that this record finds", "slope"),
            ),
            Variable("sought_slope", "slope of {} that is to be found", "slope"),
            # A percentage would need a baseline, which has no bearing on the question.
            *(each for each in super().own_variables(options) if not _is_of_percentages(each)),
        ]

    def fit(self) -> None:
        super().fit()
        given = self.series.parameter("sought_slope")
        self.sought = self.coefficients[1] / self.sampling.span if given is None else given

    def estimates(self) -> Named:
        return super().estimates() | {"sought_slope": self.sought}

    def replicate(self, errors: Errors, tally: Tally) -> None:
        super().replicate(errors, tally)
        tally.keep("parts", errors.project(np.vstack(_rows_of_parts(self.sampling))))

    def summarise(self, tally: Tally) -> Named:
        counts = np.array([len(rows) for rows in _rows_of_parts(self.sampling)])
        of_parts = self.method.detectable(tally["parts"], self.options.power)
        detectable = np.sqrt(np.add.reduceat(of_parts**2, np.cumsum(counts) - counts) / counts)
        # Each value stands for one step, so twelve months are a year long.
        lengths = (self.sampling.span + self.sampling.median_gap) / counts
        widening = self.method.widening_of_part(1 / counts)
        years = _length_that_finds(abs(self.sought), lengths, detectable, widening)
        # No shorter record can be analysed at all.
        fewest = max(FEWEST_OBSERVATIONS, self.model.design.shape[1] + SPARE_OBSERVATIONS)
        years = max(years, fewest * lengths[0] / self.sampling.n)
        return super().summarise(tally) | {"years": years, "detectable_slope": detectable[0]}
