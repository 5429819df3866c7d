"""Command-line flags made from a function's keywords, with help from its docstring."""

import argparse
import inspect
import re
import types
import typing
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any, Literal

from xtrend.cli.settings import flag, keywords

_PARAMETER = re.compile(r"^(\w+) : .*\n((?: {4}.*\n?)+)", re.MULTILINE)


def add_keywords(
    group: Any, functions: Iterable[Callable[..., Any]], without: Collection[str] = ()
) -> list[str]:
    """Add a flag for each keyword, and return the keywords. Flags not given are left unset."""
    found: dict[str, list[inspect.Parameter]] = {}
    meanings: dict[str, str] = {}
    for function in functions:
        meanings |= dict(_PARAMETER.findall(inspect.getdoc(function) or ""))
        for name, parameter in keywords(function).items():
            if name not in without:
                found.setdefault(name, []).append(parameter)
    for name, parameters in found.items():
        settings = _parsing(parameters[0].annotation)
        text = " ".join(meanings.get(name, "").replace("``", "").split())
        text = re.sub(r" For example \{.*", "", text)  # those examples are in Python
        defaults = {parameter.default for parameter in parameters}
        if len(defaults) == 1 and not defaults & {None, (), inspect.Parameter.empty}:
            text += f" (default: {defaults.pop()})"
        group.add_argument(
            flag(name), default=argparse.SUPPRESS, help=text.replace("%", "%%"), **settings
        )
    return list(found)


def given(arguments: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in names if hasattr(arguments, name)}


def _parsing(annotation: Any) -> dict[str, Any]:
    """How argparse should read a value of this type. The function itself then checks it."""
    is_union = typing.get_origin(annotation) in (typing.Union, types.UnionType)
    kinds = typing.get_args(annotation) if is_union else (annotation,)
    kinds = tuple(kind for kind in kinds if kind is not types.NoneType)
    origins = {typing.get_origin(kind) for kind in kinds}
    if kinds == (bool,):
        return {"action": argparse.BooleanOptionalAction}
    if Sequence[str] in kinds and len(kinds) == 1:
        return {"type": _names, "metavar": "NAME,..."}
    if kinds in ((str,), (str, int)):
        return {"metavar": "TEXT"}
    if origins == {Literal}:
        choices = [choice for kind in kinds for choice in typing.get_args(kind)]
        return {
            "choices": choices,
            "type": type(choices[0]),
            "metavar": "|".join(map(str, choices)),
        }
    if origins == {Literal, Sequence, Mapping}:
        return {"type": _word_or_lists, "metavar": "WORD,...|NAME=N,.../..."}
    if Mapping in origins:
        return {"action": _AddSelection, "metavar": "NAME=VALUE,..."}
    if tuple in origins:
        return {"type": _pair, "metavar": "START,END"}
    if Sequence[float] in kinds:
        return {"type": _values, "action": "extend", "metavar": "X,..."}
    return {"type": _value, "metavar": "N" if int in kinds else "X"}


def _value(text: str) -> int | float | str:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text.strip()


def _values(text: str) -> list[int | float | str]:
    return [_value(part) for part in text.split(",")]


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _pair(text: str) -> object:
    return (
        tuple(None if end == "" else end for end in _values(text)) if "," in text else _value(text)
    )


def _word_or_lists(text: str) -> object:
    """Such as "month", "DJFM,JJAS" or "wet=11,12,1/dry=6,7"."""
    if "=" not in text:
        return _names(text) if "," in text else text
    parts = (part.partition("=") for part in text.split("/"))
    return {name: _values(values) for name, _, values in parts}


class _AddSelection(argparse.Action):
    def __call__(
        self, parser: Any, namespace: argparse.Namespace, text: Any, option_string: Any = None
    ) -> None:
        name, equals, values = text.partition("=")
        if not (name and equals):
            raise argparse.ArgumentError(self, f"{text!r} should read like flag=0,1")
        selection = vars(namespace).setdefault(self.dest, {})
        selection.setdefault(name, []).extend(values.split(","))
