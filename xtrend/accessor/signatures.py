"""The keywords that analyses share, the one description of each option, and their decorator."""

import datetime
import difflib
import functools
import inspect
import textwrap
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypedDict, TypeVar, cast, get_args

import numpy as np
import xarray as xr

from xtrend.accessor.defaults import CHOSEN
from xtrend.methods import METHODS
from xtrend.options import Kernel, Options, Seasonal

if TYPE_CHECKING:
    MethodName = str
else:
    MethodName = Literal[tuple(METHODS)]
F = TypeVar("F", bound=Callable[..., Any])
Duration = str | datetime.timedelta | np.timedelta64
Width = float | Duration | xr.DataArray


class Fitting(TypedDict, total=False):
    dim: Hashable | None
    between: tuple[Any, Any] | slice | None
    min_completeness: float | None
    harmonics: int | Literal["auto"]
    covariates: Mapping[str, xr.DataArray] | None
    sigma: xr.DataArray | None
    progress: bool | None


class Bootstrap(Fitting, total=False):
    n_boot: int
    alpha: float
    seed: int | None
    method: MethodName
    max_memory: Duration | float | None
    noise: xr.DataArray | None
    theta: float
    gamma: float | None
    step: Duration | float | None
    replicate_chunks: int | None
    keep_replicates: bool


class Common(Bootstrap, total=False):
    components: bool


class Estimating(Common, total=False):
    intervals: Sequence[str] | None


class Smoothing(Bootstrap, total=False):
    bandwidth: Width
    leave_out: int | Duration
    kernel: Kernel
    degree: Literal[0, 1]
    seasonal: Seasonal


class SmoothingCommon(Smoothing, Common, total=False): ...


_DEFAULTS = vars(Options(n_boot=999)) | dict.fromkeys(
    ("dim", "between", "covariates", "sigma", "seed")
)
_DEFAULTS |= {"bandwidth": "mcv", "max_memory": "auto", "noise": None}

