"""What reports quote of a straight line: its change over the record, and a standard error."""

from statistics import NormalDist

from xtrend.analyses.variables import Variable, bootstrapped, bounds_of
from xtrend.arrays import Named
from xtrend.models.sampling import Sampling
from xtrend.options import Options


def quoted_variables(options: Options, dims: tuple[str, ...] = ()) -> list[Variable]:
    """Those that go with a ``slope`` along ``dims``."""
    change = Variable(
        "change", "change in {} from the first to the last observation", "value", dims
    )
    error = Variable("slope_se", "standard error that the slope's interval implies", "slope", dims)
    return [change, *bounds_of(options, change), *bootstrapped(options, error)]


def quoted(results: Named, sampling: Sampling, options: Options) -> Named:
    """From the slope in ``results``. The error is the interval's length in normal quantiles."""
    span = sampling.spacing.span  # each series' own, in a stack with gaps
    found = {"change": results["slope"] * span}
    if "slope_lower" in results:
        lower, upper = results["slope_lower"], results["slope_upper"]
        found |= {"change_lower": lower * span, "change_upper": upper * span}
        found["slope_se"] = (upper - lower) / (2 * NormalDist().inv_cdf(1 - options.alpha / 2))
    return found
