"""Run the study: ``python -m ci.study [PART]``. It continues from the cells that it has saved."""

import argparse
import itertools
import json
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path

from tqdm import tqdm

from ci.study import (
    climate,
    extensions,
    field,
    forced,
    growing_signals,
    maps,
    measures,
    paper,
    paper_jobs,
    peer,
    pooling,
    tables,
    windows,
)
from ci.study.designs import DESIGNS
from ci.study.figure import comparison
from ci.study.runner import measured

REPORT_SEED = 2020
"""The method was tuned on seeds below 10."""
N_BOOT = 199
MARK = "<!-- From here on, this page is written by `python -m ci.study`. -->"
PARTS = {
    "methods": (1000, "study.md", tables.of_the_methods),
    "paper": (2000, "study-awb.md", tables.of_the_paper),
}
"""Series a design, the page, and what writes it."""


@cache
def cells_of(part):
    realistic = [design for design in DESIGNS.values() if design.part_year]
    if part == "paper":
        others = [design for design in DESIGNS.values() if not design.part_year]
        panels = [("awb", design, measure) for design, measure in paper.WORK]
        return [*panels, *itertools.product(["awb"], others, measures.MEASURES)]
    held_out, tuned = climate.designs(), climate.designs(tuning=True)
    few = [DESIGNS[name] for name in extensions.DESIGN_NAMES]
    for_field = [*(DESIGNS[name] for name in tables.FIELD_DESIGNS), *field.DESIGNS.values()]
    complete = [held_out[group] for group in climate.GROUPS]
    for_field += complete
    regions, peers = windows.designs().values(), ["Hector"] if peer.IS_INSTALLED else []
    growing = [*(DESIGNS[name] for name in growing_signals.DESIGN_NAMES), held_out["global_annual"]]
    return [
        *(
            (method, design, measure)
            for method, own in forced.MEASURES.items()
            for half in (forced.designs(), forced.designs(tuning=True))
            for design, measure in itertools.product(half.values(), own)
        ),
        *(
            (method, design, measure)
            for method, own in climate.MEASURES.items()
            for design, measure in itertools.product(held_out.values(), own)
        ),
        *itertools.product(["calibrated"], tuned.values(), (measures.slope, measures.break_test)),
        *itertools.product(["calibrated"], DESIGNS.values(), measures.MEASURES),
        *itertools.product(["calibrated"], few, extensions.MEASURES),
        *itertools.product(["awb"], realistic, measures.MEASURES),
        *itertools.product(["awb"], few[-1:], extensions.MEASURES),
        *itertools.product(["calibrated"], for_field, field.MEASURES),
        *itertools.product(["calibrated"], growing, [growing_signals.growing]),
        *itertools.product(["calibrated"], pooling.designs().values(), [pooling.pooled_slope]),
        *itertools.product(["calibrated"], regions, (windows.ratios, windows.detection)),
        *itertools.product(["calibrated"], [*regions, *complete], [windows.running]),
        *(
            (method, design, maps.MEASURES[analysis])
            for design, (method, analysis) in itertools.product(maps.designs().values(), maps.WORK)
        ),
        *(("calibrated", *pair) for pair in paper_jobs.work()),
        *itertools.product(peers, complete, [peer.on_noise]),
        *itertools.product(peers, forced.designs().values(), [peer.on_forced_runs]),
    ]


def run_cell(arguments, number):
    method, design, measure = cells_of(arguments.part)[number]
    n_series = arguments.series or PARTS[arguments.part][0]
    name = "".join(c if c.isalnum() else "_" for c in f"{method} {design.name} {measure.__name__}")
    saved = arguments.folder / f"{n_series}-{arguments.seed}" / f"{name}.json"
    if not saved.exists():
        options = {"method": method, "n_boot": N_BOOT}
        most = peer.MOST_SEGMENTS if method == "Hector" else n_series
        most = paper_jobs.MOST_SERIES if measure in paper_jobs.MEASURES.values() else most
        cell = measured(design, measure, options, min(n_series, most), arguments.seed)
        saved.parent.mkdir(parents=True, exist_ok=True)
        saved.with_suffix(".part").write_text(json.dumps(cell))
        saved.with_suffix(".part").replace(saved)
    return json.loads(saved.read_text())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=PARTS, default="methods")
    parser.add_argument("--series", type=int, help="simulated series a design")
    parser.add_argument("--seed", type=int, default=REPORT_SEED)
    parser.add_argument("--folder", type=Path, default=Path("output/study"), help="saved cells")
    parser.add_argument("--docs", type=Path, help="the folder whose tables and figure to replace")
    arguments = parser.parse_args()
    if arguments.part == "methods" and not climate.FILE.exists():
        parser.error(f"{climate.FILE} is missing; point XTREND_TEST_DATA at the test data")

    results, cells = defaultdict(dict), cells_of(arguments.part)
    with ProcessPoolExecutor() as pool:
        found = pool.map(partial(run_cell, arguments), range(len(cells)))
        for (method, design, _), cell in zip(cells, tqdm(found, total=len(cells)), strict=True):
            results[method, design.name] |= cell

    _, page, write = PARTS[arguments.part]
    if not arguments.docs:
        print(write(results))
        return
    prose = (arguments.docs / page).read_text().partition(MARK)[0]
    (arguments.docs / page).write_text(f"{prose}{MARK}\n\n{write(results)}")
    if arguments.part == "methods":
        comparison(results).savefig(arguments.docs / "images" / "calibration.png", dpi=110)


if __name__ == "__main__":
    main()