OPTIONS = {
    "dim": (
        "hashable, optional",
        "The time dimension or coordinate: ``time``, else the only time-like one. It holds "
        "dates, periods, decimal years or ages with units, and may vary by station. Dates with a "
        "time zone have the months and days of their own clock; the result's dates are in UTC.",
    ),
    "between": (
        "(start, end), optional",
        "Use only this part of the record, as ``.sel`` would. Dates, date strings, decimal years, "
        "or None for an open end. The end is inclusive, and a whole year if it is one and the "
        "times are dates. ``completeness`` then refers to this period.",
    ),
    "min_completeness": (
        "float, optional",
        "Give the status ``incomplete`` to a series whose ``completeness`` is below this share, "
        "or below 0.2 in the period's first or last tenth. The IPCC's maps use 0.7.",
    ),
    "harmonics": (
        'int or "auto"',
        'Annual Fourier pairs. "auto" takes 3, or every term that a series\' sampling identifies.',
    ),
    "covariates": (
        "mapping of str to DataArray, optional",
        "Proxies to fit beside the trend, each centred on its mean over a series' observations. "
        "An annual, quarterly, monthly or daily index serves every time in that period; "
        "any other gives its nearest value.",
    ),
    "sigma": ("DataArray, optional", "Standard uncertainties, used as weights 1 / sigma^2."),
    "n_boot": ("int", "Bootstrap replicates; 0 gives the estimates alone."),
    "alpha": ("float", "Level of the tests; intervals cover 1 - alpha."),
    "seed": ("int, optional", 'The seed used is recorded in ``attrs["seed"]``.'),
    "method": (
        '{"awb", "calibrated", "ar1"}',
        "The paper's autoregressive wild bootstrap; the calibrated one, which keeps its error "
        "rates on climate noise; or, for least squares without a search or a smoother, the "
        "conventional interval, which needs no replicates. The estimates of a given model are the "
        "same.",
    ),
    "max_memory": (
        '"auto", "span", duration or float',
        'What "calibrated" counts as noise. "auto" leaves out the trend\'s own bends or, for '
        'smooth_trend and growth_rate, variation slower than half the bandwidth. "span" counts '
        "everything. Given a duration, or a number of years, slower variation is trend.",
    ),
    "noise": (
        "DataArray, optional",
        'For "calibrated": a control run or an ensemble whose noise replaces the record\'s own. It '
        "has its own times, the data's units, and a step no longer than theirs. Dimensions that "
        "the data have too are aligned; others hold realisations, which lose their mean. A single "
        "run loses its drift, and must span twice the data.",
    ),
    "theta": ("float", "Sets gamma = theta^(1 / (1.75 T^(1/3))), with T = span / step + 1."),
    "gamma": ("float, optional", "Correlation of the multipliers over a step; overrides theta."),
    "step": (
        "duration or float, optional",
        "The multipliers' time step, such as \"1D\", or in years. By default a series' median gap, "
        "not counting gaps within short bursts of observations.",
    ),
    "replicate_chunks": ("int, optional", "Replicates per dask task; makes the result lazy."),
    "components": ("bool", "False leaves out the variables along time."),
    "keep_replicates": ("bool", "True adds the bootstrap draws, along ``replicate``."),
    "intervals": (
        "str or sequence of str, optional",
        'Give limits only to these estimates, such as ``("slope",)``; by default to all. The '
        "limits and p-values are those of the full call. On a map of straight lines it saves much "
        "of the time.",
    ),
    "progress": (
        "bool, optional",
        "A progress bar for eager work. By default for long work in a terminal or notebook.",
    ),
    "baseline": (
        '{"mean", "start"}, (start, end), float or DataArray',
        "What slopes in percent refer to: the trend's mean over the observations, its value at "
        'the first one, the mean of the deseasonalized data in a period such as ("1981", "2010"), '
        "or a level that you give. A string end is inclusive, and so is a whole year if the times "
        "are dates. The intervals take the baseline as exact.",
    ),
    "q": ("float or sequence of float", "The quantiles, between 0 and 1."),
    "by": (
        '{"season", "month"}, list of str, or mapping of str to months',
        "DJF, MAM, JJA and SON; the months, labelled 1 to 12; or seasons of your own, which share "
        "no month, by their initials, such as DJFM, or by their months. "
        'For example {"wet": [11, 12, 1], "dry": [6, 7]}.',
    ),
    "shift_date": (
        "date, str, float or DataArray, optional",
        "A shift known in advance, in place of the search. The new level starts with the first "
        "observation at or after it.",
    ),
    "with_slope": ("bool", "False fits constant levels, without a trend."),
    "n_shifts": ('int or "auto"', 'The number of shifts; "auto" chooses it by sequential tests.'),
    "max_shifts": ("int", 'The most that "auto" may choose.'),
    "log": (
        "bool",
        "Fit the natural logarithm, for data that change by a percentage a year. Slopes are then "
        "of the logarithm, and those in percent 100 times them; ``intercept`` and the components "
        "are in the data's units. A series with a value of zero or less gets a status.",
    ),
    "within": (
        '{"month", "season"}, optional',
        "Compare only values of the same month or season in different years, and fit no "
        "harmonics: the seasonal Kendall test and slope.",
    ),
    "censored": (
        "DataArray, optional",
        "True where a value is a detection limit, below which the true one lies. A coordinate "
        "``censored`` of the data is always used.",
    ),
    "trim": ("float", "The least share of the observations before, between and after breaks."),
    "residuals": (
        '{"null", "alternative"}',
        'Whose residuals "awb" resamples. "null" is the algorithm as published; "alternative" has '
        "more power and more false alarms.",
    ),
    "break_date": (
        "date, str, float or DataArray, optional",
        "A break known in advance, in place of the search.",
    ),
    "n_breaks": ('int or "auto"', 'The number of breaks; "auto" chooses it by sequential tests.'),
    "max_breaks": ("int", 'The most that "auto" may choose.'),
    "bandwidth": (
        '"mcv", float, duration or DataArray',
        'Half-width of the smoothing window: a fraction of the span, a duration such as "730D", '
        'or "mcv" for modified cross-validation.',
    ),
    "bandwidths": (
        "sequence of float, optional",
        "Candidates for cross-validation; by default 0.01 to 0.25 in steps of 0.005.",
    ),
    "leave_out": (
        'int, duration or "auto"',
        'What cross-validation leaves out on each side. "auto" is five observations or, if that '
        "picks the narrowest candidate, 150 days too.",
    ),
    "kernel": ('{"epanechnikov", "uniform", "quartic", "cosine"}', "The smoother's weights."),
    "degree": ("{0, 1}", "Local constant or local linear. 1 follows a steep trend to its ends."),
    "seasonal": (
        '{"two_stage", "joint"}',
        "Fit the harmonics first, as the paper does, or together with a flexible trend, which "
        "keeps a strong trend from leaking into them.",
    ),
    "period": (
        "(start, end) or str, optional",
        "Dates, date strings, decimal years, DataArrays of these, or None for an open end; a "
        'string end is inclusive. Or "after_minimum" or "after_maximum" of each smooth trend.',
    ),
    "kind": ('{"min", "max"}', "Which extremum."),
    "direction": ('{"increasing", "decreasing"}', "The null hypothesis of the monotonicity test."),
    "test_bandwidth": (
        "float, duration or DataArray, optional",
        "Half-width of the monotonicity test's window; by default 0.5 n^(-1/5) of the span.",
    ),
    "shape": (
        "int, callable or sequence of callables",
        "A polynomial degree, or basis functions of an array of decimal years. A constant is "
        "always included.",
    ),
    "window": (
        "duration, float or sequence of these",
        'The length of the windows, such as "15Y" or a number of years. A list adds the dimension '
        "``window``.",
    ),
    "every": (
        "duration or float",
        "The time between the windows' centres, which lie at the middle of 2000 plus multiples of "
        "it. With the default, an odd number of years is so many calendar years.",
    ),
    "slope": (
        "float or DataArray, optional",
        "The slope to be found, in the data's units per year; by default the fitted one.",
    ),
    "power": ("float", "The probability with which it is to be found."),
    "over": ("hashable", "The dimension whose series are compared."),
}


