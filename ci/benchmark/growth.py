"""What ten times the observations, series or replicates cost."""

from functools import partial

from ci.benchmark import workloads
from ci.benchmark.timing import Row, warm


def _tenfold(work, small, large, most=12):
    seconds = warm(large)
    return Row(f"Ten times the {work}", seconds / warm(small), "times", most, seconds=seconds)


def growth():
    records = [
        workloads.station(n_obs=10_000 * k, n_time=12_000 * k, frequency=f"{20 // k}h")
        for k in (1, 10)
    ]
    for name, options, most in (
        ("break_test", {}, 12),
        ("break_test", {"method": "calibrated"}, 12),
        ("smooth_trend", {}, 12),
        ("monotonicity_test", {"bandwidth": 0.1}, None),  # n log n
    ):
        calls = (partial(getattr(da.awb, name), seed=1, **options) for da in records)
        method = options.get("method", "awb")
        yield _tenfold(f"observations (10,000 to 100,000), `{name}`, {method}", *calls, most)
    records = (
        workloads.station(n_obs=100_000 * k, n_time=120_000 * k, frequency=f"{120 // k}min")
        for k in (1, 10)
    )
    calls = (partial(da.awb.break_test, seed=1, method="calibrated") for da in records)
    yield _tenfold("observations (100,000 to a million), `break_test`, calibrated", *calls)
    calls = (partial(workloads.network(n).awb.break_test, seed=1) for n in (20, 200))
    yield _tenfold("series (20 to 200), `break_test`", *calls)
    for name in ("break_test", "analyze"):
        method = getattr(workloads.station().awb, name)
        calls = (partial(method, seed=1, n_boot=n) for n in (999, 9999))
        yield _tenfold(f"replicates (999 to 9,999), `{name}`", *calls)
