"""From a chunk of raw arrays to clean series, grouped by when they were observed."""

from collections.abc import Iterator, Mapping

import numpy as np

from xtrend.arrays import Bools, Floats, Ints, Named
from xtrend.engine.groups import Group, Placement, alike, gappy_stacks
from xtrend.engine.shared_times import SharedTimes
from xtrend.fills import holds_suspect_fill
from xtrend.methods.multipliers import multipliers_of
from xtrend.models.completeness import coverage
from xtrend.models.directions import unwrapped_rows
from xtrend.models.outliers import far_outliers
from xtrend.models.sampling import FEWEST_OBSERVATIONS, Reference, Sampling
from xtrend.options import Options
from xtrend.status import Status, UnusableSeriesError

VALUES, YEARS, SIGMA, NOISE = "values", "years", "sigma", "noise"
CENSORED = "censored"
FIRST_MONTH, LAST_MONTH = "first month", "last month"
COVARIATE, PARAMETER, HEIGHT = "covariate ", "parameter ", "height "
"""Names, and prefixes of names, of the arrays of a chunk."""

_LARGEST_VALUE = 1e100  # beyond it, or its inverse, sums of squares overflow or vanish

Chunk = Mapping[str, Floats]
"""Arrays that broadcast against the values, which have time on their last axis."""


