"""A first pass over the files: what each holds, and which must be read together."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from xtrend.inputs import timeaxis
from xtrend.io.assembly.extract import Content, Description, extract
from xtrend.io.assembly.joining import require_compatible
from xtrend.io.errors import ReadError, collected_warnings, listing
from xtrend.io.formats import open_source
from xtrend.io.keywords import ReadOptions
from xtrend.models.calendars import DECIMAL
from xtrend.models.stamps import Stamps


@dataclass
class Survey:
    holdings: dict[str, list[Description]] = field(default_factory=dict)
    skipped: list[str] = field(default_factory=list)
    months: dict[str, tuple[int, int]] = field(default_factory=dict)
    """For each variable of stations, the first and last month of them all, since year 0."""

    def add(self, name: str, content: Content) -> None:
        self.holdings.setdefault(name, []).append(content.description)
        for record in content.records:
            dated = record.time.dtype.kind in "MO"
            calendar = timeaxis.calendar_of(record.time) if dated else DECIMAL
            own = Stamps.among(timeaxis.decimal_years(record.time), calendar, None).months.tolist()
            if months := [*self.months.get(name, ()), *own[:1], *own[-1:]]:
                self.months[name] = min(months), max(months)


def survey_files(paths: Iterable[Path], variables: Sequence[str], options: ReadOptions) -> Survey:
    """Read each file once and let it go. A bad file is noted; a conflict between files raises."""
    survey = Survey()
    offered: dict[str, str] = {}
    for path in paths:
        try:
            # The warnings come again when the file is read for its analysis.
            with collected_warnings():
                contents = _read(path, variables, options, offered)
        except ReadError as error:
            survey.skipped.append(str(error))
            continue
        for name, content in contents.items():
            name = name if variables else offered.setdefault(name.lower(), name)
            survey.add(name, content)

    if not variables and offered and (len(offered) > 1 or not survey.holdings):
        raise ValueError(
            f"there are several variables; choose with --var among {listing(offered.values(), 40)}"
        )
    if not survey.holdings:
        others = len(survey.skipped) - 1
        raise ValueError(survey.skipped[0] + (f" (and {others} more files failed)" * bool(others)))
    if absent := [name for name in variables if name not in survey.holdings]:
        raise ValueError(f"no readable file holds {listing(absent)}; see `xtrend info FILE`")
    for holdings in survey.holdings.values():
        require_compatible(holdings)
    return survey


def _read(
    path: Path, variables: Sequence[str], options: ReadOptions, offered: dict[str, str]
) -> dict[str, Content]:
    """Those of the variables that a file holds. If none was named, it adds to `offered`."""
    if not variables:
        with open_source(path, options) as source:
            main = [source.public_name(name) for name in source.main_names()]
            if len(main) > 1:
                offered |= {name.lower(): name for name in main}
                return {}
            return {source.public_name(source.choose(None)): extract(source, None, options)}
    contents: dict[str, Content] = {}
    for name in variables:
        with open_source(path, options, name) as source:
            if source.find(name) or (name == variables[-1] and not contents):
                contents[name] = extract(source, name, options)  # or it lists what there is
    return contents


def station_groups(holdings: Sequence[Description]) -> list[list[Path]]:
    """The smallest sets of files that each hold their stations whole, in the order given."""
    from scipy.cluster.hierarchy import DisjointSet

    if len({holding.time_kind for holding in holdings}) > 1:  # only joining makes them alike
        return [[holding.path for holding in holdings]]
    linked = DisjointSet(range(len(holdings)))
    first_holder: dict[str | None, int] = {}
    for index, holding in enumerate(holdings):
        for station in holding.stations or (None,):  # the files of a grid are all one
            linked.merge(index, first_holder.setdefault(station, index))
    groups = sorted(sorted(subset) for subset in linked.subsets())
    return [[holdings[index].path for index in group] for group in groups]
