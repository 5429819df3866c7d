"""What a fitted line's own limits say of its course, for a result without ``trend_lower``.

A fan holds the lines whose slopes lie within the interval, turned about the middle of the
record. It leaves out the uncertainty of the level, so it is no confidence band, and its label
says what it is.
"""

from typing import NamedTuple

import numpy as np

from xtrend.arrays import Floats
from xtrend.report.presentation import presentation_of
from xtrend.report.view import View
from xtrend.results.per import YEARS_IN


class Fan(NamedTuple):
    """(n,) distances from the trend to the fan's two sides, and its label in a legend."""

    below: Floats
    above: Floats
    label: str


def _deviations(series: View, names: tuple[str, ...]) -> Floats:
    """(2, k) lower and upper limits less their estimates, of the k finite values of ``names``."""
    estimates, lower, upper = (
        np.hstack([series[name + suffix].values for name in names])
        for suffix in ("", "_lower", "_upper")
    )
    return np.array([lower - estimates, upper - estimates])[:, np.isfinite(estimates)]


def _fan(deviations: Floats, lever: Floats, label: str) -> Fan:
    sides = deviations * lever
    return Fan(sides.min(axis=0), sides.max(axis=0), label)


def fan_of(series: View, years: Floats) -> Fan | None:
    """Return the fan of a line, of each piece of a broken line, or of a parabola.

    Parameters
    ----------
    series : View
        One series, and one quantile.
    years : (n,) array
        Where the trend is drawn.

    Returns
    -------
    Fan or None
        None without limits, or if a selection has dropped some of the breaks or segments.
    """
    years_per_unit = YEARS_IN[series.option("per") or "year"]
    first, last = series.value("first_year"), series.value("last_year")
    if "acceleration_lower" in series:
        from_middle = (years - (first + last) / 2) / years_per_unit
        label = f"{series.level} interval of the acceleration (fan)"
        return _fan(_deviations(series, ("acceleration",)), from_middle**2 / 2, label)

    names = ("slope_before", "slope_after") if "slope_before" in series else ("slope",)
    if f"{names[0]}_lower" not in series:
        return None
    dated = presentation_of(series).dated
    dates = series[dated].values.ravel() if dated else np.empty(0)
    dates = np.sort(dates[np.isfinite(dates)])
    deviations = _deviations(series, names)
    if "shift" in series:  # one slope serves both levels
        deviations = deviations.repeat(len(dates) + 1, axis=1)
    if deviations.shape[1] != len(dates) + 1 or not deviations.any():
        return None

    bounds = np.array([first, *dates, last])
    middles = (bounds[1:] + bounds[:-1]) / 2
    piece = np.searchsorted(dates, years, side="right")
    from_middle = (years - middles[piece]) / years_per_unit
    label = f"{series.level} interval of the slope (fan)"
    return _fan(deviations[:, piece], from_middle, label)
