"""Logarithms, the seasonal Kendall test, detection limits, several shifts and the amplitude."""

from functools import partial

import numpy as np

from ci.benchmark import workloads
from ci.benchmark.timing import Row, drawing, warm

_MOST_GROWTH = 15


def _jobs(da):
    """Each job's call on a station, and its most time in D."""
    share_of_record = np.linspace(0, 1, da.size)
    limits = da.copy(data=np.where(share_of_record < 0.5, *np.nanquantile(da, [0.6, 0.3])))
    below = da < limits
    stepped = da + 10 * ((share_of_record > 0.3) & (share_of_record < 0.6))
    return {
        "`linear_trend(log=True)`": (partial(da.awb.linear_trend, log=True), 6),
        '`sen_trend(within="month")`': (partial(da.awb.sen_trend, within="month"), 6),
        "`sen_trend(censored=)`": (
            partial(da.where(~below, limits).awb.sen_trend, censored=below),
            30,
        ),
        "`stepped_trend`": (stepped.awb.stepped_trend, 30),
        "`amplitude_trend`": (da.awb.amplitude_trend, 6),
    }


def paper_jobs():
    for name, (call, most) in _jobs(workloads.station()).items():
        for method in ("awb", "calibrated"):
            seconds = warm(partial(call, seed=1, method=method), budget=1)
            yield Row(
                f"One station, {name}, {method}", seconds / drawing(), "D", most, seconds=seconds
            )


def paper_jobs_growth():
    small, large = (
        _jobs(workloads.station(n_obs=3_000 * k, n_time=12_000 * k, frequency=f"{20 // k}h"))
        for k in (1, 10)
    )
    for name in small:
        few, many = (
            warm(partial(jobs[name][0], seed=1, method="calibrated"), budget=1)
            for jobs in (small, large)
        )
        work = f"Ten times the observations (3,000 to 30,000), {name}, calibrated"
        yield Row(work, many / few, "times", _MOST_GROWTH, seconds=many)
