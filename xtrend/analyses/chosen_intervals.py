"""What ``intervals=`` keeps of a result."""

from collections.abc import Iterable

from xtrend.analyses.variables import Variable
from xtrend.options import Options

_OF_THE_BOOTSTRAP = ("_lower", "_upper", "_replicates")


def _source(name: str) -> str:
    """The estimate from whose limits those of ``name`` follow."""
    name = name.removesuffix("_percent").replace("_date", "_year")
    return "slope" if name in ("change", "slope_se") else name


def _estimate_of(variable: Variable) -> str | None:
    """The estimate whose uncertainty ``variable`` describes, if it does."""
    for suffix in _OF_THE_BOOTSTRAP:
        if variable.name.endswith(suffix):
            return _source(variable.name.removesuffix(suffix))
    return "slope" if variable.name == "slope_se" else None


def gets_limits(options: Options, name: str) -> bool:
    """Whether the estimate ``name`` does."""
    return options.intervals is None or _source(name) in map(_source, options.intervals)


def chosen(options: Options, variables: Iterable[Variable]) -> list[Variable]:
    """``variables`` without the limits and replicates that were not asked for."""
    return [
        each
        for each in variables
        if (estimate := _estimate_of(each)) is None or gets_limits(options, estimate)
    ]


class UnknownEstimateError(ValueError):
    """``intervals`` names an estimate that has no limits. Those that have are ``known``."""

    def __init__(self, name: str, known: list[str]) -> None:
        super().__init__(name, known)
        self.name, self.known = name, known

    def __str__(self) -> str:
        return (
            f"intervals cannot be {self.name!r}; pass some of {self.known}, which have limits in "
            "this call."
        )


def check_names(options: Options, variables: Iterable[Variable]) -> None:
    """Refuse any name of ``intervals`` that has no limits among ``variables``."""
    known = list(dict.fromkeys(filter(None, map(_estimate_of, variables))))
    for name in options.intervals or ():
        if _source(name) not in known:
            raise UnknownEstimateError(name, known)
