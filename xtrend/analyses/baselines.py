"""Slopes in percent, and the level that they refer to."""

from collections.abc import Callable

import numpy as np

from xtrend.analyses.variables import Variable, bounds_of, with_interval
from xtrend.arrays import Floats, Ints, Named
from xtrend.models.completeness import coverage
from xtrend.models.sampling import Series
from xtrend.models.stamps import SAME_TIME, Stamps
from xtrend.options import Options

_MEANINGS = {"mean": "mean of the trend at the observed times", "start": "the intercept"}


def slope_variables(
    options: Options, *slopes: Variable, baseline_dims: tuple[str, ...] = ()
) -> list[Variable]:
    """Each slope in the data's units and in percent, and the baseline of the percentages."""
    variables = with_interval(options, *slopes)
    for slope in slopes:
        long_name = (
            f"{slope.long_name}, {'times 100' if options.log else 'in percent of the baseline'}"
        )
        percent = Variable(f"{slope.name}_percent", long_name, "percent", slope.dims)
        variables += [percent, *bounds_of(options, percent)]
    if options.log:
        return variables
    meaning = _MEANINGS.get(str(options.baseline), "as given")
    if isinstance(options.baseline, tuple):
        meaning = "mean of the deseasonalized data in a period"
        long_name = "share of the baseline's months, or longer steps, that hold a value"
        variables.append(Variable("baseline_coverage", long_name, dims=baseline_dims))
    long_name = f"baseline of the percentages: {meaning}"
    return [*variables, Variable("baseline", long_name, "value", baseline_dims)]


def percentages(results: Named, slopes: tuple[str, ...]) -> Named:
    return {
        f"{slope}_percent{side}": 100 * results[slope + side] / results["baseline"]
        for slope in slopes
        for side in ("", "_lower", "_upper")
        if slope + side in results
    }


def _covered_share(stamps: Stamps, rows: Ints | slice, options: Options) -> float:
    """The completeness of the observations ``rows`` in the period of the baseline."""
    observed = np.zeros(len(stamps.years), bool)
    observed[rows] = True
    first, last = options.baseline_months
    own = stamps.months[rows]
    period = (own[0] if first is None else first, own[-1] if last is None else last)
    return float(coverage(stamps, observed[None], period).whole[0])


def baseline_results(
    series: Series,
    options: Options,
    start: Floats,
    mean: Floats,
    seasonal: Callable[[], Floats],
    rows: Ints | slice = slice(None),
) -> Named:
    """The level that percentages refer to; NaN for anomalies, which have none.

    ``start`` and ``mean`` are of the trend at the observations ``rows``, centred like the values.
    ``seasonal`` gives the cycle at those observations.
    """
    if options.log:  # its slopes are relative already
        return {"baseline": np.ones(np.shape(mean))}
    if isinstance(options.baseline, float):
        return {"baseline": np.full(np.shape(mean), options.baseline)}
    values, results = series.values[rows], {}
    level = start if options.baseline == "start" else mean
    if isinstance(options.baseline, tuple):
        t = series.sampling.t[rows]
        inside = (t >= options.baseline[0] - SAME_TIME) & (t <= options.baseline[1] + SAME_TIME)
        level = (values - seasonal())[inside].mean(axis=0) if inside.any() else np.nan * mean
        covered = _covered_share(series.sampling.stamps, rows, options)
        results["baseline_coverage"] = np.full(np.shape(mean), covered)
    level = level + series.level
    one_signed = values.min(axis=0) + series.level >= -series.rounding
    spread = np.sqrt(series.sampling.mean((values - series.sampling.mean(values)) ** 2))
    clear = (one_signed | (level > spread)) & (level > series.rounding)
    return results | {"baseline": np.where(clear & options.true_zero, level, np.nan)}
