"""Run the study: ``python -m ci.study``. It continues from the cells that it has saved."""

import argparse
import itertools
import json
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from tqdm import tqdm

from ci.study import climate, extensions, measures, paper
from ci.study.designs import DESIGNS
from ci.study.figure import comparison
from ci.study.runner import measured
from ci.study.tables import METHODS, tables

REPORT_SEED = 2020
"""The method was tuned on seeds below 10."""
N_BOOT = 199
MARK = "<!-- From here on, this page is written by `python -m ci.study --page`. -->"

_FEW = [DESIGNS[name] for name in extensions.DESIGN_NAMES]
CLIMATE = climate.designs()
CELLS = [
    *(
        (method, design, measure)
        for method, own in climate.MEASURES.items()
        for design, measure in itertools.product(CLIMATE.values(), own)
    ),
    *itertools.product(["calibrated"], DESIGNS.values(), measures.MEASURES),
    *itertools.product(METHODS, _FEW, extensions.MEASURES),
    *itertools.product(["awb"], DESIGNS.values(), measures.MEASURES),
    *(("awb", design, measure) for design, measure in paper.WORK),
]


def run_cell(number, arguments):
    method, design, measure = CELLS[number]
    name = "".join(c if c.isalnum() else "_" for c in f"{method} {design.name} {measure.__name__}")
    saved = arguments.folder / f"{arguments.series}-{arguments.seed}" / f"{name}.json"
    if not saved.exists():
        options = {"method": method, "n_boot": N_BOOT}
        cell = measured(design, measure, options, arguments.series, arguments.seed)
        saved.parent.mkdir(parents=True, exist_ok=True)
        saved.with_suffix(".part").write_text(json.dumps(cell))
        saved.with_suffix(".part").replace(saved)
    return json.loads(saved.read_text())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=1000, help="simulated series a design")
    parser.add_argument("--seed", type=int, default=REPORT_SEED)
    parser.add_argument("--folder", type=Path, default=Path("output/study"), help="saved cells")
    parser.add_argument("--page", type=Path, help="a page whose tables, and figure, to replace")
    arguments = parser.parse_args()

    if not CLIMATE:
        parser.error(
            f"{climate.FILE} is missing; point XTREND_TEST_DATA at the folder of test data"
        )

    results = defaultdict(dict)
    with ProcessPoolExecutor() as pool:
        cells = pool.map(run_cell, range(len(CELLS)), itertools.repeat(arguments))
        for (method, design, _), cell in zip(CELLS, tqdm(cells, total=len(CELLS)), strict=True):
            results[method, design.name] |= cell

    text = tables(results)
    if arguments.page:
        prose = arguments.page.read_text().partition(MARK)[0]
        arguments.page.write_text(f"{prose}{MARK}\n\n{text}")
        comparison(results).savefig(arguments.page.parent / "images" / "calibration.png", dpi=110)
    else:
        print(text)


if __name__ == "__main__":
    main()
