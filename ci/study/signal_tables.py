"""The tables of real signals, of growing ones, and of windows, ratios and detection times."""

from ci.study import climate, forced, growing_signals, windows
from ci.study.cells import table, whole, with_companion


def _scores(cells, label):
    if f"{label} found" not in cells:
        return ""
    found, length, coverage = (
        cells[f"{label} {each}"] for each in ("found", "median length", "coverage")
    )
    return f"{whole(found)}, {length[0]:.1f}, {whole(coverage)}"


def _of_forced(results, title, columns, suffix="", note=""):
    """``columns`` holds a method and the label of its scores under each heading."""
    rows = [
        [
            name,
            results["calibrated", name + suffix]["line found"][2],
            *(_scores(results[method, name + suffix], label) for method, label in columns.values()),
        ]
        for name in forced.CASES
    ]
    return table(title, ["Record", "Runs", *columns], rows, note)


def real_signals(results):
    others = [m for m in ("awb", "ar1", "Hector") if (m, next(iter(forced.CASES))) in results]
    lines = {"calibrated": ("calibrated", "line"), '`"span"`': ("calibrated", "span")}
    lines |= {method: (method, "line") for method in others}
    more = {
        "`sen_trend`": ("calibrated", "Sen"),
        "`noise=` other members": ("calibrated", "members"),
        "`noise=` control run": ("calibrated", "control"),
    }
    note = "Each cell is the percentage found, the length and the coverage."
    yield _of_forced(results, "Real signals: lines", lines, note=note)
    yield _of_forced(results, "Real signals: Sen's slope, and noise from a reference", more)
    yield _of_forced(
        results,
        "Real signals in the models that it was tuned on",
        {"calibrated": lines["calibrated"], **more},
        climate.TUNED,
    )
    bends = ("break found", "acceleration found")
    rows = [
        [name, *(whole(results["calibrated", name][b]) for b in bends)] for name in forced.CASES
    ]
    note = "The forced courses bend, though none is a broken line or a parabola."
    yield table("Real signals: bends", ["Record", *bends], rows, note)


def growing(results):
    of_designs = {
        design: cells
        for (_, design), cells in results.items()
        if any(name.startswith("growing") for name in cells)
    }
    first = f" at {growing_signals.SIZES[0]}"
    tests = [
        name.removeprefix("growing ").removesuffix(first)
        for name in next(iter(of_designs.values()))
        if name.startswith("growing") and name.endswith(first)
    ]
    rows = [
        [
            test,
            *(
                ", ".join(whole(cells[f"growing {test} at {s}"]) for s in growing_signals.SIZES)
                for cells in of_designs.values()
            ),
        ]
        for test in tests
    ]
    note = (
        f"Calibrated power at signals whose range is {', '.join(map(str, growing_signals.SIZES))} "
        f"standard deviations of the noise, in {growing_signals.MOST_SERIES} series."
    )
    return table("Power as the signal grows", ["Signal and test", *of_designs], rows, note)


def moving_windows(results):
    columns = {
        "Coverage of a window": "window coverage",
        "Of the first": "first window coverage",
        "`p_value_constant`": "constant size",
        "The same, all lengths": "triangle size",
    }
    rows = [
        [design, *(with_companion(cells, name) for name in columns.values())]
        for (_, design), cells in results.items()
        if "constant size" in cells
    ]
    note = (
        f"Calibrated, on a steep line, with windows of {windows.WINDOW} years, or 9 in monthly "
        "records. Length, in brackets, is over the slopes' own 95% range. For power, the line "
        "pauses for one window."
    )
    return table("Moving windows", ["Noise", *columns], rows, note)


def ratios_and_detection(results):
    cells = results["calibrated", windows.REGIONS]
    rows = [
        [f"{name} ({companion})", with_companion(cells, name)]
        for name, companion in (
            ("ratio coverage", "median length; the ratio is 3"),
            ("common slope coverage", "length"),
        )
    ]
    rows += [
        [
            f"slopes found in the `years` of `detection_time` (median years), at about {needed}",
            f"{with_companion(cells, f'detection {needed} power')} "
            f"({cells[f'detection {needed} median length'][0]:.0f})",
        ]
        for needed in windows.NEEDED
    ]
    note = (
        "Calibrated, on 60 years of regions of control runs. Each record's `years`, for a power of "
        "90%, is tried on the years that follow it in the same run."
    )
    return table("Ratios of slopes, and detection times", ["", "%"], rows, note)
