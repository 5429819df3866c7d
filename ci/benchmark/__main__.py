"""Run the benchmark: ``python -m ci.benchmark [SECTION...]``. Exits with 1 on a missed target."""

import argparse
import sys
import warnings

import xtrend
from ci.benchmark import (
    cluster,
    field,
    growth,
    memory,
    paper_costs,
    pooling,
    reading,
    rivals,
    speed,
    start,
)

SECTIONS = {
    section.__name__: section
    for section in (
        speed.one_station,
        speed.both_cores,
        speed.network,
        speed.grid,
        speed.grid_analyses,
        field.field,
        field.windows,
        field.field_growth,
        pooling.pooling,
        pooling.pooling_memory,
        paper_costs.paper_jobs,
        paper_costs.paper_jobs_growth,
        reading.reading,
        start.start,
        growth.growth,
        memory.memory,
        memory.disk,
        cluster.cluster,
        cluster.band_traffic,
        rivals.rivals,
        rivals.grid_rival,
        field.field_rivals,
    )
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; by default all")
    chosen = parser.parse_args().sections or SECTIONS
    if unknown := set(chosen) - set(SECTIONS):
        parser.error(f"no section {', '.join(unknown)}; choose from {', '.join(SECTIONS)}")
    warnings.simplefilter("ignore", xtrend.UnusableSeriesWarning)
    print("| Work | Measured | Target | Time |\n| --- | --- | --- | --- |")
    missed = False
    for name in chosen:
        for row in SECTIONS[name]():
            print(row, flush=True)
            missed |= row.missed
    return missed


if __name__ == "__main__":
    sys.exit(int(main()))
