"""Keeps the user's names where a result would use the same ones.

While xtrend works, such a coordinate or dimension goes under an alias. In the result that the
user sees it has its name back, and xtrend's own variable has a prefix instead.
"""

from collections.abc import Hashable, Iterable, Mapping

import xarray as xr

PREFIX = "awb_"
_MARK = " "  # netCDF allows no name to start with it, and labels drop it
_NAMING_ATTRS = ("time_dimension", "time_coordinate", "over")


def alias(name: Hashable) -> str:
    return f"{_MARK}{name}"


def _names(result: xr.Dataset) -> set[Hashable]:
    return {*result.variables, *result.dims}


def renamed(result: xr.Dataset, names: Mapping[Hashable, Hashable]) -> xr.Dataset:
    """One name at a time, in order, so that one may take the place of another."""
    for old, new in names.items():
        result = result.rename({old: new})
        moved = {key: new for key in _NAMING_ATTRS if result.attrs.get(key) == old}
        result = result.assign_attrs(moved)
    return result


def making_room(result: xr.Dataset, needed: Iterable[Hashable]) -> xr.Dataset:
    """With an alias for each coordinate or dimension that has one of the ``needed`` names."""
    theirs = {*result.coords, *result.dims}
    return renamed(result, {name: alias(name) for name in needed if name in theirs})


def as_published(result: xr.Dataset) -> xr.Dataset:
    names = _names(result)
    aliases = {each: each[1:] for each in names if isinstance(each, str) and each[:1] == _MARK}
    taken = sorted(name for name in aliases.values() if name in names)
    result = renamed(result, {**{name: PREFIX + name for name in taken}, **aliases})  # type: ignore[dict-item]
    return result.assign_attrs(prefixed=" ".join(taken)) if taken else result


def as_computed(result: xr.Dataset) -> xr.Dataset:
    """The inverse of ``as_published``, also for what is left after a selection."""
    if "prefixed" not in result.attrs:
        return result
    taken, names = result.attrs["prefixed"].split(), _names(result)
    theirs = [each for name in taken for each in (name, f"{name}_other") if each in names]
    ours = {PREFIX + name: name for name in taken if PREFIX + name in names}
    result = renamed(result, {**{name: alias(name) for name in theirs}, **ours}).copy()
    del result.attrs["prefixed"]
    return result
