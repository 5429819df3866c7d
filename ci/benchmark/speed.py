"""One station, a network and a grid, against what numpy and xarray need for far less."""

from functools import partial

import dask

from ci.benchmark import workloads
from ci.benchmark.timing import BARE, Row, drawing, warm


def _row(work, call, yardstick, unit, most=None):
    seconds = warm(call)
    return Row(work, seconds / yardstick, unit, most, seconds=seconds)


def one_station():
    da, d = workloads.station(), drawing()
    yield Row("D: numpy draws 2,935 x 999 normal numbers", 1, "D", seconds=d)
    for name, options, most in (
        ("break_test", {}, 2),
        ("break_test", {"method": "calibrated"}, 4),
        ("break_test", {"n_boot": 9999}, None),
        ("monotonicity_test", {}, None),
        ("analyze", {}, 30),
        ("analyze", {"method": "calibrated"}, 20),
        ("analyze", {"n_boot": 9999}, None),
    ):
        given = ", ".join(f"{key}={value!r}" for key, value in options.items())
        call = partial(getattr(da.awb, name), seed=1, **options)
        yield _row(f"One station, `{name}({given})`", call, d, "D", most)


def both_cores():
    """A default call on one series, against the same in one thread."""
    for name in ("break_test", "analyze"):
        call = partial(getattr(workloads.station().awb, name), seed=1, method="calibrated")
        with dask.config.set(scheduler="synchronous"):
            alone = warm(call)
        yield Row(
            f"One station, calibrated `{name}`: all cores against one",
            alone / warm(call),
            "times",
            least=1.2,
        )


def network():
    da = workloads.network(200)
    for method, most in (("awb", 0.5), ("calibrated", None)):
        call = partial(da.awb.break_test, method=method, **BARE)
        yield _row(
            f"200 stations, `break_test`, {method}", call, 200 * drawing(), "D a station", most
        )


def grid():
    da = workloads.grid()
    p = warm(lambda: da.polyfit("time", deg=1))
    yield Row("P: `polyfit(deg=1)` on the grid", 1, "P", seconds=p)
    gappy = workloads.grid(missing=0.1)
    slope = {"intervals": ("slope",)}
    for data, name, method, options, most in (
        (da, "linear_trend", "ar1", {}, 1.5),
        (da, "linear_trend", "awb", slope, 3),
        (da, "linear_trend", "awb", {}, None),
        (da, "linear_trend", "calibrated", slope, 20),
        (da, "linear_trend", "calibrated", {}, 40),
        (gappy, "linear_trend", "awb", {}, 30),
        (gappy, "linear_trend", "calibrated", slope, 100),
        (da, "break_test", "awb", {}, 70),
        (da, "break_test", "calibrated", {}, 170),
    ):
        yield _grid_row(data, name, method, options, p, most, " with own gaps" * (data is gappy))


def grid_analyses():
    da = workloads.grid()
    p = warm(lambda: da.polyfit("time", deg=1))
    yield Row("P: `polyfit(deg=1)` on the grid", 1, "P", seconds=p)
    for name, options, most in (
        ("sen_trend", {}, 80),
        ("sen_trend", {"n_boot": 0}, 15),
        ("season_trends", {}, 80),
        ("quantile_trend", {"q": (0.05, 0.5, 0.95)}, 150),
        ("level_shift", {}, 200),
        ("broken_trend", {}, 200),
        ("smooth_trend", {"bandwidth": 0.1}, 300),
    ):
        yield _grid_row(da, name, "calibrated", options, p, most)


def _grid_row(data, name, method, options, p, most, kind=""):
    common = {"seed": 1} if name == "smooth_trend" else BARE  # its curve is the result

    def call(part):
        return getattr(part.awb, name)(method=method, **common, **options)

    call(data[:, :1])  # a long call is timed only once, so it must have nothing left to compile
    given = ", ".join(f"{key}={value!r}" for key, value in options.items())
    return _row(f"Grid{kind}, `{name}({given})`, {method}", partial(call, data), p, "P", most)
