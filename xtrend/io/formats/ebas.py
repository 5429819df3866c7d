"""EBAS, the dialect of NASA Ames in which EMEP, ACTRIS and GAW's reactive gases come."""

import re
from collections import Counter

import numpy as np
import pandas as pd
import xarray as xr

from xtrend.io.errors import ReadError
from xtrend.io.formats import nasa_ames
from xtrend.io.formats.flags import Verdict
from xtrend.io.formats.source import File, Source
from xtrend.io.formats.tabular import ROW
from xtrend.io.tables.cells import split
from xtrend.io.tables.layout import Table
from xtrend.io.tables.numerals import BIAS_OF_LIMITS
from xtrend.io.tables.prose import entries

# From NILU's list of flags, as of ebas-io 4.7: those of the categories invalid, missing and hidden.
# fmt: off
_INVALID = {
    251, 256, 259, 260, 277, 278, 389, 391, 393, 395, 451, 452, 456, 459, 460, 471, 477, 478, 530,
    533, 534, 540, 541, 549, 565, 566, 567, 568, 578, 591, 593, 599, 620, 635, 641, 646, 658, 659,
    663, 664, 666, 669, 670, 672, 677, 681, 682, 683, 684, 685, 686, 687, 688, 689, 690, 696, 699,
    701, 784, 799,
}
# fmt: on
_MISSING = {750, 783, 890, 891, 899, 900, 980, 990, 999}
_CHECKED = 100  # by the originator, which overrides any invalid flag
_ABOVE_RANGE, _BELOW_LIMIT = 771, 781  # the value given is that limit
# Too little rain, or none, for a concentration. The amount of rain is good all the same.
_TOO_DRY = {783, 784, 890}
_MEAN = "arithmetic mean"
# The tags that make a component another quantity, unlike those on its instrument or its errors.
_TRAIT = re.compile(r"statistics|wavelength|d|dm(in|ax)|fraction|location|rh|ss|.*inlet height")

_Tags = dict[str, str]


def can_open(file: File) -> bool:
    if not nasa_ames.can_open(file):
        return False
    declared = entries(nasa_ames.read_header(file).comments)
    return declared.get("data definition", "").upper().startswith("EBAS")


def open_file(file: File) -> Source:
    header = nasa_ames.read_header(file)
    defaults = entries(header.comments)
    own = [_tags(description) for description in header.descriptions[1:]]
    units = [tags["unit"].replace("no unit", "") for tags in own]
    table = nasa_ames.read_rows(file, header, ["start_time", *_names(own)], ["", *units])
    table.zones = [defaults.get("timezone") or "UTC"]
    start, *names = table.cells
    table.time_column, table.units[start] = start, f"days since {header.start}"
    table.aliases = {name: [f"{name} {unit}"] for name, unit in zip(names, units, strict=True)}
    if len(titles := header.comments[-1].split()) == len(table.cells.columns):
        for name, title in zip(names, titles[1:], strict=True):
            table.aliases[name].append(title)
    described = {name: defaults | tags for name, tags in zip(names, own, strict=True)}
    return EbasSource(file, table, header, described)


def _tags(description: str) -> _Tags:
    """Of a line such as "ethane, pmol/mol, Statistics=precision"."""
    component, unit, *rest = [*split(description, ","), "", ""]
    pairs = (each.partition("=") for each in rest)
    tags = {key.strip().lower(): value.strip() for key, equals, value in pairs if equals}
    return tags | {"component": component, "unit": unit}


def _names(variables: list[_Tags]) -> list[str]:
    """The component, and whatever else it takes to tell its columns apart."""
    names = [
        tags["component"] if statistic == _MEAN else f"{tags['component']} {statistic}"
        for tags in variables
        for statistic in [tags.get("statistics", _MEAN)]
    ]
    keys = dict.fromkeys(key for tags in variables for key in tags)
    for key in sorted(keys, key=lambda key: bool(re.search("limit|uncertainty|^qa", key))):
        kinds = Counter(
            name for name, _ in {(n, t.get(key)) for n, t in zip(names, variables, strict=True)}
        )
        names = [
            f"{name} {tags[key]}" if kinds[name] > 1 and key in tags else name
            for name, tags in zip(names, variables, strict=True)
        ]
    return names


