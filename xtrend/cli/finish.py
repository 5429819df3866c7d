"""From finished parts to the result file, the table and the report."""

import json
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from itertools import count, product
from pathlib import Path

import xarray as xr

from xtrend._version import __version__
from xtrend.cli.outputs import check_outputs, staged
from xtrend.cli.settings import Settings
from xtrend.cli.shortcomings import any_usable, shortcomings
from xtrend.cli.spreadsheet import write_table
from xtrend.io.errors import collected_warnings
from xtrend.results.fdr import adjustable
from xtrend.results.labelling import FORMAT_VERSION

_MOST_NAME_BYTES = 200

Parts = Mapping[tuple[str, str], Sequence[Path]]
"""The finished parts of each (variable, analysis)."""


@dataclass
class Outcome:
    """What the user must be told when the run ends."""

    skipped: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """What was changed or doubted in the data."""
    unusable: list[str] = field(default_factory=list)
    """Which series got no result, or none to rely on, and why."""
    is_empty: bool = False
    """Whether some analysis gave no result for any series."""
    n_computed: int = 0
    n_reused: int = 0

    def sentences(self) -> list[str]:
        skipped = (f"skipped {reason}" for reason in self.skipped)
        return list(dict.fromkeys([*skipped, *self.unusable, *self.notes]))


def group_names(variables: Iterable[str]) -> dict[str, str]:
    """For each variable, a name of its own that netCDF allows: short, without slashes or control
    characters, with no punctuation at its start and no space at its end."""
    variables = list(dict.fromkeys(variables))
    names: dict[str, str] = {}
    for variable in variables:
        text = unicodedata.normalize("NFC", variable).encode(errors="replace")[:_MOST_NAME_BYTES]
        name = stem = re.sub(r"[/\x00-\x1f\x7f]|^\W|\s$|^$", "_", text.decode(errors="ignore"))
        suffixes = count(2)
        while name in names.values() or (name != variable and name in variables):
            name = f"{stem}_{next(suffixes)}"
        names[variable] = name
    return names


def write_outputs(parts: Parts, settings: Settings, seed: int, outcome: Outcome) -> None:
    import netCDF4

    from xtrend.cli.merge import merge_parts

    names = group_names(variable for variable, _ in parts)
    groups = {key: f"{names[key[0]]}/{key[1]}" for key in parts}
    with staged(settings.outputs) as drafts:
        draft = drafts[settings.output]
        with netCDF4.Dataset(draft, "w") as file:
            for key, paths in parts.items():
                outcome.notes += merge_parts(paths, file.createGroup(groups[key]))
        on_reading = list(outcome.notes)
        if settings.fdr is not None:
            outcome.notes += _add_fdr(
                draft, list(groups.values()), settings.fdr, settings.fdr_variable
            )

        with _open(draft) as tree:
            results = {f"{key[0]} / {key[1]}": _subtree(tree, groups[key]) for key in parts}
            for heading, result in results.items():
                outcome.unusable += shortcomings(heading, result)
                outcome.is_empty |= not any_usable(result)
            if settings.table:
                variables = {variable: _subtree(tree, name) for variable, name in names.items()}
                write_table(variables, drafts[settings.table])
            if settings.report:
                page = _report(results, Outcome(outcome.skipped, on_reading))
                drafts[settings.report].write_text(page, encoding="utf-8")

        reading = {key: value for key, value in asdict(settings.reading).items() if value}
        with netCDF4.Dataset(draft, "a") as file:
            file.setncatts(
                {
                    "xtrend_version": __version__,
                    "format_version": FORMAT_VERSION,
                    "seed": str(seed),
                    "reading_options": json.dumps(reading),
                    "input_files": _storable("\n".join(map(str, settings.inputs))),
                    "notes": _storable("\n".join(outcome.sentences())),
                }
            )
        # Again, since hours may have passed.
        check_outputs(settings.outputs, settings.inputs, settings.overwrite)


def _storable(text: str) -> str:
    """A file's name need not be valid Unicode."""
    return text.encode(errors="backslashreplace").decode()


def _open(path: Path) -> xr.DataTree:
    # Some versions of xarray would turn a result in "days" into timedeltas.
    return xr.open_datatree(path, engine="netcdf4", cache=False, decode_timedelta=False)


def _subtree(tree: xr.DataTree, path: str) -> xr.DataTree:
    node = tree[path]
    assert isinstance(node, xr.DataTree)
    return node.copy()


def _add_fdr(path: Path, groups: Sequence[str], alpha: float, chosen: str | None) -> list[str]:
    """Only now are all the p-values of a family in one place."""
    additions = {}
    with collected_warnings() as notes, _open(path) as tree:
        # The chosen p-values come last, so that they prevail where an analysis has both.
        for group, variable in product(groups, dict.fromkeys([None, chosen])):
            result = _subtree(tree, group)
            if (variable or "p_value") not in p_values_of(result):
                continue
            for inner, node in result.awb.fdr(alpha, variable=variable).subtree_with_keys:
                if "q_value" in node.data_vars:
                    added = node.to_dataset()[["q_value", "significant"]]
                    where = f"{group}/{inner}".removesuffix("/.")
                    additions[where] = added.drop_vars(list(added.coords)).compute()
    for where, added in additions.items():
        added.to_netcdf(path, mode="a", group=where, engine="netcdf4")
    return notes


def p_values_of(result: xr.DataTree) -> list[str]:
    """The names of those that can be adjusted."""
    return [name for node in result.subtree for name in adjustable(node.dataset)]


def check_fdr(offered: Iterable[str], chosen: str | None) -> None:
    """``offered`` are the names of the p-values of all the analyses."""
    names = list(dict.fromkeys(offered))
    if not names:
        raise ValueError(
            "--fdr needs p-values; add a test such as --analysis linear_trend, "
            "with --n-boot above 0"
        )
    if (chosen or "p_value") not in names:
        fault = (
            f"no analysis gives {chosen}" if chosen else "--fdr must know which p-values to adjust"
        )
        raise ValueError(f"{fault}; pass --fdr-variable with one of {', '.join(names)}")


def _report(results: Mapping[str, xr.DataTree], outcome: Outcome) -> str:
    """The page says for itself what is amiss with the results that it shows."""
    from xtrend.report.html import render_report

    shown = {
        heading: result if result.children else result.to_dataset()
        for heading, result in results.items()
        if "analysis" in result.attrs
    }
    for heading, result in results.items():
        outcome.unusable += [] if heading in shown else shortcomings(heading, result)
    return render_report(shown, notes=outcome.sentences())
