"""How an analysis declares its result variables."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from xtrend.methods import METHODS
from xtrend.methods.tails import FEWEST_REPLICATES
from xtrend.options import Options

TIME = "time"
"""Stands for the input's time dimension, whatever its name."""

RESOLVED = "p_value_resolved"

Quantity = Literal[
    "value",
    "effect",
    "squared",
    "slope",
    "acceleration",
    "percent",
    "delay",
    "year",
    "years",
    "number",
]

NULL_PROBABILITIES = tuple(round(0.02 * i, 2) for i in range(51))


@dataclass(frozen=True)
class Variable:
    """A result variable. ``{}`` in ``long_name`` stands for the name of the data."""

    name: str
    long_name: str
    quantity: Quantity = "number"
    dims: tuple[str, ...] = ()
    dtype: type = np.float64

    @property
    def missing(self) -> Any:
        """What an unusable series gets."""
        return np.nan if self.dtype is np.float64 else 0


def coordinates(options: Options) -> dict[str, Sequence[Any]]:
    """Labels of the dimensions that results may add."""
    return {
        "harmonic": range(1, options.most_harmonics + 1),
        "covariate": options.covariates,
        "candidate": options.bandwidths,
        "probability": NULL_PROBABILITIES,
        "replicate": range(options.n_boot),
        "break": range(1, options.n_breaks + 1),
        "segment": range(1, options.n_breaks + 2),
        "event": range(1, options.n_shifts + 1),
        "window": options.windows.lengths,
        "centre_year": options.windows.centres,
        "quantile": options.q,
        "season": [name for name, _ in options.by],
    }


def bootstrapped(options: Options, *variables: Variable) -> list[Variable]:
    """``variables`` if there is a bootstrap to give them."""
    return list(variables) if options.n_boot else []


def resolved(options: Options, dims: tuple[str, ...] = ()) -> list[Variable]:
    """What goes with ``p_value``, if there are replicates enough to give it."""
    long_name = "p-value, refined where few replicates lie beyond the statistic"
    return [Variable(RESOLVED, long_name, dims=dims)] * (options.n_boot >= FEWEST_REPLICATES)


def replicates_of(options: Options, variable: Variable) -> list[Variable]:
    if not (options.n_boot and options.keep_replicates):
        return []
    name, long_name = f"{variable.name}_replicates", f"{variable.long_name}, bootstrap draws"
    return [replace(variable, name=name, long_name=long_name, dims=(*variable.dims, "replicate"))]


def bounds_of(options: Options, variable: Variable) -> list[Variable]:
    level = f"{100 * (1 - options.alpha):g}%"
    bounds = (
        replace(
            variable,
            name=f"{variable.name}_{side}",
            long_name=f"{variable.long_name}, {side} {level} limit",
        )
        for side in ("lower", "upper")
    )
    return bootstrapped(options, *bounds)


def with_interval(options: Options, *variables: Variable) -> list[Variable]:
    """Each variable with its bounds and, on request, its replicates."""
    return [
        member
        for variable in variables
        for member in (variable, *bounds_of(options, variable), *replicates_of(options, variable))
    ]


def hypothesis_test(
    options: Options, long_name: str, quantity: Quantity, dims: tuple[str, ...] = ()
) -> list[Variable]:
    statistic = Variable("statistic", long_name, quantity, dims)
    return [
        statistic,
        *bootstrapped(
            options,
            Variable("critical_value", f"critical value at {options.alpha:g}", quantity, dims),
            Variable("p_value", "bootstrap p-value", "number", dims),
            Variable(
                "null_distribution",
                "quantiles of the statistic under the null hypothesis",
                quantity,
                (*dims, "probability"),
            ),
        ),
        *replicates_of(options, statistic),
    ]


TREND = Variable("trend", "trend in {}", "value", (TIME,))


def components(options: Options, *extra: Variable, trend: bool = True) -> list[Variable]:
    """The variables along time, which add up to the data."""
    if not options.components:
        return []
    effect = Variable("covariate_effect", "effect of the covariates on {}", "value", (TIME,))
    return [
        *([TREND] if trend else []),
        Variable("seasonal", "seasonal cycle of {}", "value", (TIME,)),
        *([effect] if options.covariates else []),
        Variable("residual", "residual of {}", "value", (TIME,)),
        *extra,
    ]


BANDWIDTH = Variable("bandwidth", "half-width of the smoothing window, as a fraction of the span")
MISFIT = Variable("misfit", "slowest power of the noise over its power at middling frequencies")
STEP_ADVANTAGE = Variable(
    "step_advantage", "squared error with a kink less that with a step, in long-run variances"
)
PERIOD = [
    Variable("period_start_year", "first observation of the period", "year"),
    Variable("period_end_year", "last observation of the period", "year"),
]

SEARCHED = [
    Variable("search_start_year", "first date searched for a break", "year"),
    Variable("search_end_year", "last date searched for a break", "year"),
]

_RECORD = [
    Variable("n_obs", "number of observations", dtype=np.int32),
    Variable("n_duplicates", "values averaged into another at the same time", dtype=np.int32),
    Variable("n_unsorted", "values dated earlier than one before them", dtype=np.int32),
    Variable("n_infinite", "infinite values, taken as missing", dtype=np.int32),
    Variable("n_invalid", "values beyond the declared valid range", dtype=np.int32),
    Variable("outlier", "a value absurdly far from the rest of {}", "value"),
    Variable("completeness", "share of the period's months, or longer steps, that hold a value"),
    Variable("first_year", "first observation", "year"),
    Variable("last_year", "last observation", "year"),
    Variable("harmonics", "highest annual harmonic fitted", dtype=np.int32),
    Variable("months_observed", "calendar months observed in some year", dtype=np.int8),
    Variable("hours_change", "the hours sampled change over the record", dtype=bool),
    Variable("daily_harmonics", "highest daily harmonic fitted", dtype=np.int8),
    Variable("gamma", "correlation of the multipliers over one step"),
    Variable("step", "time step of the multipliers", "years"),
    Variable("persistence", "memory of the residuals over memory of the multipliers"),
    Variable("status", "why a series has no result", dtype=np.int8),
]


def common_variables(options: Options) -> list[Variable]:
    """What every series of every result carries."""
    coefficient = Variable(
        "coefficient", "change in {} per unit of the covariate", "effect", ("covariate",)
    )
    own = (Variable(*each) for each in METHODS[options.method].diagnostics(options).items())
    return [*(with_interval(options, coefficient) if options.covariates else []), *own, *_RECORD]
