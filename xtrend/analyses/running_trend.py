"""Straight lines over moving windows, and whether any departs from the record's one line."""

import math

import numpy as np

from xtrend.analyses.base import Analysis
from xtrend.analyses.variables import Variable, bootstrapped, with_interval
from xtrend.arrays import Floats, Ints, Named
from xtrend.methods.bootstrap_errors import Errors
from xtrend.methods.inference import p_value
from xtrend.methods.tally import Tally
from xtrend.models.memo import memoised
from xtrend.models.noise import Noise, Signal
from xtrend.models.sampling import Sampling
from xtrend.models.seasonal import flexible_model
from xtrend.models.windows_of_time import WindowSlopes
from xtrend.options import Options, Windows
from xtrend.status import Status, UnusableSeriesError

# A window that holds nearly the whole record has the record's slope, and cannot depart from it.
_MOST_SHARE_OF_RECORD = 0.9
# Bends are plain if they hold most of the variance about the line. In fewer values than this, the
# flexible trend takes much of it by chance, so they must hold more.
_FEWEST_TO_SHOW_BENDS = 60
# Their replicates then take 0.5 MB, and working copies stay in the processor's cache.
_WINDOWS_AT_ONCE = 64


@memoised
def _window_slopes(sampling: Sampling, windows: Windows) -> WindowSlopes:
    half_lengths, centres = np.array(windows.lengths)[:, None] / 2, np.array(windows.centres)
    return WindowSlopes(
        sampling, (centres - half_lengths).ravel(), (centres + half_lengths).ravel()
    )


class RunningTrend(Analysis):
    """The noise is that of the whole record about its line, since one window says little of it.

    The test takes the largest departure of any window's slope from the record's, each in its own
    standard errors, and every replicate makes the same search.
    """

    name = "running_trend"

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        dims = ("window", "centre_year") if options.windows.are_listed else ("centre_year",)
        return [
            *with_interval(
                options,
                Variable("slope", "slope of {} over a window", "slope", dims),
                Variable("overall_slope", "slope of {} over the whole record", "slope"),
            ),
            Variable("n_in_window", "number of observations", dims=dims, dtype=np.int32),
            Variable("n_windows", "number of windows with a slope", dtype=np.int32),
            *bootstrapped(
                options,
                Variable("p_value", "two-sided p-value of a zero slope, unadjusted", dims=dims),
                Variable("p_value_constant", "p-value of one slope in all windows"),
                Variable("departure_year", "centre of the window that departs most", "year"),
                Variable("departure_window", "length of the window that departs most", "years"),
                Variable("departure_slope", "slope of the window that departs most", "slope"),
            ),
        ]

    @classmethod
    def tally_bytes(cls, options: Options, n_time: int) -> float:
        # The slopes, and a copy as batches are joined. About half of a list fits the record.
        count = math.prod(options.windows.shape) / (2 if len(options.windows.lengths) > 1 else 1)
        return super().tally_bytes(options, n_time) + 16.0 * count * options.n_boot

    def fit(self) -> None:
        series, sampling = self.series, self.sampling
        self.windows = _window_slopes(sampling, self.options.windows)
        if not self.windows.usable.size:
            raise UnusableSeriesError(Status.NO_WINDOW)
        self.flexible = sampling.checked(flexible_model(sampling))
        about_line, left = series.residuals(sampling.line), series.residuals(self.flexible)
        # What is in question is the departure from the line.
        squares = sampling.line.squares(left)
        gain = np.maximum(sampling.line.squares(about_line) - squares, 0)
        max_memory, signal = self.options.max_memory, Signal(gain, cosine=3)
        self.noise = Noise.left_by(series, sampling.line, max_memory, signal=signal)
        # For a method that takes residuals as they are, and would count plain bends as noise.
        bends_plainly = gain > squares * max(1, _FEWEST_TO_SHOW_BENDS / sampling.n)
        self.residuals = left if bends_plainly else about_line
        slopes, overall = self._slopes(series.values[:, None])
        self.slopes, self.overall = slopes[:, 0], overall[0]

    @property
    def covariate_solver(self) -> Floats:
        """Beside a flexible trend, which the covariates would otherwise absorb."""
        return self.flexible.solver[self.sampling.covariate_columns]

    def _slopes(self, values: Floats) -> tuple[Floats, Floats]:
        """The (window, column) and (column,) slopes of (n, column) values less the covariates."""
        sampling = self.sampling
        if sampling.covariates.size:
            values = values - sampling.covariates @ (self.covariate_solver @ values)
        return self.windows(values), sampling.line.solver[1] @ values / sampling.span

    def _by_window(self, values: Floats | Ints, missing: float = np.nan) -> Floats:
        """The values of the usable windows, among all."""
        shape = self.options.windows.shape
        placed = np.full((math.prod(shape), *values.shape[1:]), missing)
        placed[self.windows.usable] = values
        return placed.reshape(*shape, *values.shape[1:])

    def _beyond_rounding(self, slopes: Floats) -> Floats:
        return slopes * (np.abs(slopes) > self.series.rounding / min(self.options.windows.lengths))

    def estimates(self) -> Named:
        return {
            "slope": self._by_window(self.slopes),
            "overall_slope": self.overall,
            "n_in_window": self._by_window(self.windows.counts, 0),
            "n_windows": len(self.slopes),
        }

    def replicate(self, errors: Errors, tally: Tally) -> None:
        slopes, overall = self._slopes(errors.values)
        tally.keep("slope", slopes)
        tally.keep("overall", overall)

    def _of_some_windows(self, part: slice, deviations: Floats) -> Named:
        """Their limits and p-values, from their (window, replicate) deviations."""
        slopes = self.slopes[part]
        results = self.method.interval("slope", slopes, deviations)
        return results | {"p_value": self.method.p_value(self._beyond_rounding(slopes), deviations)}

    def _test(self, parts: list[slice], deviations: Floats, overall: Floats) -> Named:
        """Of one slope, from the (window, replicate) and (replicate,) deviations."""
        is_tested = self.windows.counts <= _MOST_SHARE_OF_RECORD * self.sampling.n
        if not is_tested.any():
            return {}
        inverse_errors, largest = np.zeros(len(deviations)), np.zeros(len(overall))
        for part in parts:
            departures = np.abs(deviations[part] - overall)
            errors = np.sqrt(np.einsum("wb,wb->w", departures, departures) / len(overall))
            np.divide(is_tested[part], errors, out=inverse_errors[part], where=errors > 0)
            departures *= inverse_errors[part, None]
            largest = np.maximum(largest, departures.max(axis=0))
        observed = np.abs(self._beyond_rounding(self.slopes - self.overall)) * inverse_errors
        most = int(observed.argmax())
        windows = self.options.windows
        length, centre = divmod(int(self.windows.usable[most]), len(windows.centres))
        return {
            "p_value_constant": p_value(observed[most], largest),
            "departure_year": windows.centres[centre],
            "departure_window": windows.lengths[length],
            "departure_slope": self.slopes[most],
        }

    def summarise(self, tally: Tally) -> Named:
        deviations, overall = tally["slope"], tally["overall"]
        starts = range(0, len(deviations), _WINDOWS_AT_ONCE)
        parts = [slice(first, first + _WINDOWS_AT_ONCE) for first in starts]
        found = [self._of_some_windows(part, deviations[part]) for part in parts]
        return {
            **{
                name: self._by_window(np.concatenate([each[name] for each in found]))
                for name in found[0]
            },
            **self.method.interval("overall_slope", self.overall, overall),
            **self._test(parts, deviations, overall),
        }
