"""The time zone that a table declares for its clock."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtrend.io.errors import listing
from xtrend.io.tables.cells import split
from xtrend.io.tables.layout import Table
from xtrend.io.tables.roles import Roles
from xtrend.io.tables.time_names import plain
from xtrend.io.tables.typed_cells import as_text
from xtrend.io.times import utc_offset

_UTC = r"\b(?:UTC|GMT)(?: ?[-+] ?\d\d?(?:[:.]?\d\d?)?)?\b"
# "Local time is UTC+1" is no such sentence: it may be there because the times are not local.
_SENTENCE = re.compile(
    r"(?<!local )\btime(?:s| ?stamps?)? (?:(?:are|is|given|reported|in) )*"
    rf"(?:local |standard |time ){{0,3}}\(?({_UTC})",
    re.I,
)
_MENTION = re.compile(r"(?<!\d )\b(?:UTC|GMT) ?[-+] ?0?[1-9]\d?", re.I)  # not after a time of day
_KEY = re.compile(r"time_?zone|tz|(utc|gmt|time_?zone)_offset(_\(?(seconds|hours|h)\)?)?")
_HAS_OWN_ZONE = re.compile(r":\d\d(\.\d+)? ?(Z|UTC|GMT|[-+]\d\d(:?\d\d)?)$")
# The commonest in titles. None is converted: CST is American or Chinese, and CET often means CEST.
_NAMED_ZONE = re.compile(
    r"\b(?:(?i:local)|LS?T|[CEW]ES?T|MES?Z|(?:[ECMP]|A[ECWK]|NZ)[SD]T|[BHIJK]ST)\b"
)
_LONGEST_OFFSET = np.timedelta64(14, "h")  # of the Line Islands


def in_utc(time: NDArray, table: Table, roles: Roles) -> NDArray:
    """Times of day move to UTC. Dates alone stay, since they stand for whole local days."""
    if time.dtype.kind != "M" or np.all(time == time.astype("M8[D]")):
        return time
    columns = list(roles.values())
    if any(_HAS_OWN_ZONE.search(str(table.cells[name].iloc[0])) for name in columns):
        return time
    titles = " ".join(f"{name.replace('_', ' ')} {table.units.get(name, '')}" for name in columns)
    zones = re.findall(_UTC, _with_hyphens(titles), re.I) or table.zones
    if not zones and (offsets_by_row := _offsets_in_column(table)) is not None:
        return time - offsets_by_row
    zones = zones or _declared_zones(table)
    offsets = {offset for zone in zones if (offset := _offset(zone)) is not None}
    if len(offsets) == 1:
        return time - offsets.pop()
    unclear = zones or _MENTION.findall(_with_hyphens("\n".join(table.above)))
    if unclear := unclear or _NAMED_ZONE.findall(titles) or _zones_in_column(table):
        table.doubts.append(
            f"what it says of a time zone ({listing(dict.fromkeys(unclear), 3)[:80]}) does not "
            "settle the offset of its times from UTC, so they are taken as they stand; to have "
            "them converted, put the offset in their title, as in 'time (UTC+1)'"
        )
    return time


def _with_hyphens(text: str) -> str:
    """Word processors and web pages write the sign of an offset as a minus or a dash."""
    return re.sub("[\u2212\u2013]", "-", text)


def _zones_in_column(table: Table) -> list[str]:
    columns = (as_text(table.cells[name]) for name in table.cells if _KEY.fullmatch(plain(name)))
    return [zone for column in columns for zone in column.unique() if zone]


def _offsets_in_column(table: Table) -> NDArray | None:
    """Of a column such as "utc_offset", if it gives one for every row."""
    for name in table.cells:
        if _KEY.fullmatch(plain(name)):
            codes, zones = pd.factorize(as_text(table.cells[name]).to_numpy())
            offsets = [_offset(_in_hours(name, zone)) for zone in zones]
            if all(offset is not None for offset in offsets):
                return np.array(offsets)[codes]
    return None


def _declared_zones(table: Table) -> list[str]:
    """A sentence on the times outranks an entry, which may give the station's own zone."""
    notes = [_with_hyphens(note).strip() for note in table.above]
    # The title "Time GMT" speaks of its own column alone.
    prose = [note for note in notes if split(note, table.delimiter) != list(table.cells)]
    if stated := [match[1] for note in prose for match in _SENTENCE.finditer(note)]:
        return stated
    pairs = [re.split(r"\s*[:=,;\t]+\s*", note, maxsplit=1) for note in notes]
    for upper, lower in pairwise(split(note, table.delimiter) for note in notes):
        if len(upper) == len(lower) > 2:  # keys on one line, and their values on the next
            pairs += [list(pair) for pair in zip(upper, lower, strict=True)]
    entries = (pair for pair in pairs if len(pair) == 2 and _KEY.fullmatch(plain(pair[0])))
    return [_in_hours(key, value.strip('"')) for key, value in entries]


def _in_hours(key: str, zone: str) -> str:
    in_seconds = "seconds" in key.lower() and re.fullmatch(r"[-+]?\d+", zone)
    return f"{int(zone) / 3600:+g}" if in_seconds else zone


def _offset(zone: str) -> np.timedelta64 | None:
    """Of "UTC+9", "-05:00" or "5.5". None for a name, whose offset may change with the season."""
    zone = _with_hyphens(zone)
    if re.fullmatch(r"[-+]?\d\d?([:.]?\d\d?)?", zone):
        zone = f"UTC{zone}" if zone[0] in "+-" else f"UTC+{zone}"
    # In the names Etc/GMT+9 and the like, the sign is the other way round.
    offsets = {utc_offset(each) for each in re.findall(_UTC, zone, re.I) if "Etc/GMT" not in zone}
    if len(offsets) != 1:
        return None
    (offset,) = offsets
    return offset if abs(offset) <= _LONGEST_OFFSET else None
