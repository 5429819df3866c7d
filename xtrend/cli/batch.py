"""Run a batch: survey the files, compute the parts that are missing, write the outputs."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

import xarray as xr

from xtrend._version import __version__
from xtrend.cli.checkpoints import NOTES_ATTRIBUTE, Checkpoints, save_part
from xtrend.cli.finish import Outcome, check_fdr, p_values_of, write_outputs
from xtrend.cli.interval_names import IntervalNames
from xtrend.cli.outputs import check_outputs
from xtrend.cli.parts import lazy_result, read_covariates, read_group, read_noise
from xtrend.cli.settings import Settings
from xtrend.cli.survey import Survey, station_groups, survey_files
from xtrend.inputs.checks import CHECKS
from xtrend.inputs.selection import MONTHS_OF_WHOLE
from xtrend.io import ReadError
from xtrend.io.errors import collected_warnings
from xtrend.io.formats.source import fingerprint

if TYPE_CHECKING:
    from xtrend.cli.tiles import TiledPart

# Their result for one station depends on the others.
_NEED_ALL_STATIONS = ("compare_trends",)
# Larger results go from the workers straight to disk.
_MAX_BYTES_IN_MEMORY = 256 * 2**20
_Pending = tuple[Path, "xr.DataTree | TiledPart"]


@dataclass(frozen=True)
class Task:
    """One reading of some files, and the part that each analysis makes of it."""

    variable: str
    paths: Sequence[Path]
    ragged: bool
    months: tuple[int, int] | None
    """The first and last of all stations, if these are only some and ``between`` is open."""
    parts: dict[str, Path]


def run_batch(settings: Settings) -> Outcome:
    check_outputs(settings.outputs, settings.inputs, settings.overwrite)
    if settings.fdr is not None:
        CHECKS["alpha"]("--fdr", settings.fdr)
    checkpoints = Checkpoints(settings.output, resume=settings.resume, overwrite=settings.overwrite)
    with _scheduler(settings) as n_workers:
        with collected_warnings() as notes:
            covariates = read_covariates(settings.covariates)
        paths = _progress(settings.paths, "reading", "file", settings)
        survey = survey_files(paths, settings.variables, settings.reading)
        outcome = Outcome(survey.skipped, [*settings.notes, *notes])
        seed = checkpoints.start(settings.options.get("seed"))
        try:
            tasks = list(_plan(survey, settings, seed, checkpoints))
            pending = _set_up(tasks, settings, seed, covariates, outcome)
            _compute(pending, n_workers, settings.progress if len(tasks) == 1 else False)
            parts = _finished_parts(tasks, settings.analyses, outcome)
            write_outputs(parts, settings, seed, outcome)
        except BaseException:
            if not checkpoints.has_parts():
                checkpoints.remove()
            raise
    if not outcome.skipped:  # otherwise kept, so that mending a file costs only that file
        checkpoints.remove()
    return outcome


def _progress(items: Sequence[Any], what: str, unit: str, settings: Settings) -> Iterable[Any]:
    from tqdm import tqdm

    hidden = None if settings.progress is None else not settings.progress
    return tqdm(items, what, unit=unit, leave=False, disable=hidden) if len(items) > 1 else items


@contextmanager
def _scheduler(settings: Settings) -> Iterator[int]:
    """Make dask use the threads or the cluster asked for, and say how many workers that is."""
    import dask
    from dask.system import CPU_COUNT

    if settings.scheduler is None:
        with dask.config.set(scheduler="threads", num_workers=settings.workers or CPU_COUNT):
            yield settings.workers or CPU_COUNT
        return
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("--scheduler needs: pip install distributed") from None
    try:
        client = Client(settings.scheduler)
    except (OSError, ValueError) as error:
        raise ValueError(
            f"no dask scheduler answers at {settings.scheduler}; check the address"
        ) from error
    with client:
        yield max(1, sum(client.nthreads().values()))


def _plan(survey: Survey, settings: Settings, seed: int, store: Checkpoints) -> Iterator[Task]:
    covariates = [(asdict(c), [*map(fingerprint, c.paths)]) for c in settings.side_inputs]
    common = (__version__, asdict(settings.reading), covariates, settings.per)
    pool = [asdict(settings.pool)] if settings.pool else []
    together = [name for name in settings.analyses if pool or name in _NEED_ALL_STATIONS]
    apart = [name for name in settings.analyses if name not in together]
    for variable, holdings in survey.holdings.items():
        groups = station_groups(holdings)
        between = settings.options.get("between")
        is_stated = isinstance(between, tuple) and None not in between
        everything = [holding.path for holding in holdings]
        # The one task that needs them all goes first: it is the likeliest to be refused.
        readings = [(everything, False, together), *((g, len(groups) > 1, apart) for g in groups)]
        for paths, ragged, analyses in readings:
            if analyses:
                months = survey.months.get(variable) if ragged and not is_stated else None
                key = (*common, *pool, variable, [*map(fingerprint, paths)], ragged, months)
                parts = {a: store.path(key, a, settings.options_for(a, seed)) for a in analyses}
                yield Task(variable, paths, ragged, months, parts)


def _set_up(
    tasks: Sequence[Task],
    settings: Settings,
    seed: int,
    covariates: dict[str, xr.DataArray],
    outcome: Outcome,
) -> Iterator[_Pending]:
    """The lazy result of each missing part. Files are read here, in the main thread alone."""
    from xtrend.cli.tiles import TiledPart, layout_for  # dask.array is slow to import

    p_values: dict[str, list[str]] = {}
    intervals = IntervalNames(settings.analyses)
    for task in _progress(tasks, "analysing", "station", settings):
        missing = {name: path for name, path in task.parts.items() if not path.exists()}
        outcome.n_reused += len(task.parts) - len(missing)
        if not missing:
            continue
        try:
            with collected_warnings() as notes:
                series, sigma = read_group(task.paths, task.variable, settings.reading, task.ragged)
        except ReadError as error:
            outcome.skipped.append(str(error))
            continue
        if task.months:
            series.encoding[MONTHS_OF_WHOLE] = task.months
        arrays: dict[str, Any] = {"sigma": sigma, "covariates": covariates or None}
        if settings.noise:
            arrays["noise"] = read_noise(settings.noise, task.variable, series)
        if settings.pool:
            if settings.noise:
                settings.pool.check_noise(arrays["noise"])
            with collected_warnings() as on_pooling:
                series = settings.pool.pooled(series)
            notes += on_pooling
        options = {
            name: intervals.narrowed(series, name, settings.options_for(name, seed) | arrays)
            for name in missing
        }
        intervals.check(settings.options.get("intervals", ()))
        results = {name: lazy_result(series, name, options[name], settings.per) for name in missing}
        p_values |= {name: p_values_of(result) for name, result in results.items()}
        if settings.fdr is not None and len(p_values) == len(settings.analyses):
            check_fdr(chain(*p_values.values()), settings.fdr_variable)
        for name, path in missing.items():
            result = results[name]
            if layout := layout_for(series, result):
                result = lazy_result(series.chunk(layout), name, options[name], settings.per)
            result.attrs[NOTES_ATTRIBUTE] = json.dumps(notes)
            tiled = TiledPart(result, layout, path) if layout else None
            outcome.n_computed += len(tiled.missing) if tiled else 1
            outcome.n_reused += len(tiled.tiles) - len(tiled.missing) if tiled else 0
            yield path, tiled or result


def _compute(pending: Iterator[_Pending], n_workers: int, progress: bool | None) -> None:
    """Compute a few parts at a time: enough to keep the workers busy, and no more."""
    with ExitStack() as stack:
        if progress is not False:
            from tqdm.dask import TqdmCallback

            hidden = None if progress is None else False
            stack.enter_context(TqdmCallback(desc="analysing", leave=False, disable=hidden))
        window: dict[Path, xr.DataTree] = {}
        for path, result in pending:
            if not isinstance(result, xr.DataTree):
                result.save()
                continue
            if result.nbytes > _MAX_BYTES_IN_MEMORY:
                save_part(result, path)
                continue
            window[path] = result
            held = sum(each.nbytes for each in window.values())
            if len(window) >= 2 * n_workers or held > _MAX_BYTES_IN_MEMORY:
                _compute_together(window)
                window = {}
        _compute_together(window)


def _compute_together(window: dict[Path, xr.DataTree]) -> None:
    from dask.utils import key_split

    forest = xr.DataTree(children={path.stem: part for path, part in window.items()}).compute()
    for path in window:
        save_part(forest.children[path.stem].copy(), path)
    # dask remembers the name of every task, which adds up to 0.1 MiB a station.
    if forget := getattr(key_split, "cache_clear", None):
        forget()


def _finished_parts(
    tasks: Sequence[Task], analyses: Sequence[str], outcome: Outcome
) -> dict[tuple[str, str], list[Path]]:
    parts: dict[tuple[str, str], list[Path]] = {}
    for analysis in analyses:
        for task in tasks:
            if analysis in task.parts and task.parts[analysis].exists():
                parts.setdefault((task.variable, analysis), []).append(task.parts[analysis])
    if not parts:
        raise ValueError(outcome.skipped[-1])
    return parts
