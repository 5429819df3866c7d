"""Text files of the World Data Centre for Greenhouse Gases."""

import re

import numpy as np
import xarray as xr

from xtrend.io.formats.delimited import table_of
from xtrend.io.formats.flags import Verdict, among
from xtrend.io.formats.source import File, Source
from xtrend.io.formats.tabular import TableSource
from xtrend.io.times import MID_MONTH

_BACKGROUND, _INVALID, _UNKNOWN = 1, 3, -9


def can_open(file: File) -> bool:
    return any(re.match(r"#\s*site_gaw_id\s*:", line) for line in file.opening)


def open_file(file: File) -> Source:
    table = table_of(file, file.lines)
    # The parts of the time that a daily or monthly mean lacks hold a fill.
    for part, default in (("day", MID_MONTH), ("hour", 0), ("minute", 0), ("second", 0)):
        if part in table.cells:
            cells = table.cells[part]
            table.cells[part] = cells.mask(cells.isin(["-9", "-99", "-999"]), str(default))
    table.header["site_code"] = table.header.get("site_gaw_id", "")
    if table.header.get("dataset_selection_tag") in ("event", "hourly"):
        table.zones = [table.header.get("dataset_time_zone") or "UTC"]
    return WdcggSource(file, table, "WDCGG text")


class WdcggSource(TableSource):
    def flags(self, name: str) -> list[str]:
        """WDCGG has already translated the contributor's own flag into this one."""
        return ["QCflag"] if "QCflag" in self._cells else super().flags(name)

    def judge(self, flag: str, name: str) -> Verdict | None:
        if flag != "QCflag":
            return super().judge(flag, name)
        labels = self.labels(flag)
        n_unknown = int(among(labels, _UNKNOWN).sum())
        doubt = f"{n_unknown} row(s) that it does not judge are kept" * bool(n_unknown)
        return Verdict(~among(labels, _INVALID), among(labels, _BACKGROUND), doubt)

    def scale(self, name: str) -> xr.Variable | None:
        if "scale" not in self._cells:
            return xr.Variable((), self.attrs.get("scale_1_name", ""))
        names = {
            code: self.attrs.get(key.replace("_code", "_name"), code)
            for key, code in self.attrs.items()
            if re.fullmatch(r"scale_\d+_code", key)
        }
        labels = self.labels("scale")
        named = [names.get(code, "" if code == str(_UNKNOWN) else code) for code in labels.values]
        return labels.copy(data=np.array(named, object))
