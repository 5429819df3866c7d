"""What there is to say about a result, before it is laid out as text or as a page."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from xtrend.methods import METHODS
from xtrend.report.cautions import cautions
from xtrend.report.columns import COVARIATES, RECORD
from xtrend.report.presentation import presentation_of
from xtrend.report.tabulation import Table, filled
from xtrend.report.view import View
from xtrend.report.write_up import noise_sentence
from xtrend.status import EXPLANATIONS, Status

_BASELINES = {
    "mean": "the mean of the trend at the observed times",
    "start": "the trend at the first observation",
}
_WITH_INTERVALS = ("intercept", "slope", "extremum_year", "coefficient")


@dataclass(frozen=True)
class Section:
    """Of one analysis."""

    heading: str
    lead: list[str]
    tables: list[Table]
    notes: list[str]
    unusable: list[str]


def heading(view: View) -> str:
    return f"{presentation_of(view).name(view)}: {view.title}"


def method_line(view: View) -> str:
    if not view.n_boot:
        if view.has_uncertainty:
            return f'method="{view.option("method")}", {view.level} level.'
        return "Estimates only, without a bootstrap."
    return (
        f'method="{view.option("method")}", {view.n_boot} replicates, '
        f"seed {view.option('seed')}, {view.level} level."
    )


def _counts(view: View) -> Iterator[str]:
    if view.n_series > 1:
        yield f"{view.n_series} series, {int(view.usable.sum())} usable."
        if view.usable.any():
            yield from presentation_of(view).counts(view)


def _notes(view: View) -> Iterator[str]:
    """How to read the tables."""
    if any(f"{name}_lower" in view for name in _WITH_INTERVALS):
        yield f"Square brackets hold {view.level} intervals."
    yield from presentation_of(view).notes(view)
    if view.n_boot and METHODS[view.option("method")].models_memory:
        yield noise_sentence(view)
    if "baseline" in view:
        yield f"The baseline is {_BASELINES.get(view.option('baseline'), 'as given')}."
        if (view.usable & view["baseline"].isnull()).any():
            yield (
                "Series without a true zero or a positive level, such as anomalies and degrees "
                "Celsius, have no percentages unless a baseline is given."
            )
    if "months_observed" in view:
        months = view["months_observed"].where(view.usable & (view["harmonics"] > 0))
        if (months < 12).any():
            count = f" ({months.item():.0f} of the 12 months)" if not months.ndim else ""
            yield (
                f"Where only part of the year is observed{count}, the trend, its level and any "
                "percentages refer to that part of the year."
            )
        if (view["daily_harmonics"] > 0).any():
            yield "The hours sampled change over the record, so a daily cycle was fitted too."
    if "time_origin" in view.data.attrs:
        yield "Times were converted to calendar years (CE), and rates run forward in time."
    if "q_value" in view:
        attrs = view.data.attrs
        yield (
            f"q-values are Benjamini-Hochberg's among {attrs['fdr_tests']} tests; discoveries "
            f"are at a false discovery rate of {attrs['fdr_alpha']:g}."
        )


def _unusable(view: View) -> Iterator[str]:
    status = view["status"]
    if status.isnull().any():  # as after .where() or .reindex()
        yield f"masked ({int(status.isnull().sum())} series): taken out after the analysis."
    for code in map(Status, np.unique(status.values[status.values > 0])):
        hit = status == code
        which = f" ({view.names(hit)})" if hit.ndim else ""
        yield f"{code.name.lower()}{which}: {EXPLANATIONS[code]}."


def sections(views: Mapping[str, View], most_rows: int) -> dict[str, Section]:
    """By path. A record that several analyses share is described once."""
    described: dict[str, Section] = {}
    records = set()
    for path, view in views.items():
        layouts = (*presentation_of(view).layouts, COVARIATES)
        tables = [filled(view, layout, most_rows) for layout in layouts]
        record = filled(view, RECORD, most_rows)
        if (view.title, record) not in records:
            records.add((view.title, record))
            tables.append(record)
        described[path] = Section(
            heading(view) + (f" [{path}]" if "/" in path else ""),
            [method_line(view), *_counts(view)],
            [table for table in tables if table],
            list(_notes(view)) if view.usable.any() else [],
            list(_unusable(view)),
        )
    return described


def merged_cautions(views: Mapping[str, View]) -> list[str]:
    """Each message once, with the analyses and series that it applies to."""
    paths: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for path, view in views.items():
        for caution in cautions(view):
            paths[caution.message][caution.series].append(path)
    merged = []
    for message, by_series in paths.items():
        scopes = []
        for series, where in by_series.items():
            analyses = "" if len(where) == len(views) else ", ".join(where)
            scopes.append(f"{analyses} ({series})" if analyses and series else analyses or series)
        merged.append(f"{message} Applies to {'; '.join(scopes)}." if any(scopes) else message)
    return merged