class Cleaner:
    """Yields the usable series of a chunk in groups, and fills in ``record`` as it goes."""

    def __init__(self, chunk: Chunk, options: Options, *, stacks_gaps: bool = False) -> None:
        self._options, self._stacks_gaps = options, stacks_gaps and not options.covariates
        shape = chunk[VALUES].shape
        self.n_series, self.n_time = int(np.prod(shape[:-1])), shape[-1]
        self._arrays = {name: self._as_rows(array, shape) for name, array in chunk.items()}
        self._parameters = {
            name.removeprefix(PARAMETER): np.broadcast_to(array[:, 0], self.n_series)
            for name, array in self._arrays.items()
            if name.startswith(PARAMETER)
        }
        self._shared_reference: Reference | None = None
        if options.reference and len(self._arrays[NOISE]) == 1:
            self._shared_reference = self._reference_of(0)
        counts = ["n_obs", "n_duplicates", "n_unsorted", "n_infinite", "harmonics", "status"]
        counts += ["months_observed", "hours_change", "daily_harmonics", "n_invalid"]
        self.record: Named = {name: np.zeros(self.n_series, int) for name in counts}
        for name in ("first_year", "last_year", "gamma", "step", "outlier", "completeness"):
            self.record[name] = np.full(self.n_series, np.nan)

    @staticmethod
    def _as_rows(array: Floats, shape: tuple[int, ...]) -> Floats:
        """A row for each series, or one row if they all share it."""
        if array.size > array.shape[-1]:
            array = np.broadcast_to(array, (*shape[:-1], array.shape[-1]))
        return np.ascontiguousarray(array, dtype=float).reshape(-1, array.shape[-1])

    def _of(self, name: str, rows: slice) -> Floats:
        array = self._arrays[name]
        return array if len(array) == 1 else array[rows]

    def _reference_of(self, row: int) -> Reference | None:
        axis = self._options.reference
        if axis is None:
            return None
        if self._shared_reference:
            return self._shared_reference
        values = self._arrays[NOISE][row]
        if self._options.log:  # leaving out those that have no logarithm would shrink the noise
            values = np.full_like(values, np.nan) if (values <= 0).any() else np.log(values)
        return Reference(values, axis)

    def _axis(self, years: Floats) -> SharedTimes:
        return SharedTimes(years, self._options.calendar, self._options.time_zone)

    def __iter__(self) -> Iterator[Group]:
        one_by_one = SIGMA in self._arrays or any(
            len(array) > 1
            for name, array in self._arrays.items()
            if name == YEARS or name.startswith(COVARIATE)
        )
        shared_axis = self._axis(self._arrays[YEARS][0]) if len(self._arrays[YEARS]) == 1 else None
        step = 1 if one_by_one else max(self.n_series, 1)
        for first in range(0, self.n_series, step):
            rows = slice(first, first + step)
            yield from self._groups(rows, shared_axis or self._axis(self._of(YEARS, rows)[0]))

    def _groups(self, rows: slice, axis: SharedTimes) -> Iterator[Group]:
        record = {name: column[rows] for name, column in self.record.items()}
        raw, years = self._arrays[VALUES][rows], self._of(YEARS, rows)[0]
        present = np.isfinite(raw)
        record["n_infinite"][:] = np.count_nonzero(np.isinf(raw), axis=1)
        if valid := self._options.valid_range:
            invalid = present & ((raw < valid.low) | (raw > valid.high))
            record["n_invalid"][:] = np.count_nonzero(invalid, axis=1)
            if valid.applies:
                present &= ~invalid
        if not axis.is_clean:
            present &= np.isfinite(years)
            latest = np.maximum.accumulate(np.where(present, years, -np.inf), axis=1)
            record["n_unsorted"][:] = np.count_nonzero(present & (years < latest), axis=1)
        if record["n_infinite"].any() or record["n_invalid"].any() or not axis.is_clean:
            raw = np.where(present, raw, np.nan)

        filled = holds_suspect_fill(raw)
        raw, wraps = unwrapped_rows(raw, axis.order, self._options.full_turn)
        weights, bad_sigma = self._weights(rows, present)
        values = axis.means(raw, weights)
        observed = present if axis.is_clean else np.isfinite(values)
        n_obs = record["n_obs"]
        n_obs[:] = np.count_nonzero(observed, axis=1)
        record["n_duplicates"][:] = np.count_nonzero(present, axis=1) - n_obs
        if not n_obs.any():
            record["status"][:] = Status.EMPTY
            return
        last = observed.shape[1] - 1 - observed[:, ::-1].argmax(axis=1)
        record["first_year"][:] = np.where(n_obs, axis.times[observed.argmax(axis=1)], np.nan)
        record["last_year"][:] = np.where(n_obs, axis.times[last], np.nan)
        incomplete, held = np.zeros(len(n_obs), bool), n_obs > 0  # skips masked cells
        record["completeness"][held], incomplete[held] = self._completeness(axis, observed[held])
        low, high = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
        size = np.maximum(np.abs(low), np.abs(high))
        faults = {
            Status.EMPTY: n_obs == 0,
            Status.SUSPECT_FILL: filled,
            Status.WRAPS: wraps,
            Status.MIXED_HEIGHTS: self._mixes_heights(rows, present),
            Status.NOT_POSITIVE: (raw <= 0).any(axis=1) if self._options.log else False,
            Status.BAD_SIGMA: bad_sigma,
            Status.INCOMPLETE: incomplete,
            Status.TOO_SHORT: n_obs < FEWEST_OBSERVATIONS,
            Status.CONSTANT: high / 2 - low / 2 <= 1e-15 * size,
            Status.OUT_OF_RANGE: (size > _LARGEST_VALUE) | (size < 1 / _LARGEST_VALUE),
        }
        record["status"][:] = np.select(np.broadcast_arrays(*faults.values()), list(faults))
        record["outlier"][:] = far_outliers(raw)
        if self._options.log:
            values = np.log(np.where(values > 0, values, np.nan))
        censored = self._censored(rows, axis, present)

        # At a repeated time, a series' covariate is the mean over its own rows.
        usable = np.flatnonzero(record["status"] == Status.OK)
        sets = alike(present if self._options.covariates else observed, usable)
        is_stacked = np.zeros(len(values), bool)
        if self._stacks_gaps:
            for members, stack in gappy_stacks(axis.times, observed, sets, self._options):
                is_stacked[members] = True
                self._record(record, members, stack)
                placement = Placement(axis.order, axis.place, stack.spanned[:, axis.place])
                chosen = np.where(stack.present, values[members], 0.0)
                yield Group(
                    rows.start + members,
                    stack,
                    placement,
                    chosen,
                    self._parameters,
                    self._reference_of,
                )
        for members in (each[~is_stacked[each]] for each in sets if not is_stacked[each].all()):
            times = np.flatnonzero(observed[members[0]])
            try:
                sampling = self._sampling(
                    rows, axis, times, weights[members[0]], values[members[0]]
                )
            except UnusableSeriesError as error:
                record["status"][members] = error.status
                continue
            self._record(record, members, sampling)
            spanned = slice(*np.searchsorted(axis.place, [times[0], times[-1] + 1]))
            placement = Placement(axis.order[spanned], axis.place[spanned] - times[0])
            chosen = values[members]
            chosen = chosen if len(times) == len(axis.times) else chosen[:, times]
            yield Group(
                rows.start + members,
                sampling,
                placement,
                chosen,
                self._parameters,
                self._reference_of,
                None if censored is None else censored[np.ix_(members, times)],
            )

    def _censored(self, rows: slice, axis: SharedTimes, present: Bools) -> Bools | None:
        """(series, time) where a value is a limit. So is a mean that holds one."""
        if CENSORED not in self._arrays:
            return None
        return axis.sums(self._of(CENSORED, rows) * present) > 0

    def _completeness(self, axis: SharedTimes, observed: Bools) -> tuple[Floats, Bools]:
        """Of each series, and whether it falls short of ``min_completeness``."""
        first, last = (int(self._arrays[name].item()) for name in (FIRST_MONTH, LAST_MONTH))
        covered = coverage(axis.stamps, observed, (first, last))
        least = self._options.min_completeness
        short = np.zeros(len(observed), bool) if least is None else covered.is_incomplete(least)
        return covered.whole, short

    def _record(self, record: Named, members: Ints, sampling: Sampling) -> None:
        record["harmonics"][members] = sampling.annual.harmonics
        record["months_observed"][members] = sampling.months_observed
        record["hours_change"][members] = sampling.hours_change
        record["daily_harmonics"][members] = sampling.daily.harmonics
        multipliers = multipliers_of(sampling, self._options)
        record["gamma"][members], record["step"][members] = multipliers.gamma, multipliers.step

    def _mixes_heights(self, rows: slice, present: Bools) -> Bools:
        """Several intakes in one series would pass for noise, or for a trend."""
        mixed = np.zeros(len(present), bool)
        for name in self._arrays:
            if name.startswith(HEIGHT):
                used = np.where(present, self._of(name, rows), np.nan)
                mixed |= np.fmin.reduce(used, axis=1) < np.fmax.reduce(used, axis=1)
        return mixed

    def _weights(self, rows: slice, present: Bools) -> tuple[Floats | Bools, Bools]:
        """Of each raw value, and for each series whether its sigma is unusable."""
        if SIGMA not in self._arrays:
            return present, np.zeros(len(present), bool)
        sigma = np.broadcast_to(self._of(SIGMA, rows), present.shape)
        usable = present & (sigma > 0) & (sigma < _LARGEST_VALUE)
        least = sigma.min(where=usable, initial=np.inf)
        ratio = np.divide(least, sigma, out=1.0 * present, where=usable)
        filled = holds_suspect_fill(np.where(usable, sigma, np.nan))
        return ratio**2, filled | (present & ~usable).any(axis=1)

    def _sampling(
        self, rows: slice, axis: SharedTimes, times: Ints, weights: Floats, values: Floats
    ) -> Sampling:
        covariates = np.empty((len(times), len(self._options.covariates)))
        for column, name in enumerate(self._options.covariates):
            covariates[:, column] = axis.means(self._of(COVARIATE + name, rows)[0], weights)[times]
        if covariates.size and holds_suspect_fill(covariates.T).any():
            raise UnusableSeriesError(Status.MISSING_COVARIATE)
        merged = axis.sums(weights)[times] if SIGMA in self._arrays else np.ones(len(times))
        if self._options.log and SIGMA in self._arrays:  # the logarithm's error is sigma / value
            merged = merged * np.exp(2 * (values[times] - values[times].max()))
        grid = axis.times[times[0] : times[-1] + 1]
        return Sampling(grid, times - times[0], merged, covariates, self._options)
