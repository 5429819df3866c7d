"""What there is to say about a result, before it is laid out as text or as a page."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from xtrend.methods import METHODS
from xtrend.report import as_text
from xtrend.report.cautions import cautions
from xtrend.report.columns import COVARIATES, RECORD, SMOOTHER, Column, Layout
from xtrend.report.noise_notes import noise_sentences, under_span
from xtrend.report.plots.significance import is_signed, significance
from xtrend.report.positions import has_mask, is_field
from xtrend.report.presentation import presentation_of
from xtrend.report.spread import ENDS, spread
from xtrend.report.tabulation import Table, filled
from xtrend.report.view import View
from xtrend.results.fdr import has_resolved, outnumber_replicates
from xtrend.status import EXPLANATIONS, Status

_MOST_CELLS_LISTED = 24
_SETTINGS = (*RECORD.columns, *SMOOTHER)
_BASELINES = {
    "mean": "the mean of the trend at the observed times",
    "start": "the trend at the first observation",
}


@dataclass(frozen=True)
class Section:
    """Of one analysis."""

    heading: str
    finding: list[str]
    method: str
    tables: list[Table]
    notes: list[str]


@dataclass(frozen=True)
class Account:
    """Of some analyses. What several have in common is said once, outside their sections."""

    sections: dict[str, Section]
    notes: list[str]
    unusable: list[str]
    cautions: list[str]


def heading(view: View) -> str:
    return f"{presentation_of(view).name(view)}: {view.title}"


def _baseline(view: View) -> str:
    given = view.option("baseline")
    if "baseline_coverage" in view:
        start, _, end = (each.strip() for each in given.partition(","))
        ends = [f"{word} {each}" for word, each in (("from", start), ("to", end)) if each != "None"]
        return " ".join(["the mean of the deseasonalized data", *ends])
    return _BASELINES.get(given, "as given")


def method_line(view: View) -> str:
    if not view.n_boot:
        if view.has_uncertainty:
            return f'method="{view.option("method")}", {view.level} level.'
        return "Estimates only, without a bootstrap."
    return (
        f'method="{view.option("method")}", {view.n_boot} replicates, '
        f"seed {view.option('seed')}, {view.level} level."
    )


def _is_condensed(view: View) -> bool:
    return view.n_series > _MOST_CELLS_LISTED and is_field(view)


def _census(view: View) -> str:
    usable, status = int(view.usable.sum()), view["status"]
    if not has_mask(view):
        return f"{view.n_series} series, {usable} usable." * (view.n_series > 1)
    masked = int((status.isnull() | (status == Status.EMPTY)).sum())
    return f"{view.n_series} cells, {f'{masked} masked, ' * bool(masked)}{usable} usable."


def _signs(view: View) -> Iterator[str]:
    """Which way a grid's significant estimates point, and their usual size."""
    shown = presentation_of(view)
    name = shown.estimates[0]
    if not (name in view and is_signed(name) and view[name].dims == view.usable.dims):
        return
    values, words = view[name].where(view.usable), name.replace("_", " ")
    verdict = significance(view, name)
    if verdict and shown.finding and name in shown.tested and verdict[0].any():
        rising, falling = (int((verdict[0] & (sign * values > 0)).sum()) for sign in (1, -1))
        yield f"Of these, {as_text.counted(rising, 'are positive')} and {falling} negative."
    columns = (column for layout in shown.layouts for column in layout.columns)
    quantity = next((each.quantity for each in columns if each.variable == name), None)
    if quantity and not view.mixes_units:
        median = np.nanquantile(values, 0.5, method="nearest")
        size = f"{as_text.number(float(median))} {view.units(quantity)}".strip()
        yield f"The median {words} is {size}."


def _finding(view: View) -> Iterator[str]:
    if view.n_series > 1 and view.usable.any():
        yield from presentation_of(view).counts(view)
        if _is_condensed(view):
            yield from _signs(view)


def _shows_intervals(view: View) -> bool:
    layouts = (*presentation_of(view).layouts, COVARIATES)
    names = {column.variable for layout in layouts for column in layout.columns}
    names -= {f"{event}_year" for event in ("break", "shift") if view.option(f"{event}_date")}
    return any(f"{name}_lower" in view for name in names)


