"""Text files of the ICOS Atmosphere Thematic Centre, and the older WDCGG form that they follow."""

import re

import numpy as np
import xarray as xr

from xtrend.io.errors import WAY_IN, ReadError, listing
from xtrend.io.formats.delimited import table_of
from xtrend.io.formats.flags import Verdict, among
from xtrend.io.formats.source import File, Source
from xtrend.io.formats.tabular import TableSource
from xtrend.io.tables.prose import entries
from xtrend.io.tables.time_names import plain
from xtrend.io.units import is_known_unit

_NUMBERED_COMMENT = re.compile(r"^C\d\d+(?= |$)")
_INSTRUMENTS = re.compile(r"(?:^|[;,\s])\s*(\d+(?:\s*,\s*\d+)*)\s*:")
_CORRECT, _INCORRECT = ["U", "O", "R"], ["N", "K", "H"]


def can_open(file: File) -> bool:
    head = "\n".join(file.opening[:20])
    return all(
        re.search(rf"(?m)^(#|C\d\d) ?{key}:", head) for key in ("HEADER LINES", "STATION \\w+")
    )


def open_file(file: File) -> Source:
    table = table_of(file, [_NUMBERED_COMMENT.sub("#  ", line) for line in file.lines])
    table.dot_is_decimal = True
    declared = entries(table.above)
    if "TIME" in table.cells:  # a daily or monthly mean has no time of day
        table.cells["TIME"] = table.cells["TIME"].replace("99:99", "00:00")
    table.header = {
        "site_code": declared.get("station code") or declared.get("station name", ""),
        "latitude": _degrees(declared.get("latitude", "")),
        "longitude": _degrees(declared.get("longitude", "")),
    }
    for name in table.cells:
        if plain(name) == plain(declared.get("parameter", "")):
            table.header["main_variable"] = name
            table.header[f"{name}:units"] = _units(declared.get("measurement unit", ""))
            table.header[f"{name}:calibration_scale"] = declared.get("measurement scale", "")
    return IcosSource(file, table, "ICOS or GAW text")


def _degrees(text: str) -> str:
    number = text.rstrip("NSEW° ")
    return f"-{number.lstrip('-')}" if text.endswith(("S", "W")) else number


def _units(text: str) -> str:
    """Out of a sentence such as "Δ (per mil) according to ..."."""
    return next(filter(is_known_unit, [text, *re.findall(r"\(([^()]*)\)", text)]), text)


def _scales_by_instrument(text: str) -> dict[str, str]:
    """Of an entry such as "115: CMDL83; 530: WMO X2004A". Empty if it names no instrument."""
    before, *parts = _INSTRUMENTS.split(text)
    pairs = [] if before.strip() else zip(parts[::2], parts[1::2], strict=True)
    return {each: scale.strip(" ;,") for ids, scale in pairs for each in re.findall(r"\d+", ids)}


class IcosSource(TableSource):
    def scale(self, name: str) -> xr.Variable | None:
        scales = _scales_by_instrument(self.attrs.get(f"{name}:calibration_scale", ""))
        if not scales:
            return super().scale(name)
        if len(distinct := set(scales.values())) == 1:
            return xr.Variable((), distinct.pop())
        column = next((each for each in self._cells if plain(each) == "instrumentid"), None)
        if column is None:
            raise ReadError(
                f"its instruments have their own scales ({listing(sorted(distinct))}), and no "
                f"column InstrumentId says which measured what; to read it all the same, {WAY_IN}"
            )
        labels = self.labels(column)
        named = [scales.get(each, f"that of instrument {each}") for each in labels.values]
        return labels.copy(data=np.array(named, object))

    def flags(self, name: str) -> list[str]:
        return [*super().flags(name), *["F"] * ("F" in self._cells)]

    def judge(self, flag: str, name: str) -> Verdict | None:
        labels: xr.Variable = self.labels(flag)
        if not among(labels, [*_CORRECT, *_INCORRECT, ""]).all():
            return super().judge(flag, name)
        return Verdict(~among(labels, _INCORRECT))
