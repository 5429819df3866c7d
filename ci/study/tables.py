"""The study's results as a page of tables."""

import itertools

from ci.study import climate, extensions, field, maps, paper, paper_jobs, pooling, signal_tables
from ci.study.cells import percent, table, whole, with_companion
from ci.study.designs import DESIGNS, PAPER_DESIGNS

TITLES = {
    "slope size": "Slope test",
    "break size": "Break test",
    "ave size": "Linearity, ave",
    "sup size": "Linearity, sup",
    "u1 size": "Monotonicity, U1",
    "u2 size": "Monotonicity, U2",
    "slope coverage": "Slope",
    "before coverage": "Slope before",
    "after coverage": "Slope after",
    "date coverage": "Break date",
    "pointwise coverage": "Pointwise",
    "band coverage": "Band",
    "extremum coverage": "Extremum",
}
FIELD_DESIGNS = ("T 285, 30% missing, AR 0.8", "realistic monthly", "long memory, d 0.3")
WITHIN_MODEL = [name for name, design in DESIGNS.items() if design.within_model]


def _overview(results):
    rows = []
    for name, title in TITLES.items():
        rates = [100 * results["calibrated", design][name][0] for design in WITHIN_MODEL]
        kind = "false alarms" if name.endswith("size") else "coverage"
        rows.append([f"{title}: {kind}", f"{min(rates):.1f}-{max(rates):.1f}"])
    note = f"The range over the {len(WITHIN_MODEL)} designs of autoregressive and white noise."
    return table("Simulated noise", ["", "`calibrated`"], rows, note)


def _by_design(results, method, kind):
    names = [name for name in TITLES if name.endswith(kind)]
    rows = [
        [design, *(with_companion(results[method, design], name) for name in names)]
        for design in DESIGNS
        if (method, design) in results
    ]
    what = "false alarms (power)" if kind == "size" else "coverage (length)"
    return table(f"`{method}`: {what}", ["Design", *(TITLES[name] for name in names)], rows)


def _on_climate(results, title, columns, note=""):
    """``columns`` holds a method and a measured quantity under each heading."""
    groups = [design for method, design in results if method == "least squares"]
    rows = [
        [
            group,
            *(
                with_companion(results[m, group], name) if (m, group) in results else ""
                for m, name in columns.values()
            ),
        ]
        for group in groups
    ]
    return table(f"Climate-model noise: {title}", ["Noise", *columns], rows, note)


def _climate(results):
    counts = ", ".join(
        f"{group} {results['calibrated', group]['slope size'][2]}" for group in climate.GROUPS
    )
    methods = list(climate.MEASURES)[::-1]
    both = ("awb", "calibrated")
    yield _on_climate(
        results,
        "false trends (power)",
        {method: (method, "slope size") for method in methods}
        | {'`"span"`': ("calibrated", "span slope size")}
        | (
            {"Hector": ("Hector", "slope size")} if ("Hector", climate.GROUPS[0]) in results else {}
        ),
        f"Segments: {counts}. Standard errors take the segments of a model as one. Series to which "
        "`ar1` gives a status are left out of its rates.",
    )
    rates = ("slope size", "break size", "steep slope coverage")
    rows = [
        [group, *(percent(results["calibrated", group + climate.TUNED][each]) for each in rates)]
        for group in climate.GROUPS
    ]
    yield table(
        "`calibrated` on the models that it was tuned on",
        ["Noise", "false trends", "false breaks", "coverage of a steep line"],
        rows,
    )
    yield _on_climate(
        results,
        "coverage of the slope (length)",
        {method: (method, "slope coverage") for method in methods[1:]}
        | {
            "calibrated, of a steep line": ("calibrated", "steep slope coverage"),
            "cautioned as a misfit": ("calibrated", "misfit cautioned"),
        },
    )
    yield _on_climate(
        results,
        "false breaks (power)",
        {f"`break_test`, {method}": (method, "break size") for method in both}
        | {"`segmented_trend`, calibrated": ("calibrated", "break count size")},
    )
    yield _on_climate(
        results,
        "coverage of a broken trend (length)",
        {
            f"{TITLES[name]}, {method}": (method, name)
            for name in ("date coverage", "before coverage", "after coverage")
            for method in both
        },
    )
    yield _on_climate(
        results,
        "coverage of a smooth trend (length)",
        {f"Band, {method}": (method, "band coverage") for method in both}
        | {
            'Band, `max_memory="span"`': ("calibrated", "span band coverage"),
            "Pointwise, calibrated": ("calibrated", "pointwise coverage"),
        },
    )


def _persistence(results):
    rows = [
        [design, f"{cells['persistence'][0]:.2f}", whole(cells["cautioned"])]
        for design in DESIGNS
        if ("awb", design) in results
        for cells in [results["awb", design]]
    ]
    header = ["Design", "mean `persistence`", "% of series above the threshold"]
    return table("Persistence of a straight line's residuals", header, rows)


