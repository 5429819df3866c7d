"""The command's arguments, messages and exit status."""

import argparse
import shlex
import sys
import traceback
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn, get_args

from xtrend._version import __version__
from xtrend.cli.arguments import add_keywords, given
from xtrend.cli.batch import run_batch
from xtrend.cli.info import describe_file
from xtrend.cli.pool_step import PoolStep
from xtrend.cli.settings import ANALYSES, Covariate, Settings
from xtrend.io import ReadError, open_series
from xtrend.io.errors import collected_warnings
from xtrend.io.keywords import ReadOptions
from xtrend.io.paths import expand_paths
from xtrend.models.pool_steps import By
from xtrend.results.per import YEARS_IN

_DONE, _INCOMPLETE, _REFUSED, _INTERRUPTED = 0, 1, 2, 130
_MOST_NOTES_PRINTED = 20

_EXAMPLES = """\
examples:
  xtrend info stations/brw.nc
  xtrend run stations/ -o result.nc --table trends.csv --report report.html
  xtrend run 'ftir/*.hdf' --average daily --analysis broken_trend --seed 1 -o ethane.nc
  xtrend run tas_*.nc --analysis linear_trend --no-components --fdr 0.05 -o map.nc
  xtrend run co2.txt --analysis growth_rate --covariate enso=nino.csv:anomaly -o growth.nc

exit status:
  0    done
  1    written, but a file was skipped or an analysis gave no result for any series
  2    nothing was written; the message says why
  130  interrupted; repeat the command with --resume
"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(_REFUSED, f"xtrend: error: {message}; see `{self.prog} --help`\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status.

    Parameters
    ----------
    argv : sequence of str, optional
        The arguments; by default those of the process.

    Examples
    --------
    >>> main(["--version"])
    xtrend ...
    0
    """
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")  # not every console can print every name
    try:
        arguments = _parser().parse_args(argv)
        return arguments.command(arguments)
    except SystemExit as stop:
        return int(stop.code or _DONE)
    except (ValueError, OSError) as error:
        _say(f"error: {error}")
        return _REFUSED
    except MemoryError:
        _say("error: out of memory; try --no-components, fewer --workers, or fewer files at once")
        return _REFUSED
    except Exception as error:
        if str(error).startswith("NetCDF"):  # how the library reports bad data or a full disk
            _say(f"error: {error}; a large input may be damaged, or the disk full")
        else:  # left to Python, it would exit with the status that means "written"
            traceback.print_exc()
        return _REFUSED
    except KeyboardInterrupt:
        _say("interrupted; a run continues if you repeat it with --resume")
        return _INTERRUPTED


def _say(message: str) -> None:
    print("xtrend:", *message.split(), file=sys.stderr)


def _parser() -> argparse.ArgumentParser:
    style: dict = {"formatter_class": argparse.RawDescriptionHelpFormatter, "allow_abbrev": False}
    parser = _Parser(
        prog="xtrend",
        description="Trends, breaks and their uncertainty, from files of time series.",
        epilog=_EXAMPLES,
        **style,
    )
    parser.add_argument("--version", action="version", version=f"xtrend {__version__}")
    commands = parser.add_subparsers(required=True, metavar="{run,info}")
    run = commands.add_parser(
        "run",
        help="analyse files",
        usage="%(prog)s FILES... -o RESULT.nc [options]",
        epilog=_EXAMPLES,
        **style,
    )
    info = commands.add_parser(
        "info", help="show what would be read", usage="%(prog)s FILES... [options]", **style
    )
    for command in (run, info):
        command.add_argument("files", nargs="+", metavar="FILES", help="files, folders or patterns")
        command.add_argument(
            "--var",
            action="append",
            default=[],
            metavar="NAME",
            help="a variable or gas; may be repeated (default: the only measured series)",
        )
    _add_run_options(run)
    for command, action in ((run, _run), (info, _info)):
        reading = command.add_argument_group("reading")
        names = add_keywords(reading, [open_series], without=["uncertainty"])
        command.set_defaults(command=action, reading_keywords=names)
    return parser


