"""The tab-separated RDB files of the US Geological Survey's water data."""

import re

from xtrend.io.formats.delimited import chosen_table, table_of
from xtrend.io.formats.source import File, Source
from xtrend.io.formats.tabular import TableSource
from xtrend.io.units import is_known_unit

# Under the names, each column's width and type: string, date or number.
_DEFINITIONS = re.compile(r"\d*[sdn]([\t,;]\d*[sdn])+\t*", re.I)
# The series, its parameter and perhaps its statistic, as in "73501  00060  00003  Discharge, ...".
_SERIES = re.compile(r"\s*(\d+)\s+(\d{5})(?:\s+(\d{5}))?\s+([A-Za-z].*)")
_UTC_OFFSETS = {
    **{"AST": "-04", "EST": "-05", "CST": "-06", "MST": "-07", "PST": "-08", "AKST": "-09"},
    **{"ADT": "-03", "EDT": "-04", "CDT": "-05", "MDT": "-06", "PDT": "-07", "AKDT": "-08"},
    **{"HST": "-10", "UTC": "+00", "GMT": "+00"},
}


def can_open(file: File) -> bool:
    # The comments list every site, and so can be long.
    return bool(re.search(r"(?m)^agency_cd[\t,;]site_no[\t,;]", file.text[: 2**18]))


def open_file(file: File) -> Source:
    lines = ["" if _DEFINITIONS.fullmatch(line) else line for line in file.lines]
    table = chosen_table(file, table_of(file, lines), lines)
    cells = table.cells
    table.dot_is_decimal = True
    if "site_no" in cells:
        table.station_column = "site_no"
    table.time_column = next((name for name in cells if re.fullmatch("datetime|.+_dt", name)), None)
    if "tz_cd" in cells and table.time_column:
        # An unknown zone stays beside its time, which is then refused with its line.
        zones = cells["tz_cd"].map(lambda zone: _UTC_OFFSETS.get(zone, zone and f" ?{zone}"))
        cells[table.time_column] = (cells[table.time_column] + zones.astype(object)).astype(object)
    for series in filter(None, map(_SERIES.fullmatch, table.above)):
        name = "_".join(filter(None, series.groups()[:3]))
        table.header[f"{name}:long_name"] = series[4]
        phrases = (phrase.strip() for phrase in re.sub(r"\(.*\)$", "", series[4]).split(",")[1:])
        if units := next(filter(is_known_unit, phrases), None):
            table.units[name] = units
    return UsgsSource(file, table, "USGS RDB")


class UsgsSource(TableSource):
    def main_names(self) -> list[str]:
        """Codes, dates and times of day go by their endings."""
        main = super().main_names()
        return [name for name in main if not name.endswith(("_cd", "_dt", "_tm"))] or main

    def flags(self, name: str) -> list[str]:
        codes = name.removesuffix("_va") + "_cd"
        codes = "remark_cd" if name == "result_va" else codes
        return [codes] if codes in self._cells else []