def _extensions(results):
    columns = [(design, "calibrated") for design in extensions.DESIGN_NAMES]
    columns.append((extensions.DESIGN_NAMES[-1], "awb"))
    cells = results["awb", extensions.DESIGN_NAMES[-1]]
    shown_elsewhere = results["awb", "realistic weekly"].keys()
    rows = [
        [name, *(with_companion(results[method, design], name) for design, method in columns)]
        for name in cells
        if name not in shown_elsewhere and not name.endswith("length")
    ]
    header = ["", *(f"{design}: `{method}`" for design, method in columns)]
    return table("Beyond the paper, and harder cases", header, rows)


def _field(results):
    designs = [d for m, d in results if m == "calibrated" and "Sen size" in results[m, d]]
    quantiles = [f"quantile {q}" for q in field.QUANTILES]
    tests = ("Sen", "season", "seasons' common slope", "seasons on a bend", "acceleration")
    tests += ("shift", "dated shift", "late shift")
    intervals = (*quantiles, "Sen", "Sen covariate", "median covariate", "season", "acceleration")
    intervals += ("shift", "shift date")
    for title, stems, kind in (
        ("Quantile trends: false alarms (power)", quantiles, "size"),
        ("Sen's slope, seasons, acceleration and shifts: false alarms (power)", tests, "size"),
        (
            "Quantiles, Sen's slope, seasons, acceleration and shifts: coverage",
            intervals,
            "coverage",
        ),
    ):
        show = with_companion if kind == "size" else lambda cells, name: percent(cells[name])
        rows = [
            [design, *(show(own, name) if name in own else "" for name in names)]
            for design in designs
            for own, names in [(results["calibrated", design], [f"{s} {kind}" for s in stems])]
        ]
        yield table(title, ["Noise", *stems], rows, "By the calibrated method.")


def _beside(cell, published):
    return f"{percent(cell)} [{100 * published:.1f}]"


def _panels_a_and_b(results):
    cells = {design.name: results["awb", design.name] for design in PAPER_DESIGNS}

    def beside(design, name):
        return _beside(cells[design][name], paper.PUBLISHED[name][design])

    rows = [
        [
            design,
            percent(own["A null size"]),
            *(beside(design, name) for name in ("A size", "A 0.05", "A 0.1", "B coverage")),
            f"{own['B length'][0]:.1f} [{paper.PUBLISHED['B length'][design]}]",
        ]
        for design, own in cells.items()
    ]
    size, coverage = (
        max(abs(own[name][0] - paper.PUBLISHED[name][d]) for d, own in cells.items())
        for name in ("A size", "B coverage")
    )
    lengths = max(
        abs(own["B length"][0] / paper.PUBLISHED["B length"][d] - 1) for d, own in cells.items()
    )
    note = (
        f"Published figures in square brackets. The largest differences are {100 * size:.1f} "
        f"points in size and {100 * coverage:.1f} in coverage, and {lengths:.1%} in length."
    )
    header = ["Design", "A size, null", "A size, alternative", "A power, 0.05", "A power, 0.1"]
    return table("The paper's panels A and B", [*header, "B coverage", "B length"], rows, note)


def _shape_panel(results, panel, cases):
    rows = [
        [
            design.removesuffix(", AR 0.1"),
            bandwidth,
            test,
            *(
                f"{100 * paper.PUBLISHED[case][bandwidth, design, test]:.1f}"
                if case in paper.PUBLISHED
                else percent(results["awb", design][f"{test} {bandwidth} {case}"])
                for case in cases.values()
            ),
        ]
        for bandwidth, design, test in paper.PUBLISHED[f"{panel} size"]
    ]
    return table(f"The paper's panel {panel}", ["Design", "h", "Test", *cases], rows)


def of_the_methods(results):
    by_design = itertools.product(("calibrated", "awb"), ("size", "coverage"))
    return "\n".join(
        [
            *signal_tables.real_signals(results),
            *_climate(results),
            signal_tables.growing(results),
            _overview(results),
            *(_by_design(results, *pair) for pair in by_design),
            _extensions(results),
            *_field(results),
            paper_jobs.summary(results),
            pooling.summary({name: results["calibrated", name] for name in pooling.CASES}),
            signal_tables.moving_windows(results),
            signal_tables.ratios_and_detection(results),
            maps.summary(results),
        ]
    )


def of_the_paper(results):
    panel_c = {
        f"{what}, {source}": f"C {what}" if source == "published" else f"{source} {what}"
        for what in ("size", "power")
        for source in ("published", *paper.RESIDUALS)
    }
    panel_d = {
        "size, published": "D size",
        "size, slope 0.5": "rising",
        "size, flat": "flat",
        "power, published": "D power",
        "power": "power",
    }
    return "\n".join(
        [
            *(_by_design(results, "awb", kind) for kind in ("size", "coverage")),
            _persistence(results),
            _panels_a_and_b(results),
            _shape_panel(results, "C", panel_c),
            _shape_panel(results, "D", panel_d),
        ]
    )
