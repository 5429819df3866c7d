"""Which records are one station, whatever the spelling of their labels."""

from collections import Counter
from dataclasses import replace
from itertools import combinations

import numpy as np

from xtrend.io.assembly.observations import Record
from xtrend.io.errors import listing, warn


def station_keys(records: list[Record]) -> tuple[str, ...]:
    """Files that share none of these can be joined apart, and will get the same labels."""
    keys = (key for record in records for key in (record.station.casefold(), record.identifier))
    return tuple(dict.fromkeys(filter(None, keys)))


def by_station(records: list[Record]) -> list[list[Record]]:
    """The pieces of each station, under one label, in the order of their first appearance."""
    spellings: dict[str, dict[str, list[Record]]] = {}
    for record in _labelled_by_identifier(records):
        key = record.station.casefold() if record.is_named else record.station
        spellings.setdefault(key, {}).setdefault(record.station, []).append(record)

    stations: list[list[Record]] = []
    for groups in spellings.values():
        label, *others = groups
        if not others:
            stations.append(groups[label])
        elif any(_differ(a, b) for a, b in combinations(groups.values(), 2)):
            warn(
                f"the labels {listing(groups)} differ only in case, but have other values at the "
                "same times, and are kept as separate stations"
            )
            stations += groups.values()
        else:
            warn(f"the labels {listing(groups)} differ only in case, and are taken as one station")
            stations.append([replace(r, station=label) for each in groups.values() for r in each])
    return stations


def _labelled_by_identifier(records: list[Record]) -> list[Record]:
    """One identifier takes its first name. Several of one name are told apart."""
    names: dict[str, str] = {}
    for record in records:
        if record.identifier:
            names.setdefault(record.identifier, record.station)
    count = Counter(name.casefold() for name in names.values())
    labels = {
        identifier: name if count[name.casefold()] == 1 else f"{name} ({identifier})"
        for identifier, name in names.items()
    }
    return [replace(r, station=labels[r.identifier]) if r.identifier else r for r in records]


def _differ(first: list[Record], second: list[Record]) -> bool:
    """Whether two sets of pieces hold unequal values for one time."""
    a, b = _by_time(first), _by_time(second)
    return any(a[time] != b[time] for time in a.keys() & b.keys())


def _by_time(pieces: list[Record]) -> dict[object, float]:
    values: dict[object, float] = {}
    for piece in pieces:
        known = piece.take(np.isfinite(piece.values))
        values.update(zip(known.time.tolist(), known.values.tolist(), strict=True))
    return values