def _add_run_options(run: argparse.ArgumentParser) -> None:
    add = run.add_argument_group("output").add_argument
    add("-o", "--output", type=Path, required=True, metavar="RESULT.nc", help="the result file")
    add("--table", type=Path, metavar="TABLE.csv", help="also write a row per series")
    add("--report", type=Path, metavar="REPORT.html", help="also write a self-contained report")
    add("--overwrite", action="store_true", help="replace outputs that exist")
    add("--resume", action="store_true", help="compute only what an earlier run left undone")

    computing = run.add_argument_group("computing")
    add = computing.add_mutually_exclusive_group().add_argument
    add("--workers", type=int, metavar="N", help="threads to use (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="a dask scheduler to compute on")
    computing.add_argument(
        "--progress",
        action=argparse.BooleanOptionalAction,
        help="show a progress bar (default: in a terminal)",
    )

    add = run.add_argument_group("pooling", "One series for a network or a region.").add_argument
    add("--pool", metavar="DIM,...", help="pool over these dimensions, such as station or lat,lon")
    add("--pool-weights", choices=["area"], help="the cosine of latitude (default: equal weights)")
    add(
        "--pool-by",
        choices=get_args(By),
        help="the pooled series' steps (default: the shared times, or else months)",
    )

    analysis = run.add_argument_group("analysis", "Each option goes to the analyses that have it.")
    add = analysis.add_argument
    add(
        "--analysis",
        action="append",
        choices=list(ANALYSES),
        metavar="NAME",
        help=f"{', '.join(ANALYSES)}; may be repeated (default: analyze)",
    )
    add(
        "--covariate",
        action="append",
        default=[],
        metavar="NAME=FILE[:VAR]",
        help="a proxy to fit beside the trend; may be repeated",
    )
    add(
        "--covariate-options",
        action="append",
        default=[],
        metavar="'NAME=FLAGS'",
        help="reading flags for one covariate, as in 'qbo=--columns year,month,u --units m/s'",
    )
    add(
        "--noise",
        metavar="FILE[:VAR]",
        help="a control run or an ensemble, whose noise replaces the record's own; needs --method "
        "calibrated. A pattern may name one file for each member",
    )
    add(
        "--noise-options",
        default="",
        metavar="'FLAGS'",
        help="reading flags for --noise, as in --noise-options='--units K'",
    )
    add("--sigma", metavar="VAR", help="the variable of uncertainties, for weights 1 / sigma^2")
    add("--fdr", type=float, metavar="ALPHA", help="add q-values, over all stations or cells")
    add(
        "--fdr-variable",
        metavar="NAME",
        help="the p-values that --fdr adjusts where an analysis has them, such as p_value_after "
        "of broken_trend (default: p_value)",
    )
    add("--per", choices=list(YEARS_IN), help="the unit of time of all rates (default: year)")
    handled = ["covariates", "noise", "sigma", "censored", "progress", "dim"]
    run.set_defaults(analysis_keywords=add_keywords(analysis, ANALYSES.values(), handled))


def _reading(flags: list[str]) -> ReadOptions:
    parser = _Parser(prog="xtrend run", allow_abbrev=False, add_help=False)
    names = add_keywords(parser, [open_series], without=["uncertainty"])
    return ReadOptions(**given(parser.parse_args(flags), names))


def _noise(arguments: argparse.Namespace) -> Covariate | None:
    if arguments.noise is None:
        return None
    return _covariate(f"noise={arguments.noise}", _reading(shlex.split(arguments.noise_options)))


def _pool(arguments: argparse.Namespace) -> PoolStep | None:
    if arguments.pool is not None:
        over = [name.strip() for name in arguments.pool.split(",")]
        return PoolStep(over, arguments.pool_weights, arguments.pool_by)
    if arguments.pool_weights or arguments.pool_by:
        raise ValueError("--pool-weights and --pool-by need --pool, as in --pool station")
    return None


def _covariates(arguments: argparse.Namespace) -> list[Covariate]:
    flags: dict[str, list[str]] = {text.partition("=")[0]: [] for text in arguments.covariate}
    for text in arguments.covariate_options:
        name, _, words = text.partition("=")
        if name not in flags:
            raise ValueError(
                f"--covariate-options {text} should start with a covariate's name and ="
            )
        flags[name] += shlex.split(words)
    readings = {name: _reading(flags[name]) for name in flags}
    return [_covariate(text, readings[text.partition("=")[0]]) for text in arguments.covariate]


def _covariate(text: str, reading: ReadOptions) -> Covariate:
    name, _, location = text.partition("=")
    if not (name and location):
        raise ValueError(f"--covariate {text} should read like enso=index.csv or enso=all.nc:nino")
    path, colon, variable = location.rpartition(":")
    # A colon also follows a Windows drive letter.
    if not colon or len(path) < 2 or Path(location).exists():
        return Covariate(name, expand_paths(location, reading), None, reading)
    return Covariate(name, expand_paths(path, reading), variable, reading)


def _run(arguments: argparse.Namespace) -> int:
    reading = ReadOptions(
        **given(arguments, arguments.reading_keywords), uncertainty=arguments.sigma
    )
    with collected_warnings() as notes:
        paths, covariates = expand_paths(arguments.files, reading), _covariates(arguments)
        noise = _noise(arguments)
    as_parsed = ["fdr", "fdr_variable", "per", "output", "table", "report", "overwrite", "resume"]
    settings = Settings(
        paths=paths,
        variables=list(dict.fromkeys(arguments.var)),
        analyses=list(dict.fromkeys(arguments.analysis or ["analyze"])),
        options=given(arguments, arguments.analysis_keywords),
        reading=reading,
        covariates=covariates,
        noise=noise,
        pool=_pool(arguments),
        notes=notes,
        **given(arguments, [*as_parsed, "workers", "scheduler", "progress"]),
    )
    outcome = run_batch(settings)

    sentences = outcome.sentences()
    shown = len(sentences) - len(set(outcome.notes)) + _MOST_NOTES_PRINTED
    for sentence in sentences[:shown]:
        _say(sentence)
    if sentences[shown:]:
        _say(f"{len(sentences[shown:])} more notes are in the result's attribute `notes`")
    if outcome.n_reused:
        print(f"reused {outcome.n_reused} finished parts and computed {outcome.n_computed}")
    print("wrote", ", ".join(map(str, settings.outputs)))
    if outcome.skipped:
        _say("once the skipped files are mended, --resume --overwrite computes only those")
    return _INCOMPLETE if outcome.skipped or outcome.is_empty else _DONE


def _info(arguments: argparse.Namespace) -> int:
    options = ReadOptions(**given(arguments, arguments.reading_keywords))
    with collected_warnings() as notes:
        paths = expand_paths(arguments.files, options)
    for note in notes:
        _say(note)
    failures = 0
    for path in paths:
        try:
            print(describe_file(path, arguments.var, options))
        except ReadError as error:
            _say(f"error: {error}")
            failures += 1
    return _REFUSED if failures == len(paths) else _INCOMPLETE if failures else _DONE