class EbasSource(nasa_ames.AmesSource):
    def __init__(
        self, file: File, table: Table, header: nasa_ames.Header, described: dict[str, _Tags]
    ) -> None:
        self._described = described
        super().__init__(file, table, header, "NASA Ames (EBAS)")
        # Six decimals of a day leave the times a fraction of a second off.
        self._time = pd.DatetimeIndex(self._time).round("s").as_unit("us").to_numpy()
        for key in ("latitude", "longitude"):
            self.attrs[key] = self._entries.get(f"station {key}", "")

    def _is_flag(self, name: str) -> bool:
        return self._described[name]["component"].startswith("numflag")

    def main_names(self) -> list[str]:
        measured = [name for name in list(self._described)[1:] if not self._is_flag(name)]
        means = [n for n in measured if self._described[n].get("statistics", _MEAN) == _MEAN]
        component = self._entries.get("component")
        named = [name for name in means if self._described[name]["component"] == component]
        return named or means or measured

    def numbers(self, name: str) -> xr.Variable:
        values = super().numbers(name)
        if matrix := self._described.get(name, {}).get("matrix"):
            values.attrs["matrix"] = matrix
        return values

    def traits(self, name: str) -> dict[str, str]:
        tags = {"statistics": _MEAN} | self._described[name]
        return {
            key: re.sub(r"(?<=\d)\.0+\b", "", value.lower())  # 450.0 nm is 450 nm
            for key, value in tags.items()
            if value and _TRAIT.fullmatch(key)
        }

    def stations(self, name: str) -> xr.Variable | None:
        code = self._described[name].get("station code")
        return (
            super().stations(name)
            if not code or self._options.station_column
            else xr.Variable((), code)
        )

    def scale(self, name: str) -> xr.Variable | None:
        return xr.Variable((), self._described[name].get("calibration scale", ""))

    def flags(self, name: str) -> list[str]:
        """A column of flags serves the variables between it and the one before."""
        names = list(self._described)
        return [other for other in names[names.index(name) + 1 :] if self._is_flag(other)][:1]

    def _flag_sets(self, flag: str) -> tuple[np.ndarray, list[set[int]]]:
        """Each row's place among the column's distinct cells, and the flags in each of those."""
        codes, distinct = pd.factorize(self._cells[flag].to_numpy())
        if wrong := [cell for cell in distinct if not re.fullmatch(r"0?\.\d*|0|9\.9+", cell)]:
            raise ReadError(f"{wrong[0]!r} in {flag!r} is no EBAS flag, which read like 0.456")
        digits = (cell.partition(".")[2] + "00" for cell in distinct)
        return codes, [{int(code) for code in re.findall(r"\d{3}", text)} for text in digits]

    def limits(self, name: str) -> xr.Variable:
        below = super().limits(name)
        for codes, each in map(self._flag_sets, self.flags(name)):
            below = below | np.array([_BELOW_LIMIT in flags for flags in each])[codes]
        return below

    def judge(self, flag: str, name: str) -> Verdict:
        codes, each = self._flag_sets(flag)
        if self._described[name]["component"].startswith("precipitation_amount"):
            each = [flags - _TOO_DRY for flags in each]
        valid = np.array([not (f & _MISSING or (f & _INVALID and _CHECKED not in f)) for f in each])
        unmarked = {_ABOVE_RANGE} if self._options.censored else {_ABOVE_RANGE, _BELOW_LIMIT}
        n_limits = np.sum((valid & [bool(f & unmarked) for f in each])[codes])
        doubt = f"{n_limits} value(s) are a detection limit, not a measurement. {BIAS_OF_LIMITS}"
        return Verdict(xr.Variable(ROW, valid[codes]), doubt=doubt if n_limits else "")