def _notes(view: View) -> Iterator[tuple[str, bool]]:
    """How to read the tables, and whether a note must say which analyses it is about."""
    if _shows_intervals(view) and not _is_condensed(view):
        yield f"Square brackets hold {view.level} intervals.", False
    yield from ((note, True) for note in presentation_of(view).notes(view))
    if view.n_boot and METHODS[view.option("method")].models_memory:
        yield from ((note, True) for note in noise_sentences(view))
        yield from ((note, True) for note in under_span(view))
    if view.is_logarithmic:
        yield (
            "The logarithm was fitted, and slopes and changes are its own. Percentages are 100 "
            "times them: continuous rates, of the trend at each time.",
            True,
        )
    if "baseline" in view:
        yield f"The baseline is {_baseline(view)}.", True
    yield from ((note, False) for note in _notes_on_the_data(view))
    if "q_value" in view:
        attrs = view.data.attrs
        is_resolved = has_resolved(view.data, view.adjusted)
        is_resolved &= outnumber_replicates(attrs["fdr_tests"], attrs["fdr_alpha"], view.n_boot)
        yield (
            f"q-values are Benjamini-Hochberg's among {attrs['fdr_tests']} tests"
            f"{', from p_value_resolved' if is_resolved else ''}; discoveries "
            f"are at a false discovery rate of {attrs['fdr_alpha']:g}.",
            True,
        )


def _notes_on_the_data(view: View) -> Iterator[str]:
    empty = view["status"] == Status.EMPTY
    if empty.any() and has_mask(view) and not _is_condensed(view):
        yield f"Cells without a row are empty ({view.names(empty)})."
    if "baseline" in view and (view.usable & view["baseline"].isnull()).any():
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
    if left_out := view.option("left_out"):
        yield (
            f"These variables were left out, as flags, uncertainties, parts of dates or text: "
            f"{left_out}. To analyse one, select it, as in ds['name'].awb."
        )
    if "time_origin" in view.data.attrs:
        yield "Times were converted to calendar years (CE), and rates run forward in time."


def _unusable(view: View) -> Iterator[str]:
    status, is_mask = view["status"], has_mask(view)
    if status.isnull().any() and not is_mask:  # as after .where() or .reindex()
        yield f"masked ({int(status.isnull().sum())} series): taken out after the analysis."
    for code in map(Status, np.unique(status.values[status.values > 0])):
        if not (code == Status.EMPTY and is_mask):
            hit = status == code
            which = f" ({view.names(hit)})" if hit.ndim else ""
            yield f"{code.name.lower()}{which}: {EXPLANATIONS[code]}."


def _same(one: View, other: View, names: Iterable[str]) -> bool:
    return all(one[name].equals(other[name]) for name in names)


def _tables(view: View, most_rows: int, earlier: dict[Column, View]) -> list[Table]:
    """Without the settings that stand, unchanged, in the table of an ``earlier`` analysis."""

    def is_new(column: Column) -> bool:
        if column not in _SETTINGS or column.variable not in view:
            return True
        last, earlier[column] = earlier.get(column), view
        names = (column.variable, ENDS.get(column.variable, "n_obs"), "first_year", "last_year")
        return last is None or not _same(view, last, names)

    layouts: list[Layout] = []
    for layout in (*presentation_of(view).layouts, COVARIATES, RECORD):
        new = tuple(filter(is_new, layout.columns))
        layouts.append(replace(layout, columns=new) if layouts else layout)
    if _is_condensed(view):
        return spread(view, layouts)
    return [table for layout in layouts if (table := filled(view, layout, most_rows))]


def _by_sentence(said: Mapping[str, Iterable[str]]) -> dict[str, list[str]]:
    """From the sentences at each path, the paths of each sentence."""
    paths = defaultdict(list)
    for path, sentences in said.items():
        for sentence in sentences:
            paths[sentence].append(path)
    return paths


def _scoped(sentence: str, paths: list[str], n_paths: int) -> str:
    return sentence if len(paths) == n_paths else f"{sentence} Applies to {', '.join(paths)}."


def _cautions(views: Mapping[str, View]) -> list[str]:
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


def account_of(views: Mapping[str, View], most_rows: int) -> Account:
    """``views`` are by path, which is how the account refers to them."""
    notes = {path: dict(_notes(view) if view.usable.any() else ()) for path, view in views.items()}
    paths = _by_sentence(notes)
    one_method = len({method_line(view) for view in views.values() if view.has_uncertainty}) <= 1
    sections: dict[str, Section] = {}
    settings: dict[str, dict[Column, View]] = defaultdict(dict)
    censuses: dict[str, str] = {}
    for path, view in views.items():
        method, census = method_line(view), _census(view)
        stated = (
            one_method and view.has_uncertainty and method in (s.method for s in sections.values())
        )
        counted, censuses[view.title] = censuses.get(view.title) == census, census
        sections[path] = Section(
            heading(view),
            [*([census] if census and not counted else []), *_finding(view)],
            "" if stated else method,
            _tables(view, most_rows, settings[view.title]),
            [note for note in notes[path] if len(paths[note]) == 1],
        )
    unusable = _by_sentence({path: _unusable(view) for path, view in views.items()})
    return Account(
        sections,
        [
            _scoped(note, where, len(views)) if notes[where[0]][note] else note
            for note, where in paths.items()
            if len(where) > 1
        ],
        [_scoped(reason, where, len(views)) for reason, where in unusable.items()],
        _cautions(views),
    )