_KEYWORDS: dict[str, list[str]] = {}
"""Of each analysis, as ``with_options`` has met them."""


# Leaving one of these out would answer another question: a search, or the whole record.
_COUNTERPARTS = {"break_date": "shift_date", "shift_date": "break_date", "period": "between"}


def check_call(analysis: str, positional: tuple[Any, ...], keywords: Iterable[str]) -> None:
    """Raise a TypeError, with the remedy, for arguments that the analysis does not take."""
    own = _KEYWORDS[analysis]
    if positional:
        raise TypeError(
            f"{analysis}() takes its options by name only, as in {analysis}(dim='time')."
        )
    for keyword in (each for each in keywords if each not in own):
        takers = [name for name, theirs in _KEYWORDS.items() if keyword in theirs]
        if (counterpart := _COUNTERPARTS.get(keyword)) in own:
            remedy = f"pass {counterpart!r} in its place"
        elif takers:
            remedy = f"leave it out. It goes with {', '.join(takers)}"
        elif alike := difflib.get_close_matches(keyword, own, 1):
            remedy = f"pass {alike[0]!r} if you meant that"
        else:
            remedy = f"its options are {', '.join(own)}"
        raise TypeError(f"{analysis}() has no option {keyword!r}; {remedy}.")


def with_options(method: F) -> F:
    """Spell out ``**common`` in the signature, and all keywords at ``{parameters}``."""
    signature = inspect.signature(method)
    *own, common = signature.parameters.values()
    shared = [
        inspect.Parameter(
            name, inspect.Parameter.KEYWORD_ONLY, default=_DEFAULTS[name], annotation=kind
        )
        for name, kind in get_args(common.annotation)[0].__annotations__.items()
    ]
    whole = signature.replace(parameters=[*own, *shared])
    _KEYWORDS[method.__name__] = list(whole.parameters)[1:]

    @functools.wraps(method)
    def call(*args: Any, **keywords: Any) -> Any:
        check_call(method.__name__, args[1:], keywords)
        chosen = {name: value for name, value in CHOSEN.items() if name in whole.parameters}
        bound = whole.bind(*args, **chosen | keywords)
        bound.apply_defaults()
        return method(**bound.arguments)

    call.__signature__ = whole  # type: ignore[attr-defined]
    if method.__doc__:  # python -OO removes it
        lines = ["Parameters", "----------"]
        for name in list(whole.parameters)[1:]:
            kind, meaning = OPTIONS[name]
            lines += [f"{name} : {kind}", textwrap.indent(textwrap.fill(meaning, 76), "    ")]
        call.__doc__ = inspect.cleandoc(method.__doc__).replace("{parameters}", "\n".join(lines))
    return cast(F, call)
