"""What a run is asked to do."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from xtrend.accessor import TrendAccessor
from xtrend.cli.pool_step import PoolStep
from xtrend.io.keywords import ReadOptions

ANALYSES: dict[str, Callable[..., Any]] = {
    name: method for name, method in vars(TrendAccessor).items() if not name.startswith("_")
}


def keywords(function: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    parameters = inspect.signature(function).parameters
    return {name: each for name, each in parameters.items() if each.kind is each.KEYWORD_ONLY}


def flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


@dataclass(frozen=True)
class Covariate:
    name: str
    paths: Sequence[Path]
    variable: str | None
    reading: ReadOptions


@dataclass(frozen=True)
class Settings:
    paths: Sequence[Path]
    variables: Sequence[str]
    analyses: Sequence[str]
    options: Mapping[str, Any]
    """The keywords given, each for those analyses that have it."""
    reading: ReadOptions
    covariates: Sequence[Covariate]
    noise: Covariate | None
    pool: PoolStep | None
    fdr: float | None
    fdr_variable: str | None
    per: str | None
    output: Path
    table: Path | None
    report: Path | None
    overwrite: bool
    resume: bool
    workers: int | None
    scheduler: str | None
    progress: bool | None
    notes: Sequence[str]
    """What came up while the files were found."""

    def __post_init__(self) -> None:
        accepted = {name: keywords(ANALYSES[name]) for name in self.analyses}
        for keyword in self.options:
            if not any(keyword in each for each in accepted.values()):
                takers = [name for name, method in ANALYSES.items() if keyword in keywords(method)]
                raise ValueError(
                    f"{flag(keyword)} is not an option of {' or '.join(self.analyses)}; "
                    f"it goes with --analysis {', '.join(takers)}"
                )
        for name, parameters in accepted.items():
            for keyword, parameter in parameters.items():
                if parameter.default is parameter.empty and keyword not in self.options:
                    raise ValueError(f"{name} needs {flag(keyword)}")
        if self.noise and not all("noise" in each for each in accepted.values()):
            raise ValueError("--noise goes only with analyses that have intervals or tests")
        if self.fdr_variable and self.fdr is None:
            raise ValueError("--fdr-variable needs --fdr, as in --fdr 0.05")
        if self.pool and self.reading.uncertainty is not None:
            raise ValueError("--sigma describes single values, not pooled ones; leave it out")
        if self.workers is not None and self.workers < 1:
            raise ValueError("--workers must be 1 or more")
        if len({covariate.name for covariate in self.covariates}) < len(self.covariates):
            raise ValueError("two covariates have the same name; give each its own")

    @property
    def inputs(self) -> list[Path]:
        return [*self.paths, *(path for each in self.side_inputs for path in each.paths)]

    @property
    def side_inputs(self) -> list[Covariate]:
        return [*self.covariates, *filter(None, [self.noise])]

    @property
    def outputs(self) -> list[Path]:
        return [path for path in (self.output, self.table, self.report) if path is not None]

    def options_for(self, analysis: str, seed: int) -> dict[str, Any]:
        accepted = keywords(ANALYSES[analysis])
        given = {**self.options, "seed": seed}
        return {name: value for name, value in given.items() if name in accepted}
